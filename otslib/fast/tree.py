"""The paper's BM and BL, and a search of the topologies, all made of pushes on one table.

A *shortfall* is by how much a proof shows that something cannot be reached. It is 0 both if that
was reached and if rounding spoilt the proof. So nothing is ever ruled out on a doubt.
"""

import numpy as np

from otslib.fast.compiling import compiled
from otslib.fast.proof import most
from otslib.fast.simplex import TOLERANCE, draw_edges, push, refresh, set_state
from otslib.fast.table import CLOSED, FREE, HIGH, LOW, NODES, OPEN, PIVOTS, RECENT, TOTAL, Table

MARGIN = 1e-5  # left around a tightened range, so that the point has room
BROKEN = 1e-7  # a line with so much flow and so much miss is neither open nor closed
MEMORY = 0.99  # what is left of a line's blame after each further dead end
FRESH_PIVOTS = 1000


@compiled()
def enter(table: Table, target: float) -> bool:
    """Move to a point within all limits, and under the target. False if there is none."""
    loss, cost = np.empty(len(table.state)), 2 * len(table.state)
    refresh(table)
    for quantity in range(len(table.constant) - 1, -1, -1):
        if _meet_limits(table, quantity, loss):
            return False
    table.high[cost] = target
    return not _meet_limits(table, cost, loss)


@compiled()
def _meet_limits(table: Table, quantity: int, loss: np.ndarray) -> float:
    """Push a quantity back within its limits, and return the shortfall."""
    value, low, high = table.value[quantity], table.low[quantity], table.high[quantity]
    sign, limit = (1.0, low) if value < low else (-1.0, high)
    if sign * (limit - value) <= TOLERANCE:
        return 0.0
    push(table, quantity, sign, sign * limit - TOLERANCE)
    if sign * (limit - table.value[quantity]) <= TOLERANCE:
        return 0.0
    return max(sign * limit - most(table, quantity, sign, loss), 0.0)


@compiled()
def _hold(table: Table, line: int, state: int, budget: int, loss: np.ndarray) -> float:
    """Push a free line's flow or miss to 0, and decide the line unless there is a shortfall."""
    lines = len(table.state)
    if state == OPEN and budget < lines and _count_open(table.state) >= budget:
        for other in range(lines):
            loss[other] = np.inf if table.state[other] == OPEN else 0.0
        return 1.0
    quantity = line if state == OPEN else lines + line
    table.low[quantity] = table.high[quantity] = 0.0
    shortfall = _meet_limits(table, quantity, loss)
    if (
        not shortfall
    ):  # the other one is then in its range too, unless the point was outside an edge
        set_state(table, line, state)
        shortfall = _meet_limits(table, lines + line if state == OPEN else line, loss)
    if shortfall:
        set_state(table, line, FREE)
    return shortfall


@compiled()
def _count_open(states: np.ndarray) -> int:
    count = 0
    for state in states:
        count += state == OPEN
    return count


@compiled()
def least_cost(table: Table) -> float:
    """A lower bound on the cost of all that is under the target."""
    cost = 2 * len(table.state)
    push(table, cost, -1.0, np.inf)
    return -most(table, cost, -1.0, np.empty(len(table.state)))


@compiled()
def tighten(table: Table, budget: int) -> float:
    """One round of BL and BM. Returns the mean share taken off the ranges, or inf if none is left.

    A line that cannot have one of its states is decided.
    """
    lines = len(table.state)
    loss, gain, tries = np.empty(lines), 0.0, 0
    for end, sign in ((LOW, -1.0), (HIGH, 1.0)):
        for line in range(lines):
            for state, quantity in ((CLOSED, line), (OPEN, lines + line)):
                if table.state[line] != FREE:
                    continue
                tries += 1
                if _hold(table, line, state, budget, loss):
                    if _hold(table, line, 1 - state, budget, loss):
                        return np.inf
                    gain += 1
                    continue
                ends = table.ranges[line, state]
                enough = sign * ends[end] - 2 * MARGIN
                push(table, quantity, sign, enough)
                reached = sign * table.value[quantity]
                if reached < enough:
                    reach = max(most(table, quantity, sign, loss), reached, sign * ends[1 - end])
                    if reach < enough:
                        gain += (enough - reach) / (ends[HIGH] - ends[LOW])
                        ends[end] = sign * (reach + MARGIN)
                set_state(table, line, FREE)
                draw_edges(table, line)
    return 2 * gain / max(tries, 1)


@compiled()
def can_bind(table: Table, quantity: int) -> bool:
    """Whether any point reaches one of this quantity's limits."""
    for sign, limit in ((1.0, table.high[quantity]), (-1.0, table.low[quantity])):
        if np.isfinite(limit):
            push(table, quantity, sign, sign * limit - MARGIN)
            if sign * table.value[quantity] >= sign * limit - MARGIN:
                return True
            if most(table, quantity, sign, np.empty(len(table.state))) >= sign * limit:
                return True
    return False


