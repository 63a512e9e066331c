"""A Sphinx extension that wraps each page's source in a script, for ``_static/download.js``."""

import json
from pathlib import Path

from sphinx.application import Sphinx


def wrap_sources(app: Sphinx, error: Exception | None) -> None:
    for pattern in ("*.ipynb", "*.md"):
        for source in Path(app.outdir, "_sources").rglob(pattern):
            name, text = json.dumps(source.name), json.dumps(source.read_text("utf-8"))
            Path(f"{source}.js").write_text(f"saveSource({name}, {text});\n", "utf-8")


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("build-finished", wrap_sources)
    return {"parallel_read_safe": True}
