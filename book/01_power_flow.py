# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#     text_representation:
#       extension: .py
#       format_name: percent
#       format_version: '1.3'
#       jupytext_version: 1.19.8
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Power flow and dispatch
#
# **What you will learn**
#
# - why power cannot be routed like parcels, and the two laws that it obeys instead;
# - how to write the cheapest way to run a grid as a linear program;
# - what congestion is, and what it costs.
#
# You need know nothing of power systems. [](00_linopy.ipynb) says how to run the code, and each linked
# term leads to the [glossary](reference/glossary.md).

# %%
import linopy
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import Markdown

import otslib
from otslib import plots

plots.use_style()

# %% [markdown]
# ## A grid in one picture
#
# Which power stations should run, so that everyone is served at the least cost?
#
# A grid is a graph. Its nodes are called **{term}`buses <bus>`**, and its edges are
# **{term}`lines <line>`**. A bus may have a **{term}`load`**, or demand, which takes a given power in
# megawatts (MW). It may have a **{term}`generator`**, which makes any power up to its limit at a price
# per megawatt-hour. Each line has a **{term}`rating`**: the most that it may carry before it overheats.
#
# The network below stays with us for seven chapters. It comes with `otslib`, the book's library.

# %% mystnb={"figure": {"caption": "The five-bus network. Each line shows its number and its rating. All are closed, which means in use.", "name": "power-flow-1"}, "image": {"alt": "Four buses at the corners of a square and one in its centre, joined by eight lines. The cheapest generator is at bus 1, and the loads are at buses 2, 4 and 5."}}
network = otslib.load_network("five_bus")
plots.draw_network(network)
plt.show()

# %% jupyter={"source_hidden": true} tags=["remove-input"]
cheapest = network.generators.cost.min()
Markdown(rf"""
The loads add up to {network.load.sum():.0f} MW, and the generator at bus 1 could make all of it at
{cheapest:.0f} \$/MWh. That would cost {cheapest * network.load.sum():,.0f} \$/h. Can the lines deliver it?
""")

# %% [markdown]
# ## The first law: nothing is lost
#
# Write $f_{nm}$ for the flow on the line from bus $n$ to bus $m$. Which end is "from" is only a
# convention: the flow is negative when the power runs the other way.
#
# A bus cannot store power. So the power that leaves it on its lines, minus the power that enters, equals its
# generation $p_n$ minus its demand $d_n$:
#
# $$
# \begin{align*}
# & \sum_{m:(n,m)} f_{nm} - \sum_{m:(m,n)} f_{mn} \\
# & \qquad = p_n - d_n \tag{1d}
# \end{align*}
# $$
#
# The first sum is over the lines that start at $n$, and the second over those that end there. This is
# **{term}`Kirchhoff's current law`**, or the power balance. The label (1d) is the one that it has in the
# paper {cite:p}`pineda2023tight`. We keep the paper's labels throughout, so they come out of order.
#
# To write the law for all buses at once, we put the graph in a table. The **{term}`incidence matrix`**
# $A$ has a row per line, with $+1$ where the line starts and $-1$ where it ends.

# %%
buses, lines, units = network.buses, network.lines, network.generators
incidence = pd.DataFrame(0, lines.index, buses.index)
for line in lines.index:
    incidence.loc[line, lines.from_bus[line]] = 1
    incidence.loc[line, lines.to_bus[line]] = -1
incidence

# %% [markdown]
# Read down the column of bus 2: line 1 ends there, and lines 2 and 6 start there. Multiply that column by
# the lines' flows and add up. You get the flows on lines 2 and 6 minus the flow on line 1, which is the left side
# of (1d) for bus 2. Doing so for every column at once is a product with the transpose of $A$. So the first law is
# $A^\top \mathbf{f} = \mathbf{p} - \mathbf{d}$, where a bold letter is a vector.
#
# ## The second law: power runs downhill
#
# With the first law alone, we could send power along any route that we liked, as we do with parcels. What
# takes that choice away?
#
# A grid carries alternating current: the voltage at each bus rises and falls as a wave, 50 or 60 times a
# second. The waves are not quite in step. The **{term}`voltage angle`** $\theta_n$ says how far the wave at
# bus $n$ runs ahead, where a whole cycle is 360°.

