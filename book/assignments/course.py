"""The assignments' sources, and the handouts that nbgrader makes of them."""

import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import jupytext
from nbformat import NotebookNode

from otslib import InputError

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
README = HERE / "handout_readme.txt"


def assignments() -> list[str]:
    return sorted(path.stem for path in (HERE / "source").glob("*.py"))


def source(name: str) -> NotebookNode:
    """An assignment, with its model solutions."""
    return jupytext.read(HERE / "source" / f"{name}.py")


def copy_checks(folder: Path) -> None:
    no_caches = shutil.ignore_patterns("__pycache__")
    shutil.copytree(HERE / "checks", folder / "checks", ignore=no_caches)


def write_handouts(out: Path, book: str = "", hand_in: str = "") -> None:
    """All that a student needs. ``book`` is a web address, or a folder that is copied in."""
    is_folder = bool(book) and not book.startswith(("https://", "http://"))
    if is_folder and not (Path(book) / "index.html").is_file():
        raise InputError(f"{book} is neither a web address nor a folder with the built book")
    if is_folder and out.resolve().is_relative_to(Path(book).resolve()):
        raise InputError(f"{out} lies inside the book, which is to be copied into it")
    out.mkdir(parents=True, exist_ok=not any(out.glob("*")))  # an empty folder will do
    with TemporaryDirectory() as scratch:
        notebooks, wheel = _notebooks(Path(scratch)), _wheel(Path(scratch))
        copy_checks(out)
        for path in (*notebooks, wheel, ROOT / "constraints.txt"):
            shutil.copyfile(path, out / path.name)
    if is_folder:
        shutil.copytree(book, out / "book")
        book = "the file book/index.html of this folder"
    readme = README.read_text("utf-8").format(
        version=wheel.name.split("-")[1],
        book=f"Open {book} in a browser." if book else "Your instructor will say where it is.",
        hand_in=hand_in or "Your instructor will say where.",
    )
    (out / "README.txt").write_text(readme, "utf-8")
    needs = f"--constraint constraints.txt\n./{wheel.name}\njupyterlab\n"
    (out / "requirements.txt").write_text(needs, "utf-8")


def _notebooks(course: Path) -> list[Path]:
    """Make an nbgrader course in this folder, and return the notebooks that it releases."""
    for name in assignments():
        (course / "source" / name).mkdir(parents=True)
        jupytext.write(source(name), course / "source" / name / f"{name}.ipynb")
    generate = ["nbgrader", "generate_assignment", "*", "--no-db", "--log-level=WARN"]
    _run(generate, course, "nbgrader cannot use the sources")
    return [course / "release" / name / f"{name}.ipynb" for name in assignments()]


def _wheel(folder: Path) -> Path:
    build = ["hatchling", "build", "-t", "wheel", "-d", str(folder)]
    _run(build, ROOT, "the wheel cannot be built")
    return next(folder.glob("*.whl"))


def _run(module: list[str], folder: Path, problem: str) -> None:
    command = [sys.executable, "-m", *module]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if run.returncode:
        raise InputError(f"{problem}:\n{run.stderr[-1500:]}")
