// Serves the site that SITE names on localhost, and opens it in Chromium. SCREENSHOTS names a folder for pictures.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join } from "node:path";
import { after, test } from "node:test";
import { type BrowserContextOptions, chromium, type Page } from "playwright-core";

export const SITE = process.env["SITE"] ?? assert.fail("SITE must name the folder that web/build wrote");

const TYPES: Record<string, string> = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};

/** What a test has put beside the site's own files, and whether the server answers at all. */
export const host = { extras: new Map<string, string>(), isUp: true };

// The site is in a folder, as it would be on a department's server.
const server = createServer((request, response) => {
  const name = new URL(request.url ?? "", "http://localhost").pathname.replace(/^\/course\//, "") || "index.html";
  if (!host.isUp) return void request.socket.destroy();
  void Promise.resolve(host.extras.get(name) ?? readFile(join(SITE, name))).then(
    (body) => response.writeHead(200, { "Content-Type": TYPES[extname(name)] ?? "text/plain" }).end(body),
    () => response.writeHead(404).end(),
  );
});
await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
export const ADDRESS = `http://127.0.0.1:${(server.address() as AddressInfo).port}/course/`;

const executablePath = process.env["CHROMIUM"] ?? execFileSync("sh", ["-c", "command -v chromium"]).toString().trim();
export const browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
after(() => browser.close().finally(() => server.close()));

/** A test on a first visit to the page. It also fails if the page throws, or asks for anything from another site. */
export function visit(name: string, run: (page: Page) => Promise<void>, options: BrowserContextOptions = {}): void {
  void test(name, async () => {
    const context = await browser.newContext({ viewport: { width: 1280, height: 720 }, ...options });
    const faults: string[] = [];
    context.setDefaultTimeout(Number(process.env["PATIENCE_MS"] ?? 120_000));
    context.on("weberror", (error) => faults.push(String(error.error().stack)));
    context.on("request", (request) => request.url().includes(new URL(ADDRESS).origin) || faults.push(request.url()));
    const page = await context.newPage();
    try {
      await page.goto(ADDRESS);
      await shows(page, "#status", "2 goals");
      await run(page);
    } catch (error) {
      await screenshot(page, `failure-${name.slice(0, 12).replaceAll(" ", "-")}`);
      throw error;
    } finally {
      host.isUp = true;
      await context.close();
    }
    assert.deepEqual(faults, []);
  });
}

export async function shows(page: Page, selector: string, text: string | RegExp): Promise<void> {
  await page.locator(selector, { hasText: text }).first().waitFor();
}

export async function press(page: Page, name: string | RegExp): Promise<void> {
  await page.getByRole("button", { name, exact: true }).or(page.getByRole("tab", { name, exact: true })).click();
}

export async function setProgram(page: Page, text: string): Promise<void> {
  await page.getByLabel("Program").focus();
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.insertText(text);
}

export async function program(page: Page): Promise<string> {
  return (await page.locator("#editor .cm-line").allTextContents()).join("\n");
}

/** Types at the prompt, and waits for an answer with this text if one is given. */
export async function enter(page: Page, entry: string, answer?: string): Promise<void> {
  await page.locator("#log").evaluate((log) => [...log.children].forEach((said) => said.setAttribute("data-old", "")));
  await page.getByLabel("Entry at the prompt").focus();
  await page.keyboard.insertText(entry);
  await page.keyboard.press("Enter");
  await shows(page, `#log pre${answer === undefined ? "" : ":not(.typed)"}:not([data-old])`, answer ?? entry);
}

export async function screenshot(page: Page, name: string): Promise<void> {
  const folder = process.env["SCREENSHOTS"];
  if (folder !== undefined) await page.screenshot({ path: join(folder, `${name}.png`), fullPage: true });
}
