// Links that hold a program, or name a lesson. All of that is after the `#`, so no server sees it.

import { deflateSync, inflateSync, strFromU8, strToU8 } from "fflate";

/** In bytes. A short link could otherwise fill the storage. */
const LARGEST_PROGRAM = 1 << 20;

export type Link = { name: string; program: string } | { lesson: string; text?: string };

export function linkTo(name: string, program: string): string {
  const packed = btoa(strFromU8(deflateSync(strToU8(program)), true)).replace(/=+$/, "");
  const fields = new URLSearchParams({ name, program: packed.replaceAll("+", "-").replaceAll("/", "_") });
  return new URL(`#${fields.toString()}`, location.href).href;
}

function unpacked(packed: string): string {
  try {
    const bytes = strToU8(atob(packed.replaceAll("-", "+").replaceAll("_", "/")), true);
    const program = inflateSync(bytes, { out: new Uint8Array(LARGEST_PROGRAM) });
    if (program.length < LARGEST_PROGRAM) return strFromU8(program);
  } catch {
    throw new Error("The program in this link is damaged. Perhaps the link was cut short.");
  }
  throw new Error("The program in this link is too large.");
}

async function fetched(path: string): Promise<string> {
  const address = new URL(path, location.href);
  if (address.origin !== location.origin) throw new Error("A lesson must be on the same site as this page.");
  const response = await fetch(address, { mode: "same-origin", cache: "no-cache" }).catch(() => undefined);
  if (!response?.ok) throw new Error(`The lesson ${path} cannot be fetched.`);
  return response.text();
}

/** Reads the page's address, and then clears it so that a reload goes on with the work. */
export async function takeLink(): Promise<Link | undefined> {
  const fields = new URLSearchParams(location.hash.slice(1));
  const [program, lesson] = [fields.get("program"), fields.get("lesson")];
  if (program === null && lesson === null) return undefined;
  history.replaceState(null, "", location.pathname + location.search);
  if (program !== null) return { name: fields.get("name") ?? "shared.snip", program: unpacked(program) };
  if (lesson === null || !/^[^"\n\r]+$/.test(lesson)) throw new Error("This link names no lesson.");
  return /^\w+$/.test(lesson) ? { lesson } : { lesson: `lessons/${lesson.split("/").at(-1)}`, text: await fetched(lesson) };
}
