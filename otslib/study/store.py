"""Writing to a study folder, so that a stop at any moment loses no finished run."""

import json
import logging
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

from otslib.errors import InputError
from otslib.files.loading import load_network
from otslib.files.table_format import write_tables
from otslib.files.writing import write_whole
from otslib.grid.instance import Instance, random_instance
from otslib.grid.network import Network
from otslib.grid.schema import KEYS
from otslib.study.folder import (
    ABOUT,
    FORMAT_VERSION,
    INSTANCES,
    NETWORK,
    RUNS,
    instance_record,
    load_study,
    read_json,
    stored_instance,
)
from otslib.study.outcomes import comparable, depths
from otslib.study.profiles import Part
from otslib.study.runs_file import FAILED, HEADER, append_run, prepare_for_appending, used_products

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
    if (folder / NETWORK).exists() and not _same_model(load_network(folder / NETWORK), network):
        changes.append("another network")
    if changes:
        raise InputError(
            f"{folder} holds a study with other settings ({'; '.join(changes)}). "
            "Repeat its settings to resume it, or choose another folder"
        )


def _same_model(one: Network, other: Network) -> bool:
    def numbers(network: Network, table: str) -> list[Any]:
        rows = getattr(network, table).drop(columns=["name", "x", "y"], errors="ignore")
        return list(rows.reset_index(drop=table == "cost_points").fillna(0).itertuples(index=False))

    return all(numbers(one, table) == numbers(other, table) for table in KEYS)


def _missing(part: Part, runs: pd.DataFrame) -> list[tuple[int, str]]:
    """The runs that are neither solved nor have had this much time, instance by instance."""
    depth = depths(runs).to_dict()
    return [
        (number, method)
        for number in range(max(part.plan.values()))
        for method in _rotated(list(part.plan), number)
        if number < part.plan[method] and depth.get((method, number), 0) < part.settings.time_limit
    ]


def _rotated(methods: list[str], number: int) -> list[str]:
    """The methods take turns to go first, so that a drift in the machine's pace favours none."""
    first = number % len(methods)
    return methods[first:] + methods[:first]


class Store:
    """Starts, resumes, extends or deepens the study in a locked folder."""

    def __init__(self, folder: Path, part: Part, network: Network) -> None:
        self.folder, self.settings, self._network = folder, part.settings, network
        old = load_study(folder) if (folder / ABOUT).exists() else None
        self._plan = dict(old.plan) if old else {}
        self._environments = list(old.environments) if old else []
        for method, count in part.plan.items():
            self._plan[method] = max(count, self._plan.get(method, 0))
        self._longest_limit = max(part.settings.time_limit, old.settings.time_limit if old else 0)
        if old:  # before study.json changes, since format 1 has its runs' limit only there
            runs = old.runs
            retried = (runs.status == FAILED) & (runs.instance < runs.method.map(dict(part.plan)))
            prepare_for_appending(folder / RUNS, runs.index[retried], old.settings.time_limit)
        self._write_about()  # before any new file, since it marks them as ours
        self._write_network()
        self._records = self._write_instances()
        if not old:
            write_whole(folder / RUNS, f"{HEADER}\n")
        runs = comparable(load_study(folder).runs)
        self.waiting = _missing(part, runs)
        if any(method == "NATIVE" for _, method in self.waiting):
            self.waiting = _missing(part, runs[~used_products(runs)])

    def instance(self, number: int) -> Instance:
        return stored_instance(self._network, self._records[number])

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
        about = {
            "format_version": FORMAT_VERSION,
            "network": self._network.name,
            "settings": asdict(replace(self.settings, time_limit=self._longest_limit)),
            "plan": self._plan,
            "environments": self._environments,
        }
        write_whole(self.folder / ABOUT, json.dumps(about, indent=2) + "\n")

    def _write_network(self) -> None:
        if not (self.folder / NETWORK).exists():
            draft = self.folder / f".{NETWORK}.part"
            shutil.rmtree(draft, ignore_errors=True)
            write_tables(self._network, draft)
            draft.rename(self.folder / NETWORK)

    def _write_instances(self) -> list[dict[str, Any]]:
        path, settings = self.folder / INSTANCES, self.settings
        records: list[dict[str, Any]] = read_json(path) if path.exists() else []
        if new := range(len(records), max(self._plan.values())):
            for number in new:
                instance = random_instance(
                    self._network, settings.seed, number, switchable_count=settings.switchable_count
                )
                records.append(instance_record(instance))
            write_whole(path, "[\n" + ",\n".join(map(json.dumps, records)) + "\n]\n")
        return records
