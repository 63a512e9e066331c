"""A study's instances, as its folder holds them: a network, and a short record of each."""

import json
import random
import shutil
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from otslib import InputError, Instance, Network, load_network, random_instance, write_tables
from otslib.files.table_format import Contents
from otslib.files.text import read_json
from otslib.files.writing import write_whole
from otslib.grid.schema import KEYS
from otslib.study.profiles import Settings

NETWORK, INSTANCES = "network", "instances.json"
Record = Mapping[str, Any]


def drawn(contents: Contents, settings: Settings, number: int) -> Instance:
    """A random instance. If the file names the switchable lines, only the demand is drawn."""
    seed, count = settings.seed or 0, settings.switchable_count
    usual = random_instance(contents.network, seed, number, switchable_count=count)
    lines = usual.switchable
    if contents.switchable is not None:
        draw = random.Random(f"{seed}/{number}/lines").random
        named = Instance(usual.network, contents.switchable).switchable
        lines = tuple(sorted(named, key=lambda _: draw())[:count])
    return Instance(usual.network, lines, max_open=contents.max_open)


def read_records(folder: Path) -> list[Record]:
    return list(read_json(folder / INSTANCES)) if (folder / INSTANCES).exists() else []


def read_instance(folder: Path, number: int) -> Instance:
    records = read_records(folder)
    if not 0 <= number < len(records):
        raise InputError(f"this study holds the instances 0 to {len(records) - 1}")
    record = records[number]
    return recorded(load_network(folder / _network_folder(record)), record)


def recorded(network: Network, record: Record) -> Instance:
    network = network.with_demand(pd.Series(record["demand"], network.buses.index))
    rules = {key: record.get(key) for key in ("max_open", "secure")}
    return Instance(network, record["switchable"], **rules)


def append_instances(folder: Path, network: Network, instances: Iterable[Instance]) -> None:
    """Store these after those that are there. Each network is written once, whatever its demand."""
    stored = len(records := read_records(folder))
    others = {_network_folder(record) for record in records} - {NETWORK}
    networks = {NETWORK: network} | {name: load_network(folder / name) for name in sorted(others)}
    if not (folder / NETWORK).exists():
        write_tables(network, folder / NETWORK)
    for instance in instances:
        fitting = (name for name, known in networks.items() if same_grid(known, instance.network))
        if (name := next(fitting, f"{NETWORK}_{len(records)}")) not in networks:
            networks[name] = instance.network
            shutil.rmtree(folder / name, ignore_errors=True)  # left by a study that was stopped
            write_tables(instance.network, folder / name)
        records.append(_record(instance) | ({} if name == NETWORK else {"network": name}))
    if len(records) > stored:
        write_whole(folder / INSTANCES, "[\n" + ",\n".join(map(json.dumps, records)) + "\n]\n")


def first_changed(folder: Path, instances: Sequence[Instance]) -> int | None:
    """The number of the first of these that differs from the stored one."""
    network_in = cache(load_network)
    for number, (stored, given) in enumerate(zip(read_records(folder), instances, strict=False)):
        is_same = _record(given) == {key: stored[key] for key in stored if key != "network"}
        if not (is_same and _is_kept(network_in(folder / _network_folder(stored)), given)):
            return number
    return None


def _is_kept(kept: Network, instance: Instance) -> bool:
    """Tables before format 4 lack some facts. Of those, only circuits under security matter."""
    network = instance.network
    lines = network.lines if instance.secure else network.lines.assign(circuits=1)
    buses = network.buses.assign(inner=False)
    older = replace(network, buses=buses, lines=lines, joined_buses=pd.DataFrame())
    return same_grid(kept, network) or same_grid(kept, older)


def same_grid(one: Network, other: Network) -> bool:
    """Whether two networks are one model, but for their demand."""

    def numbers(network: Network, table: str) -> list[Any]:
        rows = getattr(network, table).drop(columns=["name", "x", "y", "demand"], errors="ignore")
        return list(rows.reset_index(drop=table == "cost_points").fillna(0).itertuples(index=False))

    return all(numbers(one, table) == numbers(other, table) for table in KEYS)


def _record(instance: Instance) -> dict[str, Any]:
    demand = instance.network.buses.demand.tolist()
    budget = {} if instance.max_open is None else {"max_open": int(instance.max_open)}
    security = {"secure": instance.secure} if instance.secure else {}
    return {"switchable": list(instance.switchable), "demand": demand, **budget, **security}


def _network_folder(record: Record) -> str:
    return Path(record.get("network", NETWORK)).name  # always inside the study's folder
