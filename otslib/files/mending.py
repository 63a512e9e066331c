"""The last step of every reader: forgive what is only untidy, and say so."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from otslib.errors import counted, listing, plural
from otslib.grid.network import Network
from otslib.grid.schema import KEYS

CENT = 0.01


def tidy_network(name: str, notes: Iterable[str] = (), **tables: pd.DataFrame) -> Network:
    """A table's labels are in its key's column, or else in its index, even if they start at 0."""
    notes = list(notes)
    for table, rows in tables.items():
        if KEYS[table] not in rows:
            tables[table] = rows.rename_axis(KEYS[table])
    if len(tables.get("cost_points", ())):
        tables |= _mended_curves(tables["generators"], tables["cost_points"], notes)
    network = Network(**tables, name=name, notes=tuple(notes))
    if (count := network.islands.nunique()) == 1:
        return network
    note = f"The network has {counted(count, 'island')}, and switching splits none of them."
    return replace(network, notes=(*notes, note))


def lower_hull(x: np.ndarray, y: np.ndarray) -> list[int]:
    """Which of these points, given from left to right, are on their convex hull from below."""
    hull = list(range(len(x)))
    while len(falls := np.flatnonzero(np.diff(np.diff(y[hull]) / np.diff(x[hull])) < 0)):
        del hull[falls[0] + 1]
    return hull


def _mended_curves(
    units: pd.DataFrame, given: pd.DataFrame, notes: list[str]
) -> dict[str, pd.DataFrame]:
    points = given.drop_duplicates(["generator", "power", "cost"])
    # A unit of fixed output may have one point, given twice. That is a constant cost.
    number = units.get("generator", units.index.to_series())
    is_single = ~points.generator.duplicated(keep=False) & points.generator.isin(number)
    single = points[is_single & given.generator.duplicated(keep=False)[points.index]]
    constant = number.map(single.set_index("generator").cost).fillna(0.0)
    units = units.assign(cost_constant=units.get("cost_constant", 0.0) + constant)
    points = points.drop(single.index)
    dents = {unit: _dents(curve) for unit, curve in points.groupby("generator")}
    if mended := [unit for unit, rows in dents.items() if rows]:
        points = points.drop([row for unit in mended for row in dents[unit]])
        notes.append(
            f"Rounding had dented the cost curve of {plural('generator', len(mended))} "
            f"{listing(mended)}, so we straightened it."
        )
    return {"generators": units, "cost_points": points}


def _dents(curve: pd.DataFrame) -> list[int]:
    """The points above the curve's convex hull, if rounding to cents can explain them all."""
    curve = curve.sort_values("power")
    power, cost = curve.power.to_numpy(float), curve.cost.to_numpy(float)
    if len(curve) < 3 or not np.isfinite([power, cost]).all() or not np.diff(power).all():
        return []  # Network says what is wrong with it
    slopes = np.diff(cost) / np.diff(power)
    if (-np.diff(slopes) * np.diff(power)[1:] <= 1e-6 * abs(cost[2:])).all():
        return []  # Network takes it as it is
    hull = lower_hull(power, cost)
    height = cost - np.interp(power, power[hull], cost[hull])
    rounding = min(CENT * (1 + abs(slopes).max()), 1e-3 * abs(cost).max())  # in cost and in power
    return list(curve.index.delete(hull)) if height.max() <= rounding else []
