// What the reader works. All of it answers to mouse, touch and keyboard.

import { fill, html, set } from "./dom.js";

export const button = (text, onclick) => html("button", { type: "button", onclick }, text);

// A slider over the stops 0 to count - 1. `onMove` gets the stop, and returns its value as text.
export function slider(name, count, onMove) {
  const input = html("input", { type: "range", min: 0, max: count - 1, "aria-label": name });
  input.autocomplete = "off"; // or else Back restores the thumb, and tells the figure nothing
  const value = html("strong");
  function move(stop) {
    input.value = stop;
    const text = onMove(input.valueAsNumber);
    set(input, { "aria-valuetext": text });
    fill(value, text);
  }
  set(input, { oninput: () => move(input.value) });
  const element = html("label", { class: "slider" }, html("span", {}, `${name} `, value), input);
  return { element, move, stop: () => input.valueAsNumber };
}

// Buttons of which one at most is down.
export function choice(names, onPick) {
  const buttons = names.map((name, i) => button(name, () => onPick(i)));
  const mark = (picked) => buttons.forEach((b, i) => set(b, { "aria-pressed": i === picked }));
  return { buttons, mark };
}

// Makes a shape the switch of a line.
export function lineSwitch(shape, line, onToggle) {
  set(shape, {
    role: "switch",
    tabindex: 0,
    "data-line": line.id,
    "aria-label": `Line ${line.id} closed, from bus ${line.from} to bus ${line.to}`,
    onclick: () => onToggle(line.id),
    onkeydown: (event) => {
      if (event.key !== "Enter" && event.key !== " ") return;
      event.preventDefault();
      onToggle(line.id);
    },
  });
  return shape;
}

export function toggled(opened, id) {
  const lines = opened.includes(id) ? opened.filter((other) => other !== id) : [...opened, id];
  return lines.sort((a, b) => a - b);
}
