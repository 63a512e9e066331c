"""The fields of a MATPOWER case as tables. Each is modelled, noted or refused."""

import re
from math import inf

import networkx as nx
import pandas as pd

from otslib.errors import InputError, listing, plural
from otslib.files.case import Case, Row

PIECEWISE, POLYNOMIAL = 1, 2
FORMULA = re.compile(r"[-+*/^(]( |$)|(^| )[*/^)]|:")  # one that spans cells, or is a range
DC_LINE = {"from_bus": 1, "to_bus": 2, "status": 3, "p_min": 10, "p_max": 11, "loss": 16}
DC_LINE |= {"loss_share": 17}
SWITCH = {"from_bus": 1, "to_bus": 2, "state": 5, "rating": 6, "status": 7}  # of PowerModels
READ = {"version", "baseMVA", "bus", "gen", "branch", "gencost", "dcline", "dclinecost", "switch"}
LABELS = {"areas", "bus_name", "gen_name", "branch_name", "gentype", "genfuel", "name", "comments"}
RESULTS = {"f", "et", "success", "iterations", "order", "x", "mu", "var", "lin", "nln", "raw", "om"}
REFUSED = {
    "A": "extra linear constraints",
    "N": "generalised costs",
    **dict.fromkeys(("dcbranch", "branchdc", "dcconv", "convdc"), "meshed DC grids"),
}
NOTED = {
    "if": "The interface limits (mpc.if) are not enforced, so flows may exceed them.",
    "storage": "Storage (mpc.storage) is left idle. Using it could change the answer.",
    "reserves": "The reserve requirements (mpc.reserves) are not enforced.",
    "softlims": "The soft limits (mpc.softlims) are kept as hard ones.",
}


def other_fields(case: Case) -> list[str]:
    """A note for whatever we do not read and might matter."""
    filled = dict.fromkeys(name.split(".")[0] for name, rows in case.fields.items() if rows)
    for name in filled.keys() & REFUSED:
        raise InputError(f"{case.source}: {REFUSED[name]} (mpc.{name}) are not modelled")
    notes = [note for name, note in NOTED.items() if name in filled]
    if unknown := [f"mpc.{n}" for n in filled if n not in READ | LABELS | RESULTS | NOTED.keys()]:
        notes.append(f"We do not know {listing(unknown)}, and left that out.")
    return notes


def matrix(
    case: Case, name: str, columns: dict[str, int], short: int, full: int, no_between: bool = False
) -> pd.DataFrame:
    """These columns of a field whose rows have a short and a full form. Absent ones are zero."""
    rows = case.fields.get(name, [])
    no_between = no_between or len({len(row.cells) for row in rows}) > 1
    for row in rows:
        # A lost value or a spaced-out formula would move the later ones to the wrong column.
        _refuse_formulas(row)
        if (width := len(row.cells)) < short or (short < width < full and no_between):
            raise row.error(f"this row of mpc.{name} has {width} values, and needs {full}")
    values = [
        [row.number(at) if at <= len(row.cells) else 0.0 for at in columns.values()] for row in rows
    ]
    table = pd.DataFrame(values, pd.RangeIndex(1, len(rows) + 1), list(columns), float)
    return table.assign(place=[row.place for row in rows])


