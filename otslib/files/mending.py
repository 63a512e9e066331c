"""The last step of every reader: forgive what is only untidy, and say so."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from otslib.errors import CellError, InputError, listing, plural
from otslib.grid.network import Network, called
from otslib.grid.schema import COLUMNS, KEYS

CENT = 0.01


def tidy_network(
    source: object,
    name: str,
    notes: Iterable[str],
    tables: Mapping[str, pd.DataFrame],
    their_words: Mapping[str, str],
    trip_notes: tuple[str, ...] = (),
) -> Network:
    """The network of these tables, which are indexed by the owner's numbers.

    A wrong value is refused in the owner's terms: by its row's ``place``, and their word for
    the column.
    """
    notes = list(notes)
    ours = {t: rows.filter(COLUMNS[t]).rename_axis(KEYS[t]) for t, rows in tables.items()}
    if len(ours.get("cost_points", ())):
        ours |= _mended_curves(ours["generators"], ours["cost_points"], notes)
    try:
        network = Network(**ours, name=name, notes=tuple(notes), trip_notes=trip_notes)
    except CellError as error:
        place = tables[error.table].place[[error.key]].iloc[-1]
        word = their_words.get(error.column, error.column)
        raise InputError(f"{place}, {word}: {error.problem}") from None
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    if (count := network.islands.nunique()) > 1:
        notes.append(f"The network has {count} islands, and switching splits none of them.")
    units = network.generators
    if len(free := units.index[np.isinf(units.p_min)]) > 1:
        notes.append(f"With no lower limit, {called(units, free)} may absorb each other's power.")
    return network if tuple(notes) == network.notes else replace(network, notes=tuple(notes))


def unused_ratings(columns: str, usual: str) -> tuple[str]:
    return (f"After a trip a line may carry the factor times {usual}. We do not use {columns}.",)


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
    is_single = ~points.generator.duplicated(keep=False) & points.generator.isin(units.index)
    single = points[is_single & given.generator.duplicated(keep=False)[points.index]]
    constant = units.index.map(single.set_index("generator").cost).fillna(0.0).to_numpy()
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
