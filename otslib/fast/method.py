"""FAST as the three parts of a method. Where the table is too large, each does what it can."""

from collections.abc import Collection
from dataclasses import replace
from itertools import combinations
from math import inf
from typing import TYPE_CHECKING

from otslib.clock import Clock, clocks_paused
from otslib.dispatch.dispatcher import Dispatcher, OperatingPoint, all_closed_model
from otslib.fast import splitting
from otslib.fast.table import NODES, PIVOTS, bounds_of, eliminated, table_size, whole_problem
from otslib.fast.walk import walk
from otslib.grid.bounds import Bounds
from otslib.grid.instance import Instance, refuse_security
from otslib.grid.rules import has_budget, is_allowed
from otslib.paper.caps import naive_cap
from otslib.sieve.method import chain
from otslib.sieve.plans import plan_count
from otslib.solvers.common import DEFAULT_GAP, Request
from otslib.switching.answer import Answer, is_proved
from otslib.switching.first_bounds import first_bounds
from otslib.switching.milp import milp_search, opened_in

if TYPE_CHECKING:
    from otslib.fast.best import Best

FEW_PLANS = 256  # to price them all is quicker than to load Numba
LARGEST_FOR_TREE, LARGEST_FOR_WALK = 500_000, 10_000_000  # entries of the table
PATIENCE, UNSPANNED_PATIENCE, LAST_PATIENCE = 6, 60, 200  # of the walks
PARTS_UNDER_BUDGET = 1000  # the table knows no budget, so the MILP may well be quicker
SHARE_BEFORE_MILP = 0.5  # of the time left, for the last walk and then for the tree


def fast_heuristic(
    instance: Instance,
    *,
    time_limit: float = inf,
    progress: bool = False,
    first: Bounds | None = None,
    dispatcher: Dispatcher | None = None,
) -> Collection[int]:
    """A good topology, from a brief walk. On a large grid or under a budget, a chain leads."""
    clock, dispatcher = Clock(time_limit, progress), dispatcher or Dispatcher(instance.network)
    if plan_count(instance) <= FEW_PLANS:
        return _price_all(instance, dispatcher, clock).opened or ()
    point = dispatcher.operating_point(())
    if _is_for_milp(instance):
        point = chain(instance, point, dispatcher, clock)
    return walked(instance, point.opened if point else (), first, dispatcher, clock)


def walked(
    instance: Instance,
    opened: Collection[int],
    first: Bounds | None,
    dispatcher: Dispatcher,
    clock: Clock,
) -> Collection[int]:
    """Where a walk from these lines ends."""
    if not (best := _best(instance, first, inf, DEFAULT_GAP, dispatcher, LARGEST_FOR_WALK, clock)):
        return opened
    best.offer(opened)
    if table_size(instance) <= LARGEST_FOR_TREE:
        best.root = best.trimmed(best.root)
        if not best.point:  # there is nowhere to walk from
            best.searched(best.root, splitting.most_nodes(best.root))
    walk(best, [best.root], PATIENCE if instance.is_spanned else UNSPANNED_PATIENCE, clock)
    return best.point.opened if best.point else opened


def fast_bounds(
    instance: Instance,
    cost_cap: float,
    *,
    time_limit: float = inf,
    first: Bounds | None = None,
    dispatcher: Dispatcher | None = None,
) -> Bounds:
    """Rounds of BM and BL on the table. Unlike the paper's, a range need not hold zero."""
    clock, dispatcher = Clock(time_limit), dispatcher or Dispatcher(instance.network)
    first = first or first_bounds(instance, clock.share(0.5))
    best = _best(instance, first, cost_cap, DEFAULT_GAP, dispatcher, LARGEST_FOR_TREE, clock)
    part = best and best.tightened(best.root, splitting.ROUNDS[1], clock)
    return bounds_of(instance, part, first) if part else first


