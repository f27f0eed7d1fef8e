// The page, used as a student would use it.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import type { Page } from "playwright-core";
import { ADDRESS, enter, host, press, program, screenshot, setProgram, shows, SITE, visit } from "./site";

const SPIN = "let rec spin (n : nat) : bool = match n with Z → true | S[k] → spin k && spin k";

async function move(page: Page, title: string): Promise<void> {
  const before = await program(page);
  await page.locator("#moves button:not([aria-disabled])").getByText(title, { exact: true }).click();
  await page.waitForFunction((old) => document.querySelector("#editor .cm-content")?.textContent !== old, before.replaceAll("\n", ""));
}

void test("the site is at most 2.5 MB compressed", () => {
  const size = readdirSync(SITE).reduce((sum, name) => sum + gzipSync(readFileSync(join(SITE, name))).length, 0);
  assert.ok(size <= 2_500_000, `${size} bytes`);
});

visit("add_comm is proved by buttons, and survives a reload", async (page) => {
  await press(page, "Next goal or error");
  await shows(page, "#goal", "⊢ n + S[m] ≡ S[n + m]");
  for (const title of ["Induct on n", "Close with ✂", "Close with ✂"]) await move(page, title);
  for (const title of ["Induct on n", "Use add_zero m", "Close with ✂"]) await move(page, title);
  await shows(page, "#moves button:not([aria-disabled])", "Use add_succ m k");
  await press(page, "Machine");
  await press(page, "Step");
  await page.getByLabel("State").fill("3");
  await shows(page, "#position", /^3 of/);
  await screenshot(page, "proof");
  for (const title of ["Use add_succ m k", "Close with ✂"]) await move(page, title);
  await shows(page, "#status", "All proved");
  const proved = await program(page);
  assert.match(proved, /let rec add_comm.*\n.*match n with/);
  await page.reload();
  await shows(page, "#status", "All proved");
  assert.equal(await program(page), proved);
  await setProgram(page, "let rev_rev (l : list(nat)) : rev (rev l) ≡ l = ?");
  await move(page, "Search for a proof");
  await shows(page, "#status", "All proved");
});

visit("the editor works by keyboard, and shows an error with its counterexample", async (page) => {
  await setProgram(page, "// 😀\n");
  await page.keyboard.type("let p (n : nat) : n + n \\equiv n = \\cut ");
  await shows(page, "#goal .error", "false for n = 1");
  assert.equal(await program(page), "// 😀\nlet p (n : nat) : n + n ≡ n = ✂ ");
  await shows(page, ".cm-lintRange-error", /^✂$/);
  await setProgram(page, "let q (b : bool) : b && true ≡ b = ?");
  for (const title of ["Split on b", "Close with ✂", "Close with ✂"]) {
    await shows(page, "#moves button:not([aria-disabled])", title);
    await page.keyboard.press("ControlOrMeta+.");
    while ((await page.locator("#moves :focus").textContent()) !== title) await page.keyboard.press("Tab");
    await page.keyboard.press("Enter");
  }
  await shows(page, "#status", "All proved");
});

visit("a lesson is taken, and its progress is kept", async (page) => {
  await press(page, "Course");
  await page.locator("#lessons h3 button").first().click();
  await shows(page, "#log", "Enter goes on");
  while (!(await page.locator("#log").textContent())?.includes("Up recalls it")) {
    const count = await page.locator("#log .dim").count();
    await press(page, "Go on");
    await page.locator("#log .dim").nth(count).waitFor();
  }
  await press(page, "Solution");
  await shows(page, "#log", "Type it in");
  await enter(page, (await page.locator("#log pre").nth(-2).innerText()).trim(), "Solved.");
  await screenshot(page, "lesson");
  await page.reload();
  await shows(page, "#log", "Resuming");
  await press(page, "Course");
  await shows(page, "#lessons li", /1 of \d+ solved/);
  await screenshot(page, "course");
});

visit(
  "the machine is a picture with a slider, and a derivation folds",
  async (page) => {
    await press(page, "Machine");
    await page.getByLabel("Term or process").fill("(λx. A[x]) (save k → restore k B)");
    await page.keyboard.press("Enter");
    await shows(page, "#position", /^0 of \d+$/);
    await page.getByLabel("State").focus();
    for (const _ of [1, 2]) await page.keyboard.press("ArrowRight");
    await shows(page, ".rule", "2 save");
    assert.deepEqual(await page.locator(".frames li").allTextContents(), ["[λx. A[x]]", "α"]);
    await shows(page, ".captured", "π1, a captured stack[λx. A[x]]α");
    await screenshot(page, "machine");
    await page.keyboard.press("End");
    await shows(page, ".process", "A[B]");
    await press(page, "Derivation");
    await press(page, "Derive");
    await shows(page, "#tree summary", "n + 0 ≡ n");
    await screenshot(page, "derivation");
    await page.locator("#tree summary").first().click();
    assert.equal(await page.locator("#tree summary:visible").count(), 1);
    await page.getByLabel("Name of a definition").fill("add_zer");
    await page.keyboard.press("Enter");
    await shows(page, "#derivation-error", "did you mean `add_zero`?");
  },
  { colorScheme: "dark" },
);

