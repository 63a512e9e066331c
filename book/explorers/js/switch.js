// Switch a line: every topology of the five-bus network.

import { button, toggled } from "./controls.js";
import { fill, html } from "./dom.js";
import { capital, lineList, percent } from "./format.js";
import { columns, costDisplay, legend, panel, pinnedRow, prompt, row, verdict } from "./layout.js";
import { costScale, dispatchBar } from "./switch_bars.js";
import { fromAbove, fromTheSide } from "./switch_views.js";
import { glide } from "./tween.js";

export function explorer({ network, switchable, topologies }) {
  const find = (opened) => topologies.find((t) => String(t.opened) === String(opened));
  const [best, tried] = [topologies[0], new Set()];
  let now;

  const above = fromAbove(network, switchable, (id) => show(find(toggled(now.opened, id))));
  const side = fromTheSide(network, topologies);
  const [dispatch, costs] = [dispatchBar(network), costScale(topologies, find([]))];
  const [cost, message, count] = [costDisplay(), verdict(), html("span")];
  const moveTo = glide((state) => {
    side.draw(now, state.angles);
    dispatch.draw(state.dispatch);
  });

  function show(topology) {
    now = topology;
    tried.add(now);
    above.draw(now);
    costs.draw(now, tried);
    cost.show(now.cost);
    moveTo({ angles: now.angles, dispatch: now.dispatch });
    fill(count, `You have tried ${tried.size} of ${topologies.length} topologies`);
    message.say(...reading(now, best));
  }

  show(find([]));
  return [
    prompt("Click a blue switch to open or close its line. Can you find the cheapest grid?"),
    pinnedRow(cost.element, message.element),
    columns(
      panel("From above: each line's flow and rating (MW)", above.element),
      panel("From the side: power runs downhill", side.element),
    ),
    legend({ "closed line": "wire", "full line": "wire full", "open line": "wire open" }),

    columns(panel("Who makes the power (MW)", dispatch.element), panel(count, costs.element)),
    row(
      button("Close all lines", () => show(find([]))),
      button("Show the best", () => show(best)),
    ),
  ];
}

function reading(now, best) {
  const verb = now.full.length > 1 ? "are" : "is";
  const full = `${capital(lineList(now.full))} ${verb} full.`;
  if (!now.opened.length) return ["plain", "All lines are closed.", full];
  const opening = `Opening ${lineList(now.opened)}`;
  if (now === best) {
    return ["good", "This is the cheapest grid.", `${opening} saves ${percent(now.saving)}.`];
  }
  if (Math.abs(now.saving) < 1e-9) return ["plain", `${opening} saves nothing.`, full];
  if (now.saving > 0) return ["plain", `${opening} saves ${percent(now.saving)}.`, full];
  return ["bad", `${opening} costs ${percent(-now.saving)} more.`, full];
}
