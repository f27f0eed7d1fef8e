// The abstract machine as a picture: the term, the stack as frames, the captured stacks, and a slider through the run.

import { byId, element, onClick } from "./dom";
import type { Prompt } from "./prompt";
import type { Machine, Piece } from "./protocol";

const slider = byId("slider", HTMLInputElement);

function marked<Tag extends "span" | "li">(tag: Tag, { text, marks }: Piece) {
  return element(tag, `${marks.changed ? "new" : ""} ${marks.next ? "next" : ""}`, text);
}

function box(title: string, content: HTMLElement): HTMLElement {
  return element("figure", "", element("figcaption", "", title), content);
}

function picture({ number, label, schema, term, frames, legend, ending }: Machine["state"]): HTMLElement[] {
  const named = ([name, text]: [string, string]) =>
    box(name.startsWith("π") ? `${name}, a captured stack` : name, element("pre", "", text));
  return [
    element("p", "rule", element("strong", "", `${number} ${label}`), " ", element("code", "dim", schema)),
    element(
      "div",
      "process",
      box("term", element("pre", "", ...term.map((piece) => marked("span", piece)))),
      element("span", "star", "∗"),
      box("stack, from its top", element("ol", "frames", ...frames.map((frame) => marked("li", frame)))),
    ),
    element("div", "captured", ...legend.map(named)),
    element("p", "ending", ending ?? ""),
  ];
}

export class MachineView {
  /** While a state is being fetched, only the latest place of the slider is remembered. */
  private wanted: number | null | undefined;
  private isFetching = false;

  constructor(private readonly prompt: Prompt) {
    slider.addEventListener("input", () => void this.show(slider.valueAsNumber));
    onClick("back", () => this.move(-1));
    onClick("forward", () => this.move(1));
  }

  /** With no number, it shows the state at which the session is. */
  async show(number: number | null = null): Promise<void> {
    this.wanted = number;
    if (this.isFetching) return;
    this.isFetching = true;
    while (this.wanted !== undefined) {
      const asked = this.wanted;
      this.wanted = undefined;
      this.draw(await this.prompt.ask("machine", asked));
    }
    this.isFetching = false;
  }

  private move(distance: number): Promise<void> {
    slider.valueAsNumber += distance;
    return this.show(slider.valueAsNumber);
  }

  private draw(machine: Machine | null | undefined): void {
    byId("run", HTMLElement).hidden = !machine;
    if (!machine) return;
    slider.max = String(machine.last);
    if (this.wanted === undefined) slider.valueAsNumber = machine.state.number;
    byId("position", HTMLElement).textContent = `${machine.state.number} of ${machine.last}${machine.goesOn ? " or more" : ""}`;
    byId("process", HTMLInputElement).value = machine.title;
    byId("state", HTMLElement).replaceChildren(...picture(machine.state));
  }
}
