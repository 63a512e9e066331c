"""Writing to a study folder, so that a stop at any moment loses no finished run."""

import json
import logging
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from tqdm import tqdm

from otslib.errors import InputError, listing
from otslib.files.loading import load_network
from otslib.files.writing import write_whole
from otslib.grid.instance import Instance, random_instance
from otslib.grid.network import Network
from otslib.study.folder import ABOUT, FORMAT_VERSION, RUNS, load_study
from otslib.study.instances import (
    INSTANCES,
    NETWORK,
    append_instances,
    first_changed,
    read_records,
    recorded,
    same_grid,
)
from otslib.study.outcomes import waiting_runs
from otslib.study.profiles import Part
from otslib.study.runs_file import FAILED, HEADER, append_run, prepare_for_appending

log = logging.getLogger(__name__)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other studies out. The system drops the lock if this process is killed."""
    from filelock import FileLock, Timeout  # in the study extra

    folder.mkdir(parents=True, exist_ok=True)
    lock = FileLock(folder / ".lock", timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(f"another study is running in {folder}; wait for it to end") from None
    try:
        yield
    finally:
        lock.release()


def check_compatible(folder: Path, part: Part, network: Network) -> None:
    """Refuse a folder that holds runs of another kind, or files that are not a study's."""
    if not (folder / ABOUT).exists():
        for name in (RUNS, NETWORK, INSTANCES):
            if (folder / name).exists():
                raise InputError(f"{folder} holds {name} but no {ABOUT}; choose another folder")
        return
    stored, asked = asdict(load_study(folder).settings), asdict(part.settings)
    del asked["time_limit"]  # each run stores its own
    changes = [
        f"{key} {stored[key]}, not {asked[key]}" for key in asked if stored[key] != asked[key]
    ]
    if (stored["seed"] is None) != (asked["seed"] is None):
        changes = [f"its instances were {'given' if stored['seed'] is None else 'drawn at random'}"]
    elif (number := first_changed(folder, part.instances)) is not None:
        changes.append(f"another instance {number}")
    elif (folder / NETWORK).exists():
        kept = load_network(folder / NETWORK)
        if not (same_grid(kept, network) and kept.buses.demand.equals(network.buses.demand)):
            changes.append("another network")
    if changes:
        raise InputError(
            f"{folder} holds a study with other settings ({'; '.join(changes)}). "
            "Repeat its settings to resume it, or choose another folder"
        )


class Store:
    """Starts, resumes, extends or deepens the study in a locked folder."""

    def __init__(self, folder: Path, part: Part, network: Network) -> None:
        self.folder, self.settings, self._network = folder, part.settings, network
        self._given = part.instances
        old = load_study(folder) if (folder / ABOUT).exists() else None
        self._plan = dict(old.plan) if old else {}
        self._environments = list(old.environments) if old else []
        for method, count in part.plan.items():
            self._plan[method] = max(count, self._plan.get(method, 0))
        self._longest_limit = max(part.settings.time_limit, old.settings.time_limit if old else 0)
        if old:  # before study.json changes, since format 1 has its runs' limit only there
            runs = old.runs
            planned = runs.method.map(dict(part.plan)).astype(float)  # stays text if there are none
            retried = (runs.status == FAILED) & (runs.instance < planned)
            prepare_for_appending(folder / RUNS, runs.index[retried], old.settings.time_limit)
        self._write_about()  # before any new file, since it marks them as ours
        append_instances(folder, network, self._new_instances(len(read_records(folder))))
        self._records = read_records(folder)
        if not old:
            write_whole(folder / RUNS, f"{HEADER}\n")
        self.waiting = waiting_runs(part, load_study(folder).runs)

    def instance(self, number: int) -> Instance:
        if self._given:
            return self._given[number]
        return recorded(self._network, self._records[number])

    def add(self, run: Mapping[str, Any], environment: Mapping[str, str] | None) -> None:
        if environment and environment not in self._environments:
            self._warn_of_another_processor(environment["processor"])
            self._environments.append(environment)
            self._write_about()
        place = self._environments.index(environment) if environment else None
        limit = self.settings.time_limit
        append_run(self.folder / RUNS, {**run, "time_limit": limit, "environment": place})

    def _warn_of_another_processor(self, name: str) -> None:
        known = [environment.get("processor") for environment in self._environments]
        if known and name not in known:
            text = "This study began on %s, and now has runs from %s. Their times may not compare."
            with tqdm.external_write_mode():  # or it would land on the progress bar's line
                log.warning(text, known[0], name)

    def _write_about(self) -> None:
        names = dict.fromkeys(instance.network.name for instance in self._given)
        about = {
            "format_version": FORMAT_VERSION,
            "network": listing(names, 3) or self._network.name,
            "settings": asdict(replace(self.settings, time_limit=self._longest_limit)),
            "plan": self._plan,
            "environments": self._environments,
        }
        write_whole(self.folder / ABOUT, json.dumps(about, indent=2) + "\n")

    def _new_instances(self, stored: int) -> Iterable[Instance]:
        seed, count = self.settings.seed, self.settings.switchable_count
        if seed is None:
            return self._given[stored:]
        numbers = range(stored, max(self._plan.values()))
        return (random_instance(self._network, seed, k, switchable_count=count) for k in numbers)
