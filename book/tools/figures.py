"""Write every figure of the book to _build/figures, as SVG and as PDF, for slides.

Usage: python book/tools/figures.py [book/03_big_m.py ...]

The notebooks store only pixels, so this runs each chapter again, as far as its last figure.
"""

import sys
from base64 import b64decode
from pathlib import Path

import jupytext
import nbformat
from nbclient import NotebookClient

BOOK = Path(__file__).resolve().parents[1]
FOLDER = BOOK.parent / "_build/figures"
AS_VECTORS = "%config InlineBackend.figure_formats = ['svg', 'pdf']"


def number_of(script: Path) -> str:
    """A chapter's number, or an appendix's letter."""
    return script.stem.partition("_")[0]


def named_figures(script: Path, cells: list) -> dict[str, nbformat.NotebookNode]:
    """The cells that draw. Fig. 6.1, whose label is cost-cap-region, is 06.1_cost-cap-region."""
    figures = [cell for cell in cells if "figure" in cell.metadata.get("mystnb", {})]
    return {
        f"{number_of(script)}.{number}_{cell.metadata['mystnb']['figure']['name']}": cell
        for number, cell in enumerate(figures, 1)
    }


def write_chapter(script: Path, folder: Path) -> None:
    notebook = jupytext.read(script)
    figures = named_figures(script, notebook.cells)
    if not figures:
        return
    last = max(map(notebook.cells.index, figures.values()))
    notebook.cells = [nbformat.v4.new_code_cell(AS_VECTORS), *notebook.cells[: last + 1]]
    NotebookClient(notebook).execute(cwd=BOOK)
    for old in folder.glob(f"{number_of(script)}.*"):  # the numbers may have changed
        old.unlink()
    for name, cell in figures.items():
        (drawn,) = [out.data for out in cell.outputs if "image/svg+xml" in out.get("data", {})]
        (folder / f"{name}.svg").write_text(drawn["image/svg+xml"], "utf-8")
        (folder / f"{name}.pdf").write_bytes(b64decode(drawn["application/pdf"]))


def write_stills(folder: Path) -> None:
    """The figures of the pages that are no chapters. They have no number."""
    sys.path.append(str(BOOK))
    from explorers.data import STILLS

    for name, draw in STILLS.items():
        figure = draw()
        figure.savefig(folder / f"still_{name}.svg")
        figure.savefig(folder / f"still_{name}.pdf")


if __name__ == "__main__":
    chapters = sorted(BOOK.glob("*.py"))
    chosen = [Path(name).resolve() for name in sys.argv[1:]]
    if not set(chosen) <= set(chapters):
        sys.exit(f"Each argument must be a chapter's .py file.\n\n{__doc__}")
    FOLDER.mkdir(parents=True, exist_ok=True)
    for script in chosen or chapters:
        print(script.name, flush=True)
        write_chapter(script, FOLDER)
    if not chosen:
        write_stills(FOLDER)
    print(f"The figures are in {FOLDER.relative_to(BOOK.parent)}.")
