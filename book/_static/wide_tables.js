// Marks each table that is wider than the page, so that book.css can say that it scrolls.

const WIDEST_PINNED = 0.4; // of the frame: wider row names would leave no room for the numbers

function markWide(table) {
  const frame = table.closest(".pst-scrollable-table-container, .output, .results");
  if (!frame) return;
  const isWide = frame.scrollWidth > frame.clientWidth + 1;
  const names = table.querySelector("tbody tr > :first-child");
  const wasWide = frame.classList.contains("scrolls");
  frame.classList.toggle("scrolls", isWide);
  frame.classList.toggle("pins", isWide && names?.offsetWidth < WIDEST_PINNED * frame.clientWidth);
  if (isWide && !wasWide) scrollToDiscussed(table, frame);
}

// The cell tag from-column-5 says that the text discusses the fifth column of numbers, and the next.
function scrollToDiscussed(table, frame) {
  const number = frame.closest(".cell")?.className.match(/tag_from-column-(\d+)/)?.[1];
  if (!number) return;
  const { cells } = table.tBodies[0].rows[0];
  frame.scrollLeft = cells[number].offsetLeft - cells[1].offsetLeft;
}

addEventListener("load", () => {
  const article = document.querySelector(".bd-article");
  if (!article) return; // the page of search results has none
  const markAll = () => article.querySelectorAll("table").forEach(markWide);
  // The article also changes its size when a folded solution opens, or its maths is typeset.
  new ResizeObserver(() => requestAnimationFrame(markAll)).observe(article);
});
