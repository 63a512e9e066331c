"""A study folder, which describes itself: settings, network, instances and runs."""

from pathlib import Path

from otslib.errors import InputError
from otslib.files.text import read_json
from otslib.study.profiles import MAIN, Settings
from otslib.study.runs_file import read_runs
from otslib.study.value import Study

FORMAT_VERSION = 3
ABOUT, RUNS = "study.json", "runs.csv"


def load_study(folder: str | Path) -> Study:
    """Read a study folder, finished or not. It needs no code of the methods that ran.

    Returns:
        Its settings and its runs.
    """
    folder = Path(folder)
    if not (folder / ABOUT).is_file():
        raise InputError(f"{folder} is not a study folder: it has no {ABOUT}")
    about = read_json(folder / ABOUT)
    try:
        if (version := about["format_version"]) not in range(1, FORMAT_VERSION + 1):
            raise InputError(
                f"{folder} has format version {version}, "
                f"and this otslib reads up to version {FORMAT_VERSION}; upgrade otslib"
            )
        settings, environments = Settings(**about["settings"]), tuple(about["environments"])
        name, plan = about["network"], dict(about["plan"])
    except (KeyError, TypeError) as error:
        raise InputError(f"{folder / ABOUT} is damaged: {error}") from None
    runs = read_runs(folder / RUNS, settings.time_limit if version == 1 else None)
    return Study(folder, name, settings, plan, environments, runs)


def part_folder(folder: Path, part: str) -> Path:
    return folder if part == MAIN else folder / part
