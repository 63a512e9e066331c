"""A warm LP, copied and searched as a MILP. That takes a hundredth of the time to build one."""

from collections.abc import Callable, Collection, Mapping

import highspy
import numpy as np

from otslib.clock import Clock
from otslib.solvers import highs
from otslib.solvers.common import Outcome
from otslib.solvers.warm_lp import WarmLP

Pause = Callable[[float, int], bool]  # whether to stop, given the best objective and the nodes


def branch(
    lp: WarmLP,
    start: Mapping[int, float],
    held: Collection[int],
    options: Mapping[str, float | str],
    clock: Clock,
    pause: Pause | None = None,
) -> Outcome:
    """Minimise with the columns of ``start`` binary. Those in ``held`` keep their start."""
    milp, binaries = lp.copy(), np.fromiter(start, np.int32)
    milp.changeColsIntegrality(
        len(binaries), binaries, np.full(len(binaries), highspy.HighsVarType.kInteger, np.uint8)
    )
    for column in held:
        milp.changeColBounds(column, start[column], start[column])
    if held:
        highs.set_start(milp, start)
    if pause:

        def watch(event: highspy.HighsCallbackEvent) -> None:
            if pause(event.data_out.mip_primal_bound, event.data_out.mip_node_count):
                event.interrupt()

        milp.cbMipInterrupt.subscribe(watch)
    return highs.search(milp, highs.NO_HEURISTICS | dict(options), clock)
