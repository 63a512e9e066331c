"""The README's figures and curve, written from the shipped runs."""

import re
import textwrap
from pathlib import Path

from otslib import plots, study
from otslib.plots.style import blank_figure

ROOT = Path(__file__).resolve().parents[2]
BLOCK = re.compile(r"(?<=<!-- headline -->\n).*(?=<!-- end -->)", re.DOTALL)
BEST, SLOW = "BT-RC-H(4)", "SP-OC"


def mean_gain(part: study.Study) -> str:
    summary = study.table(part, 3)
    unsolved = summary.frame.unsolved
    ratio, low, high = study.speed_up(part, BEST, geometric=False)
    return (
        f"{ratio:.1f} times with a {part.settings.time_limit:.0f} s limit (95% interval "
        f"{low:.1f} to {high:.1f}; they leave {unsolved[BEST]} and {unsolved[SLOW]} of "
        f"{len(summary.instances)} instances unsolved)"
    )


def headline() -> str:
    bounds, main, long = map(study.shipped_study, ("bounds", "main", "long"))
    ranges = study.table(bounds)
    paper = study.paper_table(2).frame.combine_first(study.paper_table(1).frame)
    miss = (ranges.frame - paper)[["delta_m", "delta_l"]].abs().max(axis=None)
    paper_time = study.paper_table(3).frame.time
    gain, pairs = (
        study.speed_up(main, "FAST", BEST),
        main.by_method("status")[["FAST", BEST]].dropna(),
    )
    left = (pairs == "time_limit").sum()
    points = [
        f"**Bounds.** Over {len(ranges.instances)} instances, every mean range of the paper's "
        f"Tables I and II is matched within {miss:.1f} points.",
        f"**Times.** In the paper, with Gurobi and a one-hour limit, {BEST} is "
        f"{paper_time[SLOW] / paper_time[BEST]:.1f} times as fast as {SLOW} in the mean. "
        f"On HiGHS we measure {mean_gain(main)}, and {mean_gain(long)}.",
        f"**FAST**, our own exact method, is {gain.value:.1f} times as fast as {BEST} in the "
        f"shifted geometric mean (95% interval {gain.low:.1f} to {gain.high:.1f}), over "
        f"{len(pairs)} instances. FAST leaves {left['FAST']} unsolved, and {BEST} {left[BEST]}.",
    ]
    for part in (main, long):
        if len(part.runs) < (planned := sum(part.plan.values())):
            points.append(
                f"**The study with a {part.settings.time_limit:.0f} s limit is unfinished:** "
                f"{len(part.runs)} of {planned} runs are stored."
            )
    layout = {
        "initial_indent": "- ",
        "subsequent_indent": "  ",
        "break_on_hyphens": False,
    }
    return "".join(textwrap.fill(point, 100, **layout) + "\n" for point in points)


def write_headline() -> None:
    readme = ROOT / "README.md"
    readme.write_text(BLOCK.sub(headline(), readme.read_text("utf-8")), "utf-8")
    figure = blank_figure()
    plots.performance_curve(study.shipped_study(), ax=figure.add_subplot())
    figure.savefig(ROOT / "book" / "_static" / "curve.png", dpi=110)
