"""The commands and their options."""

from argparse import ArgumentParser
from pathlib import Path

from otslib import __version__
from otslib.cli import cases, studies
from otslib.files.refusals import FILES
from otslib.methods.names import DEFAULT_GAP, PROPOSED
from otslib.methods.solving import DEFAULT_TIME_LIMIT, PAPERS_TIME_LIMIT
from otslib.solvers import PACKAGES
from otslib.study.profiles import PROFILES

NETWORK_HELP = f"ieee118, five_bus, {FILES}"


def build_parser() -> ArgumentParser:
    parser = ArgumentParser(
        prog="otslib",
        description="Optimal transmission switching with tight big-Ms.",
        epilog="Exit status: 0 with a result, 1 if infeasible or nothing was found in time, "
        "2 for bad input. Try: otslib solve five_bus",
    )
    parser.add_argument("--version", action="version", version=f"otslib {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for run, summary, add_options in (
        (cases.solve, "find the cheapest topology of a network", _solve_options),
        (cases.bounds, "find the big-Ms and capacities, and stop", _method_options),
        (cases.export, "write a network as tables, or a MILP", _export_options),
        (studies.study, "run many instances with many methods", _study_options),
        (studies.report, "make a study's tables and curve", _report_options),
        (studies.verify, "check a study's stored runs against its network", _folder_option),
    ):
        name = run.__name__
        # No abbreviations: a new option would break scripts that rely on them.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        command.set_defaults(run=run)
        add_options(command)
    return parser


def _case_options(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("network", metavar="NETWORK", help=NETWORK_HELP)
    add("--snapshot", metavar="NAME", help="which snapshot of a PyPSA network, if it has several")
    add("--demand", type=Path, metavar="FILE", help="a CSV file with the columns bus,demand in MW")
    add(
        "--switchable",
        metavar="all|tree|none|3,7,12",
        help="the lines that may open, by number or name; tree fixes a spanning tree of the "
        "highest ratings, and none is the DC-OPF (default: the switchable column, or else all)",
    )
    add("--max-open", type=int, metavar="K", help="open at most K lines (default: no limit)")
    add(
        "--secure",
        type=float,
        metavar="F",
        help="survive the trip of any one line with no split, and no flow above F times its "
        "rating, such as 1.25; needs a small --max-open",
    )
    add(
        "--seed",
        type=int,
        metavar="N",
        help="draw a random instance as the paper does: a spanning tree, and demands within 10%%",
    )
    add("--instance", type=int, metavar="K", help="which instance of that seed (default: 0)")


def _solve_options(parser: ArgumentParser) -> None:
    _method_options(parser, None)
    add = parser.add_argument
    add("--solver", default="highs", type=str.lower, choices=PACKAGES, help="(default: highs)")
    add("--gap", type=float, default=DEFAULT_GAP, help="relative gap (default: %(default)g)")
    add("--open", metavar="3,7", help="do not search, but price the plan that opens these lines")
    add(
        "--alternatives",
        type=int,
        metavar="N",
        help="list the N cheapest plans that have no needless line; needs a small --max-open",
    )


def _method_options(parser: ArgumentParser, method: str | None = PROPOSED) -> None:
    _case_options(parser)
    add = parser.add_argument
    add(
        "--method",
        default=method,
        metavar="NAME",
        help="FAST or SIEVE, which are ours, or the paper's: SP-OC, NATIVE, or BT-OC, SP-RC or "
        "BT-RC with -N(K) or -H(K); quote the brackets or leave them out "
        f"(default: {method or 'SIEVE under a small --max-open, and otherwise FAST'})",
    )
    add(
        "--time-limit",
        type=float,
        default=PAPERS_TIME_LIMIT if method else None,
        metavar="S",
        help=f"seconds for all of the work (default: {PAPERS_TIME_LIMIT:g}, but "
        f"{DEFAULT_TIME_LIMIT:g} in a solve that names no method)",
    )
    add("--json", action="store_true", help="print one JSON object and nothing else")
    add(
        "--out",
        type=Path,
        metavar="PATH",
        help="write tables to a new folder or .xlsx workbook. With solve, a file of the network's "
        "own kind (.m, .mat, .nc, .json) gets the network with the opened lines off",
    )
    add("--draw", type=Path, metavar="FILE", help="draw the network to a new .png, .pdf or .svg")


def _export_options(parser: ArgumentParser) -> None:
    _case_options(parser)
    parser.add_argument(
        "--out",
        type=Path,
        required=True,
        metavar="PATH",
        help="a new folder or .xlsx workbook for the network's tables, or a new .mps or .lp file "
        "for a method's MILP",
    )
    parser.add_argument(
        "--method", metavar="NAME", help=f"whose MILP to write, as in solve (default: {PROPOSED})"
    )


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
    add("--network", default="ieee118", help=f"{NETWORK_HELP} (default: ieee118)")
    add("--part", choices=PROFILES["book"], help="run only this part of the book profile")
    add(
        "--workers",
        type=int,
        metavar="N",
        help="processes on this machine (default: one per physical core)",
    )
    add("--scheduler", metavar="ADDRESS", help="use this Dask scheduler instead")


def _report_options(parser: ArgumentParser) -> None:
    _folder_option(parser)
    parser.add_argument("--out", type=Path, metavar="DIR", help="(default: DIR/report)")
    parser.add_argument(
        "--time-limit",
        type=float,
        metavar="S",
        help="show the runs as under this limit (default: the longest that they reached)",
    )


def _folder_option(parser: ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="a study, finished or not")
