// The parts that every explorer is laid out from.

import { fill, html, set, svg } from "./dom.js";
import { money } from "./format.js";
import { path } from "./shapes.js";

export const prompt = (text) => html("p", { class: "prompt" }, text);
export const note = (...text) => html("p", { class: "aside" }, text);
export const row = (...parts) => html("div", { class: "strip" }, parts);
export const pinnedRow = (...parts) => html("div", { class: "strip pinned" }, parts);
export const columns = (...panels) => html("div", { class: "panels" }, panels);

export function panel(title, ...parts) {
  return html("div", { class: "panel" }, html("p", { class: "panel-title" }, title), parts);
}

// Each entry is a name and its mark, which is a shape around [0, 0] or the style of a line.
export function legend(entries) {
  const keys = Object.entries(entries).map(([name, mark]) => {
    const shape =
      typeof mark === "string"
        ? path(
            [
              [-11, 0],
              [11, 0],
            ],
            mark,
          )
        : mark;
    return html(
      "span",
      {},
      svg("svg", { viewBox: "-12 -8 24 16", "aria-hidden": true }, shape),
      name,
    );
  });
  return html("p", { class: "keys" }, keys);
}

// What the present state means, in words that a screen reader also announces.
export function verdict() {
  const element = html("p", { class: "verdict", role: "status" });
  function say(mood, headline, ...text) {
    element.dataset.mood = mood;
    fill(element, html("strong", {}, headline), " ", text);
  }
  return { element, say };
}

export function costDisplay(digits = 0) {
  const element = html("span", { class: "cost" });
  function show(cost) {
    set(element, { "data-cost": cost ?? "" });
    fill(element, cost === undefined ? "no cost" : money(cost, digits));
  }
  return { element, show };
}
