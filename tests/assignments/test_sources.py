"""What the assignments ask for must not stand in anything that a student is given."""

import ast
import re

import pytest
from course import HERE

import otslib

SOLUTIONS = {
    name: body
    for path in sorted((HERE / "source").glob("*.py"))
    for name, body in re.findall(
        r"(?s)\ndef (\w+)\((?:(?!\ndef ).)*?### BEGIN SOLUTION(.*?)### END", path.read_text("utf-8")
    )
}
RUN = 12  # tokens


def runs_of_tokens(text):
    """With the names of variables blanked, so that renaming hides no copy."""
    tokens = re.findall(r"\.\w+|\w+|\S", re.sub(r"#.*", "", text))
    tokens = ["_" if token.isidentifier() else token for token in tokens]
    return {tuple(tokens[k : k + RUN]) for k in range(len(tokens) - RUN + 1)}


@pytest.fixture(scope="module")
def shown():
    paths = [*HERE.parent.glob("*.py"), *(HERE / "checks").glob("*.py")]
    paths += (HERE.parents[1] / "otslib").rglob("*.py")  # the handouts hold it as a wheel
    return {path: runs_of_tokens(path.read_text("utf-8")) for path in paths}


@pytest.mark.parametrize("task", SOLUTIONS)
def test_no_chapter_check_or_module_shows_half_of_a_solution(task, shown):
    assert len(SOLUTIONS) == 12
    asked = runs_of_tokens(SOLUTIONS[task])
    nearest = max(shown, key=lambda path: len(asked & shown[path]))
    assert len(asked & shown[nearest]) < len(asked) / 2, nearest.name


def test_only_the_public_names_of_otslib_are_used():
    """tests/test_layers.py holds the imports."""
    public = {*otslib.__all__, "plots", "study"}
    for path in HERE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") == "otslib":
                assert node.attr in public, path
