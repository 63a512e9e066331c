"""The regions of the five-bus bounding problems BM (7), and their optima under each cap."""

from math import inf
from typing import Any

import numpy as np
from checks.lp import LP

import otslib

from .networks import every_topology

STEP = 100  # $/h between the slider's stops
BELOW_OPTIMUM = 600  # $/h: the slider also reaches caps that are false


def data() -> dict[str, Any]:
    instance = otslib.load_instance("five_bus")
    topologies = every_topology(instance)
    named = {
        "optimum": topologies[0].cost,
        "greedy": otslib.greedy(instance).cost,
        "all closed": topologies[0].closed_cost,
        "naive": otslib.naive_cap(instance),
    }
    named = {name: round(cap, 6) for name, cap in named.items()}
    steps = np.arange(named["optimum"] - BELOW_OPTIMUM, named["naive"], STEP)
    caps = sorted({*steps.tolist(), *named.values()})
    first = otslib.shortest_path_bounds(instance)
    lines = [
        bounding_problem(instance, first, line, caps) | {"points": points(topologies, line)}
        for line in instance.switchable
    ]
    return {"caps": caps, "named": named, "lines": lines}


def bounding_problem(
    instance: otslib.Instance, first: otslib.Bounds, line: int, caps: list[float]
) -> dict[str, Any]:
    lp = LP(otslib.bm_model(instance, first, line, "forward", max(caps)))
    cap_row = lp.rows["cost_cap"].item()
    pull, cost = lp.cost, lp.matrix[cap_row]
    pulls = []
    for cap in caps:
        capped = lp.with_rows([cap_row], -inf, cap)
        ends = [capped.most(dict(enumerate(sign * pull))).point for sign in (-1, 1)]
        pulls.append(None if ends[0] is None else [round(pull @ end, 6) for end in ends])
    return {
        "id": line,
        "first": first.big_m.loc[line].to_dict(),
        "region": shadow(lp, np.array([pull, cost])),
        "pulls": pulls,
    }


def shadow(lp: LP, axes: np.ndarray) -> list[list[float]]:
    """The corners of an LP's region, seen in the plane of two linear functions."""

    def furthest(direction: np.ndarray) -> np.ndarray:
        return axes @ lp.most(dict(enumerate(direction @ axes))).point

    def corners(start: np.ndarray, end: np.ndarray) -> list[np.ndarray]:
        """Push the edge outward. If it does not move, it is a side of the shadow."""
        outward = (end - start)[::-1] * (1, -1) / np.linalg.norm(end - start)
        corner = furthest(outward)
        if outward @ (corner - start) < 1e-4:
            return [start]
        return corners(start, corner) + corners(corner, end)

    left, right = furthest(np.array([-1, 0])), furthest(np.array([1, 0]))
    return np.round(corners(left, right) + corners(right, left), 6).tolist()


def points(topologies: list[otslib.Result], line: int) -> list[dict[str, Any]]:
    """The pull on a line and the cost, in each topology that has it open."""
    network = topologies[0].instance.network
    start, end = network.lines.from_bus[line], network.lines.to_bus[line]
    return [
        {
            "opened": result.opened,
            "pull": network.susceptance[line] * (result.angles[start] - result.angles[end]),
            "cost": round(result.cost, 6),
        }
        for result in topologies
        if line in result.opened
    ]
