# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Assignment 1: dispatch, and a line worth opening
#
# **Goals.** Write a DC-OPF that may shed load, see where power goes when lines open, and find a line worth opening.
#
# **Expected time:** 2 hours. **Points:** 10. Read chapters 1 and 2 first.

# %% [markdown]
# Replace each `YOUR CODE HERE`, and run the check below it. Each task goes a step beyond the book, and is marked on
# its own. The checks bring other data than this notebook's, so a function must take everything from its arguments.
# Use `otslib`'s models and solvers to compare, but not inside your answers. Hand in this notebook, named after your ID.

# %%
STUDENT_ID = "write your ID here"

# %%
from dataclasses import replace

import linopy
import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd

import checks
import otslib
from otslib import plots

instance = checks.instance_for(STUDENT_ID)
network, PRICE = instance.network, 200
plots.draw_network(instance)
plt.show()

# %% [markdown]
# Your network is less tidy than the book's. Its buses are not numbered from 1, and two lines are
# parallel. A bus has two generators, and one generator has a minimum output. And a line's capacity
# differs by direction: its flow must lie from `-capacity.backward` to `capacity.forward`.

# %%
network.lines[["from_bus", "to_bus"]].join(network.capacity).join(network.susceptance)

# %%
network.generators[["bus", "p_min", "p_max", "cost"]]

# %%
network.buses[["demand"]]

# %% [markdown]
# ## Task 1: a DC-OPF that may shed load (4 points)
#
# When the lines cannot deliver, an operator **sheds load**: some demand goes unserved. Each bus may shed any part
# of its own demand, at `price` dollars for each MWh. Work out what that changes in (1a) and (1d).
#
# Return an unsolved linopy model, with all lines closed. Name its variables `output` (by generator), `flow` (by
# line), `shed` (by bus, in MW) and `angle` (by bus, in degrees). The bus `network.reference_bus` has the angle 0.


# %% nbgrader={"schema_version": 3, "grade_id": "build_dcopf", "solution": true, "grade": false, "locked": false}
def build_dcopf(network, price):
    model = linopy.Model()
    ### BEGIN SOLUTION
    units, lines, limit = network.generators, network.lines, network.capacity
    demand = network.buses.demand
    output = model.add_variables(units.p_min, units.p_max, name="output")
    flow = model.add_variables(-limit.backward, limit.forward, name="flow")
    shed = model.add_variables(0 * demand, demand, name="shed")
    angle = model.add_variables(coords=[demand.index], name="angle")
    here = demand.index.to_series().to_xarray()
    leaves = 1 * (lines.from_bus.to_xarray() == here) - (lines.to_bus.to_xarray() == here)
    supply = (output * (units.bus.to_xarray() == here)).sum("generator") + shed
    model.add_constraints(supply - (flow * leaves).sum("line") == demand)
    model.add_constraints(flow == (angle * leaves).sum("bus") * network.susceptance)
    model.add_constraints(angle.loc[network.reference_bus] == 0)
    model.add_objective((output * units.cost).sum() + price * shed.sum())
    ### END SOLUTION
    return model


# %% nbgrader={"schema_version": 3, "grade_id": "all_closed", "solution": false, "grade": true, "locked": true, "points": 4}
checks.dispatch.all_closed(build_dcopf, STUDENT_ID)

# %% [markdown]
# ## Task 2: the moment after lines open (3 points)
#
# Just after lines open, nobody has chosen a new dispatch, and the flows follow the two laws whatever the ratings.
# `output` is a Series of what each generator made before. `opened` is a list of line numbers. Return the flows as a
# Series, with an entry for every line.
#
# The open lines may split the network into **islands**, and each island must then meet its own demand:
#
# - Its generators share its shortfall or surplus in proportion to their `p_max`. Ignore their limits.
# - An island with no generator goes dark, and its lines carry nothing.
#
# `nx.connected_components` finds the islands of a graph. Think about how many angles you must pin.


