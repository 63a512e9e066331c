"""Pictures of bounds."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from otslib import Bounds, relative_ranges
from otslib.plots.style import COLOURS, INK, literal, series_style, styled_axes

LABELS = {"delta_m": "Big-M range ΔM (%)", "delta_l": "Capacity range ΔL (%)"}
HATCHES = ("", "////", "....", "xxxx")
# Hollow and of falling size, so that curves which coincide all stay in sight.
MARKERS = (("o", 12), ("s", 7), ("D", 4), ("^", 9), ("v", 9))


def big_m_ranges(bounds: Mapping[str, Bounds], ax: Axes | None = None) -> Axes:
    """For each switchable line, a bar from minus the backward big-M to the forward one.

    Args:
        bounds: Bounds of one instance, by the label to show.
        ax: The axes to draw on.

    Returns:
        The axes.
    """
    ax, height = styled_axes(ax), 0.8 / len(bounds)
    for number, (label, found) in enumerate(bounds.items()):
        big_m = found.big_m
        rows = np.arange(len(big_m))
        ax.barh(
            rows - 0.4 + (number + 0.5) * height,
            big_m.forward + big_m.backward,
            height,
            left=-big_m.backward,
            label=literal(label),
            color=COLOURS[number % len(COLOURS)],
            hatch=HATCHES[number % len(HATCHES)],
            edgecolor="white",
        )
        ax.set_yticks(rows, [f"line {line}" for line in big_m.index])
    ax.use_sticky_edges = False
    ax.margins(x=0.04)
    ax.autoscale_view()
    ax.yaxis.set_inverted(True)
    ax.axvline(0, color=INK, linewidth=0.8)
    ax.set_xlabel("Backward  ←  big-M (MW)  →  forward")
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, frameon=False)
    return ax


def ranges_by_iteration(
    histories: Mapping[str, Sequence[Bounds]], metric: str = "delta_m", ax: Axes | None = None
) -> Axes:
    """ΔM or ΔL after each iteration.

    Args:
        histories: What :func:`otslib.tighten` returned, by the label to show.
        metric: ``"delta_m"`` or ``"delta_l"``.
        ax: The axes to draw on.

    Returns:
        The axes.
    """
    ax = styled_axes(ax)
    for number, (label, history) in enumerate(histories.items()):
        means = [relative_ranges(bounds, history[0])[metric].mean() for bounds in history]
        marker, size = MARKERS[number % len(MARKERS)]
        style = series_style(number)
        style.update(marker=marker, markersize=size, fillstyle="none")
        ax.plot(means, label=literal(label), **style)
    ax.set(xlabel="Iteration", ylabel=LABELS[metric], ylim=(0, 105))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.legend(frameon=False)
    return ax
