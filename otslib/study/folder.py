"""A study folder, which describes itself: settings, network, instances and runs."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import pandas as pd

from otslib.errors import InputError, listing
from otslib.files.loading import DATA
from otslib.files.text import read_json
from otslib.study.migration import FORMAT_VERSION, upgraded_about
from otslib.study.profiles import MAIN, PROFILES, Settings
from otslib.study.runs_file import read_runs
from otslib.study.value import Study

ABOUT, RUNS = "study.json", "runs.csv"


def load_study(folder: str | Path) -> Study:
    """Read a study folder, finished or not. It needs no code of the methods that ran.

    Returns:
        Its settings and its runs.
    """
    folder = Path(folder)
    about, runs = read_folder(folder)
    settings, environments = Settings(**about["settings"]), tuple(about["environments"])
    methods = about["plan"], about["fingerprints"]
    return Study(folder, about["network"], settings, *methods, environments, runs)


def shipped_study(part: str = MAIN) -> Study:
    """Our own results: the part ``"main"``, ``"bounds"`` or ``"long"`` of the book profile.

    The part ``"long"`` is the main one, after some methods' unsolved runs were given an hour.
    Our other studies go by the names that the rerunning page lists, such as ``"fresh"``.

    Returns:
        The study, as :func:`load_study` gives it.
    """
    if part in PROFILES["book"]:
        whole = load_study(part_folder(DATA / "study", MAIN if part == "long" else part))
        return whole.at(PROFILES["book"][part].settings.time_limit)
    folders = sorted(path.parent.relative_to(DATA).as_posix() for path in DATA.rglob(ABOUT))
    if part not in (others := [name for name in folders if not name.startswith("study")]):
        known = listing([*PROFILES["book"], *others], 30)
        raise InputError(f"unknown part {part!r}; choose from {known}")
    return load_study(DATA / part)


def read_folder(folder: Path) -> tuple[dict[str, Any], pd.DataFrame]:
    """What study.json and runs.csv hold, in today's format."""
    if not (folder / ABOUT).is_file():
        raise InputError(f"{folder} is not a study folder: it has no {ABOUT}")
    about = read_json(folder / ABOUT)
    try:
        if (version := about["format_version"]) not in range(1, FORMAT_VERSION + 1):
            raise InputError(
                f"{folder} has format version {version}, "
                f"and this otslib reads up to version {FORMAT_VERSION}; upgrade otslib"
            )
        about |= {
            "settings": asdict(Settings(**about["settings"])),
            "ignores_rules": about.get("ignores_rules", version < FORMAT_VERSION),
            "network": str(about["network"]),
            "plan": dict(about["plan"]),
            "fingerprints": dict(about.get("fingerprints", {})),
            "environments": list(about["environments"]),
        }
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{folder / ABOUT} is damaged: {error}") from None
    runs = read_runs(folder / RUNS, version, about["settings"]["time_limit"])
    return about if version == FORMAT_VERSION else upgraded_about(about, set(runs.method)), runs


def part_folder(folder: Path, part: str) -> Path:
    return folder if part == MAIN else folder / part