# %% mystnb={"figure": {"caption": "The voltage at the two ends of a line. The wave at bus n peaks first, so power flows from n to m. The difference is drawn larger than it usually is.", "name": "power-flow-waves"}, "image": {"alt": "Two equal waves over one cycle. One peaks a little before the other, and an arrow between the peaks marks the difference of the angles."}} tags=["hide-input"]
cycle, lead = np.linspace(0, 360, 200), 40
_, ax = plt.subplots(figsize=(6.4, 2.6))
ax.plot(cycle, np.sin(np.radians(cycle)), label="bus $n$")
ax.plot(cycle, np.sin(np.radians(cycle - lead)), label="bus $m$")
ax.annotate("", (90, 1.12), (90 + lead, 1.12), arrowprops={"arrowstyle": "<->"})
ax.text(90 + lead / 2, 1.25, r"$\theta_n - \theta_m$", ha="center")
ax.set(xlabel="Time (degrees of a cycle)", xticks=range(0, 361, 90))
ax.set(ylabel="Voltage", yticks=[0], ylim=(-1.1, 1.55))
ax.legend()
plt.show()

# %% [markdown]
# Power flows from the bus that is ahead to the bus that is behind. From here on you can forget the waves,
# and think of an angle as a *height*. Power runs downhill, in proportion to the drop:
#
# $$
# f_{nm} = b_{nm}\,(\theta_n - \theta_m) \tag{1c}
# $$
#
# The constant $b_{nm}$ is the line's **{term}`susceptance`**: how readily it carries power. It is the
# inverse of the **{term}`reactance`**, which is how strongly the line opposes alternating current, much as
# a resistance does. A line twice as long has twice the reactance, and carries half as much for the same
# drop. The rating plays no part in (1c): a line does not refuse power when it is full.
#
# Data files give a reactance not in ohms but **{term}`per unit`**, that is, as a multiple of an agreed base value.
# All we need from this is one conversion. With the usual base, a line of reactance $X$ carries $100 / X$ MW for
# each radian of drop. This book measures angles in degrees, so we multiply that by $\pi / 180$.

# %%
b = 100 / lines.reactance * np.pi / 180
assert np.allclose(b, network.susceptance)
print(f"line 1: reactance {lines.reactance[1]}, so {b[1]:.2f} MW per degree")

# %% [markdown]
# All eight lines of this network have that same reactance.
#
# Now walk round any loop of lines. You come back to the height at which you began, so the drops add up to
# zero. By (1c) each drop is a flow over a susceptance, if we count each flow in the direction of the walk:
#
# $$
# \sum_{(n,m) \text{ along a loop}} \frac{f_{nm}}{b_{nm}} = 0
# $$
#
# This is **{term}`Kirchhoff's voltage law`**. It says that two routes between the same buses have the same
# total drop. So power takes *every* route at once, and the lower a route's reactance, the more it gets.
#
# Raising all heights alike changes no flow. So we pin the angle of one bus, the **{term}`reference bus`**:
#
# $$
# \theta_1 = 0 \tag{1h}
# $$
#
# Equations (1c), (1d) and (1h) are the **{term}`DC power flow`**. DC stands for direct current, whose laws
# have the same form, but the grid is still an alternating one. The model is an approximation. It ignores
# the heat lost in the lines, and assumes that all waves are equally tall and that the drops are small.
#
# ## Where the power goes
#
# Once we say who generates, what are the flows?
#
# Look at a *row* of $A$. That of line 1 has $+1$ at bus 1 and $-1$ at bus 2, so the row times the angles is
# $\theta_1 - \theta_2$, the drop along the line. For all lines at once, (1c) therefore reads
# $\mathbf{f} = B A \boldsymbol{\theta}$, where $B$ has the susceptances on its diagonal. Put that into the
# first law, and only the angles are left as unknowns:
#
# $$
# \underbrace{A^\top B A}_{L}\, \boldsymbol{\theta} = \mathbf{p} - \mathbf{d}
# $$
#
# The matrix $L$ is the network's **{term}`Laplacian`**. It turns heights into the power that each bus sends
# out.

