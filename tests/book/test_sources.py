import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import jupytext
import nbformat
import pytest
import yaml

import otslib
from book.tools import benchmarks
from book.tools.headline import BLOCK, headlines
from book.tools.refresh import with_install_cell

ROOT = Path(__file__).parents[2]
PAIRS = sorted({path.stem for kind in ("py", "ipynb") for path in ROOT.glob(f"book/*.{kind}")})
CHAPTERS = [name for name in PAIRS if name[0].isdigit()]  # the rest are appendices


def cells(path):
    return [(c.cell_type, c.source, dict(c.metadata)) for c in jupytext.read(path).cells]


@pytest.mark.parametrize("name", PAIRS)
def test_a_pair_is_in_step(name):
    assert cells(ROOT / f"book/{name}.py") == cells(ROOT / f"book/{name}.ipynb")


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_has_its_parts(name):
    text = (ROOT / f"book/{name}.py").read_text("utf-8")
    assert text.index("What you will learn") < text.index("What to remember")
    assert text.count("{exercise}") == text.count("{solution-start}") >= 2


@pytest.mark.parametrize("name", PAIRS)
def test_a_figure_has_a_caption_and_an_alt_text(name):
    for cell in nbformat.read(ROOT / f"book/{name}.ipynb", 4).cells:
        if any("image/png" in output.get("data", {}) for output in cell.get("outputs", [])):
            assert cell.metadata.mystnb.figure.caption
            assert cell.metadata.mystnb.image.alt


def test_nbval_notices_a_wrong_sign(tmp_path):
    shutil.copytree(ROOT / "otslib", tmp_path / "otslib")
    shutil.copytree(ROOT / "data/networks", tmp_path / "data/networks")
    constraints = tmp_path / "otslib/paper/constraints.py"
    right, wrong = "miss - is_open * big_m.forward", "miss + is_open * big_m.forward"
    constraints.write_text(constraints.read_text("utf-8").replace(right, wrong), "utf-8")
    notebook = nbformat.read(ROOT / "book/03_big_m.ipynb", 4)
    for cell in notebook.cells:  # only the stored outputs are left to notice it
        cell.source = re.sub(r"(?m)^assert ", "_ = ", cell.source)
    nbformat.write(notebook, tmp_path / "chapter.ipynb")
    run = subprocess.run(
        [sys.executable, "-m", "pytest", "-x", "--nbval", "--nbval-current-env", "chapter.ipynb"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 1
    assert "Cell outputs differ" in run.stdout


def test_the_colab_cell_follows_the_address():
    notebook = jupytext.read(ROOT / "book/01_power_flow.py")
    with_install_cell(notebook, "")
    count = len(notebook.cells)
    for address in ("https://example.org/old", "https://example.org/new"):
        with_install_cell(notebook, address)
    assert len(notebook.cells) == count + 1
    assert "git+https://example.org/new" in notebook.cells[1].source


def test_the_colab_cell_says_why_an_install_failed(tmp_path, monkeypatch):
    notebook = nbformat.v4.new_notebook()
    with_install_cell(notebook, "https://example.org/book")
    (tmp_path / "pip.py").write_text("import sys; sys.exit('cannot get ' + sys.argv[-1])")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))  # so this is the pip that runs
    exec(notebook.cells[0].source, {})
    monkeypatch.setitem(sys.modules, "google.colab", None)
    with pytest.raises(RuntimeError, match=r"cannot get git\+https://example.org/book"):
        exec(notebook.cells[0].source, {})


def test_the_citation_file_has_the_librarys_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    assert citation["version"] == otslib.__version__


def test_the_readme_and_the_landing_page_state_what_the_shipped_runs_give():
    for page, block in headlines().items():
        assert BLOCK.search(page.read_text("utf-8"))[0] == block


def test_the_contributing_page_shows_every_stored_benchmark():
    page = benchmarks.PAGE.read_text("utf-8")
    assert benchmarks.with_tables(page) == page
    shown = {name for _, name in benchmarks.BLOCK.findall(page)}
    assert shown == {path.stem for path in benchmarks.RESULTS.glob("*.json")}
