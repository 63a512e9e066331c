"""Run what is missing from the shipped results, the most important first. `make study` calls it."""

from argparse import ArgumentParser
from math import inf

from otslib.clock import Clock
from otslib.files.loading import DATA
from otslib.study import run_study
from solver_help import run_missing

STUDIES = (
    ("book", DATA / "study", {"part": "bounds"}),
    ("book", DATA / "study", {"part": "main"}),
    ("paper", DATA / "study", {"methods": ["SP-OC", "BT-RC-H(4)", "FAST"]}),  # deepens these
    ("paper", DATA / "fresh", {"methods": ["BT-RC-H(4)", "FAST"], "seed": 3, "instances": 30}),
)

if __name__ == "__main__":
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--budget", type=float, default=inf, help="seconds for all of it")
    parser.add_argument("--workers", type=int)
    arguments = parser.parse_args()
    clock = Clock(arguments.budget)
    for profile, folder, options in STUDIES:
        if clock.remaining:
            limits = {"workers": arguments.workers, "budget": clock.remaining}
            print(*run_study(profile, folder, **options, **limits, progress=True), sep="\n")
    run_missing(DATA / "solver_help.csv", clock)
