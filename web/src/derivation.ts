// A derivation as a tree that folds, with each conclusion above its premises.

import { button, byId, element } from "./dom";
import type { Derivation } from "./protocol";

const OPEN_LEVELS = 4;

/** `deriveFrom` asks for the part above a node that this derivation leaves out. */
export function showDerivation(derivation: Derivation | null | undefined, deriveFrom: (text: string) => unknown): void {
  if (!derivation) return;
  const tree = (index: number, depth: number): HTMLElement[] => {
    const node = derivation.nodes[index];
    if (node === undefined) return [];
    const line = [element("span", "rule-name", node.rule), " ", element("code", "", node.sequent)];
    if (node.remark !== null) line.push(element("code", "dim", ` ${node.remark}`));
    if (node.omitted > 0) line.push(" ", button(`${node.omitted} more`, () => deriveFrom(`${derivation.name} node ${node.number}`)));
    if (node.premises.length === 0) return [element("div", "leaf", ...line)];
    const fold = element("details", "", element("summary", "", ...line));
    const fill = () => fold.append(...node.premises.flatMap((premise) => tree(premise, depth + 1)));
    fold.open = depth < OPEN_LEVELS;
    if (fold.open) fill();
    else fold.addEventListener("toggle", fill, { once: true });
    return [fold];
  };
  const roots = derivation.roots.flatMap((root) => tree(root, 0));
  byId("tree", HTMLElement).replaceChildren(...roots, element("p", "dim", derivation.key));
}