@compiled()
def close_needless(table: Table) -> None:
    """With every line open, close each one that the target does not need."""
    loss = np.empty(len(table.state))
    for line in range(len(table.state)):
        set_state(table, line, FREE)
        if _hold(table, line, CLOSED, len(loss), loss):
            _hold(table, line, OPEN, len(loss), loss)


@compiled()
def search(
    table: Table,
    budget: int,
    guide: np.ndarray,
    blame: np.ndarray,
    discount: float,
    gap: float,
    nodes: int,
) -> bool:
    """Go depth first through the topologies under the target. True if none is left in the end.

    Each line is first tried in the state that ``guide`` gives it. A topology that is found becomes
    the guide, and the target falls to ``gap`` below its cost. A dead end counts less, by
    the ``discount``, for each line that it blames.
    """
    lines, cost = len(table.state), 2 * len(table.state)
    path, wanted, depth = np.empty(lines, np.int64), np.empty(lines, np.int64), 0
    is_second = np.zeros(lines, np.bool_)  # by depth: whether the other state has failed
    reasons = np.zeros((lines, lines), np.bool_)  # by depth: the lines to blame for that
    loss, refreshed = np.empty(lines), table.work[PIVOTS]
    for _ in range(nodes):
        table.work[NODES] += 1
        if table.work[PIVOTS] > refreshed + FRESH_PIVOTS:
            refresh(table)
            refreshed = table.work[PIVOTS]
        shortfall = _meet_limits(table, cost, loss)
        if not shortfall and depth and table.state[path[depth - 1]] == FREE:
            shortfall = _hold(table, path[depth - 1], wanted[depth - 1], budget, loss)
            loss[path[depth - 1]] = np.inf
        if shortfall:
            is_blamed = _culprits(path[:depth], loss, shortfall)
            weight = discount ** is_blamed.sum()
            for line in range(lines):
                blame[RECENT, line] = MEMORY * blame[RECENT, line] + weight * is_blamed[line]
                blame[TOTAL, line] += weight * is_blamed[line]
            # Jump back to the deepest line that is to blame, and has a state left to try.
            while depth and (is_second[depth - 1] or not is_blamed[path[depth - 1]]):
                depth -= 1
                if is_blamed[path[depth]]:
                    for line in range(lines):
                        is_blamed[line] |= reasons[depth, line]
                set_state(table, path[depth], FREE)
            if not depth:
                return True
            for line in range(lines):
                reasons[depth - 1, line] = is_blamed[line]
            is_second[depth - 1], wanted[depth - 1] = True, 1 - wanted[depth - 1]
            set_state(table, path[depth - 1], FREE)
            continue
        line = _most_blamed_broken_line(table, budget, blame[RECENT])
        if line >= 0:
            path[depth], wanted[depth], is_second[depth] = line, guide[line], False
            depth += 1
        elif table.value[cost] < table.high[cost] + gap / 2:
            table.high[cost] = _take_topology(table, guide) - gap
        else:  # over the target, but with no proof of it
            break
    for line in path[:depth]:
        set_state(table, line, FREE)
    return False


@compiled()
def _culprits(decided: np.ndarray, loss: np.ndarray, shortfall: float) -> np.ndarray:
    """Forgive the smallest losses for as long as the proof stands. The rest are to blame."""
    is_blamed = np.zeros(len(loss), np.bool_)
    for line in decided:
        is_blamed[line] = loss[line] != 0
    while True:
        least, smallest = -1, shortfall
        for line in decided:
            if is_blamed[line] and loss[line] < smallest:
                least, smallest = line, loss[line]
        if least < 0:
            return is_blamed
        is_blamed[least], shortfall = False, shortfall - smallest


@compiled()
def _most_blamed_broken_line(table: Table, budget: int, blame: np.ndarray) -> int:
    """The next line to branch on, or -1 if the point is a topology within the budget."""
    lines, value = len(table.state), table.value
    opened = 0
    for line, state in enumerate(table.state):
        opened += state == OPEN or (state == FREE and abs(value[lines + line]) > BROKEN)
    best = -1
    for line, state in enumerate(table.state):
        if state == FREE and abs(value[lines + line]) > BROKEN:
            is_broken = abs(value[line]) > BROKEN or opened > budget
            if is_broken and (best < 0 or blame[line] > blame[best]):
                best = line
    return best


@compiled()
def _take_topology(table: Table, topology: np.ndarray) -> float:
    """Write down the topology at this point, and return its least cost."""
    lines, before = len(table.state), table.state.copy()
    for line in range(lines):
        if before[line] == FREE:
            set_state(table, line, OPEN if abs(table.value[lines + line]) > BROKEN else CLOSED)
    push(table, 2 * lines, -1.0, np.inf)
    for line in range(lines):
        topology[line] = table.state[line]
        set_state(table, line, before[line])
    return table.value[2 * lines]
