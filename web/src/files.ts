// The list of files, and files that come from the disk or go to it.

import { byId, element, notify, onClick } from "./dom";
import type { Editor } from "./editor";
import * as store from "./store";

const WELCOME = `// A proof is a program, and ✂ closes a goal by computation.
let rec add_zero (n : nat) : n + 0 ≡ n =
  match n with
  | Z    → ✂
  | S[k] → add_zero k; ✂

// Put the cursor on a ?, and choose a move below.
let add_succ (n m : nat) : n + S[m] ≡ S[n + m] = ?

// To type ≡, write \\equiv and a space, or just ==.
let add_comm (n m : nat) : n + m ≡ m + n = ?
`;

const list = byId("files", HTMLSelectElement);
const chooser = byId("chooser", HTMLInputElement);

/** The session keeps its own data in a hidden folder. */
function paths(): string[] {
  return Object.keys(store.files()).filter((path) => !path.startsWith(".")).toSorted();
}

function decoded(bytes: Uint8Array): string {
  const [first, second] = bytes;
  const utf16 = first === 0xfe || first === 0 ? "utf-16be" : first === 0xff || second === 0 ? "utf-16le" : undefined;
  return new TextDecoder(utf16 ?? "utf-8", { fatal: true }).decode(bytes);
}

/** Stores the text under the name, or under a numbered one if that has another text. Gives the name. */
export function addFile(name: string, text: string): string {
  const plain = name.replace(/["/\\]/g, "-").replace(/^\.+/, "") || "untitled.snip";
  for (let number = 1; ; number++) {
    const path = number === 1 ? plain : plain.replace(/(\.[^.]*)?$/, `-${number}$1`);
    const old = store.read(path);
    if (old === undefined) store.write({ [path]: text });
    if (old === undefined || old === text) return path;
  }
}

export class Files {
  constructor(
    private readonly editor: Editor,
    private readonly openLesson: (path: string) => unknown,
  ) {
    list.addEventListener("change", () => this.open(list.value));
    chooser.addEventListener("change", () => void this.upload());
    onClick("open", () => chooser.click());
    onClick("new", () => this.create());
    onClick("download", () => this.download());
    onClick("delete", () => confirm(`Delete ${editor.path}?`) && store.write({ [editor.path]: null }));
    store.subscribe((changes) => (changes[editor.path] === null ? queueMicrotask(() => this.open("")) : this.list()));
    this.open(store.recall("current", ""));
  }

  /** If the file does not exist, another is opened. */
  open(wanted: string): void {
    const other = () => paths().find((path) => path.endsWith(".snip")) ?? addFile("main.snip", WELCOME);
    this.editor.open(store.read(wanted) === undefined ? other() : wanted);
    store.keep("current", this.editor.path);
    this.list();
  }

  private list(): void {
    list.replaceChildren(...paths().map((path) => new Option(path, path, false, path === this.editor.path)));
  }

  private create(): void {
    const name = prompt("Name of the new file", "untitled.snip")?.trim();
    if (name) this.open(addFile(name.includes(".") ? name : `${name}.snip`, ""));
  }

  private async upload(): Promise<void> {
    for (const file of Array.from(chooser.files ?? [])) {
      try {
        const path = addFile(file.name, decoded(new Uint8Array(await file.arrayBuffer())));
        if (path.endsWith(".md")) this.openLesson(path);
        else this.open(path);
      } catch {
        notify(`${file.name} cannot be read as UTF-8 or UTF-16 text. Save it as UTF-8, and open it again.`);
      }
    }
    chooser.value = "";
  }

  private download(): void {
    const link = element("a", "");
    link.href = URL.createObjectURL(new Blob([store.read(this.editor.path) ?? ""], { type: "application/octet-stream" }));
    link.download = this.editor.path;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  }
}
