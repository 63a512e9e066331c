"""Render the book from the outputs that the notebooks store, without running a chapter."""

import shutil
import subprocess
import sys
from pathlib import Path

import yaml

ROOT = Path(__file__).resolve().parents[2]


def build(folder: Path) -> Path:
    """The strict build, in this folder. Gives the root of its pages."""
    folder = folder.resolve()
    config = yaml.safe_load((ROOT / "_config.yml").read_text("utf-8"))
    config["execute"]["execute_notebooks"] = "off"
    extensions = config["sphinx"]["local_extensions"]
    extensions.update({name: str(ROOT / path) for name, path in extensions.items()})
    (folder / "_config.yml").write_text(yaml.safe_dump(config))
    builder = shutil.which("jupyter-book", path=str(Path(sys.executable).parent))
    options = ["-W", "--keep-going", "--config", folder / "_config.yml", "--path-output", folder]
    subprocess.run([builder, "build", *options, "."], cwd=ROOT, check=True)
    return folder / "_build/html"
