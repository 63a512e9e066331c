"""The commands on one network. Each returns whether it has a result."""

import json
import os
import re
import signal
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import otslib
from otslib import InputError, Instance, Network, Result
from otslib.clock import Clock, stop_clocks
from otslib.files.giving_back import CASE_SUFFIXES, rehearse
from otslib.files.loading import identified, read_contents
from otslib.files.table_format import read_demand
from otslib.files.writing import check_free, is_workbook
from otslib.grid.costs import has_quadratic_costs
from otslib.grid.network import called, meant_by
from otslib.methods.exporting import MODEL_SUFFIXES
from otslib.methods.names import PROPOSED

A_YEAR = 365 * 24 * 3600.0  # stands in for no limit, since Ctrl-C stops only clocks that have one
PICTURE_TYPES = (".png", ".pdf", ".svg")
FILE_TYPES = (*PICTURE_TYPES, *MODEL_SUFFIXES, *CASE_SUFFIXES.values(), ".csv", ".txt", ".xls")
STOPPED = "Ctrl-C ended the search, so this is the best topology found by then."
TANGENTS = "Tangents stand in for the quadratic costs, so the model's optimum may be a little low."


def solve(arguments: Namespace) -> bool:
    clock = Clock()
    _check_destinations(arguments)
    if arguments.open is not None:
        return _price(arguments)
    instance, notes = _instance(arguments)
    with _ctrl_c_stops_the_clocks():
        result = otslib.solve(
            instance,
            arguments.method,
            solver=arguments.solver,
            time_limit=arguments.time_limit and _time_left(arguments.time_limit, clock),
            gap=arguments.gap,
            alternatives=arguments.alternatives,
            progress=sys.stderr.isatty(),
        )
    notes += result.notes
    if result.status == "time_limit" and clock.is_stopped:
        notes += (STOPPED,)
    _present(replace(result, notes=notes), arguments)
    if clock.is_stopped:
        raise KeyboardInterrupt
    return result.cost is not None


def _price(arguments: Namespace) -> bool:
    """The DC-OPF of the plan that --open gives."""
    for option in ("method", "switchable", "max_open", "alternatives"):
        if getattr(arguments, option) is not None:
            raise InputError(f"--open prices one plan, so it takes no --{option.replace('_', '-')}")
    instance, notes = _instance(arguments)
    result = otslib.dcopf(instance, _line_numbers(arguments.open, instance.network, "--open takes"))
    rule = f", secure at {instance.secure:g} times the ratings" if instance.secure else ""
    heading = f"{instance.network}, the given plan with no search{rule}"
    _present(replace(result, notes=notes + result.notes), arguments, heading)
    return result.cost is not None


