"""Keeps a benchmark's table, with the machine that it ran on, for the contributing page."""

import json
import os
from importlib import metadata
from pathlib import Path

import pandas as pd

from otslib.study.worker import environment

RESULTS = Path(__file__).with_name("results")


def store(name, rows, packages=()):
    """Each row is a dict from a column's heading to a text, or to a number rounded for reading."""
    versions = {package: metadata.version(package) for package in packages}
    machine = environment("highs") | versions | {"cores": os.cpu_count()}
    text = json.dumps({"machine": machine, "rows": rows}, indent=2)
    (RESULTS / f"{name}.json").write_text(text + "\n", "utf-8")
    print(pd.DataFrame(rows).to_string(index=False))
