const above = index => data.nodes[index].premises.reduce((sum, at) => sum + 1 + above(at), data.nodes[index].omitted);
const height = index => 1 + Math.max(0, ...data.nodes[index].premises.map(height));

// A judgement, with so many levels shown. Its premises are built only when it is opened.
function inference(index, levels) {
  const node = data.nodes[index];
  const premises = element("div", "premises");
  const conclusion = element("div", "conclusion", element("div", "", node.sequent));
  if (node.remark) conclusion.append(element("div", "soft", node.remark));
  let isOpen;
  const fold = levels => {
    isOpen = levels > 1 && !node.omitted;
    const folded = () => above(index) ? [element("span", "soft", `⋮ ${above(index)} more`)] : [];
    premises.replaceChildren(...isOpen ? node.premises.map(at => inference(at, levels - 1)) : folded());
  };
  fold(levels);
  if (node.premises.length) {
    conclusion.tabIndex = 0;
    conclusion.onclick = () => {
      fold(isOpen ? 1 : 2);
      conclusion.scrollIntoView({ block: "nearest", inline: "nearest" });
    };
    conclusion.onkeydown = event => event.key == "Enter" && conclusion.click();
  }
  if (!node.rule) conclusion.style.borderTop = "none";
  const rule = element("span", "rule", node.rule, element("small", "soft", data.key && ` ${node.number}`));
  return element("div", "inference", premises, conclusion, rule);
}

const tallest = Math.max(...data.roots.map(height));
let depth;
function show(levels) {
  depth = Math.max(1, Math.min(tallest, levels));
  const forest = element("div", "forest", ...data.roots.map(root => inference(root, depth)));
  main.replaceChildren(forest);
  // A wide tree shrinks to fit, but only while it stays legible.
  forest.style.zoom = Math.max(0.7, Math.min(1, 0.98 * main.clientWidth / forest.offsetWidth));
  main.querySelector(".forest > .inference > .conclusion").scrollIntoView({ block: "end", inline: "center" });
}

control("Fold all", ["Home"], () => show(1));
control("← Fold a level", ["ArrowLeft"], () => show(depth - 1));
control("Open a level →", ["ArrowRight"], () => show(depth + 1));
control("Open all", ["End"], () => show(Infinity));
nav.append(element("span", "soft", "Click a judgement to open or fold its premises."));
show(6);
