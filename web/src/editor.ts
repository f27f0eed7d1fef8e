// The editor, with the goal at the cursor and its moves below it.

import { autocompletion, type CompletionContext, type CompletionResult } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { forEachDiagnostic, lintGutter, setDiagnostics } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { EditorState, type Text } from "@codemirror/state";
import { EditorView, hoverTooltip, keymap, lineNumbers, type Tooltip, type ViewUpdate } from "@codemirror/view";
import { Checker } from "./checker";
import { button, byId, element, onClick } from "./dom";
import type { Halt } from "./engine";
import { language, symbols } from "./language";
import type { Action, Edit, EditorRequests, Place, Problem, Range } from "./protocol";
import * as store from "./store";

/** The cursor must rest this long, in milliseconds, before its goal is asked for. */
const DELAY = 60;

const goal = byId("goal", HTMLElement);
const moves = byId("moves", HTMLElement);
const status = byId("status", HTMLElement);

function offset(text: Text, [line, column]: Place): number {
  const { from, to } = text.line(Math.min(line + 1, text.lines));
  return Math.min(from + column, to);
}

function span(text: Text, [start, end]: Range): { from: number; to: number } {
  return { from: offset(text, start), to: offset(text, end) };
}

function place(text: Text, at: number): Place {
  const line = text.lineAt(at);
  return [line.number - 1, at - line.from];
}

function summary(problems: Problem[]): string {
  const count = (severity: string, noun: string) => {
    const number = problems.filter((it) => it.severity === severity).length;
    return number === 0 ? [] : [`${number} ${noun}${number === 1 ? "" : "s"}`];
  };
  const counts = [...count("error", "error"), ...count("info", "goal"), ...count("warning", "warning")];
  return counts.join(", ") || (problems.length > 0 ? "It rests on a hole" : "All proved");
}

export class Editor {
  readonly checker = new Checker((problems, isFinal) => this.show(problems, isFinal));
  path = "";
  private readonly view = new EditorView({ parent: byId("editor", HTMLElement) });
  /** Each file keeps its cursor and its history of edits. */
  private readonly states = new Map<string, EditorState>();
  private timer: number | undefined;
  /** Where a move was just made. The cursor goes to the next goal from there. */
  private moved: number | undefined;

  constructor() {
    store.subscribe((changes) => {
      const text = changes[this.path];
      if (typeof text === "string") this.takeIn(text);
      if (Object.keys(changes).some((path) => !path.startsWith("."))) this.checker.update(this.path);
    });
    onClick("format", () => this.format());
    onClick("next", () => this.goToProblem(this.view.state.selection.main.head + 1));
  }

  open(path: string): void {
    this.states.set(this.path, this.view.state);
    this.path = path;
    const text = store.read(path) ?? "";
    this.view.setState(this.states.get(path) ?? EditorState.create({ doc: text, extensions: this.extensions() }));
    this.takeIn(text);
    this.checker.update(path);
  }

  /** The prompt or another tab may have written the file. That can be undone like any edit. */
  private takeIn(text: string): void {
    const { doc } = this.view.state;
    if (text.replace(/\r\n?/g, "\n") !== doc.toString()) this.view.dispatch({ changes: { from: 0, to: doc.length, insert: text } });
  }

  private extensions() {
    const keys = [
      { key: "F8", run: () => this.goToProblem(this.view.state.selection.main.head + 1) },
      { key: "Mod-.", run: () => (moves.querySelector("button")?.focus(), true) },
    ];
    return [
      language,
      lineNumbers(),
      lintGutter(),
      history(),
      bracketMatching(),
      autocompletion({ override: [(context) => this.complete(context)], activateOnTyping: false, icons: false }),
      hoverTooltip((_, at) => this.hover(at)),
      keymap.of([...keys, ...defaultKeymap, ...historyKeymap, ...searchKeymap]),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": "Program" }),
      EditorView.updateListener.of((update) => this.follow(update)),
    ];
  }

  private follow({ docChanged, selectionSet, state }: ViewUpdate): void {
    if (docChanged) {
      status.textContent = "Checking…";
      store.write({ [this.path]: state.doc.toString() });
    }
    if (docChanged || selectionSet) {
      for (const move of moves.querySelectorAll("button")) move.ariaDisabled = "true";
      this.showGoalSoon();
    }
  }

  /** A question that the user did not ask for in so many words has no error to show. */
  private async quietly<Name extends keyof EditorRequests>(name: Name, argument: EditorRequests[Name][0]) {
    return this.checker.ask(name, argument).catch(() => undefined);
  }

