"""pandapower nets, as ``rundcopp`` sees them. pandapower itself builds the per-unit case."""

from collections.abc import Collection, Iterator
from copy import deepcopy
from math import inf
from typing import Any

import numpy as np
import pandas as pd

from otslib.errors import listing, plural
from otslib.files.mending import tidy_network, unused_ratings
from otslib.files.optional import using
from otslib.files.pandapower_costs import cost_causes, with_costs
from otslib.files.refusals import Cause, refuse
from otslib.grid.graph import islands
from otslib.grid.network import Network
from otslib.grid.schema import BASE_MVA

REFUSED = ("vsc", "vsc_stacked", "vsc_bipolar", "line_dc", "source_dc", "load_dc", "tcsc")
NOTED = ("controller", "asymmetric_load", "asymmetric_sgen", "svc", "ssc")
RATED, AFTER_A_TRIP = ("line", "trafo", "trafo3w"), "max_loading_percent_nminus1"
WINDINGS = ("hv", "mv", "lv")
NO_LIMIT = 1e8  # MW: pandapower writes 1e9 for none
# The columns of a PYPOWER case that we read, from 0.
BUS = {"type": 1, "demand": 2, "shunt": 4}
GEN = {"bus": 0, "p_max": 8, "p_min": 9}
BRANCH = {"from_bus": 0, "to_bus": 1, "reactance": 3, "rating": 5, "tap": 8, "shift": 9}
REFERENCE = 3
THEIR_WORDS = {"p_min": "min_p_mw", "p_max": "max_p_mw", "rating": "max_loading_percent"}
THEIR_WORDS |= {"demand": "the p_mw of its loads"}
# For each table of branches, some values that make a zero reactance small instead.
SMALL_REACTANCE = {
    "line": {"x_ohm_per_km": 0.01, "length_km": 0.1},
    "impedance": {"xft_pu": 1e-5, "xtf_pu": 1e-5},
    "trafo": {"vk_percent": 0.1, "vkr_percent": 0.0},
    "xward": {"x_ohm": 1e-3},
}
NO_REFERENCE = {
    "gen": 'net.gen.loc[{}, "slack"] = False',
    "ext_grid": "pandapower.toolbox.replace_ext_grid_by_gen(net, {})",
}


def pandapower_network(original: Any, name: str = "network") -> Network:
    with using("pandapower", name):
        notes = [
            f"The table {table} plays no part, as in pandapower's DC-OPF."
            for table in _in_use(original, NOTED)
        ]
        if not (original.ext_grid.in_service.any() or original.gen.slack.any()):
            bus = original.bus.index[0]
            remedy = f"pandapower.create_ext_grid(net, {bus}, min_p_mw=0, max_p_mw=0)"
            refuse(name, [*_refused_tables(original), Cause("no external grid", remedy)])
        net, case = _per_unit_case(original)
        buses, joined = _buses(net, case, notes)
        lines, units = _lines(net, case, buses.index, notes), _units(net, case, buses.index)
        links = _dc_lines(original, net, buses.index, notes)
        causes = [*_refused_tables(original), *_wrong_values(lines, units)]
        causes += _further_references(net, units, islands(buses.index, lines))
        refuse(name, [*causes, *cost_causes(original, units, links)])
        tables = {"buses": buses, "joined_buses": joined, "lines": lines}
        tables |= with_costs(original, units, links, notes)
    for rows in tables.values():
        rows["place"] = [f"{name}, {row.kind} {row.key}" for row in rows.itertuples()]
    has_others = any(net[kind].filter([AFTER_A_TRIP]).notna().any(axis=None) for kind in RATED)
    trip_notes = unused_ratings(AFTER_A_TRIP, "max_loading_percent") if has_others else ()
    return tidy_network(name, net.name or name, notes, tables, THEIR_WORDS, trip_notes)


def pandapower_switched(original: Any, opened: Collection[int]) -> Any:
    net = deepcopy(original)
    branches = _branches(net).loc[list(opened)]
    with using("pandapower", "this net") as pandapower:
        for branch in branches.itertuples():
            if branch.winding:
                at = net.trafo3w.loc[branch.key, f"{branch.winding}_bus"]
                pandapower.create_switch(net, at, branch.key, "t3", closed=False)
            else:
                column = "closed" if branch.kind == "switch" else "in_service"
                net[branch.kind].loc[branch.key, column] = False
        return net


def _in_use(net: Any, tables: Collection[str]) -> list[str]:
    return [table for table in tables if table in net and net[table].in_service.any()]


