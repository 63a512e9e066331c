"""FAST's table, on networks so small that it would otherwise just price every topology."""

import subprocess
import sys
from contextlib import contextmanager
from dataclasses import replace
from math import inf

import numpy as np
import pytest
from hypothesis import assume, example, given, settings, strategies

import otslib
from otslib.clock import Clock
from otslib.dispatch.dispatcher import Dispatcher
from otslib.fast import best, method, proof, simplex, splitting, table, tree, walk
from otslib.sieve.method import chain
from tests.methods.test_against_enumeration import assert_matches
from tests.paper.test_properties import assert_within
from tests.support.cases import DEEP, FEATURES, cases, random_case, triangle
from tests.support.oracle import all_costs
from tests.switching.test_all_lines import every_line, tempting_island, weak_twins

FAST = otslib.get_method("FAST")
UNAIDED = replace(FAST, name="UNAIDED", heuristic=None, bounds=None)
often = settings() if DEEP else settings(max_examples=12)


@contextmanager
def on_the_table(nodes=2, free_lines=3):
    """With so few nodes it must split and tighten, and there is no MILP to fall back on."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(method, "FEW_PLANS", 0)
        patch.setattr(method, "UNSPANNED_PATIENCE", 2)
        patch.setattr(method, "LAST_PATIENCE", 2)
        patch.setattr(method, "PARTS_UNDER_BUDGET", inf)
        patch.delattr(method, "milp_search")
        patch.setattr(splitting, "most_nodes", lambda _: nodes)
        patch.setattr(walk, "FREE_LINES", free_lines)
        yield patch


def first_table(instance):
    quantities = table.eliminated(otslib.dcopf_model(instance.network), instance)
    part = table.whole_problem(instance, otslib.longest_path_bounds(instance), quantities)
    return table.table_of(quantities, part, np.zeros(2, np.int64))


@often
@given(cases, strategies.booleans(), strategies.sampled_from([None, None, 1, 2]))
@example(triangle(), False, None)
@example(triangle(dear_capacity=10), True, None)  # infeasible with all lines closed
@example(triangle(dear_capacity=10, demand=230), True, None)  # and whatever is opened
@example(tempting_island(), True, None)
@example(weak_twins(), False, 1)
@example(random_case(1, FEATURES), True, None)
def test_it_agrees_with_enumeration_when_it_must_split(case, all_lines, max_open):
    case = every_line(case) if all_lines else case
    instance = otslib.Instance(case.network(), case.switchable, max_open=max_open)
    costs = all_costs(case, max_open)
    for chosen, nodes in ((FAST, 2), (UNAIDED, 2), (UNAIDED, 1000)):
        with on_the_table(nodes):
            assert_matches(otslib.solve(instance, chosen), costs)


@pytest.mark.parametrize("number", range(4))
def test_it_agrees_with_the_milp_on_118_buses_when_it_must_split(ieee118, number):
    """Here limits are left out and lines are closed on the way, which small networks seldom see."""
    instance = otslib.random_instance(ieee118, 1, number, switchable_count=25)
    expected = otslib.solve(instance, "SP-OC")
    with on_the_table(nodes=3):
        result = otslib.solve(instance, UNAIDED)
    assert (result.status, result.cost) == ("optimal", pytest.approx(expected.cost, rel=1e-4))
    assert result.lower_bound <= expected.cost


@given(cases, strategies.sampled_from([0, 1, 3]))
@example(triangle(), 0)
def test_its_bounds_keep_every_topology_within_the_cap(case, rank):
    instance = case.instance()
    feasible = sorted((cost, opened) for opened, cost in all_costs(case).items() if cost < inf)
    assume(feasible)
    kept = [opened for _, opened in feasible[: rank + 1]]
    cap = max(otslib.dcopf(instance.network, opened).cost for opened in kept)
    with on_the_table():
        bounds = FAST.bounds(instance, cap)
    for opened in kept:
        assert_within(bounds, instance.network, opened)


def test_a_state_that_the_cap_rules_out_gets_an_empty_range():
    with on_the_table():
        assert FAST.bounds(triangle().instance(), 1500).capacity.loc[3].sum() < 0


@pytest.mark.parametrize("noise", [0, 1e-9, 1e-3, 10, np.nan])
def test_no_error_in_the_slopes_makes_a_bound_false(noise):
    instance = otslib.load_instance("five_bus")
    lp, draw = otslib.BoundingLP(instance), np.random.default_rng(0)
    spoilt, placing = first_table(instance)
    for place, line in enumerate(instance.switchable):
        assert tree.enter(spoilt, inf)
        simplex.push(spoilt, place, 1.0, inf)
        spoilt.slopes[:] += noise * draw.normal(size=spoilt.slopes.shape)
        bound = proof.most(spoilt, place, 1.0, np.empty(4)) * placing.units[place]
        assert bound >= lp.reach(line, "forward", closed=True) - 0.002
        assert noise or bound == pytest.approx(spoilt.value[place] * placing.units[place])


@pytest.mark.parametrize("noise", [1e-6, 1e-2, 1])
@pytest.mark.parametrize("seed", [0, 2])
def test_a_spoilt_table_may_slow_a_proof_but_never_gives_a_wrong_one(noise, seed):
    case, draw, enter = random_case(seed), np.random.default_rng(seed), tree.enter

    def spoiling(entered, target):
        is_inside = enter(entered, target)
        entered.slopes[:] += noise * draw.normal(size=entered.slopes.shape)
        entered.value[:] += noise * draw.normal(size=entered.value.shape)
        return is_inside

    with on_the_table(nodes=50) as patch:
        patch.setattr(best, "_compile", lambda _: None)
        patch.setattr(tree, "enter", spoiling)
        result = otslib.solve(every_line(case).instance(), UNAIDED)
    assert_matches(result, all_costs(every_line(case)))


@pytest.mark.parametrize("gap", [0, 0.005, 0.05])
def test_any_gap_is_kept(gap):
    with on_the_table():
        result = otslib.solve("five_bus", UNAIDED, gap=gap)
    assert result.status == "optimal"
    assert result.cost * (1 - gap) - 1e-2 <= result.lower_bound <= 5000 + 1e-6


def test_the_bound_is_valid_and_rises_with_the_work(ieee118):
    instance = otslib.random_instance(ieee118, 1, 0)
    optimum, bounds = otslib.solve(instance), []
    for parts in (1, 30):
        with on_the_table(nodes=20, free_lines=100):
            found = method._best(
                instance, None, inf, 1e-4, Dispatcher(instance.network), inf, Clock()
            )
            found.offer(optimum.opened)
            bounds.append(splitting.prove(found, splitting.ROUNDS, Clock(), parts))
    assert optimum.cost_floor < bounds[0] < bounds[1] <= optimum.cost


@pytest.mark.parametrize("max_open", [1, 2, 4])
def test_a_budget_that_the_tree_cannot_finish_gets_the_bound_of_no_budget(max_open):
    case, prove = every_line(random_case(0)), splitting.prove
    costs, free_costs = all_costs(case, max_open), all_costs(case)

    def only_without_budget(found, *rest):
        return prove(found, *rest) if found.instance.max_open is None else -inf

    instance = otslib.Instance(case.network(), max_open=max_open)
    with on_the_table() as patch:
        patch.setattr(splitting, "prove", only_without_budget)
        found = method._best(instance, None, inf, 1e-4, Dispatcher(instance.network), inf, Clock())
        bound = method._walk_and_prove(found, splitting.ROUNDS, Clock())
    assert min(free_costs.values()) * (1 - 1e-4) <= bound <= min(costs.values())
    assert not found.point or len(found.point.opened) <= max_open


def test_the_walk_leaves_the_greedy_dead_end(ieee118):
    instance = otslib.Instance(ieee118)
    assert (
        otslib.dcopf(ieee118, FAST.heuristic(instance)).cost < 0.98 * otslib.greedy(instance).cost
    )


def test_the_chain_begins_with_the_best_line_and_keeps_to_the_budget(ieee118):
    dispatcher = Dispatcher(ieee118)
    one, three = (
        chain(
            otslib.Instance(ieee118, max_open=k),
            dispatcher.operating_point(()),
            dispatcher,
            Clock(),
        )
        for k in (1, 3)
    )
    assert one.cost == pytest.approx(1946.90, abs=0.01)
    assert set(one.opened) < set(three.opened) and len(three.opened) == 3


@pytest.mark.parametrize(
    "too_large", [["LARGEST_FOR_TREE"], ["LARGEST_FOR_TREE", "LARGEST_FOR_WALK"]]
)
def test_the_milp_proves_what_is_too_large_for_the_table(monkeypatch, too_large):
    for name in ("FEW_PLANS", *too_large):
        monkeypatch.setattr(method, name, 0)
    case = every_line(random_case(0))
    assert_matches(otslib.solve(case.instance()), all_costs(case))


def test_it_compiles_where_no_cache_can_be_written():
    program = """
import numba.core.caching
numba.core.caching.CacheImpl._locator_classes = []
from otslib.fast import tree
import numpy as np
assert tree._count_open(np.array([0, 1, 0])) == 2
"""
    subprocess.run([sys.executable, "-c", program], check=True)
