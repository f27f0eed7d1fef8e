// The prompt. After a halt or a reload, a new session resumes the work that the old one kept.

import { autocompletion, type CompletionContext, type CompletionResult } from "@codemirror/autocomplete";
import { history, historyKeymap, insertNewlineKeepIndent, standardKeymap } from "@codemirror/commands";
import { EditorView, keymap } from "@codemirror/view";
import { byId, coloured, element, onClick } from "./dom";
import { Engine, Halt, STOPPED } from "./engine";
import { language } from "./language";
import type { Exchange, PromptRequests } from "./protocol";
import * as store from "./store";

const MOST_REMEMBERED = 200;
const MOST_SHOWN = 1000;

const log = byId("log", HTMLElement);
const label = byId("prompt-label", HTMLElement);

export class Prompt {
  isInLesson = false;
  /** Counts the sessions that have been started. */
  sessions = 1;
  private engine = new Engine<PromptRequests>("prompt");
  private queue: Promise<unknown> = Promise.resolve();
  private readonly history = store.recall("history", []);
  private recalled = this.history.length;
  private readonly input = new EditorView({
    parent: byId("entry", HTMLElement),
    extensions: [
      language,
      history(),
      autocompletion({ override: [(context) => this.complete(context)], activateOnTyping: false, icons: false }),
      keymap.of([
        { key: "Enter", run: () => this.enter(), shift: insertNewlineKeepIndent },
        { key: "ArrowUp", run: () => this.recall(-1) },
        { key: "ArrowDown", run: () => this.recall(1) },
        { key: "Escape", run: () => (void this.inTurn(async () => this.take(await this.engine.ask("cancel", null))), false) },
        ...standardKeymap,
        ...historyKeymap,
      ]),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": "Entry at the prompt" }),
    ],
  });

  constructor() {
    for (const entry of ["hint", "solution", "skip"]) onClick(entry, () => this.type(`:${entry}`));
    onClick("go-on", () => this.type(""));
    onClick("answer", () => this.recall(-1) && this.focus());
    this.say("dim", "Type a term, a declaration, or :help. New here? Open the Course.");
    void this.inTurn(() => this.restore());
  }

  get isBusy(): boolean {
    return this.engine.isBusy;
  }

  focus(): void {
    this.input.focus();
  }

  stop(): void {
    if (this.isBusy) this.engine.end(STOPPED);
  }

  /** Takes text as if it had been typed, and gives what was answered. */
  async type(text: string): Promise<string[]> {
    const answers = await this.inTurn(async () => {
      this.say("typed", `${label.textContent}${text}`);
      const said: string[] = [];
      for (const entry of this.take(await this.engine.ask("entries", text)).entries) {
        said.push(...(await this.submit(entry)).answers);
      }
      return said;
    });
    return answers ?? [];
  }

  ask<Name extends "names" | "course" | "machine" | "derivation">(name: Name, argument: PromptRequests[Name][0]) {
    return this.inTurn(() => this.engine.ask(name, argument));
  }

  /** Does the work after all that was asked for earlier. If that ends the session, another is started. */
  private inTurn<Result>(work: () => Promise<Result>): Promise<Result | undefined> {
    const done = this.queue.then(work).catch(async (halt: unknown) => {
      if (!(halt instanceof Halt)) throw halt;
      if (halt.message !== "") this.say("red", halt.message);
      await this.restart();
      return undefined;
    });
    this.queue = done.catch(() => undefined);
    return done;
  }

  private async restart(): Promise<void> {
    for (const isLastTry of [false, true]) {
      [this.engine, this.sessions] = [new Engine("prompt"), this.sessions + 1];
      try {
        return await this.restore();
      } catch {
        if (!isLastTry) this.say("red", "The work was not brought back. It is still kept, and :resume tries again.");
        store.keep("hasWork", false);
        store.keep("isInLesson", false);
      }
    }
  }

  private async restore(): Promise<void> {
    const [hasWork, isInLesson] = [store.recall("hasWork", false), store.recall("isInLesson", false)];
    const greeting = await this.engine.ask("greeting", null);
    // The first answer would offer the very work that is about to be resumed.
    this.take({ ...greeting, answers: hasWork ? [] : greeting.answers, hasWork, isInLesson });
    if (isInLesson) await this.submit(":learn", { hasWork });
    if (hasWork) await this.submit(":resume");
  }

  private async submit(entry: string, overrides: Partial<Exchange> = {}): Promise<Exchange> {
    const columns = Math.floor(log.clientWidth / (byId("ruler", HTMLElement).offsetWidth / 10)) - 1;
    const exchange = await this.engine.ask("submit", { entry, width: columns >= 30 ? Math.min(columns, 100) : 72 });
    this.take({ ...exchange, ...overrides });
    if (!exchange.hasQuit) return exchange;
    store.keep("hasWork", false);
    store.keep("isInLesson", false);
    this.engine.end("");
    throw new Halt("The session has ended, and a new one starts.");
  }

  private take(exchange: Exchange): Exchange {
    store.write(exchange.files);
    store.keep("hasWork", exchange.hasWork);
    store.keep("isInLesson", exchange.isInLesson);
    const first = exchange.answers.map((answer) => this.say("", answer))[0];
    // A long answer, such as a page of a lesson, is read from its start.
    if (first !== undefined) log.scrollTop = Math.min(log.scrollTop, first.offsetTop - log.offsetTop - 24);
    if (exchange.statement !== null) this.remember(exchange.statement);
    label.textContent = exchange.prompt;
    this.isInLesson = exchange.isInLesson;
    byId("lesson-buttons", HTMLElement).hidden = !exchange.isInLesson;
    return exchange;
  }

  private say(className: string, text: string): HTMLElement {
    const said = element("pre", className, ...coloured(text));
    log.append(said);
    if (log.childElementCount > MOST_SHOWN) log.firstElementChild?.remove();
    log.scrollTop = log.scrollHeight;
    return said;
  }

  private enter(): boolean {
    const text = this.input.state.doc.toString();
    this.remember(text);
    this.setInput("");
    void this.type(text);
    return true;
  }

  private remember(text: string): void {
    if (text.trim() !== "" && this.history.at(-1) !== text) this.history.push(text);
    this.recalled = this.history.length;
    store.keep("history", this.history.slice(-MOST_REMEMBERED));
  }

  /** Inside an entry of several lines, the arrows move the cursor. */
  private recall(direction: 1 | -1): boolean {
    const { doc, selection } = this.input.state;
    const next = this.recalled + direction;
    const isAtEdge = doc.lineAt(selection.main.head).number === (direction < 0 ? 1 : doc.lines);
    if (!isAtEdge || next < 0 || next > this.history.length) return false;
    this.recalled = next;
    this.setInput(this.history[next] ?? "");
    return true;
  }

  private setInput(text: string): void {
    const changes = this.input.state.changes({ from: 0, to: this.input.state.doc.length, insert: text });
    this.input.dispatch({ changes, selection: { anchor: changes.newLength } });
  }

  private async complete(context: CompletionContext): Promise<CompletionResult | null> {
    const [word, names] = [context.matchBefore(/[\w']*/), await this.ask("names", null)];
    return word && names ? { from: word.from, options: [...new Set(names)].map((name) => ({ label: name })) } : null;
  }
}