def _refused_tables(net: Any) -> Iterator[Cause]:
    for table in _in_use(net, REFUSED):
        yield Cause(f"the table {table}", f"net.{table} = net.{table}.iloc[:0]")


def _wrong_values(lines: pd.DataFrame, units: pd.DataFrame) -> Iterator[Cause]:
    for kind, rows in lines[lines.reactance == 0].groupby("kind"):
        keys, new = rows.key.tolist(), SMALL_REACTANCE.get(str(kind))
        remedy = f"net.{kind}.loc[{keys}, {list(new)}] = {list(new.values())}" if new else ""
        yield Cause(f"zero reactance: {kind} {listing(keys, 5)}", remedy)
    for kind, rows in units[units.p_min > units.p_max].groupby("kind"):
        remedy = f'net.{kind}.loc[{rows.key.tolist()}, "min_p_mw"] = net.{kind}.max_p_mw'
        yield Cause(f"min_p_mw above max_p_mw: {kind} {listing(rows.key, 5)}", remedy)


def _further_references(net: Any, units: pd.DataFrame, island: pd.Series) -> Iterator[Cause]:
    """pandapower fixes the angle at each external grid, and we at only one bus of an island."""
    is_slack = (units.kind == "gen") & units.key.isin(net.gen.index[net.gen.slack])
    fixing = units[(units.kind == "ext_grid") | is_slack]
    first_bus = fixing.bus.groupby(fixing.bus.map(island)).transform("first")
    for kind, rows in fixing[fixing.bus != first_bus].groupby("kind"):
        what = f"more than one reference bus in an island: {kind} {listing(rows.key, 5)}"
        yield Cause(what, NO_REFERENCE[str(kind)].format(rows.key.tolist()))


def _per_unit_case(original: Any) -> tuple[Any, dict[str, Any]]:
    """The first steps of rundcopp, on a copy without what we read ourselves or refuse."""
    from pandapower.auxiliary import _init_rundcopp_options
    from pandapower.pd2ppc import _pd2ppc

    net = deepcopy(original)
    for table in ("dcline", "poly_cost", "pwl_cost", *_in_use(net, REFUSED)):
        net[table] = net[table].iloc[:0]
    # This column only fixes a voltage, and pandapower fails on it if the index has gaps.
    net.ext_grid = net.ext_grid.drop(columns="controllable", errors="ignore")
    _init_rundcopp_options(net, True, switch_rx_ratio=0.5, delta=0, trafo3w_losses="hv")
    return net, dict(_pd2ppc(net)[1])


def _columns(matrix: np.ndarray, columns: dict[str, int]) -> dict[str, np.ndarray]:
    return {name: matrix[:, at].real for name, at in columns.items()}


def _label(name: object, otherwise: str) -> str:
    return otherwise if pd.isna(name) or name == "" else str(name)


