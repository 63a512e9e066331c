"""Generation costs: their true value, and the straight lines that a linear model uses.

A unit costs ``cost_constant + cost * p + cost_quadratic * p**2``, plus its piecewise-linear
curve if it has one. The last two are the *curved* part. Both are convex, so a linear model
can hold them up from below with *cuts*: ``curved cost >= intercept + slope * p``.
"""

import numpy as np
import pandas as pd

from otslib.grid.balance import output_range
from otslib.grid.network import Network

FIRST_TANGENTS = 9


def has_quadratic_costs(network: Network) -> bool:
    return bool(network.generators.cost_quadratic.any())


def unit_costs(network: Network, dispatch: pd.Series) -> pd.Series:
    """The true cost of each unit at this output, in $/h."""
    units = network.generators
    cost = units.cost_constant + (units.cost + units.cost_quadratic * dispatch) * dispatch
    if network.cost_points.empty:
        return cost
    return cost + _highest(segments(network), dispatch).height.reindex(cost.index, fill_value=0)


def total_cost(network: Network, dispatch: pd.Series, transfers: pd.Series) -> float:
    """The true cost of these outputs and of what the DC lines send, in $/h."""
    return float(unit_costs(network, dispatch).sum() + (network.links.cost * transfers).sum())


def tangents(network: Network, dispatch: pd.Series) -> pd.DataFrame:
    """One cut per quadratic unit, touching its curved cost at this output."""
    square = network.generators.cost_quadratic
    cuts = pd.DataFrame({"slope": 2 * square * dispatch, "intercept": -square * dispatch**2})
    if not network.cost_points.empty:
        cuts = cuts.add(_highest(segments(network), dispatch)[cuts.columns], fill_value=0)
    return cuts[square > 0].rename_axis("generator").reset_index()


def first_cuts(network: Network) -> pd.DataFrame:
    """Cuts that are exact for piecewise-linear costs, and a start for quadratic ones."""
    cuts = [segments(network)]
    if has_quadratic_costs(network):
        low, high = output_range(network)
        high = high.mask(np.isinf(high), low + network.load.abs().sum())  # any tangent is valid
        for share in np.linspace(0, 1, FIRST_TANGENTS):
            cuts.append(tangents(network, low + share * (high - low)))
    return pd.concat(cuts, ignore_index=True)


def segments(network: Network) -> pd.DataFrame:
    """The straight lines of the piecewise-linear curves, as cuts."""
    points = network.cost_points
    rise = points.groupby("generator").diff()
    slope = rise.cost / rise.power
    intercept = points.cost - slope * points.power
    return points[["generator"]].assign(slope=slope, intercept=intercept).dropna()


def _highest(cuts: pd.DataFrame, dispatch: pd.Series) -> pd.DataFrame:
    """By generator, the cut that is highest at this output, and its height."""
    cuts = cuts.assign(height=cuts.intercept + cuts.slope * cuts.generator.map(dispatch))
    return cuts.loc[cuts.groupby("generator").height.idxmax()].set_index("generator")
