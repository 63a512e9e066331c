"""The network as a graph: islands, bridges and spanning trees."""

from collections.abc import Iterable

import networkx as nx
import pandas as pd


def line_graph(buses: Iterable[int], lines: pd.DataFrame) -> nx.MultiGraph:
    """Buses as nodes, and lines as edges whose key is the line number."""
    graph = nx.MultiGraph()
    graph.add_nodes_from(buses)
    graph.add_edges_from(zip(lines.from_bus, lines.to_bus, lines.index, strict=True))
    return graph


def buses_cut_off(lines: pd.DataFrame, opened: Iterable[int]) -> list[int]:
    """The buses that opening these lines would part from most of their island."""
    whole = line_graph((), lines)
    rest = line_graph(whole, lines.drop(list(opened)))
    pieces, cut_off = sorted(nx.connected_components(rest), key=len, reverse=True), set(whole)
    for island in nx.connected_components(whole):
        cut_off -= next(piece for piece in pieces if piece <= island)
    return sorted(cut_off)


def spanning_tree(lines: pd.DataFrame, weight: pd.Series) -> list[int]:
    """The lines of a spanning tree of least weight, on each island. Ties go to the earlier line."""
    edges = lines.assign(key=lines.index, weight=weight.rank(method="first"))
    graph = nx.from_pandas_edgelist(edges, "from_bus", "to_bus", "weight", nx.MultiGraph, "key")
    return sorted(line for _, _, line in nx.minimum_spanning_edges(graph, data=False))


def blocks(lines: pd.DataFrame) -> pd.Series:
    """A label by line. Two lines share it when a cycle passes through both."""
    graph = nx.Graph(line_graph((), lines))
    label = {
        frozenset(edge): number
        for number, edges in enumerate(nx.biconnected_component_edges(graph))
        for edge in edges
    }
    ends = zip(lines.from_bus, lines.to_bus, strict=True)
    return pd.Series([label[frozenset(pair)] for pair in ends], lines.index, dtype=int)


def bridges(lines: pd.DataFrame) -> list[int]:
    """The lines that lie on no cycle: opening one splits the network."""
    return lines.index[~blocks(lines).duplicated(keep=False)].tolist()


def islands(buses: Iterable[int], lines: pd.DataFrame) -> pd.Series:
    """By bus, a number from 0 for the island that these lines put it in."""
    parts = nx.connected_components(line_graph(buses, lines))
    return pd.Series({bus: number for number, part in enumerate(parts) for bus in part})
