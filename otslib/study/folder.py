"""A study folder, which describes itself: settings, network, instances and runs."""

import json
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from otslib.errors import InputError, listing
from otslib.files.loading import DATA, load_network
from otslib.files.text import read_text
from otslib.grid.instance import Instance
from otslib.grid.network import Network
from otslib.grid.value import Value
from otslib.methods.names import FAST, Method
from otslib.solvers import TITLES
from otslib.study.outcomes import seconds, under_limit
from otslib.study.profiles import CURVE_METHODS, MAIN, PROFILES, Settings
from otslib.study.runs_file import FAILED, UNSOLVED, read_runs, used_products

FORMAT_VERSION = 2
ABOUT, NETWORK, INSTANCES, RUNS = "study.json", "network", "instances.json", "runs.csv"


@dataclass(frozen=True, eq=False, repr=False)
class Study(Value):
    """The stored runs of one study.

    Attributes:
        folder: Where it is stored.
        network_name: The name of its network.
        settings: Its ``seed``, ``solver``, ``gap``, and the longest ``time_limit`` asked for.
        plan: The number of instances planned for each method.
        environments: The package versions and processors that the runs used.
        runs: The rows of ``runs.csv``. A run that was given more time has a row per limit.
    """

    folder: Path
    network_name: str
    settings: Settings
    plan: Mapping[str, int]
    environments: tuple[Mapping[str, str], ...]
    runs: pd.DataFrame

    def instance(self, number: int) -> Instance:
        """A stored instance, counted from 0."""
        records = read_json(self.folder / INSTANCES)
        if not 0 <= number < len(records):
            raise InputError(f"this study holds the instances 0 to {len(records) - 1}")
        return stored_instance(load_network(self.folder / NETWORK), records[number])

    def reached(self, methods: Iterable[str]) -> float:
        """The longest time limit that all runs of these methods were solved within, or given."""
        limits = self._deepest.time_limit[self._deepest.method.isin(list(methods))]
        return float(min([self.settings.time_limit, *limits]))

    def at(self, time_limit: float) -> "Study":
        """The study as it would be under this limit, with one run per instance and method.

        A method that has not reached the limit is shown at its own, which the column
        ``time_limit`` gives. A run that ended later counts as unsolved. Its cost, gap and work
        at that moment are unknown, and so are NaN.
        """
        if not 0 < time_limit <= self.settings.time_limit:
            raise InputError(
                f"the time limit must be above 0 and at most this study's "
                f"{self.settings.time_limit:g} s, not {time_limit:g}"
            )
        settings = replace(self.settings, time_limit=time_limit)
        return replace(self, settings=settings, runs=under_limit(self.runs, time_limit))

    def by_method(self, column: str) -> pd.DataFrame:
        """One column of the runs, with a row per instance and a column per method.

        Each method is shown at the longest limit that it reached. The column ``time`` is the
        whole run's seconds, or that limit if it was unsolved.
        """
        runs = self._deepest
        runs["time"] = seconds(runs).mask(runs.status == UNSOLVED, runs.time_limit)
        ended = runs[runs.status != FAILED]
        return ended.pivot(index="instance", columns="method", values=column)

    def curve(self, methods: Sequence[str] | None = None) -> tuple[str, pd.DataFrame]:
        """The performance curve as numbers: a caption, and each method's steps.

        A step is a ``time`` and the instances ``solved`` by then. The last is at the method's
        limit. Only instances that all the methods have run are counted.

        Args:
            methods: By default those of Table III and FAST, or all if the study has none of them.
        """
        status, times = self.by_method("status"), self.by_method("time")
        if methods is None:
            methods = [name for name in CURVE_METHODS if name in status] or list(status)
        if missing := [name for name in methods if name not in status]:
            raise InputError(f"this study has no runs of {missing[0]}")
        instances, steps = status[list(methods)].dropna().index, []
        for name in methods:
            solver = TITLES[Method.parse(name).solver_for(self.settings.solver)]
            label, limit = f"{name}{' (ours)' * (name == FAST)}, {solver}", self.reached([name])
            ends = sorted(times.loc[instances, name][status[name] != UNSOLVED].clip(upper=limit))
            points = [(0, 0), *((time, k) for k, time in enumerate(ends, 1)), (limit, len(ends))]
            steps += [(name, label, *point, len(instances)) for point in points]
        frame = pd.DataFrame(steps, columns=["method", "label", "time", "solved", "instances"])
        return describe(self, methods, instances), frame

    @cached_property
    def _deepest(self) -> pd.DataFrame:
        return under_limit(self.runs, self.settings.time_limit)

    def __repr__(self) -> str:
        return (
            f"Study of {self.network_name}, seed {self.settings.seed}: "
            f"{len(self._deepest)} of {sum(self.plan.values())} planned runs"
        )


