"""What a PyPSA network may hold that we do not model. Each thing is refused or noted."""

import re
from collections.abc import Iterator
from math import inf
from typing import Any

import pandas as pd

from otslib.errors import listing
from otslib.files.refusals import Cause, blamed
from otslib.grid.schema import BASE_MVA, small_reactance

BRANCHES = ("Line", "Transformer")
UNITS = ("Generator", "StorageUnit", "Store")
MODELLED = (*BRANCHES, *UNITS, "Load", "Link", "ShuntImpedance")
DESCRIPTIVE = ("Bus", "Carrier", "LineType", "TransformerType", "Shape", "SubNetwork")
# Inputs that we read, or that cannot change one hour's dispatch. Any other must have its default.
UNDERSTOOD = re.compile(
    r"name|bus\d*|type|active|carrier|sign|control|weight|[xrgb]|[pse]_nom(_min|_max|_mod|_set)?"
    r"|[pse]_(min|max)_pu|[pqe]_set|marginal_cost(_quadratic|_storage)?|efficiency\w*|num_parallel"
    r"|length|tap_\w+|phase_shift|v_ang_m..|model|terrain_factor|build_year|lifetime|discount_rate"
    r"|(capital|overnight|fom|start_up|shut_down|stand_by|spill)_cost"
    r"|(min_)?(up|down)_time(_before)?|ramp_limit_\w+|maintenance_\w+|cyclic_delay\d*"
    r"|\w*state_of_charge\w*|e_(initial|cyclic)\w*|p_(dispatch|store)_set|max_hours|standing_loss"
    r"|inflow"
)
ONE_PERIOD = """for c in n.components:
    c.dynamic.update({{name: series.loc[{0}] for name, series in c.dynamic.items()}})
    if "build_year" in c.static: c.static["active"] = c.get_active_assets({0})
n.set_snapshots(n.timesteps)"""


def in_service(c: Any) -> pd.DataFrame:
    """A component's active rows, without the columns that the user added."""
    rows = c.static[c.static.active] if "active" in c.defaults.index else c.static
    return rows[rows.columns.intersection(c.defaults.index.drop("name"))]


def kirchhoff_weights(n: Any, rows: pd.DataFrame) -> pd.Series:
    """Reactances, or resistances in an island whose first bus has another carrier than AC."""
    buses = n.c["Bus"].static
    carrier = buses.carrier.groupby(buses.sub_network).transform("first")
    return rows.x_pu_eff.where(rows.bus0.map(carrier) == "AC", rows.r_pu_eff)


def causes(n: Any) -> Iterator[Cause]:
    if n.has_periods:
        periods = n.periods.tolist()
        yield Cause(f"investment periods: {listing(periods)}", ONE_PERIOD.format(periods[0]))
    for c in n.components:
        if c.name in MODELLED:
            yield from _unknown_inputs(c)
            yield from _curved_costs(c)
            yield from _wrong_ends(c, n.c["Bus"].static.index)
        elif c.name not in DESCRIPTIVE:
            remedy = f'n.remove("{c.name}", n.{c.list_name}.index)'
            yield from blamed(c.list_name.replace("_", " "), c.name, in_service(c).index, remedy)
    reactances = pd.concat(in_service(n.c[kind]).x_pu_eff for kind in BRANCHES) * BASE_MVA
    small = small_reactance(reactances[reactances.abs() < inf]) / BASE_MVA  # per unit on 1 MVA
    for c in (n.c[kind] for kind in BRANCHES):
        rows = in_service(c)
        weightless = rows[kirchhoff_weights(n, rows) == 0]
        shorts = weightless.index[weightless.x_pu_eff == 0]
        base = rows.bus0.map(n.c["Bus"].static.v_nom) ** 2 if c.name == "Line" else rows.s_nom
        x = float(f"{small * base[shorts].max():.0e}")
        yield from _changed(c, shorts, "zero reactance", ["type", "x", "r"], ("", x, x))
        what = "zero resistance, which PyPSA uses for the reactance if the carrier is not AC"
        yield from _changed(c, weightless.index.drop(shorts), what, "r", f"n.{c.list_name}.x")
    storage = in_service(c := n.c["StorageUnit"])
    unlimited = storage.index[storage.p_nom == inf]
    yield from _changed(c, unlimited, "storage of unlimited power", "p_nom", 1e6)


