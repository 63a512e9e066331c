"""Stored runs, checked against the network itself."""

from collections.abc import Iterator
from math import inf, isclose, isnan
from typing import Any

import pandas as pd
from tqdm import tqdm

from otslib import InputError, Instance, dcopf, get_method
from otslib.dispatch.dispatcher import Dispatcher
from otslib.grid.graph import buses_cut_off
from otslib.methods.names import built_in
from otslib.study.fingerprints import fingerprint
from otslib.study.outcomes import seconds
from otslib.study.runs_file import BOUNDS_FOUND
from otslib.study.value import Study
from otslib.study.worker import result_of
from otslib.switching.answer import SOLVER_ERROR, slack

MOST_REPEATS, REPEAT_SECONDS = 4, 15  # the seconds are their stored times, added up
RANGE_POINTS = 0.1  # by how much ΔM and ΔL may differ on another machine


def with_topologies(study: Study) -> pd.DataFrame:
    """Two of our folders were made from tables that kept neither topologies nor time stamps."""
    runs = study.runs[study.runs.cost.notna() | (study.runs.status == "optimal")]
    return runs[(runs.opened != "") | (runs.finished != "")]


def wrong_costs(study: Study) -> Iterator[str]:
    """A sentence for each run whose cost does not fit its topology or its bound."""
    groups = with_topologies(study).groupby("instance")
    for number, group in tqdm(groups, "Pricing", leave=False, disable=None):
        instance = study.instance(number)
        dispatcher = Dispatcher(instance.network, secure=instance.secure)
        for run in group.itertuples():
            if fault := _fault(run, instance, dispatcher, study.settings.gap):
                yield f"{named(run)} {fault}."


def _fault(run: Any, instance: Instance, dispatcher: Dispatcher, gap: float) -> str | None:
    opened = [line for line in instance.switchable if str(line) in run.opened.split()]
    is_allowed = len(run.opened.split()) == len(opened) <= instance.budget
    if not is_allowed or buses_cut_off(instance.network.lines, opened):
        return f"opens the lines {run.opened}, which its instance does not allow"
    claims = [("its topology", opened, run.cost)]
    claims += [] if isnan(run.closed_cost) else [("the closed grid", [], run.closed_cost)]
    for what, lines, stored in claims:
        if not _is_near(dispatcher.cost(lines), stored):
            # The quick price may fail on a network in odd units, so the full one decides.
            cost = dcopf(instance.network, lines, secure=instance.secure).cost
            if not _is_near(cost := inf if cost is None else cost, stored):
                return f"says that {what} costs {stored:.4f}, but it costs {cost:.4f}"
    distance = run.cost - run.lower_bound
    if run.status == "optimal" and not distance <= gap * abs(run.cost) + slack(run.cost):
        return f"claims an optimum, which its lower bound of {run.lower_bound:.4f} does not prove"
    if abs(run.gap * abs(run.cost) - distance) > slack(run.cost):
        return f"has a gap of {run.gap:.4%}, which does not fit its cost and its lower bound"
    return None


def cheapest_runs(study: Study) -> pd.DataFrame:
    """The quickest finished run of each method that we can repeat, as many as fit in the time."""
    ours = [name for name in study.plan if built_in(name)]
    now = {name: fingerprint(get_method(name)) for name in ours}
    unchanged = [name for name in ours if study.fingerprints.get(name, now[name]) == now[name]]
    runs = study.runs.assign(time=seconds(study.runs)).sort_values("time")
    runs = runs[runs.method.isin(unchanged) & runs.status.isin(["optimal", BOUNDS_FOUND])]
    quickest = runs.drop_duplicates("method").head(MOST_REPEATS)
    return quickest[quickest.time.cumsum() <= REPEAT_SECONDS]


def repeated(study: Study, run: Any) -> tuple[bool, str]:
    """Whether nothing speaks against this run when it is done again, and what came out."""
    method, settings = get_method(run.method), study.settings
    try:
        again = result_of(study.instance(run.instance), method, settings)
    except InputError as error:  # as without the study's solver
        return True, f"{named(run)} cannot be repeated here: {error}"
    if (status := again.status or BOUNDS_FOUND) != run.status:
        return status == "time_limit", f"{named(run)} now ends with the status {status}."
    margins = {"cost": (settings.gap + SOLVER_ERROR) * abs(run.cost)}
    if not method.search:  # how far a search tightens may depend on the machine's pace
        margins |= {"delta_m": RANGE_POINTS, "delta_l": RANGE_POINTS}
    for name, margin in margins.items():
        then, now = getattr(run, name), getattr(again, name)
        if now is not None and abs(now - then) > margin:
            return False, f"{named(run)} has the {name} {then:.4f}, but now {now:.4f}."
    same = f"{named(run)} gives the same result again."
    if again.nodes is None or isnan(run.nodes):
        return True, same
    return True, f"{same} Nodes: {run.nodes:,.0f} then, and {again.nodes:,} now."


def named(run: Any) -> str:
    return f"Instance {run.instance}: {run.method} (row {run.Index} of runs.csv)"


def _is_near(cost: float, stored: float) -> bool:
    return isclose(cost, stored, rel_tol=SOLVER_ERROR, abs_tol=SOLVER_ERROR)
