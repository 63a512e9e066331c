"""The Sphinx extension, and the explorers' geometry."""

import linopy
import numpy as np
from checks.lp import LP
from sphinx.testing.util import SphinxTestApp

from book.explorers.data.cost_cap import shadow

CONFIG = 'extensions = ["myst_nb", "book.explorers"]; nb_execution_mode = "off"'
HEADER = "---\nfile_format: mystnb\nkernelspec: {name: python3, language: python}\n---\n"


def built(folder, text):
    """The page and the warnings of a one-page book, which has no node_modules."""
    (folder / "conf.py").write_text(CONFIG)
    (folder / "index.md").write_text(f"{HEADER}# A page\n\n{text}\n")
    app = SphinxTestApp(srcdir=folder)
    try:
        app.build()
    finally:
        app.cleanup()
    return (app.outdir / "index.html").read_text("utf-8"), app.warning.getvalue()


def test_without_npm_the_page_shows_its_still_and_says_how_to_get_the_live_one(tmp_path):
    page, warnings = built(tmp_path, "```{explorer} beat\n:alt: A network.\n\nA caption.\n```")
    assert not warnings
    assert "install Node.js" in page and 'alt="A network."' in page
    assert "explorers/" not in page


def test_wrong_requests_are_reported(tmp_path):
    cell = "```{{code-cell}}\n:tags: [explorer-{}]\npass\n```\n"
    text = "```{explorer} swich\n```\n" + cell.format("bigm") + cell.format("switch")
    _, warnings = built(tmp_path, text)
    assert "no still figure is called 'swich'" in warnings
    assert "no explorer is called 'bigm'" in warnings
    assert "the cell of explorer 'switch' must draw one picture" in warnings


def test_the_shadow_of_a_cube_along_its_diagonal_is_a_hexagon():
    cube = linopy.Model()
    cube.add_objective(cube.add_variables(0, 1, coords=[range(3)], name="x").sum())
    corners = shadow(LP(cube), np.array([[1, -1, 0], [1, 1, -2]]))
    assert sorted(corners) == [[-1, -1], [-1, 1], [0, -2], [0, 2], [1, -1], [1, 1]]
