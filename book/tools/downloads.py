"""A Sphinx extension that prepares each page's source for the download button."""

import json
from pathlib import Path

from sphinx.application import Sphinx

from plain_notebooks import CHAPTERS, plain_notebook


def make_notebooks_plain(app: Sphinx, error: Exception | None) -> None:
    folder = Path(app.outdir, "_sources/book")
    for chapter in CHAPTERS:
        if (source := folder / chapter.name).exists():
            source.write_text(plain_notebook(chapter), "utf-8")


def wrap_sources(app: Sphinx, error: Exception | None) -> None:
    """In a script each, for ``_static/download.js``."""
    for pattern in ("*.ipynb", "*.md"):
        for source in Path(app.outdir, "_sources").rglob(pattern):
            name, text = json.dumps(source.name), json.dumps(source.read_text("utf-8"))
            Path(f"{source}.js").write_text(f"saveSource({name}, {text});\n", "utf-8")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("build-finished", make_notebooks_plain)
    app.connect("build-finished", wrap_sources)
    return {"parallel_read_safe": True}