# %%
laplacian = incidence.T @ incidence.mul(b, axis=0)
laplacian.round(1)

# %% [markdown]
# You can read it off the picture. An entry on the diagonal is the sum of the susceptances at that bus. Any
# other is minus the susceptance between two buses, or zero if no line joins them.
#
# We would like to solve this system for the angles, but it has many solutions: adding the same amount to every
# angle changes no flow. (You can see that in $L$. Apart from rounding, each of its rows adds up to zero.)
#
# Equation (1h) picks one solution. It sets $\theta_1 = 0$, so the column of bus 1 drops out. We drop the row of bus 1
# too, and let its generator make whatever the other buses need. Four equations in four angles are left.
#
# Now take the plan that we began with: the generator at bus 1 serves all the load. At the other four buses $p_n$ is then
# zero, so the right-hand side is just minus the demand.

# %%
others = buses.index.drop(1)
angles = pd.Series(0.0, buses.index)
angles[others] = np.linalg.solve(
    laplacian.loc[others, others], -buses.demand[others]
)
angles.round(1).to_frame("angle (degrees)").T

# %% [markdown]
# Bus 1 is the top of the hill, and bus 4, with the largest load, is the bottom. The flows follow by (1c).

# %%
flows = b * (incidence @ angles)
pd.DataFrame({"flow": flows.round(1), "rating": lines.rating}).T

# %% jupyter={"source_hidden": true} tags=["remove-input"]
worst = (flows.abs() / lines.rating).idxmax()
Markdown(rf"""
{(flows.abs() > lines.rating).sum()} lines are overloaded. The worst is line {worst}, with
{flows[worst]:.0f} MW against a rating of {lines.rating[worst]:.0f} MW. Nobody chose these flows: once
we say who generates, the laws decide the rest. With the lines as they are, the only way to relieve one is
to generate somewhere else.
""")

# %% [markdown]
# ## The cheapest dispatch
#
# A choice of outputs $p_n$ is a **{term}`dispatch`**. We want the cheapest one that keeps each generator and
# each line within its limits:
#
# $$
# \begin{align*}
# \min \quad & \sum_n c_n\, p_n \tag{1a} \\
# \text{s.t.} \quad & \underline{p}_n \le p_n \le \overline{p}_n \tag{1e} \\
# & -F_{mn} \le f_{nm} \le F_{nm} \tag{1g} \\
# & \text{(1c), (1d), (1h)}
# \end{align*}
# $$
#
# Here $c_n$ is a generator's price, and $\underline{p}_n$ and $\overline{p}_n$ are its limits. $F_{nm}$ is
# the line's **{term}`capacity`** from $n$ to $m$, and $F_{mn}$ is that of the way back. For now both are the
# rating. This linear program is the DC optimal power flow, or **{term}`DC-OPF`**.
#
# We write it in linopy, a Python package for linear programs that [](00_linopy.ipynb) introduces.
# The limits (1e) and (1g) become bounds of the variables.

# %%
model = linopy.Model()
output = model.add_variables(units.p_min, units.p_max, name="output")
flow = model.add_variables(-lines.rating, lines.rating, name="flow")
angle = model.add_variables(coords=[buses.index], name="angle")

# %% [markdown]
# The first law needs to know which generator is at which bus. The generators, `units` in the code, have numbers
# of their own: generators 1, 2 and 3 stand at buses 1, 3 and 4. The table `located` has a row per generator, with a 1 in
# the column of its bus. So `output @ located` is the power made at each bus.

# %%
located = pd.DataFrame(0, units.index, buses.index)
for unit in units.index:
    located.loc[unit, units.bus[unit]] = 1