def _buses(net: Any, case: dict[str, Any], notes: list[str]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The case's buses in its order, and the joined ones. Only inner buses get new numbers."""
    given = net.bus[net.bus.in_service].sort_index()
    row = pd.Series(net._pd2ppc_lookups["bus"][given.index], given.index)
    if len(dark := row.index[row >= len(case["bus"])]):
        named = f"{plural('bus', len(dark))} {listing(dark)}"
        notes.append(
            f"No external grid reaches {named}, so pandapower leaves out all that is there."
        )
    row = row.drop(dark)
    first = {at: number for number, at in row.drop_duplicates().items()}
    into = row[row.duplicated()].map(first)
    if pairs := [f"{kept} and {gone}" for gone, kept in into.items()]:
        notes.append(f"Closed switches make one bus of {listing(pairs)}, under the lower index.")

    def labelled(rows: pd.DataFrame) -> pd.DataFrame:
        names = [_label(given.name.get(number), "") for number in rows.index]
        return rows.assign(kind="bus", key=rows.index, name=names)

    numbers = [first.get(at, net.bus.index.max() + 1 + at) for at in range(len(case["bus"]))]
    buses = pd.DataFrame(_columns(case["bus"], BUS), numbers)
    buses = buses.assign(reference=buses.type == REFERENCE, inner=~buses.index.isin(given.index))
    return labelled(buses), labelled(into.to_frame("into"))


def _branches(net: Any) -> pd.DataFrame:
    """Every branch, in service or not. A line's number is its index, and the others' follow."""
    tables = {kind: net[kind] for kind in ("line", "trafo", "trafo3w", "impedance", "xward")}
    tables["switch"] = net.switch[(net.switch.et == "b") & (net.switch.z_ohm > 0)]
    rows = []
    for kind, table in tables.items():
        for winding in WINDINGS if kind == "trafo3w" else [""]:
            for key, name in table.name.items():
                label = _label(name, "" if kind == "line" else f"{kind} {key}")
                circuits = table.parallel[key] if kind in ("line", "trafo") else 1
                label = f"{label} {winding}" if winding else label
                rows.append((kind, key, winding, label, max(circuits, 1)))
    first_free = max(net.line.index, default=-1) + 1
    numbers = [*net.line.index, *range(first_free, first_free + len(rows) - len(net.line))]
    return pd.DataFrame(rows, numbers, ["kind", "key", "winding", "name", "circuits"])


def _lines(net: Any, case: dict[str, Any], buses: pd.Index, notes: list[str]) -> pd.DataFrame:
    lines, closed = _branches(net), net.switch.index[net._impedance_bb_switches.astype(bool)]
    lines = lines[(lines.kind != "switch") | lines.key.isin(closed)]
    lines = lines[case["internal"]["branch_is"]].assign(**_columns(case["branch"], BRANCH))
    lines = lines.assign(
        from_bus=buses[lines.from_bus.astype(int)],
        to_bus=buses[lines.to_bus.astype(int)],
        reactance=lines.reactance * BASE_MVA / case["baseMVA"],
        rating=lines.rating.fillna(inf),
    )
    if (shorted := (lines.from_bus == lines.to_bus) & (lines["shift"] == 0)).any():
        named = listing(f"{line.kind} {line.key}" for line in lines[shorted].itertuples())
        notes.append(f"Closed switches short out {named}, so no power flows there.")
    if (absent := np.isinf(lines.reactance)).any():
        named = listing(f"{line.kind} {line.key}" for line in lines[absent].itertuples())
        notes.append(f"With no circuits, these are left out: {named}.")
    return lines[~shorted & ~absent]


def _units(net: Any, case: dict[str, Any], buses: pd.Index) -> pd.DataFrame:
    """Whatever can be dispatched. A gen's number is its index, and the others' follow."""
    rows = [
        (kind, key, _label(name, f"{kind} {key}"))
        for group in net._gen_order
        for kind in [group.removesuffix("_controllable")]
        for key, name in net[kind].name[net._is_elements[group]].items()
    ]
    units = pd.DataFrame(rows, columns=["kind", "key", "name"])[case["internal"]["gen_is"]]
    is_gen = units.kind == "gen"
    numbers = units.key.where(is_gen, max(net.gen.index, default=0) + (~is_gen).cumsum())
    units = units.assign(**_columns(case["gen"], GEN)).set_axis(numbers.tolist())
    return units.assign(
        bus=buses[units.bus.astype(int)],
        p_min=units.p_min.where(units.p_min > -NO_LIMIT, -inf),
        p_max=units.p_max.where(units.p_max < NO_LIMIT, inf),
    )


def _dc_lines(original: Any, net: Any, buses: pd.Index, notes: list[str]) -> pd.DataFrame:
    """In pandapower's OPF the sign of ``p_mw`` is the direction, and each end has the limit."""
    rows, in_service = {}, original.dcline[original.dcline.in_service]
    if original.sn_mva != 1 and in_service.loss_mw.any():
        notes.append(
            "pandapower's rundcopp multiplies a DC line's loss_mw by sn_mva. We take it in MW, "
            "so our cost can differ from its."
        )
    for line in in_service.itertuples():
        ends = net._pd2ppc_lookups["bus"][[line.from_bus, line.to_bus]]
        if ends.max() >= len(buses):
            notes.append(
                f"DC line {line.Index} leads to a bus that is left out, and so is left out."
            )
            continue
        most = line.max_p_mw if getattr(line, "max_p_mw", inf) < NO_LIMIT else inf
        low, high = (0, most) if line.p_mw > 0 else (-most, 0)
        gross = 1 + line.loss_percent / 100
        sent = max(low, gross * low + line.loss_mw), min(high, gross * high + line.loss_mw)
        label = "dcline", line.Index, _label(line.name, "")
        rows[line.Index] = *label, *buses[ends], *sent, 1 / gross, line.loss_mw / gross
    columns = ["kind", "key", "name", "from_bus", "to_bus", "p_min", "p_max", "efficiency", "loss"]
    return pd.DataFrame(list(rows.values()), list(rows), columns)
