"""The runs of a study, checked against each other."""

import pandas as pd

from otslib.errors import Contradiction
from otslib.study.runs_file import FAILED
from otslib.study.value import Study, processors
from otslib.switching.answer import slack


def conflicts(study: Study) -> list[str]:
    """Every way in which two runs of one instance contradict each other.

    Returns:
        A sentence for each conflict. The list should be empty.
    """
    failed = study.runs[study.runs.status == FAILED]
    found = [
        f"Instance {run.instance}: {run.method} rules out a topology that is known to be feasible."
        for run in failed[failed.notes.str.startswith(Contradiction.__name__)].itertuples()
    ]
    for number, runs in study.runs.groupby("instance"):
        costs = runs.set_index("method")[["cost", "greedy_cost", "closed_cost"]].min(axis=1)
        if costs.isna().all():
            continue
        best = costs.min()
        evidence = f"but {costs.idxmin()} found a topology that costs {best:.4f}"
        for run in runs.itertuples():
            start = f"Instance {number}: {run.method}"
            if run.status == "infeasible":
                found.append(f"{start} claims infeasibility, {evidence}.")
            if run.lower_bound > best + slack(best):
                found.append(f"{start} claims a lower bound of {run.lower_bound:.4f}, {evidence}.")
            allowed = study.settings.gap * abs(run.cost) + slack(best)
            if run.status == "optimal" and run.cost - best > allowed:
                found.append(f"{start} claims that {run.cost:.4f} is optimal, {evidence}.")
    return found


def split_instances(study: Study) -> list[int]:
    """The instances whose methods were not all timed on the same kind of processor."""
    runs = study.at(study.settings.time_limit).runs
    kinds = processors(study, runs).groupby(runs.instance).nunique()
    return kinds.index[kinds > 1].tolist()


def greedy_errors(study: Study) -> pd.Series:
    """By instance, how many percent the greedy topology costs more than the best one found.

    Where no run proved its topology optimal, the true error may be larger.

    Returns:
        A percentage for each instance that has a greedy topology.
    """
    best = study.runs.groupby("instance")[["cost", "greedy_cost"]].min().dropna()
    best = best[best.cost != 0]  # nothing is a percentage of zero
    return (100 * (best.greedy_cost - best.cost) / best.cost.abs()).rename("greedy_error")
