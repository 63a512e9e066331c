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
# # Why opening a line can pay
#
# **What you will learn**
#
# - how taking a line *out* of a grid can lower its cost;
# - the optimal transmission switching problem, model (1);
# - how to solve it by trying everything, and why that stops working.

# %%
from dataclasses import replace
from itertools import combinations

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import Markdown

import otslib
from otslib import plots

plots.use_style()

# %% [markdown]
# ## A line is also a constraint
#
# Can a grid do better with fewer lines?
#
# Each line has switches at its ends, called circuit breakers. As with any electric switch, a
# **{term}`closed`** line is in use, and an **{term}`open`** line carries nothing. (Take care: this is the
# opposite of an open or a closed road.)
#
# A closed line offers a route, but it also ties the angles at its ends together. By (1c), its flow is its
# susceptance times the drop in angle. The flow may not exceed the rating, so the drop may not exceed the rating divided by
# the susceptance.
#
# Every other route between the same two buses has the same drop, and it is the drop that drives their flows. So once
# a line with a low rating is full, the other routes can carry no more either, however much room they have. Opening
# that line loses its own flow, but lets the drop grow.
#
# Here is the last chapter's dispatch again. With all lines closed, line 5 is full, while the other two lines
# from the cheap generator are half empty. Which line would you open?

# %% mystnb={"figure": {"caption": "The five-bus network and its cheapest dispatch. Which lines are open decides the flows, the outputs and the cost.", "name": "switching-0"}, "image": {"alt": "The five-bus network with all lines closed. Lines 2 and 5 are at their ratings, and lines 1 and 4 carry half of theirs."}} tags=["explorer-switch"]
network = otslib.load_network("five_bus")
all_closed = otslib.dcopf(network)
plots.draw_network(all_closed)
plt.show()

# %% [markdown]
# Try line 5. `otslib.dcopf` takes the lines to open as its second argument.

# %% mystnb={"figure": {"caption": "With line 5 open, both other lines from bus 1 carry more. Line 4 is now full, and line 1 still has room.", "name": "switching-1"}, "image": {"alt": "The five-bus network with line 5 dashed as open. Lines 2 and 4 are at their ratings, and line 1 carries three quarters of its rating."}}
one_open = otslib.dcopf(network, [5])
plots.draw_network(one_open)
plt.show()

# %% jupyter={"source_hidden": true} tags=["remove-input"]
before, after = (r.angles[1] - r.angles[5] for r in (all_closed, one_open))
Markdown(rf"""
Line 5 had held the drop from bus 1 to bus 5 to {before:.1f}°. With the line open, the drop grows to {after:.1f}°, and the steeper
hill drives more power down the other lines. The cheap generator rises from {all_closed.dispatch[1]:.0f} to
{one_open.dispatch[1]:.0f} MW, and the cost falls from {all_closed.cost:,.0f} to {one_open.cost:,.0f} \$/h.
Nothing was built. Road planners know a similar effect as Braess's paradox: barring a road can speed up the
traffic.
""")

# %% [markdown]
# The cheap generator accounts for only a part of that saving. Compare the two pictures: the generator at bus 3 makes
# more too. Both take work from the most expensive one, at bus 4.
#
# ## The switching problem
#
# Which lines should be open? A choice of open lines is called a **{term}`topology`**.
#
# The paper lets only some lines open, the set $\mathcal{L}_S$ of
# **{term}`switchable <switchable line>`** lines. The others are **{term}`fixed <fixed line>`**: they stay
# closed, and they keep every bus connected. The fewest lines that can do so form a
# **{term}`spanning tree`**, which reaches every bus and has no loop. A network, its demand and its
# switchable lines are together an **{term}`instance`** of the problem.

# %% mystnb={"figure": {"caption": "The five-bus instance. Its fixed lines form a spanning tree.", "name": "switching-2"}, "image": {"alt": "The five-bus network with lines 1, 4, 7 and 8 solid for fixed, and lines 2, 3, 5 and 6 dotted for switchable."}}
instance = otslib.load_instance("five_bus")
plots.draw_network(instance)
plt.show()

