"""The proof: tighten a part and search it. If that is not soon done, split it in two."""

from math import ceil, inf
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from otslib.clock import Clock
from otslib.fast.table import FREE, TOTAL, Part
from otslib.fast.walk import walk

if TYPE_CHECKING:
    from otslib.fast.best import Best

NODES_PER_LINE = 35  # a search that needs more, for each switchable line, is given up
ROUNDS = 6, 2  # of BM and BL, at most: at the root, and after each split
INHERITED = 0.5  # of a part's blame, by its halves
MUCH_LOWER = 2e-3  # of the cost: ranges for such a new cost are worth more than the work so far
PARTS_BEFORE_WALK = 6  # and half as many again before each further one
PATIENCE = 5  # of such a walk, times the square root of the parts that are done


class Waiting(NamedTuple):
    lower_bound: float
    part: Part
    blame: np.ndarray


def prove(best: "Best", rounds: tuple[int, int], clock: Clock, most_parts: float = inf) -> float:
    """Go through the parts until none is left, and return a lower bound on the cost.

    After a split comes the half that is like the best topology, since a cheaper one is likely
    there. After any other part comes the one of the lowest bound, so that the bound rises.
    """
    waiting = [Waiting(-inf, best.root, np.zeros((2, len(best.root.state))))]
    done, next_walk, root_cost, lower_bound = 0, PARTS_BEFORE_WALK, inf, -inf
    with clock.status_line("FAST") as status:
        while waiting and clock.remaining and done < most_parts:
            if done == next_walk:
                parts = [best.root, *(each.part for each in waiting)]
                walk(best, parts, round(PATIENCE * done**0.5), clock)
                next_walk += next_walk // 2
            at_root, own_rounds = rounds
            if not done or best.cost + MUCH_LOWER * abs(best.cost) < root_cost:
                if not (root := best.tightened(best.root, at_root, clock)):
                    return best.target
                best.root, root_cost, own_rounds = best.trimmed(root), best.cost, 0
                waiting = [Waiting(lower_bound, best.root, waiting[-1].blame)]
            halves = _halves(best, waiting.pop(), own_rounds, clock)
            waiting = sorted(waiting, key=lambda each: -each.lower_bound) + halves
            lower_bound = min([best.target, *(each.lower_bound for each in waiting)])
            done += 1
            best.show(status, lower_bound)
    return lower_bound


def most_nodes(part: Part) -> int:
    return ceil(NODES_PER_LINE * len(part.state))


def _halves(best: "Best", whole: Waiting, rounds: int, clock: Clock) -> list[Waiting]:
    """What is left of a part after tightening and a search: nothing, or two halves."""
    if not (part := best.tightened(whole.part, rounds, clock)):
        return []
    part, blame = best.trimmed(part), whole.blame.copy()
    blame[TOTAL] *= INHERITED
    while True:  # again for as long as the target falls
        target = best.target
        if best.searched(part, most_nodes(part), blame):
            return []
        if best.target == target or not clock.remaining:
            break
    line = np.where(part.state == FREE, blame[TOTAL], -1).argmax()
    bound, halves = max(best.least_cost(part), whole.lower_bound), []
    for state in (1 - best.topology[line], best.topology[line]):
        halves.append(Waiting(bound, part._replace(state=part.state.copy()), blame))
        halves[-1].part.state[line] = state
    return halves
