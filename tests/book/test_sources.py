import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import jupytext
import nbformat
import pandas as pd
import pytest

import otslib
from book.tools.headline import BLOCK, headlines
from book.tools.refresh import with_install_cell
from otslib import study
from otslib.study.checks import split_instances
from otslib.study.outcomes import disturbed
from otslib.study.profiles import PROFILES

ROOT = Path(__file__).parents[2]
CHAPTERS = sorted({path.stem for path in (ROOT / "book").glob("[0-9]*.*")})


def cells(path):
    return [(c.cell_type, c.source, dict(c.metadata)) for c in jupytext.read(path).cells]


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_pair_is_in_step(name):
    assert cells(ROOT / f"book/{name}.py") == cells(ROOT / f"book/{name}.ipynb")


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_has_its_parts(name):
    text = (ROOT / f"book/{name}.py").read_text("utf-8")
    assert text.index("What you will learn") < text.index("What to remember")
    assert text.count("{exercise}") == text.count("{solution-start}") >= 2
    for cell in nbformat.read(ROOT / f"book/{name}.ipynb", 4).cells:
        if any("image/png" in output.get("data", {}) for output in cell.get("outputs", [])):
            assert cell.metadata.mystnb.figure.caption
            assert cell.metadata.mystnb.image.alt


def test_the_book_has_enough_exercises():
    texts = [(ROOT / f"book/{name}.py").read_text("utf-8") for name in CHAPTERS]
    assert sum(text.count("{exercise}") for text in texts) >= 25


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


def test_fast_and_its_parts_agree_on_every_stored_instance():
    runs = pd.concat([study.ingredient_runs(), study.ingredient_runs(deepened=True)])
    best = runs.groupby("instance").cost.transform("min")
    assert (runs.lower_bound.fillna(0) <= best + 1e-3).all()
    assert (runs.cost <= 1.0001 * best + 1e-3)[runs.status == "optimal"].all()


def test_the_readme_and_the_landing_page_state_what_the_shipped_runs_give():
    for page, block in headlines().items():
        assert BLOCK.search(page.read_text("utf-8"))[0] == block


@pytest.mark.parametrize("part", PROFILES["book"])
def test_the_shipped_study_holds_every_run_of_the_book_profile(part):
    shipped, wanted = study.shipped_study(part), PROFILES["book"][part]
    methods = list(wanted.plan)
    assert shipped.by_method("status")[methods].count().to_dict() == wanted.plan
    assert shipped.reached(methods) == wanted.settings.time_limit


def test_the_shipped_times_are_undisturbed_and_come_with_their_work():
    for part in ("main", "long"):
        runs = study.shipped_study(part).runs
        assert runs[["iterations", "cpu_time"]].notna().all(axis=None)
        assert not disturbed(runs).any()
    assert not split_instances(study.shipped_study("main"))


@pytest.mark.parametrize("part", ["main", "bounds", "long", "fresh"])
def test_the_shipped_runs_agree_and_their_instances_come_from_the_seed(part, ieee118):
    shipped = study.shipped_study(part)
    assert not study.conflicts(shipped)
    drawn, stored = otslib.random_instance(ieee118, shipped.settings.seed, 7), shipped.instance(7)
    assert drawn.switchable == stored.switchable
    assert drawn.network.load.equals(stored.network.load)
