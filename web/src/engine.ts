// An engine in a worker. Work is stopped by ending the worker, so whatever must last is kept outside it.

import type { FileChanges } from "./protocol";
import * as store from "./store";

/** Why an engine has ended. The message is a sentence for the user, or empty if the work was no longer wanted. */
export class Halt extends Error {}

export const STOPPED = "Stopped.";

// Both are fetched once, so that a worker started later matches the page even if the site has changed since.
const compiled = fetch("scissors.wasm").then(async (response) =>
  response.headers.get("Content-Type") === "application/wasm"
    ? WebAssembly.compileStreaming(response)
    : WebAssembly.compile(await response.arrayBuffer()),
);
const script = fetch("engine.js").then(async (response) => URL.createObjectURL(await response.blob()));

function explanation(fault: string): string {
  if (/call stack|too much recursion|out of bounds/.test(fault)) {
    return "This is too deep for the browser's stack. Scissors at a terminal has no such limit.";
  }
  if (/unreachable|memory/.test(fault)) return "This needs more memory than the browser gives.";
  return `Scissors failed here, by a fault of its own: ${fault}`;
}

export class Engine<Requests extends Record<keyof Requests, [unknown, unknown]>> {
  private readonly worker = this.start();
  private readonly waiting: { resolve: (reply: unknown) => void; reject: (halt: Halt) => void }[] = [];
  private readonly unsubscribe = store.subscribe((changes) => this.tell(changes));
  halt: Halt | undefined;

  constructor(private readonly role: "editor" | "prompt") {
    this.tell(store.files());
  }

  get isBusy(): boolean {
    return this.waiting.length > 0;
  }

  ask<Name extends keyof Requests>(name: Name, argument: Requests[Name][0]): Promise<Requests[Name][1]> {
    return this.send({ [this.role]: { [name]: argument } });
  }

  end(reason: string): void {
    const halt = (this.halt ??= new Halt(reason));
    this.unsubscribe();
    void this.worker.then((worker) => worker?.terminate());
    for (const { reject } of this.waiting.splice(0)) reject(halt);
  }

  private tell(files: FileChanges): void {
    this.send({ files }).catch(() => undefined);
  }

  private send(request: object): Promise<unknown> {
    if (this.halt !== undefined) return Promise.reject(this.halt);
    // Half of a surrogate pair is no character, and the engine would refuse the whole request.
    const json = JSON.stringify(request, (_, it: unknown) => (typeof it === "string" ? it.replace(/\p{Cs}/gu, "\uFFFD") : it));
    void this.worker.then((worker) => worker?.postMessage(json, []));
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
  }

  private async start(): Promise<Worker | undefined> {
    try {
      const worker = new Worker(await script);
      worker.postMessage(await compiled, []);
      worker.addEventListener("error", ({ message }) => this.end(explanation(message)));
      worker.addEventListener("message", ({ data }: MessageEvent<{ reply?: string; fault?: string }>) => {
        if (data.reply === undefined) this.end(explanation(data.fault ?? "no reply"));
        else this.waiting.shift()?.resolve(JSON.parse(data.reply));
      });
      return worker;
    } catch (error) {
      this.end(`Scissors could not be loaded: ${String(error)}`);
      return undefined;
    }
  }
}
