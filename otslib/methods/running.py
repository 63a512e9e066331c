"""The one path that every method takes: floor, all closed, cap, bounds, search, tidy, result."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import inf, isfinite

import pandas as pd

from otslib.clock import Clock
from otslib.dispatch.dispatcher import TIDYING_SECONDS, Dispatcher, OperatingPoint, cheapest
from otslib.dispatch.floor import cost_floor, is_at_floor
from otslib.dispatch.prices import bus_prices
from otslib.errors import Contradiction, OutOfTime, listing
from otslib.grid.balance import evident_infeasibility
from otslib.grid.bounds import Bounds
from otslib.grid.instance import Instance
from otslib.grid.rules import is_allowed
from otslib.methods import guards
from otslib.methods.result import Result
from otslib.methods.steps import GreedyLines
from otslib.paper.algorithm import relative_ranges
from otslib.paper.caps import naive_cap
from otslib.paper.method import Method
from otslib.solvers.common import DEFAULT_GAP, Request
from otslib.switching.answer import Answer, is_proved, is_refuted
from otslib.switching.first_bounds import first_bounds
from otslib.switching.milp import milp_search, opened_in

# On a large network the bounds could eat the whole time limit, and leave none for the search.
BOUNDS_SHARE = 0.5
UNSPANNED_BOUNDS_SHARE = 0.7  # there the MILP seldom finds a topology, and mostly gives the bound
FIRST_BOUNDS_SHARE = 0.25  # of that
LIMITS_BLOCK = "The generators could meet the demand, but the line limits do not allow it."
TOO_LATE = "The time limit came before the DC-OPF with all lines closed was solved."


def run(
    instance: Instance, method: Method, request: Request, alternatives: int | None, clock: Clock
) -> Result:
    network, floor = instance.network, -inf
    result = Result(instance=instance, method=method.name, solver=request.solver)

    # The floor, and all lines closed. If the two costs meet, there is nothing to search for.
    try:
        if (floor := cost_floor(network, clock.at_least().remaining)) == inf:
            reason = (
                evident_infeasibility(network) or f"{LIMITS_BLOCK} No switching can change that."
            )
            return replace(result, status="infeasible", notes=(reason,), time_solve=clock.elapsed)
        dispatcher = Dispatcher(network, secure=instance.secure)
        all_closed = dispatcher.operating_point((), clock.at_least().remaining)
    except OutOfTime:
        result = replace(result, lower_bound=finite(floor), cost_floor=finite(floor))
        return replace(result, status="time_limit", notes=(TOO_LATE,), time_solve=clock.elapsed)
    result = replace(result, cost_floor=floor)
    lists_plans = guards.takes(method.search, "alternatives")
    if all_closed and not lists_plans and is_at_floor(network, all_closed.cost, floor, request.gap):
        return _ended(result, Answer((), floor, 0, 0), all_closed, all_closed, request.gap, clock)

    # The cost cap, and the bounds under it.
    share = BOUNDS_SHARE if instance.is_spanned else UNSPANNED_BOUNDS_SHARE
    result, bounds, proposed = capped_and_bounded(result, method, dispatcher, clock.share(share))
    known = cheapest([all_closed, proposed])

    # The search, from the method's start if it has one.
    if method.start:
        start = proposed
        if method.start is not True:
            _, lines = guards.proposed_lines(method, "start", instance, clock=clock.share(share))
            start = _priced(instance, lines, dispatcher, clock)
        request, known = replace(request, start=opened_in(start)), cheapest([known, start])
        if not start:
            result = noted(result, "The start is not feasible, so the solver gets none.")
    offered = {"request": request, "gap": request.gap, "alternatives": alternatives}
    offered |= {"clock": clock, "dispatcher": dispatcher, "known": known, "floor": floor}
    searcher, cost_cap = replace(method, search=method.search or milp_search), result.cost_cap
    try:
        answer = guards.searched(
            searcher, instance, bounds, inf if cost_cap is None else cost_cap, **offered
        )
        found = None if answer.opened is None else dispatcher.operating_point(answer.opened)
        best = cheapest([found, known])
        if best and is_refuted(best.cost, answer.lower_bound):
            raise Contradiction("a lower bound is above a true cost; check for extreme values")
    except Contradiction:
        if trusted := guards.trusted_parts(method):
            raise Contradiction(
                f"the {trusted} of the method {method.name} would rule out the best topology that "
                "is known, which a plain DC-OPF shows to be feasible"
            ) from None
        raise
    if answer.opened is not None and not found:
        result = noted(result, f"The search's topology has no dispatch: {listing(answer.opened)}.")

    # Tidy: close each line that the cost does not need.
    if best and best.opened:
        tidying = clock.at_least(TIDYING_SECONDS)
        best = dispatcher.operating_point(dispatcher.needed(best.opened, tidying)) or best
        if not tidying.remaining:
            result = noted(result, "Time ran out while closing needless lines, so some may remain.")

    result = _ended(result, answer, all_closed, best, request.gap, clock)
    if trusted := guards.trusted_parts(method):
        result = noted(
            result,
            f"The proof rests on the {trusted} of the method {method.name}, and not on otslib. If "
            "the best topology is cut off there, the status and the lower bound are wrong.",
        )
    return result


def capped_and_bounded(
    result: Result, method: Method, dispatcher: Dispatcher, clock: Clock
) -> tuple[Result, Bounds | None, OperatingPoint | None]:
    """The result with its cap and bounds, the bounds for the search, and the heuristic's point."""
    instance, proposed, cost_cap = result.instance, None, inf
    first = (
        None if method.bounds is False else first_bounds(instance, clock.share(FIRST_BOUNDS_SHARE))
    )
    offered = {"clock": clock, "first": first, "dispatcher": dispatcher}
    if method.heuristic:
        found, lines = guards.proposed_lines(method, "heuristic", instance, **offered)
        if isinstance(found, GreedyLines):
            result = replace(result, greedy_cost=finite(found.greedy_cost))
            if found.is_cut_short:
                result = noted(result, "The time limit cut the greedy search short.")
        if proposed := _priced(instance, lines, dispatcher, clock):
            cost_cap = proposed.cost
        else:
            result = noted(result, "The heuristic found no feasible topology, so the cap is naive.")
    bounds = first
    if method.bounds:
        cost_cap = cost_cap if proposed else naive_cap(instance)
        bounds = guards.found_bounds(method, instance, cost_cap, **offered)
    result = replace(result, cost_cap=finite(cost_cap))
    if isfinite(cost_cap) and not clock.remaining:
        result = noted(
            result, "The time limit cut the tightening short; its bounds are still valid."
        )
        result = replace(result, status="time_limit")
    if bounds and first and (method.bounds or not method.indicators):
        delta_m, delta_l = map(finite, relative_ranges(bounds, first).mean())
        result = replace(result, bounds=bounds, delta_m=delta_m, delta_l=delta_l)
    if result.bounds or method.heuristic:
        result = replace(result, time_bounds=clock.elapsed)
    elif not bounds:
        result = replace(result, time_bounds=0.0)
    return result, bounds, proposed


