// Keeps the editor's file checked. It asks for one declaration at a time, and so knows which one a halt is due to.

import { Engine, Halt, STOPPED } from "./engine";
import type { EditorRequests, Problem } from "./protocol";
import * as store from "./store";

/** In milliseconds: how long outdated work may go on, and how often a long check reports. */
const PATIENCE = 400;
const REPORT_EVERY = 150;

export class Checker {
  private engine = new Engine<EditorRequests>("editor");
  private path = "";
  /** Counts changes to any file. The engine has taken in those up to `opened`. */
  private version = 0;
  private opened = -1;
  /** The declaration that is being checked, and the text up to its end. */
  private current: { declaration: string; context: string } | undefined;
  private running: Promise<void> | undefined;
  private timer: number | undefined;
  private reportTimer: number | undefined;
  /** The reason for each declaration that has ended an engine. */
  private readonly givenUp = new Map<string, string>();

  constructor(private readonly report: (problems: Problem[], isFinal: boolean) => void) {}

  get isBusy(): boolean {
    return this.engine.isBusy || this.running !== undefined;
  }

  /** For when this file is opened, or any file has changed. */
  update(path: string): void {
    [this.path, this.version] = [path, this.version + 1];
    clearTimeout(this.timer);
    this.timer = window.setTimeout(() => this.abandonOutdated(), PATIENCE);
    this.start();
  }

  stop(): void {
    if (this.isBusy) this.engine.end(STOPPED);
  }

  checkAgain(): void {
    this.givenUp.clear();
    this.engine.end("");
    this.update(this.path);
  }

  /** Waits for the check. There is no answer if a file changes meanwhile, and a halt is thrown. */
  async ask<Name extends keyof EditorRequests>(
    name: Name,
    argument: EditorRequests[Name][0],
  ): Promise<EditorRequests[Name][1] | undefined> {
    const version = this.version;
    if (this.engine.halt !== undefined) this.start();
    await this.running;
    const reply = version === this.version ? await this.engine.ask(name, argument) : undefined;
    return version === this.version ? reply : undefined;
  }

  private start(): void {
    this.running ??= this.run().finally(() => (this.running = undefined));
  }

  /** The work that is in the way is kept if it is a declaration that the edit has not touched. */
  private abandonOutdated(): void {
    const isStillWanted = this.current !== undefined && store.read(this.path)?.startsWith(this.current.context);
    if (this.opened !== this.version && this.opened >= 0 && !isStillWanted) this.engine.end("");
  }

  private async run(): Promise<void> {
    for (;;) {
      if (this.engine.halt !== undefined) [this.engine, this.opened] = [new Engine("editor"), -1];
      const version = this.version;
      try {
        await this.check(version);
      } catch (halt) {
        if (!(halt instanceof Halt)) throw halt;
        const declaration = this.current?.declaration;
        this.current = undefined;
        if (halt.message === "") continue;
        if (declaration !== undefined && !this.givenUp.has(declaration)) {
          this.givenUp.set(declaration, halt.message);
          continue;
        }
        clearTimeout(this.reportTimer);
        const start: [number, number] = [0, 0];
        this.report([{ range: [start, start], severity: "error", kind: "limit", message: halt.message }], true);
      }
      if (version === this.version) return;
    }
  }

  private async check(version: number): Promise<void> {
    const text = store.read(this.path) ?? "";
    let next = await this.engine.ask("open", this.path);
    const [start, reports] = [performance.now(), { last: performance.now(), cost: 0 }];
    let end = 0;
    this.opened = version;
    while (version === this.version) {
      // Any declaration may prove slow, so a report is made ready before each, unless that doubles the time.
      const now = performance.now();
      if (next === null || 2 * reports.cost < PATIENCE + now - start) {
        const problems = await this.engine.ask("diagnostics", null);
        const isFinal = next === null;
        const report = () => {
          if (version === this.version) this.report(problems, isFinal);
          reports.last = performance.now();
        };
        reports.cost += performance.now() - now;
        clearTimeout(this.reportTimer);
        if (isFinal) report();
        else this.reportTimer = window.setTimeout(report, reports.last + REPORT_EVERY - now);
      }
      if (next === null) return;
      end = text.indexOf(next, end) + next.length;
      this.current = { declaration: next, context: text.slice(0, end) };
      const reason = this.givenUp.get(next);
      next = await (reason === undefined ? this.engine.ask("advance", null) : this.engine.ask("giveUp", reason));
      this.current = undefined;
    }
  }
}
