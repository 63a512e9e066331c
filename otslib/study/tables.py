"""Tables I-III, from our runs and as the paper prints them."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf, nan

import pandas as pd

from otslib.errors import InputError
from otslib.files.loading import DATA
from otslib.grid.value import Value
from otslib.methods.names import BASELINE, NATIVE
from otslib.solvers import TITLES
from otslib.study import typesetting
from otslib.study.migration import RETIRED
from otslib.study.profiles import TABLE_METHODS, own_names
from otslib.study.runs_file import UNSOLVED
from otslib.study.statistics import WORK_UNIT, paired_ratio, shifted_geometric_mean
from otslib.study.value import Study, describe

CAPTIONS = {
    1: "Table I. What the cost cap does",
    2: "Table II. What more iterations do",
    3: "Table III. No big-M, shortest paths, and the paper's method",
    None: "All methods",
}
PAPER_SETTING = "100 instances, time limit 3600 s, Gurobi 9.1.2"
EXTENDED = "Table III, extended by methods that are not the paper's"
BOUNDS_COLUMNS = ["delta_m", "delta_l", "time_bounds"]
OUR_COLUMNS = ["geometric_mean", "speed_up", "speed_up_low", "speed_up_high"]
WORK_COLUMNS = ["work_ratio", "work_ratio_low", "work_ratio_high"]


@dataclass(frozen=True, eq=False, repr=False)
class Table(Value):
    """A table that says what it was computed from.

    Attributes:
        caption: Its title, with its instances, time limit and solver.
        frame: The numbers by method. Times are in seconds; ranges and gaps in percent.
        instances: The instances over which every row is averaged.
    """

    caption: str
    frame: pd.DataFrame
    instances: tuple[int, ...] = ()

    def __repr__(self) -> str:
        return typesetting.markdown(self.caption, self.frame)

    def _repr_html_(self) -> str:
        return typesetting.html(self.caption, self.frame)


def paper_table(number: int) -> Table:
    """Table 1, 2 or 3 as the paper prints it. These are not our measurements.

    Returns:
        The table, with a caption that says whose it is.
    """
    _check_number(number)
    frame = pd.read_csv(DATA / "paper" / f"table{number}.csv", index_col="method")
    return Table(f"{CAPTIONS[number]}. The paper's figures: {PAPER_SETTING}.", frame)


def paper_claims() -> pd.Series:
    """The figures that the paper gives in its text alone.

    Returns:
        Each figure, by a short name.
    """
    return pd.read_csv(DATA / "paper" / "claims.csv", index_col="claim").value


def paper_curve() -> pd.DataFrame:
    """The points of the paper's Figure 1 that its text gives. The rest are not published.

    Returns:
        For each point, the ``method``, its ``paper_name``, a ``time``, and the instances
        ``solved`` by then.
    """
    return pd.read_csv(DATA / "paper" / "curve.csv")


def table(study: Study, number: int | None = None, *, branching: bool = False) -> Table:
    """Table 1, 2 or 3 from a study's runs, or with no number, a table of all its methods.

    Every row is averaged over the same instances: those that all its methods have run. They share
    the longest time limit that they all reached, and an unsolved run counts at it. Only NATIVE
    may have a shorter one, which the caption gives. For another limit, pass ``study.at(limit)``.
    Table 3 also has a row for each method of your own.

    Args:
        branching: Show the mean gap at the root and the mean nodes, in place of the bounds. That
            gap is from the LP relaxation, with the method's cuts, up to the best cost known.

    Returns:
        The table, with a caption that says what it rests on.
    """
    if number is not None:
        _check_number(number)
    status = study.by_method("status")
    methods = rows_of(study, number)
    instances = status[methods].dropna().index if methods else status.index[:0]
    best = study.runs.groupby("instance").cost.min()  # under any limit
    study = study.at(study.reached(m for m in methods if m != NATIVE))
    rows = {m: _row(study, m, methods, best[instances]) for m in methods if len(instances)}
    frame = pd.DataFrame.from_dict(rows, "index")
    if study.settings.bounds_only:
        columns = BOUNDS_COLUMNS
    else:
        times = ["time"] if number == 3 else [*BOUNDS_COLUMNS, "time_solve"]
        times = ["root_gap", "nodes", "time"] if branching else times
        columns = ["solver", *times, "unsolved", "max_gap", *OUR_COLUMNS]
        columns += WORK_COLUMNS if rows and frame.work_ratio.notna().any() else []
    title = EXTENDED if number == 3 and own_names(methods) else CAPTIONS[number]
    title = "The gap at the root, and the nodes" if branching else title
    caption = f"{title}. {describe(study, methods, instances)}"
    return Table(caption, frame.reindex(columns=columns).rename_axis("method"), tuple(instances))


def rows_of(study: Study, number: int | None) -> list[str]:
    """The rows of a table that this study has runs for."""
    wanted = list(TABLE_METHODS[number] if number else study.plan)
    if number == 3:
        wanted += [m for m in own_names(study.plan) if study.fingerprints.get(m) != RETIRED]
    ran = study.by_method("status")
    return [method for method in wanted if method in ran]


def _row(study: Study, method: str, methods: Sequence[str], best: pd.Series) -> dict[str, object]:
    instances = best.index
    runs = study.runs[study.runs.method == method].set_index("instance").loc[instances]
    times, unsolved = study.by_method("time").loc[instances], runs[runs.status == UNSOLVED]
    work = study.by_method("iterations").loc[instances] / WORK_UNIT
    same_limit = study.reached([method]) == study.reached([BASELINE])
    compared = BASELINE in methods and method != BASELINE and same_limit
    ratio = paired_ratio(times[BASELINE], times[method]) if compared else (nan, nan, nan)
    same_solver = set(runs.solver) <= {"", study.settings.solver}
    saved = paired_ratio(work[BASELINE], work[method]) if compared and same_solver else (nan,) * 3
    # No gap means no topology was found, unless the run was cut: then its CPU time is unknown too.
    gaps = unsolved.gap.fillna(inf).mask(unsolved.gap.isna() & unsolved.cpu_time.isna())
    return {
        "solver": ", ".join(TITLES[name] for name in sorted(set(runs.solver) & set(TITLES))),
        **runs[BOUNDS_COLUMNS].mean().to_dict(),
        "time_solve": (times[method] - runs.time_bounds.fillna(0)).mean(),
        "time": times[method].mean(),
        "unsolved": len(unsolved),
        "max_gap": 100 * gaps.max(skipna=False),
        "root_gap": 100 * ((best - runs.relaxation) / best[best != 0].abs()).mean(skipna=False),
        "nodes": runs.nodes.mean(skipna=False),
        "geometric_mean": float(shifted_geometric_mean(times[method])),
        **dict(zip(OUR_COLUMNS[1:] + WORK_COLUMNS, [*ratio, *saved], strict=True)),
    }


def _check_number(number: int) -> None:
    if number not in TABLE_METHODS:
        raise InputError(f"the paper has the tables 1, 2 and 3, not {number!r}")
