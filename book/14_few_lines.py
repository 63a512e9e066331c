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
# # The best few lines
#
# **What you will learn**
#
# - where a line's flow goes when the line opens;
# - how one solved LP gives a lower bound on the cost of every other choice of lines;
# - how a few LPs then find the best lines to open, and prove that they are the best.
#
# An operator opens one, two or three lines, and never thirty. We call such a set of lines a **{term}`plan`**. With every line switchable and a
# {term}`budget` of two, the five-bus network has only 37 plans: 28 pairs, 8 single lines, and opening nothing. We could
# solve the {term}`DC-OPF` of each, and keep the cheapest. But a grid with 1,400 switchable lines has about a million pairs.
#
# Can we go through every plan, but solve an LP for very few of them? We can, with no big-M and no MILP. We need only the
# matrices of [](01_power_flow.ipynb), and the {term}`duals <dual>` of an LP. This chapter goes beyond the paper.

# %%
import logging
from itertools import combinations

import linopy
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import Markdown

import otslib
from otslib import plots

# %%
logging.getLogger("linopy").setLevel("ERROR")  # some plans will be infeasible
plots.use_style()
small = otslib.load_network("five_bus")
lines, buses, units = small.lines, small.buses, small.generators
all_closed = otslib.dcopf(small)

# %% [markdown]
# ## Flows without angles
#
# If a bus puts in one more megawatt, which lines carry it?
#
# In [](01_power_flow.ipynb) we found the flows in two steps. First we solved $L \boldsymbol{\theta} = \mathbf{p} - \mathbf{d}$
# for the angles, where $L$ is the {term}`Laplacian`. Then the flows were $\mathbf{f} = B A \boldsymbol{\theta}$, where $A$ is
# the {term}`incidence matrix`, and $B$ holds the susceptances. Both steps are linear, so one matrix $H$ can do both at once:
#
# $$
# \mathbf{f} = H\, (\mathbf{p} - \mathbf{d}) \tag{P1}
# $$
#
# $H$ has a row for each line and a column for each bus. Its entries are called
# **{term}`distribution factors <distribution factor>`**. Putting the first step into the second gives $H = B A L^{-1}$. As in that
# chapter, bus 1 keeps the angle 0, so we leave its row and column out when we invert $L$. Its column of $H$ is then zero: bus 1
# takes out whatever the other buses put in.

# %%
A = pd.DataFrame(0.0, lines.index, buses.index)
for line in lines.index:
    A.loc[line, [lines.from_bus[line], lines.to_bus[line]]] = 1, -1
BA = A.mul(small.susceptance, axis=0)
laplacian, others = A.T @ BA, buses.index.drop(1)

H = pd.DataFrame(0.0, lines.index, buses.index)
H[others] = BA[others] @ np.linalg.inv(laplacian.loc[others, others])
H.round(2) + 0

# %% jupyter={"source_hidden": true} tags=["remove-input"]
Markdown(rf"""
Read a column like this. Put in 1 MW at bus 2, and take it out at bus 1. Then {-H.loc[1, 2]:.2f} MW go straight along line 1,
and the rest takes longer ways. The entry is negative because line 1 is listed from bus 1 to bus 2, and this power travels
backward.
""")

# %% [markdown]
# ## Where does an opened line's flow go?
#
# Suppose that line $k$ opens, and that every bus puts in the same power as before. We could build a new $H$ for the grid without
# that line. But a trick lets us keep the old one, for every plan.
#
# Leave the line closed. Instead, put in some extra power $z$ at its start, and take the same amount out at its end. This
# *transfer* spreads over the whole grid. Write $\Phi_{lk}$ for the share of it that line $l$ carries. By (P1), that is the
# entry in row $l$ of $H$ for the start bus, less the entry for the end bus. Row $k$ of $A$ has a $+1$ at that start and a $-1$ at
# that end, so multiplying by it takes just this difference. For all lines at once,
#
# $$
# \Phi = H A^\top. \tag{P2}
# $$
#
# Line $k$ itself now carries its old flow $f_k$, and its own share $\Phi_{kk}\, z$ of the transfer. Choose $z$ so that this adds
# up to exactly $z$. Then the extra $z$ that we put in at the start all leaves along line $k$, and we take it out again at the end.
# The line takes no power from the rest of the grid, and gives it none. So the rest behaves just as if the line were open. The
# $z$ that does this is given by
#
# $$
# f_k + \Phi_{kk}\, z = z, \qquad \text{so} \qquad z = \frac{f_k}{1 - \Phi_{kk}}.
# $$
#
# Every other line $l$ gains $\Phi_{lk}\, z$. So it takes over the share $\Phi_{lk} / (1 - \Phi_{kk})$ of the flow that line $k$
# had. This share is called an *outage* distribution factor.