  private show(problems: Problem[], isFinal: boolean): void {
    const { state } = this.view;
    const marks = problems.map(({ range, severity, message }) => ({ ...span(state.doc, range), severity, message }));
    this.view.dispatch(setDiagnostics(state, marks));
    status.textContent = isFinal ? summary(problems) : "Checking…";
    if (!isFinal) return;
    if (problems.some((it) => it.kind === "limit")) status.append(" ", button("Check again", () => this.checker.checkAgain()));
    if (this.moved !== undefined) this.goToProblem(this.moved, false);
    this.showGoalSoon();
    if (symbols.size === 0) void this.quietly("symbols", null).then((all) => all?.forEach((it) => symbols.set(...it)));
  }

  /** Goes to the first error or goal from this place on, or else to the very first. */
  private goToProblem(start: number, takesFocus = true): boolean {
    const places: number[] = [];
    forEachDiagnostic(this.view.state, ({ severity }, from) => severity !== "hint" && places.push(from));
    const anchor = places.find((it) => it >= start) ?? places[0];
    if (anchor !== undefined) this.view.dispatch({ selection: { anchor }, scrollIntoView: true });
    if (takesFocus) this.view.focus();
    this.moved = undefined;
    return true;
  }

  private showGoalSoon(): void {
    clearTimeout(this.timer);
    this.timer = window.setTimeout(() => void this.showGoal(), DELAY);
  }

  private async showGoal(): Promise<void> {
    const { doc, selection } = this.view.state;
    const at = place(doc, selection.main.head);
    const isCurrent = () => this.view.state.doc === doc && this.view.state.selection.eq(selection);
    const remarks: HTMLElement[] = [];
    forEachDiagnostic(this.view.state, ({ severity, message }, from, to) => {
      const isHere = doc.lineAt(from).from <= selection.main.head && selection.main.head <= doc.lineAt(to).to;
      if (isHere && severity !== "info") remarks.push(element("pre", `remark ${severity}`, message));
    });
    // An error has its own goal, and finding another might repeat the very work that was stopped.
    const hasError = remarks.some((it) => it.classList.contains("error"));
    const sequent = hasError ? null : await this.quietly("goal", at);
    if (!isCurrent() || sequent === undefined) return;
    const advice = element("p", "dim", "Put the cursor in a proof to see its goal, or on a ? to see its moves.");
    goal.replaceChildren(...remarks, ...(hasError ? [] : [sequent === null ? advice : element("pre", "", sequent)]));
    // The conclusion is at the end of a goal, and an error says most at its start.
    goal.scrollTop = hasError ? 0 : goal.scrollHeight;
    const actions = await this.quietly("actions", at);
    if (!isCurrent()) return;
    const hadFocus = moves.contains(document.activeElement);
    moves.replaceChildren(...(actions ?? []).map((action) => button(action.title, () => isCurrent() && this.act(action))));
    if (hadFocus) (moves.querySelector("button") ?? this.view).focus();
  }

  private async act(action: Action): Promise<void> {
    if ("edits" in action) return this.move(action.edits);
    goal.replaceChildren(element("p", "dim", "Searching…"));
    const found = await this.checker.ask("search", action.search).catch((halt: Halt) => halt.message);
    if (typeof found === "string") goal.replaceChildren(element("pre", "remark warning", found));
    else if (found !== undefined) this.move(found);
  }

  private move(edits: Edit[]): void {
    const changes = this.view.state.changes(this.changes(edits));
    this.moved = changes.mapPos(this.view.state.selection.main.head - 1, -1);
    this.view.dispatch({ changes });
  }

  private changes(edits: Edit[]) {
    return edits.map(({ range, text }) => ({ ...span(this.view.state.doc, range), insert: text }));
  }

  private async format(): Promise<void> {
    const edits = await this.quietly("format", null);
    if (edits === null) status.textContent = "Mend the syntax error first";
    else if (edits !== undefined) this.view.dispatch({ changes: this.changes(edits) });
  }

  private async hover(at: number): Promise<Tooltip | null> {
    const found = await this.quietly("hover", place(this.view.state.doc, at));
    if (!found) return null;
    const dom = element("div", "hover", element("pre", "", found.signature), found.comment ?? "");
    return { pos: span(this.view.state.doc, found.range).from, above: true, create: () => ({ dom }) };
  }

  private async complete({ state, pos }: CompletionContext): Promise<CompletionResult | null> {
    const found = await this.quietly("completions", place(state.doc, pos));
    if (!found) return null;
    const options = found.options.map(({ label, apply, detail }) => ({ label, apply, detail: detail ?? "" }));
    return { from: span(state.doc, found.range).from, options, validFor: /^[\w']+$/ };
  }
}
