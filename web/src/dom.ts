// Building the page. Text only ever goes into text nodes, so none can be taken for markup.

export function byId<Kind extends HTMLElement>(id: string, kind: new () => Kind): Kind {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page has no #${id}`);
  return found;
}

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className: string,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className !== "") made.className = className;
  made.append(...children);
  return made;
}

export function button(label: string, press: () => unknown): HTMLButtonElement {
  const made = element("button", "", label);
  made.addEventListener("click", () => void press());
  return made;
}

export function onClick(id: string, press: () => unknown): void {
  byId(id, HTMLButtonElement).addEventListener("click", () => void press());
}

/** Says something above the page, until it is dismissed or replaced. */
export function notify(message: string): void {
  const notice = byId("notice", HTMLElement);
  notice.replaceChildren(element("span", "", message), button("Dismiss", () => notice.replaceChildren()));
}

const STYLES: Record<string, string> = { 1: "bold", 2: "dim", 4: "underline", 7: "underline" };
const COLOURS = ["dim", "red", "green", "yellow", "blue", "magenta", "cyan", "dim"];

/** Text with a terminal's escapes for colour. */
export function coloured(text: string): Node[] {
  const [first = "", ...rest] = text.split("\u001b[");
  let classes: string[] = [];
  const pieces = rest.map((piece) => {
    const [escape = "", codes = ""] = /^([\d;]*)m/.exec(piece) ?? [];
    for (const code of codes.split(";")) {
      const style = /^[39][0-7]$/.test(code) ? COLOURS[Number(code[1])] : STYLES[code];
      classes = Number(code) === 0 ? [] : [...classes, style ?? ""];
    }
    return element("span", classes.join(" "), piece.slice(escape.length));
  });
  return [document.createTextNode(first), ...pieces];
}
