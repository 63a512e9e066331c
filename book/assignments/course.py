"""The assignments as an nbgrader course, and the handouts that it generates."""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import jupytext

from otslib import InputError
from otslib.files.writing import check_free

HERE = Path(__file__).resolve().parent
NO_CACHES = shutil.ignore_patterns("__pycache__")
START = """\
Keep these files together. In this folder, with Python 3.11 to 3.14:

    python -m venv .venv
    source .venv/bin/activate        (on Windows: .venv\\Scripts\\activate)
    pip install {wheel} jupyterlab
    jupyter lab

Open an assignment, and write your ID in its first code cell.
"""


def assignments() -> list[str]:
    return sorted(path.stem for path in (HERE / "source").glob("*.py"))


def nbgrader(*arguments: str) -> list[str]:
    return [sys.executable, "-m", "nbgrader", *arguments, "--log-level=WARN"]


def environment() -> dict[str, str]:
    """nbgrader runs the program alembic, which lies beside this Python but maybe off the path."""
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ.get("PATH", os.defpath)])
    return os.environ | {"PATH": path}


def prepare(course: Path, name: str) -> Path:
    """Add an assignment to the course in this folder, and return the student's notebook."""
    source = course / "source" / name
    shutil.copytree(HERE / "checks", source / "checks", ignore=NO_CACHES)
    jupytext.write(jupytext.read(HERE / "source" / f"{name}.py"), source / f"{name}.ipynb")
    _run(nbgrader("generate_assignment", name), course, f"nbgrader cannot use {name}.py")
    return course / "release" / name / f"{name}.ipynb"


def write_handouts(course: Path, out: Path) -> None:
    """All that a student needs. The wheel spares them the repository, which holds the answers."""
    check_free(out)
    notebooks = [prepare(course, name) for name in assignments()]
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", str(course)]
    _run(build, HERE.parents[1], "the wheel cannot be built")
    wheel = next(course.glob("*.whl"))
    shutil.copytree(HERE / "checks", out / "checks", ignore=NO_CACHES)
    for path in (*notebooks, wheel):
        shutil.copyfile(path, out / path.name)
    (out / "README.txt").write_text(START.format(wheel=wheel.name), "utf-8")


def _run(command: list[str], folder: Path, problem: str) -> None:
    run = subprocess.run(command, cwd=folder, env=environment(), capture_output=True, text=True)
    if run.returncode:
        raise InputError(f"{problem}:\n{run.stderr[-1500:]}")
