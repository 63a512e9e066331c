"""Every BM (7) and BL (8) of an instance, solved in one LP that is changed in place.

The two differ only in the line's state: ``closed`` means BL and F, and open means BM and M.
"""

from math import ceil, inf

import linopy
import pandas as pd

from otslib.clock import Clock
from otslib.grid.bounds import DIRECTIONS, Bounds
from otslib.grid.network import Network
from otslib.paper.models import SIGN
from otslib.solvers.warm_lp import WarmLP

CAP_PADDING = 1e-6  # relative. The cap may equal the optimum, which rounding must not cut off.
STEPS_PER_MW = 1000  # bounds are padded, then rounded up to a kilowatt, for the same reason


class Region:
    """R(F, M), from a model that was built with these bounds. Each new bound shrinks it at once."""

    def __init__(self, model: linopy.Model, network: Network, bounds: Bounds) -> None:
        self.lp = lp = WarmLP(model, primal=not len(model.binaries))
        self._angle, self._flow, self.switches = map(lp.columns, ("angle", "flow", "closed"))
        self._big_m_row = {side: lp.rows(f"big_m_{side}") for side in DIRECTIONS}
        self._capacity_row = {side: lp.rows(f"capacity_{side}") for side in DIRECTIONS}
        self.held: dict[int, bool] = {}  # whether closed, for each switch that is decided
        # Plain dictionaries: one pandas look-up would cost a tenth of a whole LP.
        self._lines = network.lines.assign(b=network.susceptance).to_dict("index")
        self._capacity = bounds.capacity.to_dict("index")
        self._big_m = bounds.big_m.to_dict("index")

    @property
    def bounds(self) -> Bounds:
        capacity, big_m = (
            pd.DataFrame.from_dict(table, "index", columns=list(DIRECTIONS))
            for table in (self._capacity, self._big_m)
        )
        return Bounds(capacity, big_m)

    def ends(self, line: int, closed: bool) -> dict[str, float]:
        """The line's F or M, by direction."""
        return (self._capacity if closed else self._big_m)[line]

    def hold(self, line: int, closed: bool) -> None:
        self.held[line] = closed
        self.lp.set_column_bounds(self.switches[line], closed, closed)

    def release(self, line: int) -> None:
        self.held.pop(line, None)
        self.lp.set_column_bounds(self.switches[line], 0, 1)

    def reach(self, line: int, direction: str, closed: bool, clock: Clock) -> float:
        """The optimum of BL or BM: -inf if infeasible, and inf if unknown."""
        if self.held.get(line, closed) != closed:
            return -inf
        row = self._lines[line]
        b = SIGN[direction] * row["b"]
        self.lp.set_objective({self._angle[row["from_bus"]]: -b, self._angle[row["to_bus"]]: b})
        if is_free := line in self.switches and line not in self.held:
            self.hold(line, closed)
        ending = self.lp.solve(clock.remaining)
        value = -self.lp.value - b * row["shift"]
        if is_free:
            self.release(line)
        return {"optimal": value, "infeasible": -inf, "unknown": inf}[ending]

    def tighten(self, line: int, closed: bool, clock: Clock) -> None:
        """Lower the line's bound in both directions, but not below zero."""
        reach = inf
        for direction in DIRECTIONS:
            if self.ends(line, closed)[direction] > 0:
                if reach > -inf:  # infeasible one way is infeasible both ways
                    reach = self.reach(line, direction, closed, clock)
                self.lower(line, direction, closed, max(rounded_up(reach), 0.0))

    def lower(self, line: int, direction: str, closed: bool, value: float) -> None:
        if value < self.ends(line, closed)[direction]:
            (self.set_capacity if closed else self.set_big_m)(line, direction, value)

    def set_big_m(self, line: int, direction: str, value: float) -> None:
        row = self._big_m_row[direction][line]
        self.lp.right_side[row] += value - self._big_m[line][direction]
        self.lp.set_row_bounds(row, -inf, self.lp.right_side[row])
        self.lp.set_coefficient(row, self.switches[line], value)
        self._big_m[line][direction] = value

    def set_capacity(self, line: int, direction: str, value: float) -> None:
        limit = self._capacity[line]
        limit[direction] = value
        low, high = -limit["backward"], limit["forward"]
        if line in self.switches:
            row = self._capacity_row[direction][line]
            self.lp.set_coefficient(row, self.switches[line], -value)
            low, high = min(low, 0), max(high, 0)
        self.lp.set_column_bounds(self._flow[line], low, high)


def padded(cost_cap: float) -> float:
    return cost_cap + CAP_PADDING * (1 + abs(cost_cap))


def rounded_up(reach: float) -> float:
    """A safe bound from an LP's optimum."""
    if abs(reach) == inf:
        return reach
    with_margin = reach + 0.5 / STEPS_PER_MW + 1e-7 * abs(reach)
    return ceil(with_margin * STEPS_PER_MW) / STEPS_PER_MW