# %% [markdown]
# (ots-problem)=
# Give each switchable line a variable $x_{nm}$, its *switch*, which is 1 if it is closed and 0 if it is
# open. The optimal transmission switching problem, or **{term}`OTS`**, was first formulated by
# {cite:t}`fisher2008optimal`. It is the DC-OPF, with three new conditions on each switchable line:
#
# $$
# \begin{align*}
# \min \quad & \sum_n c_n\, p_n \tag{1a} \\
# \text{s.t.} \quad & f_{nm} = x_{nm}\, b_{nm} (\theta_n - \theta_m) \tag{1b} \\
# & -x_{nm} F_{mn} \le f_{nm} \le x_{nm} F_{nm} \tag{1f} \\
# & x_{nm} \in \{0, 1\} \tag{1i} \\
# & \text{(1c), (1g) on the fixed lines} \\
# & \text{(1d), (1e), (1h)}
# \end{align*}
# $$
#
# We call all of this model (1). Put $x_{nm} = 1$, and (1b) and (1f) are the old (1c) and (1g). Put
# $x_{nm} = 0$, and they say that the flow is zero, whatever the angles are.
#
# The term $b_{nm}(\theta_n - \theta_m)$ will be with us for the whole book, so we give it a name. It is the
# line's **{term}`pull`**: the flow that the angles would drive through it. A closed line carries its pull.
# An open line has a pull too, since the angles at its ends still differ, but it carries nothing.
#
# Equation (1b) multiplies one variable, the switch, by others, the angles. So (1) is not a linear program. But if we
# choose the topology beforehand, each $x$ is a plain number, and a linear program is left.
#
# The function `cost_of` below solves that program. It starts from the DC-OPF, removes (1c), which `otslib` calls
# `fixed_flow`, and adds (1b) in its place. The fixed lines need no special treatment: their $x$ is always 1.
# Nor do we have to add (1f). On an open line (1b) already makes the flow zero, and on a closed one the DC-OPF's own
# limit (1g) still holds.

# %%
lines = network.lines
incidence = pd.DataFrame(0, lines.index, network.buses.index)  # as in chapter 1
for line in lines.index:
    incidence.loc[line, lines.from_bus[line]] = 1
    incidence.loc[line, lines.to_bus[line]] = -1


# %%
def cost_of(opened):
    x = pd.Series(1, lines.index)
    x[list(opened)] = 0
    model = otslib.dcopf_model(network)
    model.remove_constraints("fixed_flow")
    pull = (model["angle"] @ incidence) * network.susceptance
    model.add_constraints(model["flow"] == pull * x)  # (1b)
    model.solve("highs", output_flag=False)
    return model.objective.value


assert np.isclose(cost_of([5]), one_open.cost)

# %% [markdown]
# ## Trying everything
#
# Four switches have $2^4 = 16$ settings, so we can work out the cost of every topology. This is **{term}`enumeration`**.
# `otslib.solve` finds the optimum in a cleverer way, which this book will build up, and the two must agree.

# %%
topologies = [
    opened
    for size in range(len(instance.switchable) + 1)
    for opened in combinations(instance.switchable, size)
]
costs = {opened: round(cost_of(opened), 2) for opened in topologies}
best = min(costs, key=costs.get)

result = otslib.solve(instance)
assert result.opened == best
assert np.isclose(result.cost, costs[best])

# %% mystnb={"figure": {"caption": "The cost of every topology, with the cheapest in green.", "name": "switching-3"}, "image": {"alt": "A bar chart of the cost of 16 topologies. Opening lines 2 and 6 is cheapest, and some topologies cost more than all lines closed."}} tags=["hide-input"]
ranked = sorted(costs, key=costs.get)
labels = [", ".join(map(str, opened)) or "none" for opened in ranked]
colours = ["C2" if opened == best else "C0" for opened in ranked]
_, ax = plt.subplots()
ax.barh(labels, [costs[opened] for opened in ranked], color=colours)
ax.axvline(costs[()], color="black", linestyle="--", label="all closed")
ax.set(xlabel="Cost ($/h)", ylabel="Opened lines")
ax.invert_yaxis()
ax.legend(loc="lower right", bbox_to_anchor=(1, 1))
plt.show()

# %% jupyter={"source_hidden": true} tags=["remove-input"]
Markdown(rf"""
The best topology opens lines {best[0]} and {best[1]}. It costs {costs[best]:,.0f} \$/h, a {{term}}`saving` of
{result.saving:.0%} against all lines closed.

Notice that it does *not* open line 5, although that is the best line to open alone. Notice too that what a line saves
depends on the others. Opening line {best[1]} alone saves {costs[()] - costs[best[1:]]:.0f} \$/h. Opening it when line {best[0]} is already open saves
{costs[best[:1]] - costs[best]:.0f} \$/h. So we cannot judge the lines one at a time, and that is what makes the problem hard.
""")

# %% mystnb={"figure": {"caption": "The optimal topology. Line 1 is now the only closed line at bus 2. That line is in no loop, so the voltage law no longer ties its flow to the others.", "name": "switching-4"}, "image": {"alt": "The five-bus network with lines 2 and 6 open, and lines 1, 3 and 5 at their ratings."}}
plots.draw_network(result)
plt.show()

