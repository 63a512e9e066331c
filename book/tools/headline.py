"""The README's figures and curve, written from the shipped runs."""

import re
import textwrap
from pathlib import Path

from otslib import plots, study
from otslib.plots.style import blank_figure

ROOT = Path(__file__).resolve().parents[2]
BLOCK = re.compile(r"(?<=<!-- headline -->\n).*(?=<!-- end -->)", re.DOTALL)
BEST, SLOW = "BT-RC-H(4)", "SP-OC"


def headline() -> str:
    main, ranges = (
        study.shipped_study(),
        study.table(study.shipped_study("bounds")),
    )
    paper = study.paper_table(2).frame.combine_first(study.paper_table(1).frame)
    miss = (ranges.frame - paper)[["delta_m", "delta_l"]].abs().max(axis=None)
    summary, paper_time = study.table(main, 3), study.paper_table(3).frame.time
    count, unsolved = len(summary.instances), summary.frame.unsolved
    ratio, low, high = study.speed_up(main, BEST, geometric=False)
    interval = f" (95% interval {low:.1f} to {high:.1f})" if low > 0 else ""
    gain, pairs = (
        study.speed_up(main, "FAST", BEST),
        main.by_method("status")[["FAST", BEST]].dropna(),
    )
    left = (pairs == "time_limit").sum()
    points = [
        f"**Bounds.** Over {len(ranges.instances)} instances, every mean range of the paper's "
        f"Tables I and II is matched within {miss:.1f} points.",
        f"**Times.** On HiGHS with a {main.settings.time_limit:.0f} s limit, {BEST} is "
        f"{ratio:.1f} times as fast as {SLOW} in the mean{interval}, over {count} instances. "
        f"They leave {unsolved[BEST]} and {unsolved[SLOW]} unsolved. The paper reports "
        f"{paper_time[SLOW] / paper_time[BEST]:.1f} times, with Gurobi and a one-hour limit.",
        f"**FAST**, our own exact method, is {gain.value:.1f} times as fast as {BEST} in the "
        f"shifted geometric mean (95% interval {gain.low:.1f} to {gain.high:.1f}), over "
        f"{len(pairs)} instances. FAST leaves {left['FAST']} unsolved, and {BEST} {left[BEST]}.",
    ]
    for part in (main, study.shipped_study("long")):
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
