"""The commands on a study. Each returns whether it has a result."""

from argparse import Namespace
from pathlib import Path

from otslib.errors import InputError, counted
from otslib.study import Study, conflicts, load_study, run_study, write_report
from otslib.study.folder import ABOUT, part_folder
from otslib.study.profiles import MAIN, PROFILES
from otslib.study.runs_file import FAILED
from otslib.study.verifying import cheapest_runs, repeated, with_topologies, wrong_costs


def study(arguments: Namespace) -> bool:
    options = {key: value for key, value in vars(arguments).items() if key != "run"}
    options["methods"] = None if arguments.methods is None else arguments.methods.split(",")
    parts = run_study(**options, progress=True)
    for part in parts:
        print(f"{part}, in {part.folder}")
        if causes := part.runs.notes[part.runs.status == FAILED].tolist():
            print(f"{len(causes)} failed; the same command tries them again. {causes[0]}")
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
