"""Section III-C: a method is a few plain functions, and ``run`` calls them from top to bottom."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from math import inf
from typing import Any, NamedTuple, TypeVar

import linopy

from otslib.grid.bounds import Bounds
from otslib.grid.instance import Instance
from otslib.paper.caps import naive_cap
from otslib.paper.models import native_model, ots_model

Answer = TypeVar("Answer")


@dataclass(frozen=True, eq=False)
class Method:
    """A way to solve an instance. Every part is optional, and with none it works as SP-OC does.

    To change one part of a method of ours, use :func:`get_method` and ``dataclasses.replace``.
    A part that has a parameter ``time_limit`` is told how many seconds it may take.

    Attributes:
        name: Its label in results and tables.
        heuristic: ``heuristic(instance)`` returns lines to open. Their DC-OPF cost is the cost
            cap. Without a feasible topology the cap is the naive one.
        bounds: ``bounds(instance, cost_cap)`` returns :class:`Bounds`. They must hold for every
            operating point that costs no more than the cap.
        cuts: ``cuts(model, instance, bounds)`` adds constraints to the linopy model. They must
            keep an optimal topology.
        start: ``start(instance)`` returns lines to open, which the solver gets as its first
            solution. ``True`` gives it those of the heuristic.
        options: Options for the solver, under the solver's own names.
        indicators: Use no big-M, and leave the switches to the solver, as NATIVE does.
        search: A search of ours that takes the place of one call to the solver, or ``None``.
    """

    name: str
    heuristic: Callable[..., Any] | None = None
    bounds: Callable[..., Bounds] | None = None
    cuts: Callable[..., object] | None = None
    start: Callable[..., Any] | bool = False
    options: Mapping[str, Any] = field(default_factory=dict)
    indicators: bool = False
    search: Callable[..., Any] | None = None

    def __repr__(self) -> str:
        parts = [part for part, value in vars(self).items() if value and part != "name"]
        return f"Method {self.name}: {', '.join(parts) or 'no parts'}"


class Prepared(NamedTuple):
    opened: Collection[int]  # by the heuristic
    cost_cap: float
    bounds: Bounds


def run(
    method: Method,
    instance: Instance,
    price: Callable[[Collection[int]], float],
    first_bounds: Callable[[], Bounds],
    solve: Callable[[Prepared], Answer],
) -> Answer:
    """The cost cap, then the bounds, then the ``milp`` below, which ``solve`` builds and solves."""
    opened, cost_cap = (), inf
    if method.heuristic:
        opened = method.heuristic(instance)
        cost_cap = price(opened)
    if method.bounds and cost_cap == inf:
        cost_cap = naive_cap(instance)
    bounds = method.bounds(instance, cost_cap) if method.bounds else first_bounds()
    return solve(Prepared(opened, cost_cap, bounds))


def milp(method: Method, instance: Instance, bounds: Bounds) -> linopy.Model:
    """Problem (3), or with indicators problem (1), and the method's cuts."""
    model = (native_model if method.indicators else ots_model)(instance, bounds)
    if method.cuts:
        method.cuts(model, instance, bounds)
    return model