def notes(n: Any) -> Iterator[str]:
    for c in (n.c[kind] for kind in MODELLED):
        ramps = [name for name in c.defaults.index if name.startswith("ramp_limit")]
        if any(_anywhere(c, name).notna().any(axis=None) for name in ramps):
            yield f"The ramp limits of {c.list_name} join snapshots, and are left out."
    if in_service(n.c["ShuntImpedance"]).g.any():
        yield "Shunt conductances are left out, as in PyPSA's optimisation."
    if any(len(in_service(n.c[kind])) for kind in UNITS[1:]):
        yield (
            "Storage runs as if this snapshot were the only one: it starts from its initial "
            "level, or ends where it starts if it is cyclic, and saves nothing for later."
        )
    lines, buses = in_service(n.c["Line"]), n.c["Bus"].static
    by_resistance = lines.bus0[kirchhoff_weights(n, lines) != lines.x_pu_eff].map(buses.carrier)
    if carriers := sorted(map(repr, set(by_resistance) - {"DC"})):
        yield (
            "In a grid whose first bus is not of the carrier AC, PyPSA shares out the flows by "
            f"resistance and not by reactance, and so do we. See the buses of {listing(carriers)}."
        )


def _unknown_inputs(c: Any) -> Iterator[Cause]:
    rows, defaults = in_service(c), c.defaults[c.defaults.status.str.startswith("Input")].default
    for name in rows.columns.intersection(defaults.index):
        if not UNDERSTOOD.fullmatch(name):
            names = rows.index[rows[name].notna() & (rows[name] != defaults[name])]
            meaning = "commitment" if name == "committable" else "an input"
            remedy = f'n.{c.list_name}["{name}"] = {_literal(defaults[name])}'
            if name.endswith("extendable"):
                meaning = "extendable capacity"
                remedy += "  # or, if it is solved: n.optimize.fix_optimal_capacities()"
            yield from blamed(f"{meaning} ({name})", c.name, names, remedy)


def _curved_costs(c: Any) -> Iterator[Cause]:
    for name, curves in c.piecewise.items():
        if name != "capital_cost" and not curves.empty:
            names = curves.columns.unique(0).intersection(in_service(c).index)
            table = f'n.c["{c.name}"].piecewise["{name}"]'
            yield from blamed(f"piecewise {name}", c.name, names, f"{table} = {table}.iloc[:0, :0]")
    if (name := "marginal_cost_quadratic") in c.defaults.index:
        squares, may_curve = _anywhere(c, name), c.name in ("Generator", "Store")
        names = squares.columns[(squares < 0 if may_curve else squares.abs() > 0).any()].tolist()
        what = "a negative quadratic cost" if may_curve else "a quadratic cost"
        fixed, varied = f"n.{c.list_name}", f"n.{c.list_name}_t.{name}"
        remedy = f'{fixed}.loc[{names}, "{name}"] = 0.0; {varied}[{names}] = 0.0'
        yield from blamed(what, c.name, names, remedy)


def _wrong_ends(c: Any, buses: pd.Index) -> Iterator[Cause]:
    rows = in_service(c)
    lost = rows.index[~rows.filter(regex="^bus[01]?$").isin(list(buses)).all(axis=1)].tolist()
    yield from blamed("a bus that does not exist", c.name, lost, f'n.remove("{c.name}", {lost})')
    if c.name in BRANCHES:
        loops = rows.index[rows.bus0 == rows.bus1]
        yield from _changed(c, loops, "both ends at one bus", "active", False)
    for port in rows.filter(regex=r"^bus([2-9]|\d\d)$"):
        names = rows.index[rows[port].fillna("") != ""]
        yield from _changed(c, names, f"links with more than two ports ({port})", port, '""')


def _changed(c: Any, names: pd.Index, what: str, column: object, value: object) -> Iterator[Cause]:
    """A cause that a new value in these rows removes. The value is printed as code."""
    remedy = f"n.{c.list_name}.loc[{names.tolist()}, {column!r}] = {value}"
    return blamed(what, c.name, names, remedy)


def _anywhere(c: Any, name: str) -> pd.DataFrame:
    """Each value that an input takes, whether fixed or in a time series, with a column per row."""
    fixed = in_service(c)[[name]].T
    varied = c.dynamic.get(name, pd.DataFrame())
    return pd.concat([fixed, varied], ignore_index=True)[fixed.columns].astype(float)


def _literal(value: Any) -> str:
    return f'float("{value}")' if str(value) in ("nan", "inf", "-inf") else str(value)
