"""The errors that otslib raises on purpose."""

from collections.abc import Iterable


class InputError(ValueError):
    """A file, option or value cannot be used. The message names the cause."""


class SolverError(RuntimeError):
    """A solver gave no answer that can be trusted."""


class OutOfTime(SolverError):
    """The time limit ended a solve that has no partial answer."""


class Contradiction(SolverError):
    """A model rules out a topology that a plain DC-OPF shows to be feasible."""


class CellError(InputError):
    """One wrong value in a network. A file reader turns it into a place in the file."""

    def __init__(self, table: str, key: int, column: str, problem: str) -> None:
        super().__init__(table, key, column, problem)
        self.table, self.key, self.column, self.problem = table, key, column, problem

    def __str__(self) -> str:
        return f"{self.table}, number {self.key}, {self.column}: {self.problem}"


def counted(count: int, noun: str) -> str:
    """``1 line``, ``2 lines``, ``3 buses``."""
    return f"{count:,} {plural(noun, count)}"


def plural(noun: str, count: int) -> str:
    return noun if count == 1 else noun + ("es" if noun.endswith("s") else "s")


def listing(items: Iterable[object], most: int = 12) -> str:
    """Items for a message, cut short so that it stays readable."""
    words = [str(item) for item in items]
    rest = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest
