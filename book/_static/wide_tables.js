// Prepares each table that is wider than the page, so that book.css can make it easy to scroll.

const WIDEST_PINNED = 0.45; // of the frame: wider row names would leave no room for the numbers
const NUMBER = /^\W?\d/;
const WORDY = 80; // characters

function markWide(table) {
  const frame = table.closest(".pst-scrollable-table-container, .output, .results");
  const row = table.tBodies[0]?.rows[0];
  if (!frame || !row) return;
  const [wasWide, scrolled] = [frame.classList.contains("scrolls"), frame.scrollLeft];
  frame.classList.remove("scrolls", "pins", "goes-on"); // so that we measure the table as it was made
  frame.scrollLeft = 0;
  if (frame.scrollWidth <= frame.clientWidth + 1) return;

  const origin = frame.getBoundingClientRect().left + frame.clientLeft;
  const left = (cell) => cell.getBoundingClientRect().left - origin;
  const values = [...row.querySelectorAll("td:not(:first-child)")]; // the rest name the row
  const columns = values.map(left);
  const widest = Math.max(...values.map((cell) => cell.offsetWidth));
  const room = Math.min(WIDEST_PINNED * frame.clientWidth, frame.clientWidth - widest);
  const pins = !table.querySelector(".wordy") && columns[0] < room;
  const edge = pins ? columns[0] : 0; // where the part that scrolls begins

  // The scroll must end at the start of a column, or 0.65 could be cut to read 65.
  const end = edge + frame.scrollWidth - frame.clientWidth;
  const isCut = (cell) => left(cell) < end && end < left(cell) + cell.offsetWidth;
  const numbers = [...table.querySelectorAll("td")].filter((cell) => NUMBER.test(cell.textContent));
  const last = (numbers.some(isCut) && columns.find((start) => start >= end)) || end;
  frame.style.setProperty("--reach", `${last - edge + frame.clientWidth}px`);
  frame.style.setProperty("--edge", `${edge}px`);

  const cells = [...table.querySelectorAll("th, td:first-child")].map((cell) => [cell, left(cell)]);
  for (const [cell, start] of cells) {
    cell.classList.toggle("pin", start < edge - 1);
    cell.style.left = `${start}px`;
  }
  frame.classList.add("scrolls");
  frame.classList.toggle("pins", pins);
  frame.scrollLeft = wasWide ? scrolled : columns[discussed(frame)] - columns[0];
  frame.onscroll = () => markEnd(frame);
  markEnd(frame);
}

// The right edge fades while more follows, or a 120 that is cut there would read as 12.
function markEnd(frame) {
  frame.classList.toggle("goes-on", frame.scrollLeft + frame.clientWidth < frame.scrollWidth - 1);
}

// Printed columns do not wrap, so they scroll too.
function markCut(text) {
  text.classList.toggle("cut", text.scrollWidth > text.clientWidth + 1);
}

// The cell tag from-column-5 says that the text discusses the fifth column of numbers, and the next.
function discussed(frame) {
  return (frame.closest(".cell")?.className.match(/tag_from-column-(\d+)/)?.[1] ?? 1) - 1;
}

addEventListener("load", () => {
  const article = document.querySelector(".bd-article");
  if (!article) return; // the page of search results has none
  for (const cell of article.querySelectorAll("table.table tr:has(> :nth-child(3)) > td")) {
    cell.classList.toggle("wordy", cell.textContent.length > WORDY);
  }
  const markAll = () =>
    requestAnimationFrame(() => {
      article.querySelectorAll("table").forEach(markWide);
      article.querySelectorAll(".cell_output pre").forEach(markCut);
    });
  // The article also changes its size when a folded solution opens, or its maths is typeset.
  new ResizeObserver(markAll).observe(article);
  article.addEventListener("input", markAll); // a slider may draw a new table
});
