// Shrinks each displayed equation that is wider than the page, so that its tag stays in view.

const SMALLEST = 0.65; // any smaller is hard to read, so a wider equation scrolls

function fit(equation) {
  equation.style.fontSize = "";
  const { clientWidth } = equation;
  const { scrollWidth } = equation.querySelector("mjx-container") ?? equation;
  if (scrollWidth > clientWidth) {
    equation.style.fontSize = `${Math.max(SMALLEST, (clientWidth - 4) / scrollWidth)}em`;
  }
}

addEventListener("load", async () => {
  await globalThis.MathJax?.startup?.promise;
  await document.fonts.ready;
  const observer = new ResizeObserver((changes) =>
    requestAnimationFrame(() => changes.forEach((change) => fit(change.target))),
  );
  document.querySelectorAll("div.math").forEach((equation) => observer.observe(equation));
});