def with_costs(case: Case, units: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Add the polynomial costs to the units, and list the points of piecewise ones."""
    if not case.fields.get("gencost"):
        raise InputError(f"{case.source} has no generator costs (mpc.gencost) to minimise")
    rows, polynomials, points = _cost_rows(case, "gen"), [], []
    for unit in units.index:
        polynomial, curve = _cost(row := rows[unit - 1])
        polynomials.append(polynomial)
        points += [(unit, *point, row.place) for point in curve]
    costs = pd.DataFrame(polynomials, units.index, ["cost_quadratic", "cost", "cost_constant"])
    numbers = pd.RangeIndex(1, len(points) + 1)
    return units.join(costs), pd.DataFrame(points, numbers, ["generator", "power", "cost", "place"])


def dc_lines(case: Case) -> pd.DataFrame:
    is_used = any(row.number(3) > 0 for row in case.fields.get("dcline", []))
    links = matrix(case, "dcline" if is_used else "", DC_LINE, 17, 17)
    links = links.assign(efficiency=1 - links.loss_share, cost=0.0)
    for link in links.index[links.status > 0] if case.fields.get("dclinecost") else ():
        (square, price, constant), curve = _cost(row := _cost_rows(case, "dcline")[link - 1])
        if square or constant or any(cost for _, cost in curve):
            raise row.error("a DC line's cost is modelled only as a price per MWh")
        links.loc[link, "cost"] = price
    return links


def joined_by_switches(
    case: Case, tables: dict[str, pd.DataFrame], notes: list[str]
) -> dict[str, pd.DataFrame]:
    """The tables with the two buses of each closed switch made one, under the lower number."""
    switches, buses = matrix(case, "switch", SWITCH, 7, 7), tables["buses"]
    closed = switches[(switches.state != 0) & (switches.status != 0)]
    if closed.empty:
        return tables
    for switch in closed.itertuples():
        row = case.fields["switch"][switch.Index - 1]
        if not {switch.from_bus, switch.to_bus} <= set(buses.index):
            raise row.error("this closed switch leads to a bus that is not in service")
        if 0 < switch.rating < _most_flow(tables):
            raise row.error("a closed switch whose rating could bind is not modelled")
    groups = nx.connected_components(nx.Graph(zip(closed.from_bus, closed.to_bus, strict=True)))
    into = {int(bus): int(min(group)) for group in groups for bus in group if bus != min(group)}
    notes.append(
        "Closed switches (mpc.switch) stay closed, and make one bus of "
        + listing(f"{kept} and {gone}" for gone, kept in sorted(into.items()))
        + "."
    )
    merged = {
        name: rows.replace(dict.fromkeys(rows.filter(like="bus"), into)) if len(rows) else rows
        for name, rows in tables.items()
        if name not in ("buses", "cost_points")
    }
    sums = {"demand": "sum", "shunt": "sum", "reference": "max", "name": "first", "place": "first"}
    merged["buses"] = buses.sort_index().rename(index=into).groupby("bus").agg(sums)
    merged["joined_buses"] = buses.loc[list(into), ["name", "place"]].assign(into=pd.Series(into))
    merged["lines"] = _without_loops(case.source, merged["lines"], notes)
    return tables | merged


def _without_loops(source: str, lines: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """The lines, less those that closed switches short out."""
    loops = lines[lines.from_bus == lines.to_bus]
    named = f"{plural('line', len(loops))} {listing(loops.index)}"
    if (loops["shift"] != 0).any() or (loops.angle_min > 0).any() or (loops.angle_max < 0).any():
        raise InputError(f"{source}: closed switches short out {named}, with a phase shift")
    if len(loops):
        notes.append(f"Closed switches short out {named}, so no power flows there.")
    return lines.drop(loops.index)


def _most_flow(tables: dict[str, pd.DataFrame]) -> float:
    """All that the buses can take. Unless power is driven round a cycle, no flow is larger."""
    buses, lines, units = tables["buses"], tables["lines"], tables["generators"]
    most = (buses.demand + buses.shunt).clip(lower=0).sum() - units.p_min.clip(upper=0).sum()
    most += tables["links"][["p_min", "p_max", "loss"]].abs().to_numpy().sum()
    if (lines["shift"] != 0).any() or (lines.reactance < 0).any():
        most += lines.rating.replace(0, inf).sum()
    return float(most)


def _refuse_formulas(row: Row) -> None:
    if FORMULA.search(" ".join(row.cells)):
        raise row.error("write numbers here, not formulas")


def _cost_rows(case: Case, name: str) -> list[Row]:
    rows, count = case.fields[f"{name}cost"], len(case.fields[name])
    if len(rows) not in (count, 2 * count):  # a second half holds reactive costs
        raise InputError(f"{case.source}: mpc.{name}cost has {len(rows)} rows, mpc.{name} {count}")
    return rows


def _cost(row: Row) -> tuple[list[float], list[tuple[float, float]]]:
    """A polynomial's three coefficients, and a curve's points. What follows NCOST is padding."""
    _refuse_formulas(row)
    model, count = row.number(1), row.number(4)
    if model not in (PIECEWISE, POLYNOMIAL) or count < 0 or not count.is_integer():
        raise row.error("a cost needs model 1 or 2, and a whole number as NCOST")
    size = int(count) * (2 if model == PIECEWISE else 1)
    values = [row.number(5 + offset) for offset in range(size)]
    if model == PIECEWISE:
        return [0.0] * 3, list(zip(values[::2], values[1::2], strict=True))
    if any(values[:-3]):
        raise row.error("costs of degree three or more are not modelled")
    return [0.0, 0.0, 0.0, *values][-3:], []
