// The list of lessons, with what has been solved.

import { button, byId, element } from "./dom";
import type { Lesson } from "./protocol";

/** `open` is given a lesson's key, and perhaps an exercise. */
export function showCourse(lessons: Lesson[], open: (key: string, exercise?: string) => unknown): void {
  const item = ({ key, title, isRead, exercises }: Lesson) => {
    const solved = exercises.filter(([, isSolved]) => isSolved).length;
    const state = element("span", "dim", `${solved} of ${exercises.length} solved${isRead ? ", read" : ""}`);
    const buttons = exercises.map(([name, isSolved]) => {
      const made = button(isSolved ? `✓ ${name}` : name, () => open(key, name));
      made.className = isSolved ? "solved" : "";
      return made;
    });
    return element("li", "", element("h3", "", button(title, () => open(key)), state), element("div", "row", ...buttons));
  };
  byId("lessons", HTMLElement).replaceChildren(...lessons.map(item));
}
