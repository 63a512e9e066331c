"""A network, with its switchable, opened and congested lines."""

from collections import Counter
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgb

from otslib import Instance, Network, Result
from otslib.plots.layout import bus_positions
from otslib.plots.marks import label_opened, price_colours, price_in_words
from otslib.plots.style import BLUE, GREEN, GREY, INK, RED, literal, styled_axes

MOST_DETAILED, MOST_NUMBERED = 10, 200  # buses
LINE_STYLES: dict[str, dict[str, Any]] = {
    "closed": {"color": GREY, "linewidth": 1.4},
    "fixed": {"color": INK, "linewidth": 1.6},
    "switchable": {"color": BLUE, "linewidth": 1.4, "linestyle": (0, (1, 1.3))},
    "opened": {"color": BLUE, "linewidth": 1.6, "linestyle": (0, (3, 2))},
    "congested": {"color": RED, "linewidth": 4},
}
HIGHLIGHT: dict[str, Any] = {"color": GREEN, "linewidth": 10, "alpha": 0.35}
DC_LINE: dict[str, Any] = {"color": GREEN, "linewidth": 1.6, "linestyle": "-."}
LEGEND: dict[str, Any] = {"fontsize": 9, "frameon": False}
LABEL_BOX = {"boxstyle": "round,pad=0.2", "facecolor": "white", "edgecolor": "none"}


def network_size(network: Network) -> tuple[float, float]:
    is_tiny = len(network.buses) <= MOST_DETAILED and len(network.lines) <= 8
    return (6.4, 4.8) if is_tiny else (9.5, 8.0)


def draw_network(
    case: Network | Instance | Result,
    ax: Axes | None = None,
    *,
    highlight: Collection[int | str] = (),
    highlight_label: str = "marked line",
    prices: bool = False,
) -> Axes:
    """Draw a network. A small one also shows its ratings, flows, loads and outputs, in MW.

    Args:
        case: An instance shows its switchable lines; a result, the opened and congested ones.
        ax: The axes to draw on.
        highlight: Lines to mark, such as a path.
        highlight_label: What the legend calls them.
        prices: Show a result's price at each bus: as text on a small network, or else as colour.

    Returns:
        The axes.
    """
    result = case if isinstance(case, Result) and case.cost is not None else None
    problem = case.instance if isinstance(case, Result) else case
    network = problem.network if isinstance(problem, Instance) else problem
    ax, positions = styled_axes(ax, network_size(network)), bus_positions(network)
    paths, kinds = _line_paths(network, positions), _line_kinds(problem, result)
    if highlight:
        marked = [paths[line] for line in network.require_lines(highlight)]
        ax.add_collection(LineCollection(marked, label=literal(highlight_label), **HIGHLIGHT))
    for kind, style in LINE_STYLES.items():
        if chosen := [paths[line] for line in paths if kinds.get(line, "closed") == kind]:
            thin = {"linewidth": style["linewidth"] / 2} if len(positions) > MOST_NUMBERED else {}
            ax.add_collection(LineCollection(chosen, label=f"{kind} line", **style | thin))
    if len(links := network.links):
        ends = [(positions[link.from_bus], positions[link.to_bus]) for link in links.itertuples()]
        ax.add_collection(LineCollection(ends, label="DC line", **DC_LINE))
    detailed = len(positions) <= MOST_DETAILED
    shown = result.prices if result and prices else None
    colours = {} if shown is None or detailed else price_colours(ax, shown)
    _draw_buses(ax, network, positions, colours)
    if detailed:
        _label_lines(ax, network, result, paths)
        _label_buses(ax, network, result, shown, positions, paths)
    elif result:
        label_opened(ax, network, result.opened or (), paths)
    ax.set_title(literal(network.name + (_outcome(result) if result else "")))
    ax.margins(*(0.16, 0.24) if detailed else (0.03, 0.03))
    ax.set_axis_off()
    below, columns = (-0.03, 3) if detailed else (0, 6)
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, below), ncols=columns, **LEGEND)
    return ax


def _outcome(result: Result) -> str:
    text = f": {result.cost:,.2f} $/h"
    if result.opened and (saving := round(result.saving or 0, 4)):
        text += f", {abs(saving):.2%} {'less' if saving > 0 else 'more'} than all closed"
    return text


def _line_kinds(problem: Network | Instance, result: Result | None) -> dict[int, str]:
    """The style of each line that is not simply closed."""
    if result:
        opened = dict.fromkeys(result.opened or (), "opened")
        return dict.fromkeys(result.congested, "congested") | opened
    if isinstance(problem, Network):
        return {}
    return dict.fromkeys(problem.fixed, "fixed") | dict.fromkeys(problem.switchable, "switchable")


