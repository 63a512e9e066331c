"""The five-bus MILP (3) with one M for all lines, solved by a textbook branch and bound."""

from copy import copy
from typing import Any

import linopy
import pandas as pd
from checks.lp import LP

import otslib

from .networks import every_topology

BIG_MS = (
    *range(10, 20, 2),
    *range(20, 100, 5),
    *range(100, 200, 10),
    *range(200, 500, 50),
    *range(500, 1001, 100),
)
WHOLE = 1e-6  # a switch this near to 0 or 1 is decided


def data() -> dict[str, Any]:
    instance = otslib.load_instance("five_bus")
    topologies = every_topology(instance)
    # The model is linear in M, so two of them give all the others.
    at_one, at_two = (LP(relaxation(instance, big_m)) for big_m in (1, 2))
    switches = at_one.columns["closed"].to_dict()
    stops = []
    for big_m in BIG_MS:
        lp = towards(at_one, at_two, big_m - 1)
        costs = [topology_cost(lp, switches, result.opened) for result in topologies]
        stops.append({"bigM": big_m, "costs": costs, **branch_and_bound(lp, switches)})
    return {
        "topologies": [{"opened": t.opened, "cost": round(t.cost, 6)} for t in topologies],
        "stops": stops,
    }


def relaxation(instance: otslib.Instance, big_m: float) -> linopy.Model:
    table = pd.DataFrame(big_m, instance.switchable, ["forward", "backward"])
    bounds = otslib.Bounds(instance.network.capacity, table)
    return otslib.ots_model(instance, bounds, relaxed=True)


def towards(start: LP, end: LP, share: float) -> LP:
    """The LP whose rows lie this share of the way from the start's to the end's."""
    lp = copy(start)
    lp.matrix = start.matrix + share * (end.matrix - start.matrix)
    lp.row_limits = start.row_limits.copy()
    moves = start.row_limits != end.row_limits
    lp.row_limits[moves] += share * (end.row_limits[moves] - start.row_limits[moves])
    return lp


def topology_cost(lp: LP, switches: dict[int, int], opened: tuple[int, ...]) -> float:
    held = lp.with_columns(switches.values(), [line not in opened for line in switches])
    return round(held.cheapest().value, 6)


def branch_and_bound(lp: LP, switches: dict[int, int]) -> dict[str, Any]:
    """Split the leaf of lowest bound on its most fractional switch, until that leaf has none."""
    leaves = []

    def solved(decided: dict[int, int], branch: str) -> dict[str, Any]:
        held = lp.with_columns([switches[line] for line in decided], list(decided.values()))
        bound, point = held.cheapest()
        node = {"branch": branch, "bound": round(bound, 6), "children": []}
        if point is not None:
            closed = pd.Series(point[list(switches.values())], list(switches))
            leaves.append((node, decided, closed))
        return node

    root, count = solved({}, ""), 1
    while True:
        lowest = min(range(len(leaves)), key=lambda at: leaves[at][0]["bound"])
        node, decided, closed = leaves.pop(lowest)
        doubt = (closed - closed.round()).abs().round(9)
        if doubt.max() < WHOLE:
            node["chosen"] = True
            opened = closed.index[closed < 0.5].tolist()
            return {"tree": root, "nodes": count, "cost": node["bound"], "opened": opened}
        line = int(doubt.idxmax())
        for x, verb in enumerate(("open", "close")):
            node["children"].append(solved(decided | {line: x}, f"{verb} {line}"))
        count += 2
