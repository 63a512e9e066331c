"""A study's runs as a value, and the views of them that tables and curves share."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import pandas as pd

from otslib.errors import InputError, counted, plural
from otslib.grid.instance import Instance
from otslib.grid.value import Value
from otslib.methods.names import FAST, NATIVE
from otslib.solvers import TITLES
from otslib.study.instances import read_instance
from otslib.study.outcomes import seconds, under_limit
from otslib.study.profiles import CURVE_METHODS, Settings, own_names
from otslib.study.runs_file import FAILED, UNSOLVED


@dataclass(frozen=True, eq=False, repr=False)
class Study(Value):
    """The stored runs of one study.

    Attributes:
        folder: Where it is stored.
        network_name: The name of its network.
        settings: Its ``seed``, ``solver``, ``gap``, and the longest ``time_limit`` asked for.
            The seed is ``None`` if the instances were given, and not drawn.
        plan: The number of instances planned for each method.
        fingerprints: By method, a text that changes when the method does.
        environments: The package versions and processors that the runs used.
        runs: The rows of ``runs.csv``. A run that was given more time has a row per limit.
    """

    folder: Path
    network_name: str
    settings: Settings
    plan: Mapping[str, int]
    fingerprints: Mapping[str, str]
    environments: tuple[Mapping[str, str], ...]
    runs: pd.DataFrame

    def instance(self, number: int) -> Instance:
        """A stored instance, counted from 0."""
        return read_instance(self.folder, number)

    def reached(self, methods: Iterable[str]) -> float:
        """The longest time limit that all runs of these methods were solved within, or given."""
        limits = self.deepest.time_limit[self.deepest.method.isin(list(methods))]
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
        runs = self.deepest
        runs["time"] = seconds(runs).mask(runs.status == UNSOLVED, runs.time_limit)
        ended = runs[runs.status != FAILED]
        return ended.pivot(index="instance", columns="method", values=column)

    def curve(self, methods: Sequence[str] | None = None) -> tuple[str, pd.DataFrame]:
        """The performance curve as numbers: a caption, and each method's steps.

        A step is a ``time`` and the instances ``solved`` by then. The last is at the method's
        limit. Only instances that all the methods have run are counted.

        Args:
            methods: By default those of Table III, FAST and your own, or else all.
        """
        status, times = self.by_method("status"), self.by_method("time")
        if methods is None:
            usual = [*CURVE_METHODS, *own_names(self.plan)]
            methods = [name for name in usual if name in status] or list(status)
        if missing := [name for name in methods if name not in status]:
            raise InputError(f"this study has no runs of {missing[0]}")
        solvers = self.runs.groupby("method").solver.max()  # NATIVE may have gone to another one
        instances, steps = status[list(methods)].dropna().index, []
        for name in methods:
            solver = TITLES[solvers[name] or self.settings.solver]
            label, limit = f"{name}{' (ours)' * (name == FAST)}, {solver}", self.reached([name])
            ends = sorted(times.loc[instances, name][status[name] != UNSOLVED].clip(upper=limit))
            points = [(0, 0), *((time, k) for k, time in enumerate(ends, 1)), (limit, len(ends))]
            steps += [(name, label, *point, len(instances)) for point in points]
        frame = pd.DataFrame(steps, columns=["method", "label", "time", "solved", "instances"])
        return describe(self, methods, instances), frame

    @cached_property
    def deepest(self) -> pd.DataFrame:
        """One run per instance and method, at the longest limit that the method reached."""
        return under_limit(self.runs, self.settings.time_limit)

    def __repr__(self) -> str:
        drawn = "given instances" if self.settings.seed is None else f"seed {self.settings.seed}"
        return (
            f"Study of {self.network_name}, {drawn}: "
            f"{len(self.deepest)} of {sum(self.plan.values())} planned runs"
        )


def describe(study: Study, methods: Sequence[str], instances: Collection[int]) -> str:
    """What a table or a curve rests on, in words."""
    settings, count = study.settings, len(instances)
    runs = study.deepest[study.deepest.method.isin(methods)]
    planned = min((study.plan.get(method, 0) for method in methods), default=0)
    limits = {method: study.reached([method]) for method in methods}
    longest = max(limits.values(), default=settings.time_limit)
    shorter = [f"{limit:g} s for {method}" for method, limit in limits.items() if limit < longest]
    kind = "Our runs"
    if settings.switchable_count is not None:
        lines = len(study.instance(0).switchable)  # a small network has fewer
        kind += f", reduced study with {counted(lines, 'switchable line')}"
    noun = "given instance" if settings.seed is None else "instance"
    facts = [
        f"{count} {plural(noun, count)} of {study.network_name}"
        + (f" (unfinished: {planned} are planned)" if count < planned else ""),
        f"time limit {longest:g} s" + (f" ({', '.join(shorter)})" if shorter else ""),
        "bounds only, by HiGHS" if settings.bounds_only else TITLES[settings.solver],
    ]
    if NATIVE in methods and settings.solver == "highs":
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
