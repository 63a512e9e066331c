"""Writing to a study folder, so that a stop at any moment loses no finished run."""

import json
import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from tqdm import tqdm

from otslib.dispatch.dispatcher import TIDYING_SECONDS
from otslib.errors import InputError, listing
from otslib.files.table_format import Contents
from otslib.files.writing import write_whole
from otslib.grid.instance import Instance
from otslib.methods.names import built_in
from otslib.study import instances
from otslib.study.folder import ABOUT, RUNS, read_folder
from otslib.study.migration import FORMAT_VERSION
from otslib.study.outcomes import waiting_runs
from otslib.study.profiles import Batch
from otslib.study.runs_file import FAILED, HEADER, append_run, prepare_for_appending


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other studies out. The system drops the lock if this process is killed."""
    from filelock import FileLock, Timeout  # in the study extra

    folder.mkdir(parents=True, exist_ok=True)
    try:
        held = FileLock(folder / ".lock").acquire(timeout=0)
    except Timeout:
        raise InputError(f"another study is running in {folder}; wait for it to end") from None
    with held:
        yield


def check_compatible(folder: Path, batch: Batch, contents: Contents) -> None:
    """Refuse a folder that holds runs of another kind, or files that are not a study's."""
    if not (folder / ABOUT).exists():
        for name in (RUNS, instances.NETWORK, instances.INSTANCES):
            if (folder / name).exists():
                raise InputError(f"{folder} holds {name} but no {ABOUT}; choose another folder")
        return
    about, runs = read_folder(folder)
    if changes := _changes(folder, about, batch, contents):
        raise InputError(
            f"{folder} holds a study with other settings ({'; '.join(changes)}). "
            "Repeat its settings to resume it, or choose another folder"
        )
    ran = set(runs.method[runs.status != FAILED])  # a method that only failed may be mended
    for name, now in batch.fingerprints.items():
        if name in ran and about["fingerprints"].get(name, now) != now:
            way_out = "" if built_in(name) else "give the changed method a new name, or "
            raise InputError(
                f"{name} has changed since its runs in {folder} were stored, and the two must not "
                f"share a row; {way_out}choose another folder"
            )


def _changes(folder: Path, about: Mapping[str, Any], batch: Batch, contents: Contents) -> list[str]:
    stored, asked = about["settings"], asdict(batch.settings)
    if (stored["seed"] is None) != (asked["seed"] is None):
        return [f"its instances were {'given' if stored['seed'] is None else 'drawn at random'}"]
    del asked["time_limit"]  # each run stores its own
    if keys := [key for key in asked if stored[key] != asked[key]]:
        return [f"{key} {stored[key]}, not {asked[key]}" for key in keys]
    contents = Contents(contents.network) if about["ignores_rules"] else contents
    first = batch.instances or [instances.drawn(contents, batch.settings, 0)]
    if (number := instances.first_changed(folder, first)) is None:
        return []
    if batch.instances:
        return [f"another instance {number}"]
    return ["another network, other switchable lines, or another max_open"]


class Store:
    """Starts, resumes, extends or deepens the study in a locked folder."""

    def __init__(self, folder: Path, batch: Batch, contents: Contents) -> None:
        self.folder, self.settings, self._given = folder, batch.settings, batch.instances
        self._network = contents.network
        limit = batch.settings.time_limit
        about: dict[str, Any] = {"plan": {}, "fingerprints": {}, "environments": []}
        if (folder / ABOUT).exists():
            about, runs = read_folder(folder)
            limit = max(limit, about["settings"]["time_limit"])
            planned = runs.method.map(dict(batch.plan)).astype(float)  # text if there are none
            retried = (runs.status == FAILED) & (runs.instance < planned)
            # Before study.json changes, since that says which format the runs are in.
            prepare_for_appending(folder / RUNS, runs[~retried])
        plan = about["plan"] | {m: max(n, about["plan"].get(m, 0)) for m, n in batch.plan.items()}
        names = dict.fromkeys(instance.network.name for instance in self._given)
        self._about: dict[str, Any] = {
            "format_version": FORMAT_VERSION,
            "network": listing(names, 3) or self._network.name,
            "settings": asdict(replace(self.settings, time_limit=limit)),
            "ignores_rules": about.get("ignores_rules", False),
            "plan": plan,
            "fingerprints": about["fingerprints"] | dict(batch.fingerprints),
            "environments": about["environments"],
        }
        self._write_about()  # before any new file, since it marks them as ours
        if about.get("ignores_rules") and (contents.switchable or contents.max_open is not None):
            warn("This study began without the file's switchable lines and max_open, and stays so.")
            contents = Contents(contents.network)
        numbers = range(len(instances.read_records(folder)), max(plan.values()))
        drawn = (instances.drawn(contents, self.settings, number) for number in numbers)
        new = self._given[numbers.start :] if self._given else drawn
        instances.append_instances(folder, self._network, new)
        self._records = instances.read_records(folder)
        if not (folder / RUNS).exists():
            write_whole(folder / RUNS, f"{HEADER}\n")
        self.waiting = waiting_runs(batch, read_folder(folder)[1])

    def fits(self, seconds: float) -> bool:
        """Whether a run that starts now is sure to end within this time."""
        return self.settings.time_limit + TIDYING_SECONDS <= seconds

    def instance(self, number: int) -> Instance:
        if self._given:
            return self._given[number]
        return instances.recorded(self._network, self._records[number])

    def add(self, number: int, method: str, row: Mapping[str, Any]) -> None:
        known, environment = self._about["environments"], row.get("environment")
        if environment and environment not in known:
            before, now = [other.get("processor") for other in known], environment["processor"]
            if before and now not in before:
                warn(
                    f"This study began on {before[0]}, and now has runs from {now}. "
                    "Their times may not compare."
                )
            known.append(environment)
            self._write_about()
        stamp = {
            "instance": number,
            "method": method,
            "time_limit": self.settings.time_limit,
            "environment": known.index(environment) if environment else None,
            "finished": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}",
        }
        append_run(self.folder / RUNS, {**row, **stamp})

    def _write_about(self) -> None:
        write_whole(self.folder / ABOUT, json.dumps(self._about, indent=2) + "\n")


def warn(text: str) -> None:
    with tqdm.external_write_mode():  # or it would land on the progress bar's line
        logging.getLogger(__name__).warning(text)