visit("Stop ends work at the prompt and in the editor, and loses nothing", async (page) => {
  await enter(page, SPIN, "spin : nat → bool");
  await enter(page, ":prove kept : spin 1 ≡ true", "goal ?0");
  await enter(page, "spin 60");
  await page.locator("#stop.busy").click();
  await shows(page, "#log", "Resumed 2 declarations");
  await enter(page, "✂", "No goals remain");
  await setProgram(page, `${SPIN}\nlet above : nat = true\nlet slow : spin 60 ≡ true = ✂\nlet below : bool = 0`);
  await shows(page, ".cm-lintRange-error", "true");
  await page.locator("#stop.busy").click();
  await shows(page, "#status", "3 errors");
  await page.locator(".cm-line", { hasText: "let slow" }).click();
  await shows(page, "#goal", "Stopped.");
  await screenshot(page, "stop");
  await page.reload();
  await shows(page, "#log", "Resumed 2 declarations");
  await enter(page, "kept", "spin 1 ≡ true");
  await setProgram(page, "let a = 1");
  await shows(page, "#status", "All proved");
});

visit("running out of stack costs one declaration", async (page) => {
  const deep = `let deep = ${"0 + ".repeat(50_000)}0`;
  await enter(page, "let before = 1", "before : nat");
  await enter(page, deep, "too deep for the browser's stack");
  await enter(page, "before", "1 : nat");
  await setProgram(page, `let below : bool = 0\n${deep}`);
  await shows(page, "#status", "2 errors");
});

visit("files open, import each other and download", async (page) => {
  const utf16 = Buffer.from("\uFEFFlet café = 2\r\n", "utf16le");
  await page.locator("#chooser").setInputFiles([
    { name: "lib.snip", mimeType: "text/plain", buffer: utf16 },
    { name: "latin.snip", mimeType: "text/plain", buffer: Buffer.from("let café = 2", "latin1") },
    { name: "main.snip", mimeType: "text/plain", buffer: Buffer.from('import "lib.snip"\nlet p : café ≡ 2 = ✂') },
  ]);
  await shows(page, "#status", "All proved");
  await shows(page, "#notice", "latin.snip cannot be read");
  assert.deepEqual(await page.locator("#files option").allTextContents(), ["lib.snip", "main-2.snip", "main.snip"]);
  const [download] = await Promise.all([page.waitForEvent("download"), press(page, "Download")]);
  assert.equal(readFileSync(await download.path(), "utf8"), await program(page));
  await enter(page, "let typed = 3", "typed : nat");
  await enter(page, ":save typed.snip", "typed.snip");
  await page.getByLabel("File", { exact: true }).selectOption("typed.snip");
  await shows(page, "#editor", "let typed = 3");
});

visit("what version 1 stored still opens", async (page) => {
  await page.evaluate(() => {
    localStorage.setItem("scissors/1/file/old.snip", "let old : 1 ≡ 1 = ?");
    localStorage.setItem("scissors/1/state/current", '"old.snip"');
    localStorage.setItem("scissors/1/state/history", "damaged");
  });
  await page.reload();
  await shows(page, "#status", "1 goal");
  assert.equal(await program(page), "let old : 1 ≡ 1 = ?");
});

visit(
  "a link holds a program or names a lesson, and their text stays text",
  async (page) => {
    const markup = "<img src=x onerror=alert(1)><b>bold</b>";
    await setProgram(page, `// ${markup}\nlet shared = 1`);
    await press(page, "Copy link");
    await shows(page, "#notice", "clipboard");
    const link = await page.evaluate(() => navigator.clipboard.readText());
    await setProgram(page, "let mine = 2");
    await page.goto(link);
    await shows(page, "#editor", markup);
    assert.deepEqual(await page.locator("#files option").allTextContents(), ["main-2.snip", "main.snip"]);
    await page.goto(link.slice(0, -20));
    await shows(page, "#notice", "damaged");
    host.extras.set("week1.md", `# Week \`${markup}\`\n\nSee \`${markup}\`.\n`);
    await page.goto(`${ADDRESS}#lesson=week1.md`);
    await shows(page, "#log", markup);
    await press(page, "Course");
    await shows(page, "#lessons", "Week");
    assert.equal(await page.locator("main b, main img[src=x]").count(), 0);
    await page.goto(`${ADDRESS}#lesson=${ADDRESS.replace("127.0.0.1", "localhost")}week1.md`);
    await shows(page, "#notice", "must be on the same site");
  },
  { permissions: ["clipboard-read", "clipboard-write"] },
);

visit(
  "it fits a narrow screen, and works offline after the first visit",
  async (page) => {
    await page.evaluate(() => navigator.serviceWorker.ready.then(() => undefined));
    host.isUp = false;
    await page.reload();
    await shows(page, "#status", "2 goals");
    await press(page, "Next goal or error");
    await shows(page, "#moves", "Induct on n");
    await enter(page, "rev [1; 2]", "[2; 1] : list(nat)");
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 375);
    await screenshot(page, "narrow");
  },
  { viewport: { width: 375, height: 700 } },
);