def fast_search(
    instance: Instance,
    bounds: Bounds,
    cost_cap: float,
    *,
    time_limit: float = inf,
    progress: bool = False,
    request: Request = Request(),
    dispatcher: Dispatcher | None = None,
    known: OperatingPoint | None = None,
    floor: float = -inf,
    rounds: tuple[int, int] = splitting.ROUNDS,
) -> Answer:
    """The tree, where the table fits the job. The MILP gets whatever that leaves."""
    refuse_security(instance)
    clock, dispatcher = Clock(time_limit, progress), dispatcher or Dispatcher(instance.network)
    lower_bound, nodes, pivots = floor, 0, 0
    if replace(request, gap=DEFAULT_GAP, start=None) == Request():  # nothing that only a MILP takes
        if known and is_proved(known.cost, floor, request.gap):
            return Answer(known.opened, floor, nodes, pivots)
        if plan_count(instance) <= FEW_PLANS and clock.remaining:
            return _price_all(instance, dispatcher, clock)
        if table_size(instance) > LARGEST_FOR_TREE:
            known = chain(instance, known, dispatcher, clock)
        best = _best(instance, bounds, cost_cap, request.gap, dispatcher, LARGEST_FOR_WALK, clock)
        if best:
            best.offer(known.opened if known else ())
            lower_bound, known = _walk_and_prove(best, rounds, clock), best.point
            nodes, pivots = int(best.work[NODES]), int(best.work[PIVOTS])
            if not known and lower_bound >= naive_cap(instance):
                return Answer(None, inf, nodes, pivots)
            if is_proved(best.cost, lower_bound, request.gap):
                return Answer(opened_in(known), lower_bound, nodes, pivots)
    rest = milp_search(
        instance,
        bounds,
        cost_cap,
        time_limit=clock.remaining,
        progress=progress,
        request=replace(request, start=known.opened) if known else request,
        dispatcher=dispatcher,
        known=known,
    )
    return rest._replace(
        lower_bound=max(lower_bound, rest.lower_bound),
        nodes=nodes + (rest.nodes or 0),
        iterations=pivots + (rest.iterations or 0),
    )


def _is_for_milp(instance: Instance) -> bool:
    """Whether the tree is unlikely to end, so that the MILP must have its turn."""
    return has_budget(instance) or table_size(instance) > LARGEST_FOR_TREE


def _walk_and_prove(best: "Best", rounds: tuple[int, int], clock: Clock) -> float:
    if not _is_for_milp(best.instance):
        return splitting.prove(best, rounds, clock)
    walk(best, [best.root], LAST_PATIENCE, clock.share(SHARE_BEFORE_MILP))
    if table_size(best.instance) > LARGEST_FOR_TREE:
        return -inf
    bound = splitting.prove(best, rounds, clock.share(SHARE_BEFORE_MILP), PARTS_UNDER_BUDGET)
    if bound >= best.target:
        return bound
    # Under a budget the tree's bound rises slowly. One for any number of lines holds too.
    free = best.without_budget()
    walk(free, [free.root], UNSPANNED_PATIENCE, clock)
    bound = max(bound, splitting.prove(free, rounds, clock, PARTS_UNDER_BUDGET))
    best.offer(free.point.opened if free.point else ())
    return bound


def _price_all(instance: Instance, dispatcher: Dispatcher, clock: Clock) -> Answer:
    best, least = None, inf
    for size in range(instance.budget + 1):
        for opened in combinations(instance.switchable, size):
            if opened and not clock.remaining:
                return Answer(best, -inf)
            cost, _ = dispatcher.trial(opened, least, None, Clock())
            if cost < least and is_allowed(instance, opened):
                best, least = opened, cost
    return Answer(best, least, plan_count(instance), 0)


def _best(
    instance: Instance,
    bounds: Bounds | None,
    cost_cap: float,
    gap: float,
    dispatcher: Dispatcher,
    largest: int,
    clock: Clock,
) -> "Best | None":
    """None if a table is not needed, comes too late, is too large, or cannot be trusted."""
    if plan_count(instance) <= FEW_PLANS or not clock.remaining or table_size(instance) > largest:
        return None
    if not (quantities := eliminated(all_closed_model(instance.network), instance)):
        return None
    with clocks_paused():
        from otslib.fast.best import Best  # it loads Numba, which takes a second
    root = whole_problem(instance, bounds or first_bounds(instance, clock.share(0.25)), quantities)
    cost_cap = cost_cap if cost_cap < inf else naive_cap(instance)
    return Best(instance, quantities, root, cost_cap, gap, dispatcher)
