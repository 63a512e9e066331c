"""A study's tables, curve and cross-checks, as files."""

from pathlib import Path

from otslib import load_network, random_instance
from otslib.errors import InputError, listing
from otslib.files.writing import csv_text, write_whole
from otslib.methods.names import BASELINE, FAST, NATIVE, PROPOSED
from otslib.study import typesetting
from otslib.study.checks import conflicts, greedy_errors, split_instances
from otslib.study.instances import first_changed
from otslib.study.outcomes import disturbed
from otslib.study.runs_file import FAILED, UNSOLVED
from otslib.study.statistics import speed_up
from otslib.study.tables import PAPER_SETTING, Table, paper_claims, paper_table, rows_of, table
from otslib.study.value import Study

LEGEND = (
    "T bnd includes the greedy search. An unsolved run (#U) counts at the time limit. SGM is the "
    "geometric mean of the whole time, shifted by 1 s. Speed-up is SP-OC's SGM over the row's. "
    "In work is the same ratio for the MILP's simplex iterations. Each ratio has its 95% bootstrap "
    "interval, if there are five instances or more."
)


def write_report(study: Study, out: str | Path | None = None) -> str:
    """Write the tables (Markdown, CSV, LaTeX), the curve (PNG, PDF) and ``report.md``.

    Args:
        study: A study, finished or not.
        out: The folder to write to. By default ``report`` inside the study's folder.

    Returns:
        The text of ``report.md``.
    """
    if study.runs.empty:
        raise InputError(f"{study.folder} has no finished run yet")
    folder = study.folder / "report" if out is None else Path(out)
    is_papers, sections = _is_the_papers_experiment(study), []
    for number in _tables_to_show(study):
        theirs = paper_table(number) if number and is_papers else None
        stem = folder / (f"table{number}" if number else "all_methods")
        sections.append(_write_table(study, table(study, number), stem, theirs))
    if study.runs.relaxation.notna().any():
        sections.append(_write_table(study, table(study, branching=True), folder / "branching"))
    if not study.settings.bounds_only:
        _write_curve(study, folder)
        sections += [LEGEND, *_headline(study, PROPOSED, BASELINE, is_papers)]
        sections += [*_headline(study, FAST, PROPOSED), *_greedy_summary(study, is_papers)]
    text = "\n\n".join([*sections, *_findings(study)]) + "\n"
    write_whole(folder / "report.md", text)
    return text


def _is_the_papers_experiment(study: Study) -> bool:
    if study.settings.seed is None:
        return False
    first = random_instance(load_network("ieee118"), study.settings.seed)
    return first_changed(study.folder, [first]) is None


def _write_table(study: Study, made: Table, stem: Path, theirs: Table | None = None) -> str:
    """The LaTeX file is for a paper of one's own, and so holds only the study's figures."""
    write_whole(stem.with_suffix(".tex"), typesetting.latex(made.caption, made.frame, stem.name))
    if theirs:
        shared = theirs.frame.select_dtypes("number").filter(made.frame.columns)
        caption = f"{made.caption} In brackets, the paper's figures: {PAPER_SETTING}."
        made = Table(caption, made.frame.join(shared.add_prefix("paper_")), made.instances)
    limit = study.reached(method for method in made.frame.index if method != NATIVE)
    limits = [min(limit, study.reached([method])) for method in made.frame.index]
    frame = made.frame.assign(instances=len(made.instances), time_limit=limits)
    write_whole(stem.with_suffix(".csv"), csv_text(frame.reset_index()))
    write_whole(stem.with_suffix(".md"), f"{made}\n")
    return str(made)


def _tables_to_show(study: Study) -> list[int | None]:
    """The paper's tables that have two methods to compare, and one of all if they leave any out."""
    possible = [1, 2] if study.settings.bounds_only else [1, 2, 3]
    numbers = [number for number in possible if len(rows_of(study, number)) > 1]
    shown = {method for number in numbers for method in rows_of(study, number)}
    return [*numbers] if set(study.by_method("status")) <= shown else [*numbers, None]


def _write_curve(study: Study, folder: Path) -> None:
    from otslib.plots.curve import performance_curve  # matplotlib is slow to import
    from otslib.plots.style import blank_figure

    figure = blank_figure()
    performance_curve(study, ax=figure.add_subplot())
    for suffix in ("png", "pdf"):
        figure.savefig(folder / f"curve.{suffix}", dpi=150)


def _greedy_summary(study: Study, is_papers: bool) -> list[str]:
    if (errors := greedy_errors(study)).empty:
        return []
    text = (
        f"The greedy topology costs {errors.mean():z.1f}% more than the best one found on average, "
        f"and at most {errors.max():z.1f}%, over {len(errors)} of the instances."
    )
    if is_papers:
        mean, largest = paper_claims()[["greedy_error_mean", "greedy_error_max"]]
        text += f" The paper's figures are {mean:g}% and {largest:g}%."
    return [text]


def _headline(study: Study, method: str, baseline: str, is_papers: bool = False) -> list[str]:
    study = study.at(limit := study.reached([method, baseline]))
    both = study.by_method("status").reindex(columns=[method, baseline]).dropna()
    if both.empty:
        return []
    means, sgm = (speed_up(study, method, baseline, geometric=kind) for kind in (False, True))
    unsolved = (both == UNSOLVED).sum()
    text = (
        f"{method}{', which is ours,' * (method == FAST)} is {means:.1f} times as fast as "
        f"{baseline} in mean time, and {sgm:.1f} in SGM, over {len(both)} of the instances. At "
        f"{limit:g} s they leave {unsolved[method]} and {unsolved[baseline]} unsolved."
    )
    if is_papers:
        times = paper_table(3).frame.time
        text += f" The paper's ratio of mean times is {times[baseline] / times[method]:.1f}."
    return [text]


def _findings(study: Study) -> list[str]:
    failed = study.runs[study.runs.status == FAILED]
    found = [f"CONFLICT. {conflict}" for conflict in conflicts(study)]
    if not found and not study.settings.bounds_only:
        found = ["The runs agree: their optima match, and no lower bound is above another's cost."]
    found += [f"Instance {r.instance}: {r.method} failed. {r.notes}" for r in failed.itertuples()]
    if count := disturbed(study.runs).sum():
        found.append(f"Runs timed on a busy machine, with under 90% of a processor: {count}.")
    if split := split_instances(study):
        found.append(
            f"The methods of instance{'s' * (len(split) > 1)} {listing(split)} were timed on "
            "different kinds of processor, which skews the speed-ups in seconds."
        )
    return [typesetting.markdown_text(line) for line in found]
