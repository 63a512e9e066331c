# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Assignment 2: big-Ms, and the mixed-integer model
#
# **Goals.** Find big-Ms by shortest paths, write the switches of the MILP (3), and derive big-Ms for a new device.
#
# **Expected time:** 2 hours. **Points:** 10. Read chapters 3 and 4 first.

# %% [markdown]
# Replace each `YOUR CODE HERE`, and run the check below it. Each task goes a step beyond the book, and is marked on
# its own. The checks bring other data than this notebook's, so a function must take everything from its arguments.
# Use `otslib`'s models and bounds to compare, but not inside your answers. Hand in this notebook, named after your ID.

# %%
STUDENT_ID = "write your ID here"

# %%
import matplotlib.pyplot as plt
import networkx as nx
import pandas as pd

import checks
from otslib import plots

instance = checks.instance_for(STUDENT_ID)
network = instance.network
print("fixed", instance.fixed, "switchable", instance.switchable)
plots.draw_network(instance)
plt.show()

# %%
network.lines[["from_bus", "to_bus"]].join(network.capacity).join(network.susceptance)

# %% [markdown]
# This operator has a safety rule. Some switchable lines form **pairs**, and the two lines of a pair may never be
# open together. A line may be in several pairs, or in none.

# %%
PAIRS = [instance.switchable[:2], instance.switchable[1:3]]
PAIRS

# %% [markdown]
# ## Task 1: shortest paths (4 points)
#
# Return a DataFrame with a row for each switchable line, and the columns `forward` and `backward`, in MW.
# The forward M bounds $b\,(\theta_{from} - \theta_{to})$ while the line is open, and the backward M bounds
# its negative. Give the smallest values that a path can prove, as in (5). Two things are new:
#
# - Along a closed line, $\theta_{from}$ can exceed $\theta_{to}$ by `capacity.forward / susceptance`, and fall short
#   of it by `capacity.backward / susceptance`. So a path is not as long one way as the other.
# - A path may use any line that is sure to be closed. With the pairs, that is more than the fixed lines.


# %% nbgrader={"schema_version": 3, "grade_id": "path_big_ms", "solution": true, "grade": false, "locked": false}
def path_big_ms(instance, pairs):
    ### BEGIN SOLUTION
    network, found = instance.network, {}
    rows = {
        row.Index: row
        for row in network.lines.join([network.capacity, network.susceptance]).itertuples()
    }
    for line in instance.switchable:
        partners = [b for a, b in pairs if a == line] + [a for a, b in pairs if b == line]
        arcs = nx.MultiDiGraph()
        for row in map(rows.get, [*instance.fixed, *partners]):
            arcs.add_edge(row.from_bus, row.to_bus, weight=row.forward / row.susceptance)
            arcs.add_edge(row.to_bus, row.from_bus, weight=row.backward / row.susceptance)
        ends = rows[line].from_bus, rows[line].to_bus
        leads = [nx.dijkstra_path_length(arcs, *way) for way in (ends, ends[::-1])]
        found[line] = [rows[line].susceptance * lead for lead in leads]
    return pd.DataFrame.from_dict(found, "index", columns=["forward", "backward"])
    ### END SOLUTION


# %% nbgrader={"schema_version": 3, "grade_id": "paths_check", "solution": false, "grade": true, "locked": true, "points": 4}
checks.big_m.paths(path_big_ms, STUDENT_ID)

# %% [markdown]
# ## Task 2: the switches (3 points)
#
# You are given a DC-OPF with the variables `output`, `flow` and `angle`, and with its cost as the objective. No law
# and no limit holds for its switchable lines yet.

# %%
checks.big_m.unswitched_model(instance)

# %% [markdown]
# Add to that model what makes it the MILP (3), with these changes:
#
# - The binary variable is named `opened`, and is 1 for an **open** line. Give it the dimension `line`.
# - Each direction has its own F, from the network's `capacity`, and its own M, from `big_m`, a table as in task 1.
# - The two lines of a pair are never both open.
# - Each open line costs `fee` dollars an hour. See `model.objective.expression`, and `overwrite=True`.