# %% nbgrader={"schema_version": 3, "grade_id": "flows_after", "solution": true, "grade": false, "locked": false}
def flows_after(network, output, opened):
    ### BEGIN SOLUTION
    lines, units, demand = network.lines, network.generators, network.buses.demand
    grid, surplus = nx.empty_graph(demand.index), 0.0 * demand
    grid.add_edges_from(lines.drop(opened)[["from_bus", "to_bus"]].to_numpy())
    for island in map(list, nx.connected_components(grid)):
        local = units[units.bus.isin(island)]
        if len(local):
            missing = demand[island].sum() - output[local.index].sum()
            made = output[local.index] + missing * local.p_max / local.p_max.sum()
            by_bus = made.groupby(local.bus).sum().reindex(island, fill_value=0)
            surplus[island] = by_bus - demand[island]
    leaves = pd.DataFrame({n: 1 * (lines.from_bus == n) - (lines.to_bus == n) for n in grid})
    drives = leaves.mul(network.susceptance.mask(lines.index.isin(opened), 0), axis=0)
    return drives @ np.linalg.lstsq(leaves.T @ drives, surplus, rcond=1e-9)[0]
    ### END SOLUTION


# %% nbgrader={"schema_version": 3, "grade_id": "open_lines", "solution": false, "grade": true, "locked": true, "points": 3}
checks.dispatch.with_open_lines(flows_after, STUDENT_ID)

# %% [markdown]
# ## Task 3: the best line to open for a day (3 points)
#
# One line of `instance.switchable` must be open for a whole day. A `day` is a list of parts, each with its hours
# and its demand. Each part has a dispatch of its own, which may shed load.

# %%
day = checks.day_for(STUDENT_ID)
pd.DataFrame({f"{hours} hours": demand for hours, demand in day})

# %% [markdown]
# Return the line that makes the day cheapest, and that day's cost in dollars. Use your `build_dcopf`, and give it
# further arguments if you like. If it fails task 1, that costs you nothing here: the check accepts the answer that
# follows from your model, or else tries your function with a right model.
#
# A network never changes, but `network.with_demand(demand)` and `replace(network, lines=...)` make new ones. After
# `model.solve("highs", io_api="direct", output_flag=False)`, the cost per hour is `model.objective.value`.


# %% nbgrader={"schema_version": 3, "grade_id": "best_line", "solution": true, "grade": false, "locked": false}
def best_line(instance, day, price):
    ### BEGIN SOLUTION
    totals = dict.fromkeys(instance.switchable, 0)
    for line in totals:
        rest = replace(instance.network, lines=instance.network.lines.drop(line))
        for hours, demand in day:
            part = build_dcopf(rest.with_demand(demand), price)
            part.solve("highs", io_api="direct", output_flag=False)
            totals[line] += hours * part.objective.value
    return min(totals.items(), key=lambda item: item[1])
    ### END SOLUTION


# %% nbgrader={"schema_version": 3, "grade_id": "best_line_check", "solution": false, "grade": true, "locked": true, "points": 3}
checks.dispatch.best_line(best_line, STUDENT_ID)

# %% [markdown]
# ## For discussion (no points)
#
# At the usual demand, opening one line pays. Here are the flows before it opens, the moment after, and once the
# generators have moved. Why does it help? Is it the line that you found for the day?

# %%
line = otslib.greedy(instance).opened[0]
before, after = otslib.dcopf(network), otslib.dcopf(network, [line])
print(f"line {line}: from {before.cost:,.0f} to {after.cost:,.0f} $/h")
print("for the day: line", best_line(instance, day, PRICE)[0])
moment = flows_after(network, before.dispatch, [line])
network.capacity.assign(before=before.flows, moment=moment, after=after.flows).round(1)

# %% [markdown] nbgrader={"schema_version": 3, "grade_id": "discussion", "solution": true, "grade": true, "points": 0, "locked": false}
# The closed line tied the angles of its ends together. That forced flow onto a congested line whenever the
# cheap generators sent more. With the tie cut, they can use the spare capacity of other lines. Which line is
# congested depends on the demand, so the best line for a day may be another.
