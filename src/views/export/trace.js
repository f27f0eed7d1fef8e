const stage = element("section", "stage");
const rows = data.states.map((state, index) => {
  const text = state.lines.map(line => line.map(span => span.text).join("").trim()).join(" ");
  const row = element("pre", "", `${String(state.number).padStart(4)} ${state.rule.padEnd(8)} ${text}`);
  row.onclick = () => show(index);
  return row;
});
main.append(stage, element("section", "history", ...rows));

let current = 0;
function show(index) {
  rows[current].className = "";
  current = Math.max(0, Math.min(rows.length - 1, index));
  rows[current].className = "current";
  rows[current].scrollIntoView({ block: "nearest" });
  const state = data.states[current];
  const marked = ({ text, marks }) => element("span", Object.keys(marks).filter(mark => marks[mark]).join(" "), text);
  stage.replaceChildren(
    element("p", "", element("b", "", `${state.number} ${state.rule}`), element("span", "soft", `   ${state.schema}`)),
    ...state.lines.map(line => element("pre", "", ...line.map(marked))),
    ...state.legend.map(([name, stack]) => element("pre", "soft", `where ${name} = ${stack}`)),
    element("p", "", state.ending ?? ""),
  );
}

control("First", ["Home"], () => show(0));
control("← Back", ["ArrowLeft", "ArrowUp", "PageUp"], () => show(current - 1));
control("Next →", ["ArrowRight", "ArrowDown", "PageDown"], () => show(current + 1));
control("Last", ["End"], () => show(Infinity));
show(0);
