// The tabs beside the editor. The arrow keys move among them.

import { byId } from "./dom";

const NAMES = ["prompt", "course", "machine", "derivation"] as const;
export type Tab = (typeof NAMES)[number];

/** Gives the function that turns to a tab. `refresh` is called whenever that happens. */
export function tabs(refresh: Partial<Record<Tab, () => unknown>>): (tab: Tab) => void {
  const turnTo = (chosen: Tab) => {
    for (const name of NAMES) {
      const tab = byId(`${name}-tab`, HTMLButtonElement);
      [tab.ariaSelected, tab.tabIndex] = [String(name === chosen), name === chosen ? 0 : -1];
      byId(name, HTMLElement).hidden = name !== chosen;
    }
    refresh[chosen]?.();
  };
  NAMES.forEach((name, place) => {
    const tab = byId(`${name}-tab`, HTMLButtonElement);
    tab.addEventListener("click", () => turnTo(name));
    tab.addEventListener("keydown", ({ key }) => {
      const distance = { ArrowLeft: -1, ArrowRight: 1 }[key];
      const next = distance === undefined ? undefined : NAMES.at((place + distance) % NAMES.length);
      if (next === undefined) return;
      turnTo(next);
      byId(`${next}-tab`, HTMLButtonElement).focus();
    });
  });
  return turnTo;
}
