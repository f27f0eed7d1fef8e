// The engine in the browser says of each program in the suite what the binary that SCISSORS names says.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Problem } from "../src/protocol";
import { visit } from "./site";

const SCISSORS = process.env["SCISSORS"] ?? "../target/debug/scissors";
const FOLDER = "../tests/suite";

interface Verdict {
  line: number;
  status: string;
  kind?: string;
}

/** Runs in the page, with a worker like the page's own. */
async function problemsOf(text: string): Promise<Problem[]> {
  const worker = new Worker("engine.js");
  worker.postMessage(await WebAssembly.compileStreaming(fetch("scissors.wasm")), []);
  const send = (request: object) =>
    new Promise<unknown>((resolve, reject) => {
      const take = ({ data }: MessageEvent<{ reply?: string; fault?: string }>) =>
        data.reply === undefined ? reject(new Error(data.fault)) : resolve(JSON.parse(data.reply));
      worker.addEventListener("message", take, { once: true });
      worker.postMessage(JSON.stringify(request), []);
    });
  await send({ files: { "a.snip": text } });
  let next = await send({ editor: { open: "a.snip" } });
  while (next !== null) {
    const current = String(next);
    next = await send({ editor: { advance: null } }).catch((error: Error) => {
      throw new Error(`${error.message}, in ${current}`);
    });
  }
  return (await send({ editor: { diagnostics: null } }).finally(() => worker.terminate())) as Problem[];
}

visit("the suite has the same verdicts in WebAssembly", async (page) => {
  const files = readdirSync(FOLDER).map((name) => join(FOLDER, name));
  for (const file of files.filter((name) => name.endsWith(".snip"))) {
    const lines = spawnSync(SCISSORS, ["check", "--json", file], { encoding: "utf8" }).stdout.trim().split("\n");
    const native = lines.map((line) => JSON.parse(line) as Verdict);
    const problems = await page.evaluate(problemsOf, readFileSync(file, "utf8"));
    const inBrowser = native.map(({ line }, place) => {
      const end = native.slice(place).find((it) => it.line > line)?.line ?? Infinity;
      const own = problems.filter(({ range, severity }) => line <= range[0][0] + 1 && range[0][0] + 1 < end && severity !== "warning");
      return `${line} ${own[0] === undefined ? "ok" : (own[0].kind ?? "open")}`;
    });
    assert.deepEqual(inBrowser, native.map(({ line, status, kind }) => `${line} ${kind ?? status}`), file);
  }
});