# %%
Phi = H @ A.T  # (P2)
shares = Phi[5] / (1 - Phi.loc[5, 5])  # when line 5 opens

# %% mystnb={"figure": {"caption": "When line 5 opens, the power that it carried from bus 1 to bus 5 takes the other ways. Each arrow gives the share that is added to that line's flow.", "name": "few-lines-shares"}, "image": {"alt": "The five-bus network, with line 5 dashed. Half of its flow leaves bus 1 towards bus 2, and half towards bus 4. Most of each half goes straight on to bus 5, and a small part goes by way of bus 3."}} tags=["hide-input"]
at = {bus: buses.loc[bus, ["x", "y"]].to_numpy(float) for bus in buses.index}
centred = {"ha": "center", "va": "center"}
box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
_, ax = plt.subplots(figsize=(5, 3.2))
for line, share in shares.items():
    start, end = at[lines.from_bus[line]], at[lines.to_bus[line]]
    arrow = {"arrowstyle": "-|>" if share > 0 else "<|-", "color": "C2"}
    arrow |= {"lw": 1 + 5 * abs(share), "shrinkA": 13, "shrinkB": 13}
    if line == 5:
        arrow |= {"arrowstyle": "-", "color": "C0", "ls": "--", "lw": 1.6}
    ax.annotate("", end, start, arrowprops=arrow, size=16)
    label = "line 5" if line == 5 else f"{abs(share):.1%}"
    ax.text(*(start + end) / 2, label, bbox=box, **centred)
for bus, point in at.items():
    ax.scatter(*point, 330, "white", edgecolors="black", zorder=3)
    ax.text(*point, bus, zorder=4, **centred)
ax.margins(0.1)
ax.set_axis_off()
plt.show()

# %% [markdown]
# A plan opens a set $O$ of lines. Each of them gets a transfer of its own, and each transfer also flows through the other lines of
# the plan. So the one equation for $z$ becomes a small linear system, with one equation for each line in $O$. Write
# $\Phi_{:,O}$ for the plan's columns of $\Phi$, and $\Phi_{O,O}$ for the square part that also has only the plan's rows. Write
# $\mathbf{f}_O$ for the old flows on the plan's lines, and $\mathbf{z}$ for their transfers. As before, each of these lines must
# carry exactly its own transfer:
#
# $$
# \mathbf{f}_O + \Phi_{O,O}\, \mathbf{z} = \mathbf{z}, \qquad \text{so} \qquad \mathbf{z} = (I - \Phi_{O,O})^{-1}\, \mathbf{f}_O,
# $$
#
# where $I$ is the identity matrix. The transfers add $\Phi_{:,O}\, \mathbf{z}$ to the old flows. So the flows on the lines that stay
# closed become
#
# $$
# \mathbf{f} + \Phi_{:,O}\, (I - \Phi_{O,O})^{-1}\, \mathbf{f}_O. \tag{P3}
# $$
#
# The matrix $I - \Phi_{O,O}$ has no inverse if the plan splits the grid. To see why, think of a {term}`bridge`. All of a transfer between
# its ends must go over the bridge itself, so $\Phi_{kk} = 1$, and we would divide by zero.
#
# Each column of $H$ is a set of flows too. So (P3) turns the $H$ of the closed grid into the $H$ of any plan.


# %%
def factors(plan):
    """H with these lines open."""
    plan = list(plan)
    system = np.eye(len(plan)) - Phi.loc[plan, plan]
    transfers = np.linalg.solve(system, H.loc[plan])
    switched = H + Phi[plan].to_numpy() @ transfers  # (P3)
    switched.loc[plan] = 0.0  # an open line carries nothing
    return switched


# %% [markdown]
# Test `factors` against `otslib.dcopf`, which finds its flows from the angles. The table `placed` has a 1 where a generator stands at
# a bus, so that `placed @ dispatch` is $\mathbf{p}$.

# %%
placed = pd.DataFrame(np.eye(len(buses)), buses.index, buses.index)[units.bus]
placed.columns = units.index

pair = otslib.dcopf(small, opened=[2, 6])
flows = factors([2, 6]) @ (placed @ pair.dispatch - buses.demand)
assert np.allclose(flows, pair.flows)
flows.round(1).to_frame("flow (MW)").T + 0