# %% nbgrader={"schema_version": 3, "grade_id": "add_switches", "solution": true, "grade": false, "locked": false}
def add_switches(model, instance, big_m, pairs, fee):
    ### BEGIN SOLUTION
    network, chosen = instance.network, pd.Index(instance.switchable, name="line")
    lines, limit = network.lines.loc[chosen], network.capacity.loc[chosen]
    off = model.add_variables(binary=True, coords=[chosen], name="opened")
    here = network.buses.index.to_series().to_xarray()
    leaves = 1 * (lines.from_bus.to_xarray() == here) - (lines.to_bus.to_xarray() == here)
    carried = model["flow"].sel(line=chosen)
    slack = (model["angle"] * leaves).sum("bus") * network.susceptance[chosen] - carried
    model.add_constraints(carried <= (1 - off) * limit.forward)
    model.add_constraints(-carried <= (1 - off) * limit.backward)
    model.add_constraints(slack <= off * big_m.forward)
    model.add_constraints(-slack <= off * big_m.backward)
    for pair in pairs:
        model.add_constraints(off.sel(line=list(pair)).sum() <= 1)
    model.add_objective(model.objective.expression + fee * off.sum(), overwrite=True)
    ### END SOLUTION


# %% nbgrader={"schema_version": 3, "grade_id": "switches_check", "solution": false, "grade": true, "locked": true, "points": 3}
checks.big_m.switches(add_switches, STUDENT_ID)

# %% [markdown]
# ## Task 3: a big-M of your own (3 points)
#
# A **series reactor** is a coil that can be switched into a line. The line stays closed and keeps its limits, but
# its reactance grows by a `factor` above 1. So the line carries its pull while the reactor is out, and its pull
# divided by `factor` while it is in.
#
# `flow` and `pull` are single variables of `model`, and the flow already lies from `-backward` to `forward`. Add a
# binary variable named `inserted`, and linear constraints that make the right law hold in each state. Nobody gives you
# the big-Ms: make each as small as it can be, since the check also tries `inserted` = 0.5. Draw both states first, in
# the plane of flow and pull.


# %% nbgrader={"schema_version": 3, "grade_id": "add_reactor", "solution": true, "grade": false, "locked": false}
def add_reactor(model, flow, pull, forward, backward, factor):
    ### BEGIN SOLUTION
    inserted, extra = model.add_variables(binary=True, name="inserted"), factor - 1
    model.add_constraints(pull - flow <= extra * forward * inserted)
    model.add_constraints(flow - pull <= extra * backward * inserted)
    model.add_constraints(factor * flow - pull <= extra * forward * (1 - inserted))
    model.add_constraints(pull - factor * flow <= extra * backward * (1 - inserted))
    ### END SOLUTION


# %% nbgrader={"schema_version": 3, "grade_id": "reactor_check", "solution": false, "grade": true, "locked": true, "points": 3}
checks.big_m.reactor(add_reactor, STUDENT_ID)

# %% [markdown]
# ## For discussion (no points)
#
# Here your model runs with your big-Ms, scaled up and down. When does the answer change? If you had seen only
# one of these rows, could you have told whether it was right?

# %%
for scale in (0.01, 0.1, 1, 10):
    model = checks.big_m.unswitched_model(instance)
    add_switches(model, instance, scale * path_big_ms(instance, PAIRS), PAIRS, fee=10)
    model.solve("highs", io_api="direct", output_flag=False)
    print(f"M × {scale}: {model.termination_condition}, {model.objective.value:,.0f} $/h")

# %% [markdown] nbgrader={"schema_version": 3, "grade_id": "discussion", "solution": true, "grade": true, "points": 0, "locked": false}
# Once M cuts off the best topology, the cost rises, and the solver still calls it optimal. No single run
# shows this. Only a proof that M is valid does.
