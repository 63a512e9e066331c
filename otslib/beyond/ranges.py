"""FAST's one model: the paper's, with bounds that need not hold zero, narrowed and searched."""

from collections.abc import Collection, Mapping
from itertools import product
from math import inf

import linopy

from otslib.beyond.connectivity import budgeted_region
from otslib.clock import Clock
from otslib.grid.bounds import DIRECTIONS, Bounds
from otslib.grid.costs import tangents
from otslib.grid.instance import Instance
from otslib.paper.bounding_lp import STEPS_PER_MW, BoundingLP, padded, rounded_up
from otslib.paper.constraints import generation_cost
from otslib.paper.dispatcher import OperatingPoint
from otslib.solvers.branching import Pause, branch
from otslib.solvers.common import Outcome

MOST_ROUNDS = 40
FULL_ROUND = 3  # every third round solves all the LPs, and the others only those that moved
EMPTY = -1 / STEPS_PER_MW  # in both directions: no value is in such a range


class Ranges(BoundingLP):
    """Holds every operating point that costs no more than the lowest cap it was narrowed for."""

    def __init__(self, instance: Instance, bounds: Bounds) -> None:
        super().__init__(instance, bounds, inf, region=_priced_region)
        self.instance, self.is_empty = instance, False
        self._decided: dict[int, bool] = {}  # whether closed, for a line with one state left
        (self._cap_row,) = self._lp.rows("cost_cap").values()

    @property
    def undecided(self) -> list[int]:
        return [line for line in self.instance.switchable if line not in self._decided]

    def narrow(self, cost_cap: float, stall: float, clock: Clock) -> None:
        """Solve BM and BL until a round takes less than the share ``stall`` off the ranges."""
        self._clock = clock
        self._lp.set_row_bounds(self._cap_row, -inf, padded(cost_cap))
        # Neighbouring LPs in this order have near optima, which saves pivots.
        every = problems = list(product(DIRECTIONS, self.instance.switchable, (False, True)))
        for number in range(1, MOST_ROUNDS + 1):
            label = f"tightening, round {number}"
            gains = {problem: self._shrink(*problem) for problem in clock.track(problems, label)}
            if 2 * sum(gains.values()) <= stall * len(every):
                break
            moved = [problem for problem, gain in gains.items() if 2 * gain > stall]
            problems = moved if number % FULL_ROUND else every

    def least_cost(self, clock: Clock) -> float:
        """The relaxation's cost, or minus infinity if it is not known."""
        self._lp.set_row_bounds(self._cap_row, -inf, inf)
        self._lp.set_objective(self._lp.first_objective)
        return self._lp.value if self._lp.solve(clock.remaining) == "optimal" else -inf

    def search(
        self,
        cost_cap: float,
        prices: Mapping[int, float],
        options: Mapping[str, float | str],
        clock: Clock,
        around: tuple[Collection[int], Collection[int]] | None = None,
        pause: Pause | None = None,
    ) -> tuple[Outcome, tuple[int, ...] | None]:
        """The MILP under the cap, with a price on each closed line, and the lines that it opens.

        ``around`` gives some opened lines to start from, and the only lines that may change.
        """
        switches, (opened, free) = self._closed, around or ((), self._closed)
        start = {switches[line]: float(line not in opened) for line in switches}
        held = [switches[line] for line in self.undecided if line not in free]
        extra = {switches[line]: price for line, price in prices.items()}
        self._lp.set_objective(self._lp.first_objective | extra)
        self._lp.set_row_bounds(self._cap_row, -inf, padded(cost_cap))
        outcome = branch(self._lp, start, held, options, clock, pause)
        if (values := outcome.values) is None:
            return outcome, None
        return outcome, tuple(line for line, column in switches.items() if values[column] < 0.5)

    def add_tangents(self, point: OperatingPoint) -> None:
        """Make any quadratic costs exact at this dispatch."""
        curved, output = map(self._lp.columns, ("curved_cost", "output"))
        cuts = tangents(self.instance.network, point.dispatch)
        for unit, slope, intercept in cuts.itertuples(index=False):
            self._lp.add_row({curved[unit]: 1.0, output[unit]: -slope}, intercept)

    def _shrink(self, direction: str, line: int, closed: bool) -> float:
        """Solve BL if ``closed``, else BM. Returns the share that this takes off the range."""
        if self.is_empty or self._decided.get(line, closed) != closed:
            return 0
        ends = (self._capacity if closed else self._big_m)[line]
        update = self.set_capacity if closed else self.set_big_m
        reach, gain = self.reach(line, direction, closed=closed), 0.0
        if reach == -inf and line not in self.undecided:
            self.is_empty = True
        elif reach == -inf:
            self._decided[line], gain = not closed, 1
            for side in DIRECTIONS:
                update(line, side, EMPTY)
        elif reach < inf and (bound := rounded_up(reach)) < ends[direction]:
            gain = (ends[direction] - bound) / max(sum(ends.values()), 1)
            update(line, direction, bound)
        if line in self._decided:
            self._lp.set_column_bounds(self._closed[line], *[self._decided[line]] * 2)
        return gain


def _priced_region(instance: Instance, bounds: Bounds, _: float) -> linopy.Model:
    """The region with its cost as the objective, and a row for a cap that is set later."""
    model = budgeted_region(instance, bounds, inf)
    cost = generation_cost(model, instance.network)
    model.add_objective(cost)
    model.add_constraints(cost.expand_dims(cap=[0]) <= 0, name="cost_cap")
    return model
