// The user's files and the page's state. Each is an item of its own in local storage, so that two tabs disturb each
// other only in a file that both edit. docs/browser.md gives the format.

import type { FileChanges } from "./protocol";

const VERSION = 1;
const [FILE, STATE] = [`scissors/${VERSION}/file/`, `scissors/${VERSION}/state/`];

export const FAILURE = "storage-failure";

/** This copy goes on working when the storage is full or forbidden. */
const items = new Map<string, string>();
const listeners = new Set<(changes: FileChanges) => void>();

try {
  for (const key of Object.keys(localStorage)) items.set(key, localStorage.getItem(key) ?? "");
} catch {
  // The first write fails too, and that is reported.
}

function remember(key: string, text: string | null): void {
  if (text === null) items.delete(key);
  else items.set(key, text);
}

function put(key: string, text: string | null): void {
  remember(key, text);
  try {
    if (text === null) localStorage.removeItem(key);
    else localStorage.setItem(key, text);
  } catch {
    dispatchEvent(new Event(FAILURE));
  }
}

addEventListener("storage", ({ key, newValue }) => {
  if (!key?.startsWith(FILE)) return;
  remember(key, newValue);
  for (const listener of listeners) listener({ [key.slice(FILE.length)]: newValue });
});

export function files(): Record<string, string> {
  const own = [...items].filter(([key]) => key.startsWith(FILE));
  return Object.fromEntries(own.map(([key, text]) => [key.slice(FILE.length), text]));
}

export function read(path: string): string | undefined {
  return items.get(FILE + path);
}

export function write(changes: FileChanges): void {
  const entries = Object.entries(changes);
  // A file that is renamed is written before it is removed.
  entries.sort(([, a], [, b]) => Number(a === null) - Number(b === null));
  for (const [path, text] of entries) put(FILE + path, text);
  if (entries.length > 0) for (const listener of listeners) listener(changes);
}

/** Gives a function that ends the subscription. */
export function subscribe(listener: (changes: FileChanges) => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

interface State {
  /** The file in the editor. */
  current: string;
  /** What the prompt was last doing, and its latest entries. */
  hasWork: boolean;
  isInLesson: boolean;
  history: string[];
}

export function recall<Name extends keyof State>(name: Name, initial: State[Name]): State[Name] {
  try {
    const value: unknown = JSON.parse(items.get(STATE + name) ?? "");
    return value?.constructor === initial.constructor ? (value as State[Name]) : initial;
  } catch {
    return initial;
  }
}

export function keep<Name extends keyof State>(name: Name, value: State[Name]): void {
  put(STATE + name, JSON.stringify(value));
}
