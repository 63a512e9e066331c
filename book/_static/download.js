// Makes the download button save the page's source. A page from file:// may neither fetch a file
// nor save one by a link, but it may load a script. So tools/downloads.py wraps each source in one.

globalThis.saveSource = (name, text) => {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  link.download = name;
  link.click();
};

addEventListener("click", (event) => {
  const link = event.target.closest("a.btn-download-source-button");
  if (!link) return;
  event.preventDefault();
  const script = document.createElement("script");
  script.src = `${link.href}.js`;
  document.head.append(script);
});
