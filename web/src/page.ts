// Puts the parts of the page together.

import { showCourse } from "./course";
import { showDerivation } from "./derivation";
import { byId, coloured, notify, onClick } from "./dom";
import { Editor } from "./editor";
import { addFile, Files } from "./files";
import { linkTo, takeLink } from "./links";
import { MachineView } from "./machine";
import { Prompt } from "./prompt";
import * as store from "./store";
import { tabs } from "./tabs";

addEventListener(store.FAILURE, () => notify("The browser cannot store your work. Download it before you leave."));

const editor = new Editor();
const files = new Files(editor, openLesson);
const prompt = new Prompt();
const machine = new MachineView(prompt);
const turnTo = tabs({
  course: async () => showCourse((await prompt.ask("course", null)) ?? [], openLesson),
  machine: () => machine.show(),
  derivation: showLastDerivation,
});

/** What the prompt last loaded from the editor, and in which of its sessions. */
let loaded = "";

async function load(): Promise<void> {
  loaded = JSON.stringify([prompt.sessions, editor.path, store.read(editor.path)]);
  await prompt.type(`:load "${editor.path}"`);
}

/** Runs a command for a tab, with the editor's definitions unless a lesson has its own. Any error is shown there. */
async function command(entry: string, errorId: string): Promise<void> {
  const isLoaded = loaded === JSON.stringify([prompt.sessions, editor.path, store.read(editor.path)]);
  if (!prompt.isInLesson && !isLoaded) await load();
  const errors = (await prompt.type(entry)).map(coloured).filter((it) => it.some((node) => node.textContent?.startsWith("error")));
  byId(errorId, HTMLElement).replaceChildren(...errors.flat());
}

async function openLesson(key: string, exercise?: string): Promise<void> {
  turnTo("prompt");
  prompt.focus();
  await prompt.type(`:learn "${key}"`);
  if (exercise !== undefined && prompt.isInLesson) await prompt.type(`:exercise ${exercise}`);
}

async function showLastDerivation(): Promise<void> {
  showDerivation(await prompt.ask("derivation", null), derive);
}

async function derive(text: string): Promise<void> {
  await command(`:derive ${text} depth 1`, "derivation-error");
  await showLastDerivation();
}

async function step(text: string): Promise<void> {
  await command(`:step ${text}`, "machine-error");
  await machine.show();
}

function onSubmit(id: string, submit: (text: string) => Promise<void>): void {
  const input = byId(id, HTMLInputElement);
  input.form?.addEventListener("submit", (event) => {
    event.preventDefault();
    void submit(input.value);
  });
}

async function share(): Promise<void> {
  const link = linkTo(editor.path, store.read(editor.path) ?? "");
  try {
    await navigator.clipboard.writeText(link);
    notify("A link that holds this file is on the clipboard.");
  } catch {
    notify(link);
  }
}

async function followLink(): Promise<void> {
  const link = await takeLink().catch((error: Error) => notify(error.message));
  if (!link) return;
  if ("program" in link) return files.open(addFile(link.name, link.program));
  if (link.text !== undefined) store.write({ [`.${link.lesson}`]: link.text });
  await openLesson(link.text === undefined ? link.lesson : `.${link.lesson}`);
}

onSubmit("process", step);
onSubmit("derived", derive);
onClick("share", share);
onClick("load", () => (turnTo("prompt"), prompt.focus(), load()));
onClick("stop", () => (prompt.stop(), editor.checker.stop()));
addEventListener("hashchange", () => void followLink());
void followLink();

// Stop lights up only for work that has lasted from one look to the next.
let wasBusy = false;
setInterval(() => {
  const isBusy = prompt.isBusy || editor.checker.isBusy;
  byId("stop", HTMLButtonElement).classList.toggle("busy", isBusy && wasBusy);
  wasBusy = isBusy;
}, 200);

// A page that is not served securely has no service worker, and works as long as it is online.
if ("serviceWorker" in navigator) navigator.serviceWorker.register("offline.js").catch(() => undefined);
