"""How much does HiGHS tighten by itself? Take its help away, or give it far worse big-Ms."""

from pathlib import Path
from time import perf_counter, process_time
from typing import Any

import highspy
import linopy
import pandas as pd

import otslib
from otslib.clock import Clock
from otslib.files.writing import csv_text, write_whole
from otslib.solvers import highs
from otslib.solvers.common import column_positions
from otslib.study import shipped_study
from otslib.study.outcomes import disturbed
from otslib.study.runner import MOST_TRIES
from otslib.study.worker import environment

INSTANCES = 20  # the study's first
TIME_LIMIT, PREPARATION = 120, 30  # seconds for the MILP, and at most for all else
NO_PRESOLVE, NO_CUTS = {"presolve": "off"}, {"mip_allow_cut_separation_at_nodes": False}
WITHOUT: dict[str, dict[str, Any]] = {
    "nothing": {},
    "presolve": NO_PRESOLVE,
    "node cuts": NO_CUTS,
    "presolve and node cuts": NO_PRESOLVE | NO_CUTS,
    "presolve, node cuts and heuristics": NO_PRESOLVE | NO_CUTS | highs.NO_HEURISTICS,
}
# A method, what HiGHS goes without, and the factor on the big-Ms.
CASES = [(method, without, 1) for without in WITHOUT for method in ("SP-OC", "BT-RC-H(4)")]
CASES += [("SP-OC", "nothing", factor) for factor in (10, 100)]


def with_options(model: linopy.Model, options: dict[str, Any]) -> highspy.Highs:
    solver = highs.load(model)
    for name, value in options.items():
        solver.setOptionValue(name, value)
    return solver


def first_bounds(model: linopy.Model, relaxation: linopy.Model, without: str) -> dict[str, float]:
    """The lower bound of the plain relaxation, and HiGHS's own just before it first branches."""
    plain = highs.load(relaxation)
    root = with_options(model, WITHOUT[without] | {"mip_max_nodes": 1})
    highs.run(plain)
    highs.run(root)
    return {
        "relaxation": plain.getInfo().objective_function_value,
        "root_bound": root.getInfo().mip_dual_bound,
    }


def run_case(
    instance: otslib.Instance, method: str, without: str, factor: int, time_limit: float
) -> dict[str, Any]:
    """The MILP alone. ``cost`` is its topology's DC-OPF, since a huge big-M can leak flow."""
    found = otslib.find_bounds(instance, method).bounds
    bounds = otslib.Bounds(found.capacity, factor * found.big_m)
    model = otslib.ots_model(instance, bounds)
    solver = with_options(model, WITHOUT[without] | {"time_limit": float(time_limit)})
    wall, cpu = perf_counter(), process_time()
    highs.run(solver)
    times = {"time_solve": perf_counter() - wall, "cpu_time": process_time() - cpu}
    info, solution, cost = solver.getInfo(), solver.getSolution(), None
    if solution.value_valid:
        closed = column_positions(model, "closed").map(solution.col_value.__getitem__)
        cost = otslib.dcopf(instance.network, closed.index[closed < 0.5]).cost
    return times | {
        "status": highs.STATUS[solver.getModelStatus()],
        "objective": info.objective_function_value,
        "cost": cost,
        "lower_bound": info.mip_dual_bound,
        **first_bounds(model, otslib.ots_model(instance, bounds, relaxed=True), without),
        "nodes": info.mip_node_count,
        "iterations": info.simplex_iteration_count,
        "time_limit": time_limit,
    }


def run_missing(path: Path, clock: Clock) -> None:
    """Add runs to the file, instance by instance, while they are sure to end in time."""
    rows = pd.read_csv(path).to_dict("records") if path.exists() else []
    study, machine = shipped_study(), environment("highs")
    plan = [(number, *case) for number in range(INSTANCES) for case in CASES]
    for number, *case in plan[len(rows) :]:
        for _ in range(MOST_TRIES):
            if clock.remaining < TIME_LIMIT + PREPARATION:
                return
            row = run_case(study.instance(number), *case, TIME_LIMIT)
            if not disturbed(pd.DataFrame([row])).item():
                break
        names = dict(zip(("instance", "method", "without", "factor"), (number, *case), strict=True))
        rows.append(names | row | {key: machine[key] for key in ("processor", "highspy")})
        write_whole(path, csv_text(pd.DataFrame(rows)))