made, sent = output @ located, flow @ incidence
model.add_constraints(made - sent == buses.demand, name="balance")  # (1d)

# %% [markdown]
# There is a row per bus. That of bus 2 says that what comes in on line 1, minus what goes out on lines 2 and
# 6, meets its load.
#
# The second law uses the same table `incidence`, the other way round. In linopy, `@` adds over the dimension that
# its two sides share. Above, `flow @ incidence` added over the lines, and gave $A^\top \mathbf{f}$. Now
# `angle @ incidence` adds over the buses, and gives $A \boldsymbol{\theta}$, the drop along each line.

# %%
model.add_constraints(flow == (angle @ incidence) * b, name="downhill")  # (1c)

# %% [markdown]
# Add the reference bus and the cost, and hand the model to {term}`HiGHS`, an open-source solver.

# %%
model.add_constraints(angle.loc[1] == 0, name="reference")  # (1h)
model.add_objective(output @ units.cost)  # (1a)
model.solve("highs", output_flag=False)

# %% [markdown]
# `otslib.dcopf` builds and solves the same model in one call. The two must agree, and the
# `assert` would stop the notebook if they did not. The book checks each of its models in this way.

# %% mystnb={"figure": {"caption": "The cheapest dispatch with every line in use. Arrows show which way power flows.", "name": "power-flow-2"}, "image": {"alt": "The five-bus network with flows. Lines 2 and 5 are at their ratings, and all three generators run."}}
result = otslib.dcopf(network)
assert np.isclose(result.cost, model.objective.value)
plots.draw_network(result)
plt.show()

# %% jupyter={"source_hidden": true} tags=["remove-input"]
names = " and ".join(map(str, result.congested))
walk = result.flows[[1, 2, 7, 5]] * [1, 1, 1, -1]
assert np.isclose(walk.sum(), 0)
steps = " + ".join(f"{flow:.0f}" for flow in walk).replace("+ -", "− ")
Markdown(rf"""
Lines {names} are full, or **{{term}}`congested`**. Because of them the cheap generator makes only
{result.dispatch[1]:.0f} MW, and the cost is {result.cost:,.0f} \$/h:
{result.cost / (cheapest * network.load.sum()):.2f} times what it would be with no line limits.

You can check the voltage law in the picture. All lines here have the same susceptance, so the flows
round any loop add up to zero. Go from bus 1 to 2, 3 and 5, and back to 1, and count a flow as negative where
you walk against it: {steps} = 0.
""")

# %% [markdown]
# ## What congestion does to prices
#
# What would one more megawatt of load cost? That now depends on where it is. The solver has already worked it out.
# With the optimum it returns each constraint's {term}`dual`: the rate at which the cost changes as that constraint's
# right-hand side rises. In our balance constraint the right-hand side is a bus's demand. So its dual is the cost of one
# more megawatt there, which is called the bus's **{term}`nodal price`**.

# %%
prices = model.constraints["balance"].dual.to_series()
prices.round().to_frame("price ($/MWh)").T

# %% jupyter={"source_hidden": true} tags=["remove-input"]
one_more = otslib.dcopf(network.with_demand({5: buses.demand[5] + 1}))
moves = (one_more.dispatch - result.dispatch).round(6)
assert moves[1] == moves[2] == -1 and np.isclose(moves @ units.cost, prices[5])
Markdown(rf"""
If no line were full, every bus would have the same price. Here the prices differ. At buses 1, 3 and 4 the local
generator has room to make one more megawatt, so the nodal price is that generator's price.

At buses 2 and 5 it is {prices[5]:.0f} \$/MWh, although the most expensive generator asks only {units.cost.max():.0f}. How can that be?
Take bus 5. Whichever single generator sent it one more megawatt, a part of that would flow over a line that is
already full. The cheapest way round is for the generator at bus 4 to make {moves[3]:.0f} MW more, while the two cheaper ones each make
{-moves[1]:.0f} MW *less*. Their effects on the full lines then cancel, and the cost rises by
{moves[3]:.0f} × {units.cost[3]:.0f} − {units.cost[2]:.0f} − {units.cost[1]:.0f} = {prices[5]:.0f} \$/h.
""")

