// What both the editor and the prompt know of the language: its colours, and how its symbols are typed.

import { HighlightStyle, StreamLanguage, type StringStream, syntaxHighlighting } from "@codemirror/language";
import { EditorView } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import { replacement } from "../../editors/vscode/src/symbols";

const KEYWORDS = new Set(
  `and as by calc cotype else exists forall fun if import in infix isin let match measure pack partial rec restore save
  show then type when where with`.split(/\s+/),
);

function token(stream: StringStream, state: { comments: number }): string | null {
  if (stream.match("(*")) state.comments += 1;
  else if (state.comments > 0 && stream.match("*)")) state.comments -= 1;
  else if (state.comments > 0) stream.next();
  else if (!stream.match(/^\/\/.*/)) return codeToken(stream);
  return "comment";
}

function codeToken(stream: StringStream): string | null {
  if (stream.match(/^(✂|8<(?![\w(=])|(arith|shred)(?![\w']))/)) return "atom";
  if (stream.match(/^"([^"\\]|\\.)*"/)) return "string";
  if (stream.match(/^([≡≢≠⊤⊥¬→⇒↝↔∧∨∀Π∃∈↾]|==|!=|<->|->|=>|~>|\/\\|\\\/|=\?)/)) return "operator";
  if (stream.match(/^\?[\w']*/)) return "labelName";
  if (stream.match(/^[λμν]/)) return "keyword";
  if (!stream.match(/^[\p{L}\p{N}_']+/u)) stream.next();
  if (/^(\p{Lu}|\d|(true|false)$)/u.test(stream.current())) return "typeName";
  return KEYWORDS.has(stream.current()) ? "keyword" : null;
}

/** The engine has the table. */
export const symbols = new Map<string, string>();

const symbolInput = EditorView.inputHandler.of((view, from, to, typed) => {
  const line = view.state.doc.lineAt(from);
  const [length, symbol] = replacement(symbols, line.text.slice(0, from - line.from), typed) ?? [];
  if (length === undefined || symbol === undefined) return false;
  const changes = { from: from - length, to, insert: symbol + typed };
  view.dispatch({ changes, selection: { anchor: changes.from + changes.insert.length }, userEvent: "input.type" });
  return true;
});

export const language = [
  StreamLanguage.define({ startState: () => ({ comments: 0 }), token, languageData: { commentTokens: { line: "//" } } }),
  syntaxHighlighting(
    HighlightStyle.define([
      { tag: tags.keyword, class: "magenta" },
      { tag: [tags.typeName, tags.string], class: "cyan" },
      { tag: tags.operator, class: "blue" },
      { tag: tags.atom, class: "green bold" },
      { tag: tags.labelName, class: "yellow bold" },
      { tag: tags.comment, class: "dim" },
    ]),
  ),
  symbolInput,
];
