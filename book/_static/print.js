// Paper is white, so a page prints in the light theme, whichever one the screen shows.

let onScreen;

addEventListener("beforeprint", () => {
  onScreen ??= document.documentElement.dataset.theme;
  document.documentElement.dataset.theme = "light";
});

addEventListener("afterprint", () => {
  if (onScreen) document.documentElement.dataset.theme = onScreen;
  onScreen = undefined;
});