# %% [markdown]
# ## One LP bounds every plan
#
# Can we tell that a plan is too expensive without solving its LP?
#
# With (P1), the DC-OPF of a plan needs no angles. Its only variables are the outputs. They must add up to the demand, and keep
# every flow within its rating.


# %%
def plan_model(plan):
    model = linopy.Model()
    output = model.add_variables(0, units.p_max, name="output")
    model.add_constraints(output.sum() == buses.demand.sum())
    h = factors(plan)
    flow = output @ (h @ placed) - h @ buses.demand  # (P1)
    model.add_constraints(flow <= lines.rating, name="rating_forward")
    model.add_constraints(flow >= -lines.rating, name="rating_backward")
    model.add_objective(output @ units.cost)
    return model


# %% [markdown]
# Besides its cost, a solved LP tells us what each limit is worth: how much the cost would fall if the line could carry one more
# megawatt. Up to its sign, that is the limit's {term}`dual`. We will use it as a **{term}`toll`** $\mu_l$ on the line's flow. The toll is
# positive if the line is full in the forward direction, negative if it is full backward, and zero if it has room. If no dispatch fits a plan, we give it
# an infinite cost, and tolls of zero.


# %%
def solved(plan):
    """The plan's cost, and its tolls."""
    model = plan_model(plan)
    model.solve("highs", output_flag=False)
    if model.status != "ok":  # no dispatch fits the ratings
        return np.inf, 0 * lines.rating
    duals = model.dual["rating_forward"] + model.dual["rating_backward"]
    tolls = -duals.to_series().fillna(0)  # an open line has no dual
    return model.objective.value, tolls


# %%
cost, tolls = solved(())
assert np.isclose(cost, all_closed.cost)
tolls.round().to_frame("toll ($/MWh)").T + 0

# %% [markdown]
# Now take any other plan, and change its rules. The ratings no longer have to be kept. Instead, a line pays its toll for each
# megawatt above its rating $F_l$, and earns the toll for each megawatt below it:
#
# $$
# \min_{\mathbf{p}} \quad \sum_n c_n\, p_n + \sum_{l \notin O} \bigl(\mu_l f_l - |\mu_l|\, F_l\bigr) \tag{P4}
# $$
#
# Here $f_l$ is the flow that the outputs cause with the plan's lines open. For a positive toll, a line's term is
# $\mu_l\, (f_l - F_l)$: the toll times the forward flow above the rating. For a negative toll it is $|\mu_l|\, (-f_l - F_l)$, which
# is the same for the backward flow. The outputs must still be within their limits, and add up to the demand.
#
# ```{prf:proposition}
# :label: prop-tolls
#
# Whatever the tolls are, the optimum of (P4) is a {term}`lower bound` on the plan's cost.
# ```
#
# ```{prf:proof}
# The plan's cheapest dispatch is one of those that (P4) may choose. It keeps every rating, so $\mu_l f_l \le |\mu_l| F_l$ on
# each line, and the second sum is zero or negative. So (P4) values this dispatch at its true cost or less. The minimum can only
# be lower still.
# ```
#
# This is known as *Lagrangian relaxation*, and the tolls as *multipliers*. What makes it useful is that (P4) needs no solver.
#
# To see why, put (P1) into (P4), with the plan's $H$. One more megawatt from bus $n$ adds $H_{ln}$ to the flow on each line $l$, and
# so pays $\sum_l \mu_l H_{ln}$ in tolls. It is as if the generator's price were $c_n + \sum_l \mu_l H_{ln}$. The other terms of (P4)
# come from the demands and the ratings, and are the same for every dispatch. With no ratings to keep, the best
# dispatch is then plain: run the generator that is cheapest at these prices in full, then the next, until the demand is met. That is called the
# **{term}`merit order`**.


# %%
def merit_order(prices):
    cost, missing = 0.0, buses.demand.sum()
    for unit in prices.sort_values().index:
        output = min(units.p_max[unit], missing)
        cost, missing = cost + prices[unit] * output, missing - output
    return cost


def lower_bound(plan, tolls):  # (P4)
    by_bus = tolls @ factors(plan)  # the tolls on 1 MW from each bus
    earned = (tolls.abs() * lines.rating).drop(list(plan)).sum()
    paid = merit_order(units.cost + by_bus @ placed) - by_bus @ buses.demand
    return paid - earned


