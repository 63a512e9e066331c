"""What a table of runs says under a given time limit."""

from math import inf, nan

import numpy as np
import pandas as pd

from otslib.study.profiles import Batch
from otslib.study.runs_file import FAILED, UNSOLVED

KNOWN_AT_THE_END = ("cost", "lower_bound", "gap", "nodes", "iterations", "cpu_time")
LEAST_CPU_SHARE = 0.9  # of the wall time
HARMLESS_SECONDS = 0.5  # a shorter wait says nothing of the machine


def seconds(runs: pd.DataFrame) -> pd.Series:
    return runs.time_bounds.fillna(0) + runs.time_solve.fillna(0)


def disturbed(runs: pd.DataFrame) -> pd.Series:
    """Which runs had to wait for their processor. What they found plays no part in this."""
    times = runs.reindex(columns=["time_bounds", "time_solve", "cpu_time"]).astype(float)
    wall, cpu = seconds(times), times.cpu_time
    return (cpu < LEAST_CPU_SHARE * wall) & (wall - cpu > HARMLESS_SECONDS)


def depths(runs: pd.DataFrame) -> pd.Series:
    """By method and instance, the longest limit under which the outcome is known."""
    ended = runs[runs.status != FAILED]
    known_until = ended.time_limit.where(ended.status == UNSOLVED, inf)
    return known_until.groupby([ended.method, ended.instance]).max()


def under_limit(runs: pd.DataFrame, time_limit: float) -> pd.DataFrame:
    """One run per instance and method, cut at this limit or at the one its method reached."""
    reached = depths(runs).groupby("method").min()
    limit = runs.method.map(reached).astype(float).fillna(inf).clip(upper=time_limit)
    failed, unsolved = runs.status == FAILED, runs.status == UNSOLVED
    # Of several runs, the one with the shortest limit that tells the outcome counts.
    telling = runs.time_limit.mask(failed, inf)[~(unsolved & (runs.time_limit < limit))]
    chosen = runs.loc[telling.sort_values().index].drop_duplicates(["instance", "method"])
    late = ~failed & (runs.time_limit > limit) & (unsolved | (seconds(runs) > limit))
    time_bounds = runs.time_bounds.mask(late, runs.time_bounds.clip(upper=limit))
    cut = runs.assign(
        **{name: runs[name].mask(late, nan) for name in KNOWN_AT_THE_END},
        status=runs.status.mask(late, UNSOLVED),
        opened=runs.opened.mask(late, ""),
        time_bounds=time_bounds,
        time_solve=runs.time_solve.mask(late, limit - time_bounds.fillna(0)),
        time_limit=limit,
    )
    return cut.loc[chosen.index.sort_values()]


def waiting_runs(batch: Batch, runs: pd.DataFrame) -> list[tuple[int, str]]:
    """The runs that are neither solved nor have had this much time, instance by instance.

    The methods take turns to go first, so that a drift in the machine's pace favours none.
    """
    depth = depths(runs).to_dict()
    return [
        (number, method)
        for number in range(max(batch.plan.values()))
        for method in np.roll(list(batch.plan), -number).tolist()
        if number < batch.plan[method]
        and depth.get((method, number), 0) < batch.settings.time_limit
    ]
