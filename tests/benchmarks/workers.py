"""The quick study on two workers against one, start-up included."""

from tempfile import TemporaryDirectory
from time import perf_counter

from stored import store

from otslib.study import run_study


def seconds(workers):
    """The study's wall time, and the sum of its runs' own times."""
    with TemporaryDirectory() as folder:
        start = perf_counter()
        (study,) = run_study("quick", folder, workers=workers)
        wall, own = perf_counter() - start, study.runs[["time_bounds", "time_solve"]].sum().sum()
    print(f"{workers} worker(s): {wall:.0f} s, for {own:.0f} s of runs", flush=True)
    return wall, own


if __name__ == "__main__":
    (two, two_own), (one, one_own) = seconds(2), seconds(1)
    print(f"the same runs take {two_own / one_own:.2f} times as long in pairs")
    row = {"One worker (s)": round(one), "Two workers (s)": round(two)}
    store("workers", [row | {"Ratio": round(one / two, 2)}])
