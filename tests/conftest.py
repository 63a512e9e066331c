import gc
import json
import os
import re
from pathlib import Path

import matplotlib
import pytest
from hypothesis import HealthCheck, Phase, settings

import otslib

matplotlib.use("Agg")
gc.set_threshold(50_000)  # building a linopy model makes very many short-lived objects

# Seeded and quick by default. OTSLIB_EXAMPLES=500 searches new cases, and for longer.
settings.register_profile(
    "otslib",
    max_examples=int(os.environ.get("OTSLIB_EXAMPLES", 4)),
    derandomize="OTSLIB_EXAMPLES" not in os.environ,
    deadline=None,
    database=None,
    phases=[Phase.explicit, Phase.generate],  # a seed does not shrink
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("otslib")


def pytest_collection_modifyitems(items):
    """The longest first, so that two workers end together, and neither waits for the site."""
    longest = ("test_explorers.py", "test_reference.py", ".ipynb")
    items.sort(key=lambda item: not item.path.name.endswith(longest))


@pytest.fixture(scope="session")
def ieee118():
    return otslib.load_network("ieee118")


@pytest.fixture(scope="session")
def reference_folder():
    folder = Path(__file__).parents[2] / "shared" / "reference"
    if not folder.is_dir():
        pytest.skip("the reference answers are not beside this checkout, in ../shared/reference")
    return folder


@pytest.fixture(scope="session")
def reference(reference_folder):
    return lambda name: json.loads((reference_folder / name).read_text())


@pytest.fixture(scope="session")
def graded_answers():
    """The longest line of each model solution, which must not reach the students."""
    sources = (Path(__file__).parents[1] / "book/assignments/source").glob("*.py")
    text = "".join(path.read_text("utf-8") for path in sources)
    blocks = re.findall(r"(?s)### BEGIN SOLUTION(.*?)### END SOLUTION", text)
    assert len(blocks) >= 10
    pieces = (re.split(r'\s*\n\s*|"', block) for block in blocks)  # a notebook escapes quotes
    return [max(piece, key=len).encode() for piece in pieces]
