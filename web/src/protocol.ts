// The requests that src/frontends/browser answers: for each, its argument and its reply.

/** A line and a column, both from 0. */
export type Place = [number, number];
export type Range = [Place, Place];
/** Texts by their paths. A file with none is gone. */
export type FileChanges = Record<string, string | null>;

export interface Edit {
  range: Range;
  text: string;
}

export interface Problem {
  range: Range;
  severity: "error" | "warning" | "info" | "hint";
  kind: string | null;
  message: string;
}

export type Action = { title: string } & ({ edits: Edit[] } | { search: Place });

export interface EditorRequests {
  open: [path: string, nextToCheck: string | null];
  advance: [null, nextToCheck: string | null];
  giveUp: [reason: string, nextToCheck: string | null];
  diagnostics: [null, Problem[]];
  goal: [Place, string | null];
  actions: [Place, Action[]];
  search: [Place, editsOrReason: Edit[] | string];
  hover: [Place, { range: Range; signature: string; comment: string | null } | null];
  completions: [Place, { range: Range; options: { label: string; apply: string; detail: string | null }[] }];
  format: [null, Edit[] | null];
  symbols: [null, [name: string, symbol: string][]];
}

export interface Exchange {
  entries: string[];
  /** With the escapes of a terminal. */
  answers: string[];
  prompt: string;
  statement: string | null;
  isInLesson: boolean;
  hasWork: boolean;
  hasQuit: boolean;
  files: FileChanges;
}

export interface Lesson {
  key: string;
  title: string;
  isRead: boolean;
  exercises: [name: string, isSolved: boolean][];
}

export interface Piece {
  text: string;
  marks: { changed: boolean; next: boolean };
}

export interface Machine {
  title: string;
  last: number;
  goesOn: boolean;
  state: {
    number: number;
    label: string;
    schema: string;
    term: Piece[];
    frames: Piece[];
    legend: [name: string, text: string][];
    ending: string | null;
  };
}

export interface Inference {
  number: number;
  rule: string;
  sequent: string;
  remark: string | null;
  premises: number[];
  omitted: number;
}

export interface Derivation {
  name: string;
  key: string;
  roots: number[];
  nodes: Record<number, Inference>;
}

export interface PromptRequests {
  entries: [string, Exchange];
  submit: [{ entry: string; width: number }, Exchange];
  greeting: [null, Exchange];
  cancel: [null, Exchange];
  names: [null, string[]];
  course: [null, Lesson[]];
  machine: [number | null, Machine | null];
  derivation: [null, Derivation | null];
}
