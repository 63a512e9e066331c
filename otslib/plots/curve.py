"""The paper's Figure 1."""

from collections.abc import Sequence
from math import floor, log10
from textwrap import fill
from typing import Protocol

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from otslib.plots.style import COLOURS, literal, series_style, styled_axes

# These methods keep their look, whichever of them a figure shows.
USUAL_METHODS = ["BT-RC-H(4)", "SP-OC", "NATIVE", "FAST"]


class Runs(Protocol):
    def curve(self, methods: Sequence[str] | None) -> tuple[str, pd.DataFrame]: ...


def performance_curve(
    study: Runs,
    methods: Sequence[str] | None = None,
    ax: Axes | None = None,
    *,
    linear: bool = False,
    paper: pd.DataFrame | None = None,
) -> Axes:
    """How many instances each method has solved by each time, bounds included.

    Each line ends at the limit that its method reached.

    Args:
        study: A :class:`~otslib.study.Study`. Only instances that all the methods have run count.
        methods: By default those of Table III, FAST and your own, or else all.
        ax: The axes to draw on.
        linear: Put time on a linear axis, as the paper does, and not on a logarithmic one.
        paper: The paper's points to mark, from :func:`~otslib.study.paper_curve`.

    Returns:
        The axes.
    """
    ax, (title, steps) = styled_axes(ax), study.curve(methods)
    title = fill(title.replace(" s,", "\N{NO-BREAK SPACE}s,"), 80)
    ax.set_title(literal(title), size=9, loc="left")
    ax.set(xlabel="Time (s)", ylabel="Instances solved")
    if steps.empty:
        return ax
    names = list(steps.method.unique())
    order = list(dict.fromkeys([*USUAL_METHODS, *names]))
    if len(order) > len(COLOURS):
        order = names
    points = steps[:0] if paper is None else paper[paper.method.isin(names)]
    end = max([steps.time.max(), *points.time])
    start = 0 if linear else 10.0 ** floor(log10(min(steps.time[steps.time > 0].min(), end / 10)))
    for name, line in steps.groupby("method", sort=False):
        style = series_style(order.index(name))
        style.update(label=literal(line.label.iloc[0]), linewidth=2)
        ax.step(line.time.clip(lower=start), line.solved, where="post", **style)
    for name, marks in points.groupby("method", sort=False):
        colour, label = series_style(order.index(name))["color"], f"The paper's {name}, Gurobi"
        ax.plot(marks.time, marks.solved, "D", c=colour, mec="black", label=label, clip_on=False)
    count = max([steps.instances.max(), 1, *points.solved])
    ax.set(xlim=(start, end), ylim=(-0.01 * count, 1.03 * count))
    if not linear:
        ax.set_xscale("log")
        powers = [start * 10**k for k in range(floor(log10(end / start / 1.5)) + 1)]
        ax.set_xticks([*powers, end], [f"{time:g}" for time in [*powers, end]])
        ax.xaxis.set_minor_formatter("")
    ax.yaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    ax.grid(alpha=0.25)
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.16), ncols=2, frameon=False)
    return ax