def request_of(
    method: Method, clock: Clock, solver: str = "highs", gap: float = DEFAULT_GAP
) -> Request:
    cuts = partial(guards.add_cuts, method, clock=clock) if method.cuts else None
    return Request(solver, gap, method.options, cuts, method.indicators)


def _priced(
    instance: Instance, opened: Collection[int], dispatcher: Dispatcher, clock: Clock
) -> OperatingPoint | None:
    with suppress(OutOfTime):
        if is_allowed(instance, opened):
            return dispatcher.operating_point(opened, clock.at_least().remaining)
    return None


def _ended(
    result: Result,
    answer: Answer,
    all_closed: OperatingPoint | None,
    best: OperatingPoint | None,
    gap: float,
    clock: Clock,
) -> Result:
    """The status follows from the gap, whatever the search was."""
    assert result.cost_floor is not None
    cost, notes = best.cost if best else inf, answer.notes
    lower_bound = min(max(float(answer.lower_bound), result.cost_floor), cost)
    if lower_bound == inf:
        status, notes = "infeasible", notes or (LIMITS_BLOCK,)
    elif is_proved(cost, lower_bound, gap) and not answer.is_cut_short:
        status = "optimal"
    else:
        status = "time_limit"
        if clock.remaining and not notes:
            notes = ("The search ended before the time limit, with a gap left.",)
    return replace(
        noted(with_points(result, all_closed, best), *notes),
        status=status,
        lower_bound=finite(lower_bound),
        nodes=answer.nodes,
        iterations=answer.iterations,
        alternatives=answer.alternatives,
        by_budget=answer.by_budget,
        time_solve=clock.elapsed - (result.time_bounds or 0),
    )


def with_points(
    result: Result, all_closed: OperatingPoint | None, point: OperatingPoint | None
) -> Result:
    result = replace(result, closed_cost=all_closed.cost if all_closed else None)
    if point is None:
        return result
    network = result.instance.network
    after = bus_prices(network, point)
    before = all_closed and (bus_prices(network, all_closed) if point.opened else after)
    return replace(
        result,
        cost=point.cost,
        opened=point.opened,
        dispatch=point.dispatch,
        flows=point.flows,
        angles=point.angles,
        transfers=point.transfers,
        prices=pd.DataFrame({"before": before, "after": after}, dtype=float),
        closed_flows=all_closed.flows if all_closed else None,
    )


def noted(result: Result, *notes: str) -> Result:
    return replace(result, notes=(*result.notes, *notes))


def finite(value: float | None) -> float | None:
    return float(value) if value is not None and isfinite(value) else None