def _line_paths(network: Network, positions: dict[int, np.ndarray]) -> dict[int, np.ndarray]:
    """Start, middle and end of each line. Parallel lines bend apart."""
    paths, seen, lines = {}, Counter[frozenset[int]](), network.lines
    spacing = 0.3 if len(positions) <= MOST_DETAILED else 0.16
    for line, start, end in zip(lines.index, lines.from_bus, lines.to_bus, strict=True):
        first, last, pair = positions[start], positions[end], frozenset((start, end))
        sideways = (last - first)[::-1] * (1, -1) * (1 if start < end else -1)
        bend = spacing * ((seen[pair] + 1) // 2) * (-1) ** seen[pair]
        paths[line] = np.array([first, (first + last) / 2 + bend * sideways, last])
        seen[pair] += 1
    return paths


def _draw_buses(
    ax: Axes, network: Network, positions: dict[int, np.ndarray], colours: dict[int, np.ndarray]
) -> None:
    detailed, numbered = len(positions) <= MOST_DETAILED, len(positions) <= MOST_NUMBERED
    size = 480 if detailed else 230 if numbered else max(12_000 / len(positions), 12)
    generating = set(network.generators.bus)
    for label, buses, marker, fill in (
        ("bus", [bus for bus in positions if bus not in generating], "o", "white"),
        ("bus with a generator", sorted(generating), "s", "white" if colours else "#FBE3A5"),
    ):
        if buses:
            x, y = np.array([positions[bus] for bus in buses]).T
            look: dict[str, Any] = {"marker": marker, "edgecolors": INK, "linewidths": 0.6}
            fills = [colours[bus][:3] if bus in colours else to_rgb(fill) for bus in buses]
            ax.scatter(x, y, size, np.array(fills), zorder=3, **look)
            ax.scatter([], [], 100, fill, label=label, **look)  # for the legend, at any scale
    for bus, (x, y) in positions.items() if numbered else ():
        ink = "white" if bus in colours and colours[bus][:3].mean() < 0.58 else "black"
        font = 11 if detailed else 7.5
        ax.text(x, y, str(bus), ha="center", va="center_baseline", size=font, color=ink)


def _label_lines(
    ax: Axes, network: Network, result: Result | None, paths: dict[int, np.ndarray]
) -> None:
    lines = network.lines
    for line, path in paths.items():
        ratings = lines.rating[line], lines.rating_backward.fillna(lines.rating)[line]
        forward, backward = (f"{r:g} MW" if np.isfinite(r) else "no limit" for r in ratings)
        text = forward
        if forward != backward:
            text = f"{forward} to {lines.to_bus[line]}\n{backward} to {lines.from_bus[line]}"
        if result and result.flows is not None:
            flow = round(result.flows[line], 1)
            limit = backward if flow < 0 else forward
            carried = f"{abs(flow):g} " + ("MW" if limit == "no limit" else f"of {limit}")
            text = "open" if line in (result.opened or ()) else carried
            if flow:
                _, middle, end = path if flow > 0 else path[::-1]
                tail, head = (tuple(middle + share * (end - middle)) for share in (0.68, 0.7))
                arrow = {"arrowstyle": "-|>", "color": INK, "mutation_scale": 16}
                ax.annotate("", head, tail, arrowprops=arrow)
        x, y = path[1]
        text = literal(f"{lines.name[line] or f'line {line}'}\n{text}")
        ax.text(x, y, text, ha="center", va="center", fontsize=9, bbox=LABEL_BOX)


def _label_buses(
    ax: Axes,
    network: Network,
    result: Result | None,
    prices: pd.DataFrame | None,
    positions: dict[int, np.ndarray],
    paths: dict[int, np.ndarray],
) -> None:
    units = network.generators
    curved = set(units.index[units.cost_quadratic > 0]) | set(network.cost_points.generator)
    for bus, (x, y) in positions.items():
        facts = [f"load {network.load[bus]:g} MW"] if network.load[bus] else []
        if (name := network.buses.name[bus]) not in ("", str(bus)):
            facts.insert(0, name)
        for unit in units.index[units.bus == bus]:
            output = f"up to {units.p_max[unit]:g}"
            if result and result.dispatch is not None:
                output = f"makes {round(result.dispatch[unit], 1) + 0:g}"
            price = "" if unit in curved else f"\nat {units.cost[unit]:g} $/MWh"
            facts.append(f"{output} MW{price}")
        if prices is not None and pd.notna(prices.after.get(bus)):  # inner buses have none
            facts.append(price_in_words(prices.before[bus], prices.after[bus]))
        lift = _label_lift(bus, network, positions, paths)
        ax.annotate(
            literal("\n".join(facts)),
            (x, y),
            (0, lift),
            textcoords="offset points",
            ha="center",
            va="bottom" if lift > 0 else "top",
            fontsize=9,
        )


def _label_lift(
    bus: int, network: Network, positions: dict[int, np.ndarray], paths: dict[int, np.ndarray]
) -> float:
    """How many points above its bus a label goes, or below if negative, to clear the lines."""
    lines, here = network.lines, positions[bus]
    at_bus = lines.index[(lines.from_bus == bus) | (lines.to_bus == bus)]
    steps = [paths[line][1] - here for line in at_bus]
    slopes = [np.arctan2(up, abs(across)) for across, up in steps]
    outward = 1 if here[1] > np.mean([y for _, y in positions.values()]) else -1
    steepest = {side: max([0, *(side * s for s in slopes)]) for side in (outward, -outward)}
    side = min(steepest, key=lambda side: round(steepest[side], 1))
    return side * (26 if steepest[side] > 0.2 else 16)