# %% [markdown]
# ## Leaving it to a solver
#
# Can we not hand model (1) to a solver as it stands?
#
# Not to {term}`HiGHS`, whose constraints must be linear. But some solvers take a rule of the form "if
# $x_{nm} = 1$, then the flow equals the pull". That is an **{term}`indicator constraint`**, and together with
# (1f) it says just what (1b) does.
#
# One such solver is **{term}`SCIP`** {cite:p}`achterberg2009scip`, which is open source and is installed with
# `otslib`. Another is {term}`Gurobi`, the commercial solver that the paper uses. When we leave the switches to
# the solver in this way, we call the method **{term}`NATIVE`**.

# %%
native = otslib.solve(instance, "NATIVE", solver="scip")
assert np.isclose(native.cost, costs[best])
print(f"{native.cost:,.0f} $/h, with lines {native.opened} open")

# %% [markdown]
# It agrees with enumeration. But such a solver has to deal with the switches by general rules, which know
# nothing of grids. [](08_case_study.ipynb) measures how it fares on a larger network.
#
# ## The 118-bus network
#
# The paper draws its instances at random. A random spanning tree is fixed, every other line is
# switchable, and each demand moves by up to a tenth. The same `seed` always gives the same draw.

# %% mystnb={"figure": {"caption": "A random instance of the 118-bus network.", "name": "switching-5"}, "image": {"alt": "The 118-bus network, with a spanning tree of solid lines and the other lines dotted as switchable."}}
large = otslib.random_instance(otslib.load_network("ieee118"), seed=1)
plots.draw_network(large)
plt.show()

# %% jupyter={"source_hidden": true} tags=["remove-input"]
count = 2 ** len(large.switchable)
years = count / 1000 / (3600 * 24 * 365)
Markdown(rf"""
It has {len(large.switchable)} switchable lines, and so more than $10^{{{len(str(count)) - 1}}}$ topologies. At a thousand a second,
enumeration would take {years / 1e9:.0f} billion years.
""")

# %% [markdown]
# Nor should we hope for a method that is always fast. The problem is **{term}`NP-hard`**
# {cite:p}`kocuk2016cycle`. That means that a method which is fast on every instance would also quickly solve a large
# family of other problems, such as the travelling salesman's. Nobody has found one in decades of trying. The next
# chapters build a method that is *often* fast enough. To get a feel for the task first,
# [try to beat the solver](beat_the_solver.md) on this network by hand.
#
# ## What to remember
#
# - A closed line ties two angles together. Opening it can free the rest of the grid.
# - OTS chooses the topology and the dispatch at once. Each switch multiplies a pull, so it is not linear.
# - Opening the best line, one at a time, can miss the best topology.
#
# ## Exercises

# %% [markdown]
# ```{exercise} The triangle again
# :label: ex-triangle-open
#
# In {ref}`ex-triangle`, the direct line is rated 40 MW, and now the other two are rated 100 MW. How
# much can bus 1 send to bus 3 with all lines closed, and how much with the best line open?
# ```

# %% [markdown]
# ```{solution-start} ex-triangle-open
# :class: dropdown
# ```
#
# With all lines closed, the direct line takes two thirds of what is sent and the detour one third. The
# direct line fills first. With it open, the detour takes everything, and only its rating counts.

# %%
direct, detour = 40, 100
print(f"all closed: {min(direct / (2 / 3), detour / (1 / 3)):.0f} MW")
print(f"direct line open: {detour} MW")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} No congestion, no saving
# :label: ex-no-congestion
#
# Prove that if the DC-OPF has no congested line, then no topology is cheaper. Check it by giving every
# line of the five-bus network ten times its rating.
# ```

# %% [markdown]
# ```{solution-start} ex-no-congestion
# :class: dropdown
# ```
#
# If no line is full, no rating affects the optimum, so we can remove all ratings from the linear program and
# its cost stays the same. Without ratings, the grid can deliver any dispatch that adds up to the total demand. So the
# DC-OPF has already found the cheapest of all such dispatches. The dispatch of any other topology also adds up to the
# total demand, so it cannot be cheaper.

# %%
strong = network.lines.assign(rating=10 * network.lines.rating)
easy = otslib.Instance(replace(network, lines=strong), instance.switchable)
print(f"saving: {otslib.solve(easy).saving:.1%}")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Switching blindly
# :label: ex-bad-switch
#
# Of all topologies of the five-bus instance, how many are cheaper than all lines closed, and how many
# are more expensive? How much does the worst one lose?
# ```

# %% [markdown]
# ```{solution-start} ex-bad-switch
# :class: dropdown
# ```
#
# The dictionary `costs` has the answer.

# %%
change = pd.Series(list(costs.values())) - costs[()]
print(f"{(change < 0).sum()} cheaper, {(change > 0).sum()} more expensive")
print(f"the worst loses {change.max():,.0f} $/h")

# %% [markdown]
# ```{solution-end}
# ```