# %% [markdown]
# For the plan that the tolls came from, the bound is the cost itself. That is the *strong duality* of linear programming, and the
# next cell checks it. For other plans the bound can be far below the cost, and how far depends on the tolls.
# So we compare two sets of tolls: those with all lines closed, and those with line 5 open, the greedy choice. We try both on each plan of one line.

# %%
assert np.isclose(lower_bound((), tolls), all_closed.cost)
singles = {line: solved([line]) for line in lines.index}
true_cost = pd.Series({line: cost for line, (cost, _) in singles.items()})
sources = {"all closed": tolls, "line 5 open": singles[5][1]}
bounds = pd.DataFrame(
    {name: lower_bound([line], mu) for name, mu in sources.items()}
    for line in lines.index
).set_axis(lines.index)
assert bounds.le(true_cost + 1e-6, axis=0).all(axis=None)

# %% mystnb={"figure": {"caption": "The cost of opening each single line, and two lower bounds on it. A plan with a bound above the dashed line cannot beat line 5, so its LP need not be solved. Bounds below zero are not shown.", "name": "few-lines-bounds"}, "image": {"alt": "A bar for the true cost of each of the eight lines, but for line 1, which is infeasible. Two kinds of marker show the bounds, each at or below the top of its bar. For most lines, a marker is above the dashed line at the cost of opening line 5."}} tags=["hide-input"]
figure, ax = plt.subplots(figsize=(6.4, 3.8))
feasible = true_cost[true_cost < np.inf]
ax.bar(feasible.index, feasible, color="0.85", label="true cost")
for line in lines.index.difference(feasible.index):
    ax.text(line, 300, "infeasible", rotation=90, ha="center")
for name, marker in zip(bounds, "o^", strict=True):
    ax.plot(bounds[name], marker, ms=8, label=f"bound, by the tolls of {name}")
ax.axhline(true_cost[5], color="black", ls="--", lw=1, label="cost of line 5")
ax.set(xlabel="The line that opens", ylabel=r"Cost (\$/h)", ylim=(0, None))
figure.legend(loc="outside upper center", ncols=2)
plt.show()

# %% jupyter={"source_hidden": true} tags=["remove-input"]
ruled_out = bounds.drop(5).max(axis=1) >= true_cost[5] - 1e-6
Markdown(rf"""
Once we have solved these two LPs, we know a plan that costs {true_cost[5]:,.0f} \$/h. Of the other seven lines,
{ruled_out.sum()} have a bound that is at least as high. They cannot be better, and we know that without their LPs.
""")

# %% [markdown]
# ## The sieve
#
# That suggests a method. Keep a list of the plans that are still in the running, each with the highest bound that it has got so far.
#
# 1. Solve the plan with the lowest bound, since it is the most promising. At the start no plan has a bound, and we
#    take the one that opens nothing.
# 2. Use its tolls to raise the bounds of all the others.
# 3. Drop each plan whose bound has reached the best cost so far. Go back to step 1, until no plan is left.
#
# A plan is dropped only when it cannot be better. So the best plan that we solved is the best of all.


# %%
def sieve(plans):
    bounds, costs = dict.fromkeys(plans, -np.inf), {}
    while bounds:
        plan = min(bounds, key=bounds.get)
        costs[plan], tolls = solved(plan)
        del bounds[plan]
        for other in list(bounds):
            bounds[other] = max(bounds[other], lower_bound(other, tolls))
            if bounds[other] >= min(costs.values()) - 1e-6:
                del bounds[other]
    return costs


# %% [markdown]
# (P3) fails for a plan that splits the grid, so such plans must be left off the list. Here there are none, since it takes at least
# three open lines to split this network.

# %%
plans = [plan for size in (0, 1, 2) for plan in combinations(lines.index, size)]
costs = sieve(plans)
best = min(costs, key=costs.get)
print(f"the best of {len(plans)} plans opens {best}: {costs[best]:,.0f} $/h")

# %% jupyter={"source_hidden": true} tags=["remove-input", "nbval-ignore-output"]
assert len(costs) < len(plans)
Markdown(f"""
It solved {len(costs)} LPs. That is a modest gain, but the gain grows with the grid. In a large grid most lines are far from any
congestion, and opening them hardly changes the tolls. So one set of tolls rules out most plans at once.
""")

# %% [markdown]
# `otslib` has this method under the name **{term}`SIEVE`**, and uses it whenever the budget is small. It computes the bounds of
# thousands of plans in one step, and it also learns tolls from the plans that turn out to be infeasible. We can ask it for the
# runners-up too, in case the best plan is not practical.

