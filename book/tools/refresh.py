"""Run the chapters' .py files, and store their outputs in the paired notebooks.

Usage: python book/tools/refresh.py [book/03_big_m.py ...]
"""

import sys
from pathlib import Path

import jupytext
import nbformat
import yaml
from nbclient import NotebookClient

BOOK = Path(__file__).resolve().parents[1]
INSTALL = """\
# Colab starts with no otslib.
if "google.colab" in __import__("sys").modules:
    import subprocess
    import sys

    wanted = [
        "distributed",
        "filelock",
        "pypsa",
        "git+{address}",
    ]
    pip = subprocess.run(
        [sys.executable, "-m", "pip", "install", "--quiet", *wanted],
        capture_output=True,
        text=True,
    )
    if pip.returncode:
        raise RuntimeError("otslib could not be installed:\\n" + pip.stderr)"""


def with_install_cell(notebook: nbformat.NotebookNode, address: str) -> None:
    """Give the notebook a cell that installs from this address, or none."""
    cells = [c for c in notebook.cells if "colab" not in c.metadata.get("tags", [])]
    if address:
        tags = {"tags": ["colab", "remove-cell"]}
        cells.insert(
            1,
            nbformat.v4.new_code_cell(INSTALL.format(address=address), metadata=tags),
        )
    notebook.cells = cells


def refresh(script: Path, address: str) -> None:
    notebook = jupytext.read(script)
    with_install_cell(notebook, address)
    metadata = dict(notebook.metadata)
    NotebookClient(notebook, record_timing=False, coalesce_streams=True).execute(cwd=BOOK)
    notebook.metadata = metadata  # without this machine's Python version
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"  # random ones would change in every run
    jupytext.write(notebook, script.with_suffix(".ipynb"))
    jupytext.write(notebook, script, fmt="py:percent")


if __name__ == "__main__":
    config = yaml.safe_load((BOOK.parent / "_config.yml").read_text("utf-8"))
    for script in map(Path, sys.argv[1:] or sorted(BOOK.glob("*.py"))):
        print(script.name, flush=True)
        refresh(script, config["repository"]["url"])
    if len(sys.argv) == 1:
        from benchmarks import write_benchmarks
        from headline import write_headline

        write_headline()
        write_benchmarks()
