"""A network's tables as linopy expressions, and the costs that are not linear in the outputs."""

import linopy
import pandas as pd

from otslib.grid.costs import first_cuts
from otslib.grid.network import Network

Terms = linopy.Variable | linopy.LinearExpression


def picked(terms: Terms, dimension: str, keys: pd.Series) -> linopy.LinearExpression:
    """The entry for each key, indexed like the keys."""
    expression = terms.to_linexpr() if isinstance(terms, linopy.Variable) else terms
    return expression.sel({dimension: keys.to_xarray()}).drop_vars(dimension)


def totals(terms: Terms, keys: pd.Series, index: pd.Index) -> linopy.LinearExpression:
    """For each label of the index, the sum of the entries that have it as their key."""
    sums = terms.groupby(keys.rename(index.name).to_xarray()).sum()
    return sums.reindex({index.name: index}).fillna(0)


def with_other_costs(
    cost: linopy.LinearExpression, model: linopy.Model, network: Network
) -> linopy.LinearExpression:
    """This cost, plus that of the DC lines, the constants and the curves."""
    if network.links.cost.any():
        cost += (model["transfer"] * network.links.cost).sum()
    if constant := network.generators.cost_constant.sum():  # an objective cannot hold a constant
        cost += model.add_variables(constant, constant, name="constant_cost")
    if len(cuts := first_cuts(network)):
        curved = pd.Index(sorted(set(cuts.generator)), name="generator")
        cost += model.add_variables(coords=[curved], name="curved_cost").sum()
        add_cost_cuts(model, cuts, name="cost_cuts")
    return cost


def add_cost_cuts(model: linopy.Model, cuts: pd.DataFrame, name: str) -> None:
    """Hold each unit's curved cost above straight lines that lie below the true curve."""
    cuts = cuts.reset_index(drop=True).rename_axis(name)
    curved, output = (
        picked(model[v], "generator", cuts.generator) for v in ("curved_cost", "output")
    )
    model.add_constraints(curved - output * cuts.slope >= cuts.intercept, name=name)