@contextmanager
def _ctrl_c_stops_the_clocks() -> Iterator[None]:
    """The search then ends as at its time limit. A second Ctrl-C ends the program."""

    def stop(*_: object) -> None:
        signal.signal(signal.SIGINT, usual)
        stop_clocks()
        os.write(2, b"\nStopping. To quit with no result, press Ctrl-C again.\n")

    usual = signal.signal(signal.SIGINT, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


def bounds(arguments: Namespace) -> bool:
    clock = Clock()
    _check_destinations(arguments)
    instance, notes = _instance(arguments)
    limit, progress = _time_left(arguments.time_limit, clock), sys.stderr.isatty()
    result = otslib.find_bounds(instance, arguments.method, time_limit=limit, progress=progress)
    _present(replace(result, notes=notes + result.notes), arguments)
    if result.bounds and not (arguments.json or arguments.out):
        print(f"\nIn MW (--out writes every line):\n{result.bounds}")
    return result.bounds is not None


def export(arguments: Namespace) -> bool:
    instance, notes = _instance(arguments)
    if arguments.method or arguments.out.suffix.lower() in MODEL_SUFFIXES:
        otslib.write_model(instance, arguments.method or PROPOSED, arguments.out)
        notes += (TANGENTS,) * has_quadratic_costs(instance.network)
    else:
        _check_for_tables(arguments.out)
        otslib.write_tables(instance, arguments.out)
    print(instance, *instance.network.notes, *notes, f"Written to {arguments.out}", sep="\n")
    return True


def _instance(arguments: Namespace) -> tuple[Instance, tuple[str, ...]]:
    """The instance that the options describe, and notes on what was assumed."""
    network, switchable, max_open, secure = read_contents(arguments.network, arguments.snapshot)
    notes = []
    if arguments.instance is not None and (arguments.seed is None or arguments.instance < 0):
        raise InputError("--instance needs --seed, and counts from 0")
    if arguments.seed is not None:
        drawn = otslib.random_instance(network, arguments.seed, arguments.instance or 0)
        network, switchable = drawn.network, list(drawn.switchable)
    if arguments.demand:
        demand = read_demand(arguments.demand, network)
        if kept := int(network.buses.demand.drop(demand.index).astype(bool).sum()):
            notes.append(
                f"The demand file leaves out {kept} of the loads, which stay as they were."
            )
        network = network.with_demand(demand)
    if (word := (arguments.switchable or "").strip().lower()) in ("all", "tree"):
        switchable = list(Instance(network, word).switchable)
    elif arguments.switchable is not None:
        switchable = _line_numbers(arguments.switchable, network, "--switchable takes all, tree,")
    max_open = max_open if arguments.max_open is None else arguments.max_open
    secure = secure if arguments.secure is None else arguments.secure
    instance = Instance(network, switchable, max_open=max_open, secure=secure)
    is_named = len(switchable or ()) < len(network.lines)  # and not simply all
    if is_named and (bridges := sorted(set(switchable or ()).difference(instance.switchable))):
        notes.append(
            f"Bridges hold the grid together, and stay closed: {called(network.lines, bridges)}."
        )
    return instance, tuple(notes)


def _time_left(limit: float, clock: Clock) -> float:
    """A limit that is used up stays positive. One that never was is passed on, to be refused."""
    return min(max(limit - clock.elapsed, 1e-9), A_YEAR) if limit > 0 else limit


def _line_numbers(text: str, network: Network, usage: str) -> list[int]:
    """Numbers are separated by commas or spaces, and names by commas."""
    if text.strip().lower() == "none":
        return []
    names, words = set(network.lines.name) - {""}, [text]
    if text not in names:
        words = []
        for part in filter(None, map(str.strip, text.split(","))):
            is_list = re.fullmatch(r"[0-9\s]+", part) and part not in names
            words += part.split() if is_list else [part]
    lines = [meant_by(network.lines, word) for word in words]
    if not lines or None in lines:
        raise InputError(f"{usage} none, line numbers like 3,7,12, or names, not {text!r}")
    return network.require_lines(line for line in lines if line is not None)


def _wants_topology(arguments: Namespace) -> bool:
    """Whether --out names a case file, and not a place for tables."""
    if not arguments.out or arguments.run is not solve:
        return False
    own = CASE_SUFFIXES.get(identified(arguments.network)[0])
    return arguments.out.suffix.lower() in (".m", ".mat", own)


def _check_destinations(arguments: Namespace) -> None:
    """Fail before a long solve, and not after it."""
    if _wants_topology(arguments):
        rehearse(arguments.network, arguments.out)
    elif arguments.out:
        _check_for_tables(arguments.out)
    if arguments.draw:
        if arguments.draw.suffix.lower() not in PICTURE_TYPES:
            raise InputError(f"--draw needs a file name that ends in {' or '.join(PICTURE_TYPES)}")
        check_free(arguments.draw, is_folder=False)


def _check_for_tables(path: Path) -> None:
    if path.suffix.lower() in FILE_TYPES:
        raise InputError(
            f"--out writes tables here, to a folder or an .xlsx workbook, and {path} looks like "
            "neither. A case file goes back only in the form that it came in. See also --json, "
            "--draw, and export for a model"
        )
    check_free(path, is_folder=not is_workbook(path))


def _present(result: Result, arguments: Namespace, heading: str = "") -> None:
    if arguments.json:
        print(json.dumps(result.to_dict(), allow_nan=False), flush=True)
    else:
        print(heading or result.instance, result, sep="\n", flush=True)
    if _wants_topology(arguments):
        if result.opened is not None:
            result.write_switched(arguments.network, arguments.out)
    elif arguments.out and (result.cost is not None or result.bounds):
        result.write_tables(arguments.out)
    if arguments.draw:
        from otslib.plots.network import draw_network, network_size  # slow to import
        from otslib.plots.style import blank_figure

        figure = blank_figure(network_size(result.instance.network))
        draw_network(result, ax=figure.add_subplot(), prices=True)
        arguments.draw.parent.mkdir(parents=True, exist_ok=True)
        figure.savefig(arguments.draw, dpi=150)
