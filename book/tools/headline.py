"""The results in the README and the landing page, written from the shipped runs."""

import re
import textwrap
from pathlib import Path

from otslib import plots, study

ROOT = Path(__file__).resolve().parents[2]
BLOCK = re.compile(r"(?<=<!-- headline -->\n).*(?=<!-- end -->)", re.DOTALL)
BEST, SLOW = "BT-RC-H(4)", "SP-OC"


def time_result() -> str:
    """The book's one result about time: the paper's own ratio, at the paper's limit."""
    long = study.shipped_study("long")
    summary, paper = study.table(long, 3), study.paper_table(3).frame
    unsolved = summary.frame.unsolved
    ratio, low, high = study.speed_up(long, BEST, geometric=False)
    return (
        f"**Times.** The paper's best method, {BEST}, is {ratio:.1f} times as fast as its baseline "
        f"{SLOW} in mean time (95% interval {low:.1f} to {high:.1f}), on HiGHS with the paper's "
        f"limit of {long.reached([SLOW, BEST]):,.0f} s. Of {len(summary.instances)} instances, "
        f"{BEST} leaves {unsolved[BEST]} unsolved and {SLOW} {unsolved[SLOW]}. On Gurobi, the "
        f"paper reports {paper.time[SLOW] / paper.time[BEST]:.1f} times, with "
        f"{paper.unsolved[BEST]} and {paper.unsolved[SLOW]} unsolved."
    )


def bounds_result() -> str:
    ranges = study.table(study.shipped_study("bounds"))
    paper = study.paper_table(2).frame.combine_first(study.paper_table(1).frame)
    miss = (ranges.frame - paper)[["delta_m", "delta_l"]].abs().max(axis=None)
    return (
        f"**Bounds.** Ours shrink as much as the paper's, to within {miss:.1f} percentage points "
        f"for every method, in the mean of {len(ranges.instances)} instances."
    )


def fast_result() -> str:
    long = study.shipped_study("long")
    gain = study.speed_up(long, "FAST", BEST)
    pairs = long.by_method("status")[["FAST", BEST]].dropna()
    left = (pairs == "time_limit").sum()
    return (
        f"**FAST**, our own exact method, is {gain.value:.1f} times as fast as {BEST} in the "
        f"shifted geometric mean (95% interval {gain.low:.1f} to {gain.high:.1f}), over "
        f"{len(pairs)} instances with a limit of {long.reached(['FAST', BEST]):,.0f} s. "
        f"FAST leaves {left['FAST']} unsolved, and {BEST} {left[BEST]}."
    )


def headlines() -> dict[Path, str]:
    """The block that each page should hold."""

    def bullets(*points: str) -> str:
        layout = {"initial_indent": "- ", "subsequent_indent": "  ", "break_on_hyphens": False}
        return "".join(textwrap.fill(point, 100, **layout) + "\n" for point in points)

    both = bounds_result(), time_result()
    return {
        ROOT / "README.md": bullets(*both, fast_result()),
        ROOT / "book/index.md": bullets(*both),
    }


def write_headline() -> None:
    for page, block in headlines().items():
        page.write_text(BLOCK.sub(block, page.read_text("utf-8")), "utf-8")
    figure = plots.performance_curve(study.shipped_study("long")).figure
    figure.savefig(ROOT / "book" / "_static" / "curve.png", dpi=110)
