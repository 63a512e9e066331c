"""The commands on a study. Each returns whether it has a result."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from otslib.errors import InputError, counted
from otslib.files.refusals import FILES
from otslib.solvers import PACKAGES
from otslib.study import Study, conflicts, load_study, run_study, write_report
from otslib.study.folder import ABOUT, part_folder
from otslib.study.profiles import MAIN, PROFILES
from otslib.study.runs_file import FAILED
from otslib.study.verifying import cheapest_runs, repeated, with_topologies, wrong_costs

OPTIONS = (
    *("instances", "seed", "time_limit", "solver", "network", "part"),
    *("workers", "scheduler", "budget"),
)


def study(arguments: Namespace) -> bool:
    parts = run_study(
        arguments.profile,
        arguments.out,
        methods=None if arguments.methods is None else arguments.methods.split(","),
        progress=True,
        **{name: getattr(arguments, name) for name in OPTIONS},
    )
    for part in parts:
        print(f"{part}, in {part.folder}")
        if len(failed := part.runs[part.runs.status == FAILED]):
            print(
                f"{len(failed)} failed; the same command tries them again. {failed.notes.iloc[0]}"
            )
    print(f"For the tables and the curve: otslib report {arguments.out}")
    return any((part.runs.status != FAILED).any() for part in parts)


def report(arguments: Namespace) -> bool:
    parts = _parts(arguments.folder)
    if (limit := arguments.time_limit) is not None:
        # A part with a shorter limit is left out. If all are, at() says why.
        long_enough = {name: p for name, p in parts.items() if p.settings.time_limit >= limit}
        parts = {name: part.at(limit) for name, part in (long_enough or parts).items()}
    for place, (name, part) in enumerate(parts.items()):
        out = part_folder(arguments.out, name) if arguments.out else part.folder / "report"
        text = write_report(part, out)
        if not place or conflicts(part):  # the further parts would repeat its tables
            print(text)
        print(f"The part {name} is written" if place else "Written", f"to {out}")
    return not any(map(conflicts, parts.values()))


def verify(arguments: Namespace) -> bool:
    faults = []
    for part in _parts(arguments.folder).values():
        print(f"{part}, in {part.folder}", flush=True)
        found = [*wrong_costs(part), *conflicts(part)]
        if count := part.runs.cost.count():
            print(f"Costs checked against the bounds: {count:,}.")
            print(f"Stored topologies priced again: {len(with_topologies(part)):,}.")
        if (cheapest := cheapest_runs(part)).empty:
            print("No run is repeated: none is both quick, and of a method that otslib has.")
        for run in cheapest.itertuples():
            holds, outcome = repeated(part, run)
            if holds:
                print(outcome, flush=True)
            else:
                found.append(outcome)
        print(*(f"WRONG. {fault}" for fault in found), "", sep="\n")
        faults += found
    print(f"Found {counted(len(faults), 'fault')}." if faults else "Found nothing wrong.")
    return not faults


def _parts(folder: Path) -> dict[str, Study]:
    """The parts that have runs, the main one first."""
    folders = {name: part_folder(folder, name) for name in (MAIN, *reversed(PROFILES["book"]))}
    parts = {name: load_study(path) for name, path in folders.items() if (path / ABOUT).is_file()}
    if started := {name: part for name, part in parts.items() if len(part.runs)}:
        return started
    raise InputError(f"{load_study(folder).folder} has no finished run yet")


def _study_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "profile",
        choices=PROFILES,
        help="quick: a reduced study, in minutes; branching: a harder one, for testing cuts; "
        "book: the runs that the book shows; "
        "paper: 100 instances with a one-hour limit. The options below override it",
    )
    add("--out", type=Path, required=True, metavar="DIR", help="the folder to start or resume")
    add("--instances", type=int, metavar="N", help="the number of instances")
    add("--seed", type=int, metavar="N", help="the seed of the instances")
    add("--methods", metavar="A,B", help="method names, separated by commas")
    add(
        "--time-limit",
        type=float,
        metavar="S",
        help="seconds for each run; more than before redoes the unsolved",
    )
    add(
        "--budget",
        type=float,
        metavar="S",
        help="start no run that might end after S seconds from now",
    )
    add("--solver", type=str.lower, choices=PACKAGES, help="the MILP solver")
    add("--network", default="ieee118", help=f"ieee118, five_bus, {FILES} (default: ieee118)")
    add("--part", choices=PROFILES["book"], help="run only this part of the book profile")
    add(
        "--workers",
        type=int,
        metavar="N",
        help="processes on this machine (default: one per physical core)",
    )
    add("--scheduler", metavar="ADDRESS", help="use this Dask scheduler instead")


def _report_options(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="a study, finished or not")
    parser.add_argument("--out", type=Path, metavar="DIR", help="(default: DIR/report)")
    parser.add_argument(
        "--time-limit",
        type=float,
        metavar="S",
        help="show the runs as under this limit (default: the longest that they reached)",
    )


def _verify_options(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="a study, finished or not")


# Each command's name, summary, options and function.
COMMANDS = (
    ("study", "run many instances with many methods", _study_options, study),
    ("report", "make a study's tables and curve", _report_options, report),
    ("verify", "check a study's stored runs against its network", _verify_options, verify),
)
