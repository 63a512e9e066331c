"""What the bounds must satisfy on any network."""

from itertools import pairwise
from math import inf

import pytest
from hypothesis import assume, example, given, strategies

import otslib
from tests.support.cases import cases, triangle
from tests.support.oracle import all_costs

variants = strategies.sampled_from(["BT-OC", "SP-RC", "BT-RC"])


def assert_within(bounds, network, opened):
    point, lines = otslib.dcopf(network, opened), network.lines
    across = lines.from_bus.map(point.angles) - lines.to_bus.map(point.angles)
    driven = network.susceptance * (across - lines["shift"])
    for line in lines.index:
        limit = (bounds.big_m if line in opened else bounds.capacity).loc[line]
        assert -limit.backward - 1e-5 <= driven[line] <= limit.forward + 1e-5


@given(cases)
def test_bounds_without_a_cap_keep_every_feasible_topology(case):
    instance = case.instance()
    first, tightened = otslib.tighten(instance, "BT-RC", 1)
    for opened in [opened for opened, cost in all_costs(case).items() if cost < inf][::3]:
        assert_within(first, instance.network, opened)
        assert_within(tightened, instance.network, opened)


@given(cases, variants)
@example(triangle(), "BT-RC")
def test_bounds_never_grow_and_a_cap_at_the_optimum_keeps_it(case, variant):
    instance, costs = case.instance(), all_costs(case)
    best = min(costs, key=costs.get)
    assume(costs[best] < inf)
    history = otslib.tighten(instance, variant, 5, otslib.dcopf(instance.network, best).cost)
    assert len(history) == 6
    for before, after in pairwise(history):
        assert (after.capacity <= before.capacity).all(axis=None)
        assert (after.big_m <= before.big_m).all(axis=None)
    assert_within(history[-1], instance.network, best)


@given(cases)
def test_caps_lie_above_the_optimum(case):
    instance, costs = case.instance(), all_costs(case)
    search = otslib.greedy(instance)
    for steps, cost in enumerate(search.costs):
        assert cost == pytest.approx(costs[tuple(sorted(search.opened[:steps]))], 1e-5, 1e-3)
    for line in set(case.switchable) - set(search.opened):
        assert costs[tuple(sorted([*search.opened, line]))] + 0.1 >= search.cost
    assert all(cost <= otslib.naive_cap(instance) + 0.1 for cost in costs.values() if cost < inf)


@given(cases, strategies.booleans(), strategies.randoms(use_true_random=True))
def test_the_lp_changed_in_place_equals_a_fresh_linopy_model(case, capped, draw):
    instance = case.instance()
    cap = otslib.greedy(instance).cost + 1 if capped else inf
    lp = otslib.BoundingLP(instance, cost_cap=cap)
    problems = [(line, False) for line in instance.switchable]
    problems += [(line, True) for line in instance.network.lines.index]
    for step, (line, closed) in enumerate(problems * 2):
        direction = draw.choice(["forward", "backward"])
        reach = lp.reach(line, direction, closed=closed)
        if step % 9 == 2:
            build = otslib.bl_model if closed else otslib.bm_model
            fresh = build(instance, lp.bounds, line, direction, cap + 1e-6 * (1 + abs(cap)))
            _, ending = fresh.solve("highs", io_api="direct", output_flag=False)
            expected = {"optimal": fresh.objective.value, "infeasible": -inf}[ending]
            assert expected <= reach <= expected + 0.002  # it is rounded up
        lp.set_bound(line, direction, reach, closed=closed)
