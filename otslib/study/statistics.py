"""Summaries of erratic run times."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from otslib.errors import InputError
from otslib.methods.names import BASELINE
from otslib.study.value import Study

SHIFT = 1.0  # seconds, so that very short runs do not dominate
WORK_UNIT = 1000  # iterations, so that the same shift serves for work
RESAMPLES = 4000
FEWEST_FOR_INTERVAL = 5  # instances; resampling fewer gives an interval that is far too narrow


class Estimate(NamedTuple):
    """A value and its 95 % interval, which is NaN for too few instances."""

    value: float  #: What the instances give.
    low: float  #: The interval's lower end.
    high: float  #: Its upper end.

    def __format__(self, layout: str) -> str:
        """``f"{estimate:.1f}"`` gives ``1.5 (1.2 to 1.9)``."""
        if not layout:
            return str(self)
        interval = "" if np.isnan(self.low) else f" ({self.low:{layout}} to {self.high:{layout}})"
        return f"{self.value:{layout}}{interval}"


def shifted_geometric_mean(times: ArrayLike) -> Any:
    """The geometric mean of the times plus 1 s, less that second, along the last axis.

    Returns:
        One mean for a list of times, and one for each row of a table.
    """
    return np.exp(np.log(np.asarray(times) + SHIFT).mean(axis=-1)) - SHIFT


def paired_ratio(slow: ArrayLike, fast: ArrayLike, *, geometric: bool = True) -> Estimate:
    """The ratio of two averages, with an interval from resampling whole instances.

    Args:
        slow: A time for each instance. Its average is the numerator.
        fast: Another method's times on the same instances, in the same order.
        geometric: Use shifted geometric means, or else plain means.

    Returns:
        ``value``, and the ``low`` and ``high`` ends of a 95 % bootstrap interval.
    """
    if np.shape(slow) != np.shape(fast) or np.ndim(slow) != 1:
        raise InputError("a paired ratio needs two lists of times of the same length")
    pairs = np.array([slow, fast], dtype=float)
    count = pairs.shape[1]

    def ratio(times: np.ndarray) -> np.ndarray:
        top, bottom = shifted_geometric_mean(times) if geometric else times.mean(axis=-1)
        return np.asarray(top / np.where(bottom > 0, bottom, np.nan))  # a run may need no work

    if count < FEWEST_FOR_INTERVAL:
        return Estimate(float(ratio(pairs)) if count else np.nan, np.nan, np.nan)
    # RandomState's stream is frozen, so a report reads the same under every NumPy.
    picks = np.random.RandomState(0).randint(count, size=(RESAMPLES, count))
    low, high = np.percentile(ratio(pairs[:, picks]), [2.5, 97.5])
    return Estimate(float(ratio(pairs)), float(low), float(high))


def speed_up(
    study: Study,
    method: str,
    baseline: str = BASELINE,
    *,
    geometric: bool = True,
    work: bool = False,
) -> Estimate:
    """How many times faster a method is than a baseline, on the instances that both ran.

    Args:
        study: The runs. An unsolved one counts at the longest limit that both methods reached.
        method: The method to judge.
        baseline: The method to compare it with.
        geometric: Compare shifted geometric means, or else plain means as the paper does.
        work: Compare the MILP's simplex iterations, in thousands, in place of seconds. An
            unsolved run counts with those that it made. NaN unless every run has a count.

    Returns:
        ``value``, and the ``low`` and ``high`` ends of a 95 % bootstrap interval.
    """
    if (limit := study.reached([method, baseline])) < study.settings.time_limit:
        study = study.at(limit)
    times = study.by_method("time")
    for name in (method, baseline):
        if name not in times:
            raise InputError(f"this study has no runs of {name}")
    both = times[method].notna() & times[baseline].notna()
    effort = (study.by_method("iterations") / WORK_UNIT if work else times)[both]
    return paired_ratio(effort[baseline], effort[method], geometric=geometric)
