// A printed result has its labels on the left. A line that wraps goes on under its value.

// Two spaces end a label, or the blank under one. The longest label leaves room for only one.
const LABEL = /^(up to \d lines |(\S+( \S+)*)? {2,})(?=\S)/;
const COLUMNS = /\S {2,}\S.* {2,}\S/;

function hang(line) {
  const span = document.createElement("span");
  span.className = "printed-line";
  span.style.setProperty("--label", `${line.match(LABEL)?.[0].length ?? 0}ch`);
  span.textContent = line;
  return span;
}

addEventListener("DOMContentLoaded", () => {
  for (const pre of document.querySelectorAll(".cell_output :is(.stream, .text_plain) pre")) {
    const text = pre.textContent;
    if (COLUMNS.test(text)) pre.classList.add("columns");
    else if (pre.closest(".stream") || LABEL.test(text)) {
      pre.replaceChildren(...text.split(/(?<=\n)/).map(hang));
    }
  }
});
