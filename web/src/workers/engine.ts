// A worker that holds one instance of the engine. It is sent the compiled module, and then requests in JSON.

interface Exports {
  memory: WebAssembly.Memory;
  serve(length: number): void;
}

let exports: Promise<Exports> | undefined;
let memory: WebAssembly.Memory | undefined;
let request = new Uint8Array();
let outcome: { reply?: string; fault?: string } = {};

const bytes = (start: number, length: number) => new Uint8Array(memory?.buffer ?? new ArrayBuffer(0), start >>> 0, length);
const text = (start: number, length: number) => new TextDecoder().decode(bytes(start, length));

const worker = {
  read_request: (start: number) => bytes(start, request.length).set(request),
  write_reply: (start: number, length: number) => (outcome = { reply: text(start, length) }),
  write_fault: (start: number, length: number) => (outcome = { fault: text(start, length) }),
  milliseconds: Date.now,
};

async function serve(json: string): Promise<void> {
  try {
    const engine = await exports;
    [memory, request, outcome] = [engine?.memory, new TextEncoder().encode(json), {}];
    engine?.serve(request.length);
  } catch (error) {
    outcome.fault ??= String(error);
  }
  postMessage(outcome);
}

addEventListener("message", ({ data }: MessageEvent<WebAssembly.Module | string>) => {
  if (typeof data === "string") void serve(data);
  else exports = WebAssembly.instantiate(data, { worker }).then((it) => it.exports as unknown as Exports);
});