def describe(study: Study, methods: Sequence[str], instances: Collection[int]) -> str:
    """One sentence on what a table or a curve rests on."""
    settings, count = study.settings, len(instances)
    runs = study._deepest[study._deepest.method.isin(methods)]
    planned = min((study.plan.get(method, 0) for method in methods), default=0)
    limits = {method: study.reached([method]) for method in methods}
    longest = max(limits.values(), default=settings.time_limit)
    shorter = [f"{limit:g} s for {method}" for method, limit in limits.items() if limit < longest]
    kind = "Our runs"
    if settings.switchable_count is not None:
        kind += f", reduced study with {settings.switchable_count} switchable lines"
    facts = [
        f"{count} instance{'s' * (count != 1)} of {study.network_name}"
        + (f" (unfinished: {planned} are planned)" if count < planned else ""),
        f"time limit {longest:g} s" + (f" ({', '.join(shorter)})" if shorter else ""),
        "bounds only, by HiGHS" if settings.bounds_only else TITLES[settings.solver],
    ]
    if used_products(runs).any():
        facts[-1] += " (SCIP for NATIVE, with products)"
    elif "NATIVE" in methods and settings.solver == "highs":
        facts[-1] += " (SCIP for NATIVE)"
    if (kinds := processors(study, runs[runs.instance.isin(instances)]).nunique()) > 1:
        facts.append(f"timed on {kinds} kinds of processor")
    if infeasible := len(set(runs.instance[runs.status == "infeasible"]) & set(instances)):
        facts.append(f"{infeasible} proved infeasible, which counts as solved")
    if failed := runs.instance[runs.status == FAILED].nunique():
        facts.append(f"{failed} left out because a run failed")
    return f"{kind}: {', '.join(facts)}."


def processors(study: Study, runs: pd.DataFrame) -> pd.Series:
    """The kind of processor that timed each of these runs. NaN for a run that failed."""
    return runs.environment.map(dict(enumerate(e.get("processor") for e in study.environments)))


def load_study(folder: str | Path) -> Study:
    """Read a study folder, finished or not."""
    folder = Path(folder)
    if not (folder / ABOUT).is_file():
        raise InputError(f"{folder} is not a study folder: it has no {ABOUT}")
    about = read_json(folder / ABOUT)
    try:
        if (version := about["format_version"]) not in (1, FORMAT_VERSION):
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


def shipped_study(part: str = MAIN) -> Study:
    """Our own results: the part ``"main"``, ``"bounds"`` or ``"long"`` of the book profile.

    The part ``"long"`` is the main one, after some methods' unsolved runs were given an hour.
    ``"fresh"`` gives FAST and BT-RC-H(4) on the instances of another seed.
    """
    if part not in (parts := [*PROFILES["book"], "fresh"]):
        raise InputError(f"unknown part {part!r}; choose from {listing(parts)}")
    if part == "fresh":
        return load_study(DATA / part)
    whole = load_study(part_folder(DATA / "study", MAIN if part == "long" else part))
    return whole.at(PROFILES["book"][part].settings.time_limit)


def all_lines_runs() -> pd.DataFrame:
    """Our runs on the 118-bus network under budgets and with fixed trees, by case."""
    runs = pd.read_csv(DATA / "all_lines.csv", index_col="case", dtype={"opened": str})
    return runs.assign(opened=[tuple(map(int, text.split())) for text in runs.opened.fillna("")])


def ingredient_runs(deepened: bool = False) -> pd.DataFrame:
    """Our runs of FAST ``without`` one ingredient at a time, on the 118-bus network.

    Args:
        deepened: Where an unsolved run was redone with a longer limit, give that one instead.
    """
    runs = pd.read_csv(DATA / "ingredients.csv")
    keep: Literal["first", "last"] = "last" if deepened else "first"
    return runs.drop_duplicates(["instance", "without"], keep=keep, ignore_index=True)


def solver_help_runs() -> pd.DataFrame:
    """Our MILP runs ``without`` parts of HiGHS, or with each big-M times a ``factor``."""
    return pd.read_csv(DATA / "solver_help.csv")


def part_folder(folder: Path, part: str) -> Path:
    return folder if part == MAIN else folder / part


def read_json(path: Path) -> Any:
    try:
        return json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise InputError(f"{path} is damaged: {error}") from None


def instance_record(instance: Instance) -> dict[str, Any]:
    return {"switchable": instance.switchable, "demand": instance.network.buses.demand.tolist()}


def stored_instance(network: Network, record: Mapping[str, Any]) -> Instance:
    demand = pd.Series(record["demand"], network.buses.index)
    return Instance(network.with_demand(demand), record["switchable"])
