"""Big-Ms from shortest paths over the fixed lines: equation (5)."""

from collections.abc import Collection
from contextlib import suppress
from math import inf

import networkx as nx
import pandas as pd

from otslib.clock import Clock
from otslib.grid.bounds import DIRECTIONS
from otslib.grid.instance import Instance
from otslib.grid.network import Network


def shortest_paths(
    instance: Instance, capacity: pd.DataFrame, lines: Collection[int], clock: Clock
) -> pd.DataFrame:
    """SP(F) for these lines, in MW. Infinite where no path is found within the time."""
    graph, rows = span_graph(instance, capacity), instance.network.lines.loc[list(lines)]

    def distance(start: int, end: int) -> float:
        if clock.remaining:
            with suppress(nx.NetworkXNoPath):
                return float(nx.bidirectional_dijkstra(graph, start, end)[0])
        return inf

    ends = zip(rows.from_bus, rows.to_bus, strict=True)
    spans = [(distance(start, end), distance(end, start)) for start, end in ends]
    return reach_from_spans(instance.network, pd.DataFrame(spans, rows.index, DIRECTIONS, float))


def angle_spans(network: Network, capacity: pd.DataFrame) -> pd.DataFrame:
    """How far, in degrees, each end of a closed line can lead the other."""
    b, shift = network.susceptance, network.lines["shift"]
    limits = _along_angles(capacity, b).div(b.abs(), axis=0)
    spans = {"forward": limits.forward + shift, "backward": limits.backward - shift}
    return pd.DataFrame(spans).clip(lower=0)  # longer is still valid, and Dijkstra needs it


def reach_from_spans(network: Network, spans: pd.DataFrame) -> pd.DataFrame:
    """The inverse of :func:`angle_spans`: bounds on the angles as bounds in MW."""
    b, shift = network.susceptance[spans.index], network.lines["shift"][spans.index]
    net = pd.DataFrame({"forward": spans.forward - shift, "backward": spans.backward + shift})
    return _along_angles(net, b).mul(b.abs(), axis=0).clip(lower=0)


def _along_angles(table: pd.DataFrame, susceptance: pd.Series) -> pd.DataFrame:
    """Under a negative reactance the flow runs against the angles, so the directions swap."""
    swapped = table[["backward", "forward"]].set_axis(DIRECTIONS, axis=1)
    return table.where(susceptance > 0, swapped, axis=0)


def span_graph(instance: Instance, capacity: pd.DataFrame) -> nx.DiGraph:
    """The fixed lines as arcs, as long as their spans. Of parallel lines the shortest counts."""
    network, graph = instance.network, nx.DiGraph()
    graph.add_nodes_from(network.buses.index)
    fixed = network.lines.join(angle_spans(network, capacity)).loc[list(instance.fixed)]
    for line in fixed.itertuples():
        ends = line.from_bus, line.to_bus
        for arc, span in ((ends, line.forward), (ends[::-1], line.backward)):
            if span < graph.get_edge_data(*arc, {"weight": inf})["weight"]:
                graph.add_edge(*arc, weight=span, line=line.Index)
    return graph
