"""The results in the README and the landing page, written from the shipped runs."""

import re
import textwrap
from pathlib import Path

from otslib import plots, study

ROOT = Path(__file__).resolve().parents[2]
BLOCK = re.compile(r"(?<=<!-- headline -->\n).*(?=<!-- end -->)", re.DOTALL)
BEST, SLOW = "BT-RC-H(4)", "SP-OC"


def bounds_result() -> str:
    ranges = study.table(study.shipped_study("bounds"))
    paper = study.paper_table(2).frame.combine_first(study.paper_table(1).frame)
    miss = (ranges.frame - paper)[["delta_m", "delta_l"]].abs().max(axis=None)
    assert miss <= 3, "chapter 9 would not call this reproduced"
    return (
        f"**What holds: the smaller big-Ms.** Averaged over {len(ranges.instances)} random "
        f"problems, ours shrink as much as the paper's, to within {miss:.1f} percentage points."
    )


def time_result() -> str:
    """The paper's own ratio of mean times, at its own limit."""
    long = study.shipped_study("long")
    paper = study.paper_table(3).frame
    ratio, low, high = study.speed_up(long, BEST, geometric=False)
    claimed = paper.time[SLOW] / paper.time[BEST]
    assert 1 < low < high < claimed / 2, "the words below are outdated"
    return (
        f"**What does not: the size of the speed-up.** In the paper, the new method is on "
        f"average {claimed:.1f} times as fast as an older one, on the commercial solver Gurobi. On "
        f"the open-source solver HiGHS we measure {ratio:.1f} times (with 95% confidence, "
        f"{low:.1f} to {high:.1f}). We do not know why the two differ. The cause may lie in the "
        f"solver, or in the random problems, which we had to draw anew."
    )


def fast_result() -> str:
    fresh = study.shipped_study("fresh")
    gain, count = study.speed_up(fresh, "FAST", BEST), len(fresh.by_method("time").dropna())
    assert (fresh.by_method("status")["FAST"] == "optimal").all(), "the words below are outdated"
    return (
        f"**How far the idea goes: much further.** The paper shrinks the big-Ms before the search "
        f"for the best lines. Our own method, FAST, has its own search, and shrinks them again and "
        f"again during it. On {count} new problems it proves the best answer, and is typically "
        f"{gain.value:.0f} times as fast as the paper's new method on HiGHS (with 95% confidence, "
        f"{gain.low:.0f} to {gain.high:.0f})."
    )


def headlines() -> dict[Path, str]:
    """The block that each page should hold."""
    layout = {"initial_indent": "- ", "subsequent_indent": "  ", "break_on_hyphens": False}
    points = bounds_result(), time_result(), fast_result()
    block = "".join(textwrap.fill(point, 100, **layout) + "\n" for point in points)
    return {ROOT / "README.md": block, ROOT / "book/index.md": block}


def write_headline() -> None:
    for page, block in headlines().items():
        page.write_text(BLOCK.sub(block, page.read_text("utf-8")), "utf-8")
    figure = plots.performance_curve(study.shipped_study("long")).figure
    figure.savefig(ROOT / "book" / "_static" / "curve.png", dpi=110)
