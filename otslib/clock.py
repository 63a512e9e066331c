"""A time limit that long loops respect, and the progress bars that they show."""

from collections.abc import Collection, Iterator
from math import inf
from time import perf_counter
from typing import TypeVar

from tqdm import tqdm

Item = TypeVar("Item")
MOMENT = 1.0  # seconds


class Clock:
    """Counts down from when it is made."""

    def __init__(self, limit: float = inf, progress: bool = False) -> None:
        self.limit, self.progress, self._start = limit, progress, perf_counter()

    @property
    def elapsed(self) -> float:
        return perf_counter() - self._start

    @property
    def remaining(self) -> float:
        return max(self.limit - self.elapsed, 0.0)

    def share(self, fraction: float) -> "Clock":
        """A clock for this part of the time that is left."""
        return Clock(self.remaining * fraction, self.progress)

    def at_least(self, seconds: float = MOMENT) -> "Clock":
        """A clock for a step without which there is no answer at all."""
        return Clock(max(self.remaining, seconds), self.progress)

    def track(self, items: Collection[Item], label: str) -> Iterator[Item]:
        """The items, until time runs out."""
        with tqdm(items, label, leave=False, delay=0.3, disable=not self.progress) as bar:
            for item in bar:
                if not self.remaining:
                    return
                yield item
