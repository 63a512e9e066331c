// On a narrow screen, Contents covers the page. It closes once the reader has chosen a heading.

addEventListener("click", (event) => {
  event.target.closest("dialog.bd-toc a")?.closest("dialog").close();
});
