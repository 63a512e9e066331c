"""MATPOWER cases, read by the conventions of MATPOWER's DC-OPF."""

from math import inf

import pandas as pd

from otslib.errors import InputError, listing, plural
from otslib.files.case import Case
from otslib.files.matpower_fields import (
    dc_lines,
    joined_by_switches,
    matrix,
    other_fields,
    with_costs,
)
from otslib.files.mending import tidy_network, unused_ratings
from otslib.grid.network import Network
from otslib.grid.schema import BASE_MVA

# Our name for each column that the DC model uses, and MATPOWER's number for it.
BUS = {"bus": 1, "type": 2, "demand": 3, "shunt": 5}
GEN = {"bus": 1, "status": 8, "p_max": 9, "p_min": 10}
BRANCH = {"from_bus": 1, "to_bus": 2, "reactance": 4, "rating": 6, "tap": 9, "shift": 10}
BRANCH |= {"status": 11, "rate_b": 7, "rate_c": 8}
ANGLES = {"angle_min": 12, "angle_max": 13}
REFERENCE, ISOLATED = 3, 4
NOUNS = {"buses": "bus", "lines": "branch", "generators": "generator", "links": "DC line"}
NOUNS |= {"cost_points": "cost point", "joined_buses": "bus"}


def matpower_network(case: Case) -> Network:
    """The part of a case that is in service. Lines and units keep their row numbers."""
    notes = other_fields(case)
    for name in ("bus", "gen", "branch", "baseMVA"):
        if not case.fields.get(name):
            raise InputError(f"{case.source} is not a whole MATPOWER case: mpc.{name} is missing")
    buses, lines = _buses(case, notes), _branches(case, notes)
    units = matrix(case, "gen", GEN, 10, 21).assign(name=case.names("gen"))
    isolated = buses.index[buses.type == ISOLATED]

    def in_service(rows: pd.DataFrame, is_on: pd.Series) -> pd.DataFrame:
        return rows[is_on & ~rows.filter(like="bus").isin(list(isolated)).any(axis=1)]

    tables = {"buses": buses.drop(isolated), "lines": in_service(lines, lines.status != 0)}
    units = in_service(units, units.status > 0)
    tables["generators"], tables["cost_points"] = with_costs(case, units)
    tables["links"] = in_service(links := dc_lines(case), links.status > 0)
    if len(tables["links"]):
        notes.append(
            "The DC lines (mpc.dcline) are modelled. MATPOWER models them only after "
            "toggle_dcline(mpc, 'on'), so without that call its cost will differ."
        )
    tables = joined_by_switches(case, tables, notes)
    buses = tables["buses"]
    attached = {bus for rows in tables.values() for bus in rows.filter(like="bus").to_numpy().flat}
    tables["buses"] = buses[buses.index.isin(attached) | (buses.demand != 0) | (buses.shunt != 0)]
    if (joined := tables.get("joined_buses")) is not None:
        tables["joined_buses"] = joined[joined.into.isin(tables["buses"].index)]
    for table, rows in tables.items():
        places = [f"{place} ({NOUNS[table]} {key})" for key, place in rows.place.items()]
        tables[table] = rows.assign(place=places)
    others = tables["lines"][["rate_b", "rate_c"]]
    has_others = (others.ne(tables["lines"].rating, axis=0) & (others != 0)).any(axis=None)
    trip_notes = unused_ratings("RATE_B or RATE_C", "RATE_A") if has_others else ()
    return tidy_network(case.source, case.name, notes, tables, {}, trip_notes)


def _buses(case: Case, notes: list[str]) -> pd.DataFrame:
    buses = matrix(case, "bus", BUS, 13, 13).assign(name=case.names("bus"))
    for number, kind, row in zip(buses.bus, buses.type, case.fields["bus"], strict=True):
        if not (number.is_integer() and abs(number) < 1e15) or kind not in (0, 1, 2, 3, 4):
            raise row.error("a bus needs a whole number and a type from 1 to 4")
    buses = buses.astype({"bus": int}).set_index("bus")
    if len(untyped := buses.index[buses.type == 0]):
        named = f"{plural('bus', len(untyped))} {listing(untyped)}"
        notes.append(f"MATPOWER has no bus type 0, so we took {named} to be in service.")
    return buses.assign(reference=buses.type == REFERENCE)


def _branches(case: Case, notes: list[str]) -> pd.DataFrame:
    base = case.fields["baseMVA"][0].number(1)
    if not 0 < base < inf:
        raise InputError(f"{case.source}: mpc.baseMVA must be positive")
    lines = matrix(case, "branch", BRANCH | ANGLES, 11, 13, no_between=True)
    # MATPOWER's makeAang: two zeros mean no limit, but a single zero is a limit.
    unlimited = (lines.angle_min == 0) & (lines.angle_max == 0)
    low = lines.angle_min.mask(unlimited | (lines.angle_min <= -360), -inf)
    high = lines.angle_max.mask(unlimited | (lines.angle_max >= 360), inf)
    if _version(case) == 1 and ((low > -inf) | (high < inf)).any():
        notes.append(
            "This case is of MATPOWER's version 1, where columns 12 and 13 of a branch are stored "
            "flows. If they are angle limits, set mpc.version to '2'."
        )
        low[:], high[:] = -inf, inf
    reactance = lines.reactance * (BASE_MVA / base)
    return lines.assign(
        reactance=reactance, angle_min=low, angle_max=high, name=case.names("branch")
    )


def _version(case: Case) -> int:
    """As stated, or by the rule of MATPOWER's loadcase: version 2 has 21 columns for a unit."""
    if not (rows := case.fields.get("version")):
        return 1 if len(case.fields["gen"][0].cells) < 21 else 2
    if (stated := rows[0].cells[0].strip().removesuffix(".0")) not in ("1", "2"):
        raise rows[0].error(f"MATPOWER's case versions are 1 and 2, not {stated!r}")
    return int(stated)
