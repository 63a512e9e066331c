// Marks each table that is wider than the page, so that book.css can say that it scrolls.

const WIDEST_PINNED = 0.4; // of the frame: wider row names would leave no room for the numbers

function markWide(table) {
  const frame = table.closest(".pst-scrollable-table-container, .output, .results");
  if (!frame) return;
  const isWide = frame.scrollWidth > frame.clientWidth + 1;
  const names = table.querySelector("tbody tr > :first-child");
  frame.classList.toggle("scrolls", isWide);
  frame.classList.toggle("pins", isWide && names?.offsetWidth < WIDEST_PINNED * frame.clientWidth);
}

addEventListener("load", () => {
  const article = document.querySelector(".bd-article");
  if (!article) return; // the page of search results has none
  const markAll = () => article.querySelectorAll("table").forEach(markWide);
  // The article also changes its size when a folded solution opens, or its maths is typeset.
  new ResizeObserver(() => requestAnimationFrame(markAll)).observe(article);
});