# %% [markdown]
# ## The 118-bus network
#
# The paper works on a larger test network, [Blumsack's version](reference/bibliography.md) of the IEEE
# 118-bus system. The model is the same.

# %% mystnb={"figure": {"caption": "The cheapest dispatch of the 118-bus network. The drawing is schematic and not a map.", "name": "power-flow-3"}, "image": {"alt": "A network of 118 numbered buses, in which two lines on the right are marked as congested."}}
large = otslib.load_network("ieee118")
large_result = otslib.dcopf(large)
plots.draw_network(large_result)
plt.show()

# %% jupyter={"source_hidden": true} tags=["remove-input"]
Markdown(rf"""
Just {len(large_result.congested)} of its {len(large.lines)} lines are congested, and the cost is
{large_result.cost:,.2f} \$/h. Its generators' prices are far below those of real fuel, so use its costs only to
compare one answer with another.
""")

# %% [markdown]
# ## What to remember
#
# - Power balances at each bus, and runs downhill in angle. These are Kirchhoff's two laws.
# - Flows are not chosen. They follow from the dispatch, through the angles.
# - The cheapest dispatch is a linear program, the DC-OPF.
# - A few full lines can force expensive generators to run while other lines stand idle.
#
# ## Exercises

# %% [markdown]
# ```{exercise} A triangle, by hand
# :label: ex-triangle
#
# Three buses are joined in a triangle by three equal lines. Bus 1 sends 90 MW to bus 3. What does each
# line carry? If the line from 1 to 3 is rated 40 MW, how much can be sent?
# ```

# %% [markdown]
# ```{solution-start} ex-triangle
# :class: dropdown
# ```
#
# The drop in angle from bus 1 to bus 3 is the same along both routes. The detour has two lines in a
# row, so it carries half of what the direct line does. The direct line thus takes two thirds of what
# is sent, and it is full when that reaches its rating.

# %%
direct = 2 / 3
print(f"direct {90 * direct:.0f} MW, detour {90 * (1 - direct):.0f} MW")
print(f"at most {40 / direct:.0f} MW can be sent")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} What does one more megawatt cost?
# :label: ex-price
#
# Raise the demand at each bus of the five-bus network by 1 MW in turn, with
# `network.with_demand({bus: new_demand})`.
# Does the cost rise by the nodal price? Which generators move, and how far?
# ```

# %% [markdown]
# ```{solution-start} ex-price
# :class: dropdown
# ```
#
# It does. Each row of the table shows how the three outputs change, in MW, and adds up to one. Multiply each change by
# that generator's price and add up, and you get the nodal price.

# %%
changes = {}
for bus in buses.index:
    more = otslib.dcopf(network.with_demand({bus: buses.demand[bus] + 1}))
    assert np.isclose(more.cost - result.cost, prices[bus])
    changes[f"at bus {bus}"] = more.dispatch - result.dispatch
pd.DataFrame(changes).T.round(2) + 0  # adding 0 turns -0.0 into 0.0

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Without the second law
# :label: ex-transport
#
# `otslib.dcopf_model(network)` returns the DC-OPF as a linopy model. Remove (1c), which is there called
# `fixed_flow`, and solve. Why can switching lines off never cost less than this?
# ```

# %% [markdown]
# ```{solution-start} ex-transport
# :class: dropdown
# ```
#
# Without (1c), power may take any route, as long as it balances at each bus and keeps within the ratings. The flows
# of a grid with some lines switched off meet both conditions: they are simply zero on those lines. So this model
# allows every such grid's flows, and its optimum cannot cost more than any of them.

# %%
transport = otslib.dcopf_model(network)
transport.remove_constraints("fixed_flow")
transport.solve("highs", output_flag=False)
print(f"{transport.objective.value:,.0f} $/h")

# %% [markdown]
# ```{solution-end}
# ```