# %%
two = otslib.Instance(small, "all", max_open=2)
result = otslib.solve(two, alternatives=4)
assert np.isclose(result.cost, costs[best])
print(result)

# %% [markdown]
# The rows "up to" give the best plan for each budget. The rows "plan 1" to "plan 4" are the best plan and its runners-up. A plan is
# listed only if closing any of its lines again, one or several, would raise the cost. Otherwise the list would fill up with
# copies of one good plan, each with a needless line added. The note at the end warns that the best plan leaves bus 2 hanging on
# one line, which may fail, or {term}`trip`. [](15_security.ipynb) deals with that.
#
# Switching also moves the {term}`nodal prices <nodal price>`, and so decides who gains. Where a price falls, the customers at
# that bus pay less. Here are the prices in \$/MWh, with all lines closed ("before") and with the best plan ("after").

# %%
result.prices.round().T

# %% [markdown]
# ## Larger grids
#
# How many LPs does the sieve need on a larger grid? On the 118-bus network, a budget of two already gives thousands of plans.

# %%
large = otslib.load_network("ieee118")
instance = otslib.Instance(large, "all", max_open=2)
cheapest = otslib.solve(instance, alternatives=3)
print(cheapest)

# %% jupyter={"source_hidden": true} tags=["remove-input", "nbval-ignore-output"]
n = len(instance.switchable)
Markdown(f"""
Of {1 + n + n * (n - 1) // 2:,} plans, SIEVE solved {cheapest.nodes}. The picture shows where the best two lines are, and the prices
once they are open.
""")

# %% mystnb={"figure": {"caption": "The best two lines to open in the 118-bus network. The darker a bus, the higher its nodal price after the switching.", "name": "few-lines-large"}, "image": {"alt": "The 118-bus network, with its buses shaded by price. The two opened lines are labelled, and lie close to the congested line, where the price changes most."}}
plots.draw_network(cheapest, prices=True)
plt.show()

# %% [markdown]
# SIEVE also finds the best line to open on public grids of 3,000 buses, and the best pair among a million, and proves them
# optimal. Our [benchmark](reference/contributing.md#benchmarks) times it beside FAST. To try it on a grid of your own, use the
# [command line](reference/command_line.md#a-few-lines):
#
# ```console
# otslib solve your_case.m --max-open 2 --alternatives 5
# ```
#
# ## What to remember
#
# - Distribution factors give the flows of any plan from one matrix of the closed grid.
# - Any tolls give a lower bound on any plan's cost, by a merit order. So a few LPs can rule out all the other plans.
# - The plans multiply with each further line. For a budget of more than three or so, use FAST, from [](12_fast.ipynb).
#
# ## Exercises

# %% [markdown]
# ```{exercise} Twin lines
# :label: ex-twin-lines
#
# Two equal lines join two buses, and there are no other lines. Work out $\Phi$ by hand. What share of its flow does one line hand
# to the other when it opens? What does (P3) say when both open?
# ```

# %% [markdown]
# ```{solution-start} ex-twin-lines
# :class: dropdown
# ```
#
# A transfer between the two buses splits evenly, so all four entries of $\Phi$ are $1/2$. The share is
# $\tfrac12 / (1 - \tfrac12) = 1$: the other line takes over everything. With both lines open, the two rows of $I - \Phi_{O,O}$ are
# $(\tfrac12, -\tfrac12)$ and $(-\tfrac12, \tfrac12)$. One is minus the other, so the matrix has no inverse. That is how (P3) tells us
# that the grid has split.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Tolls from nowhere
# :label: ex-any-tolls
#
# {prf:ref}`prop-tolls` holds for any tolls. What does (P4) give when they are all zero, and why is that the same for every plan?
# Then try half and twice the tolls of the closed grid, on the closed grid itself. Can either beat the tolls of the LP?
# ```

# %% [markdown]
# ```{solution-start} ex-any-tolls
# :class: dropdown
# ```
#
# With no tolls, the lines play no part in (P4). The cheapest generator serves all the demand, whichever lines are open. Other tolls
# can give a higher bound than that, or a lower one. But none can beat those of the LP, whose bound is already the true cost.

# %%
for scale in (0, 0.5, 1, 2):
    print(f"{scale} times the tolls: {lower_bound((), scale * tolls):,.0f} $/h")

# %% [markdown]
# ```{solution-end}
# ```
