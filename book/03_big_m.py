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
# # The big-M reformulation
#
# **What you will learn**
#
# - how a large constant $M$ turns the switching problem into a mixed-integer *linear* program;
# - how a solver searches such a program, by branch and bound, and what its gap means;
# - what goes wrong when $M$ is too small, and when it is too large.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import Markdown

import otslib
from otslib import plots

plots.use_style()
instance = otslib.load_instance("five_bus")
network = instance.network

# %% [markdown]
# ## Switching a constraint off
#
# How can linear constraints say "this equation holds only if the line is closed"?
#
# Write $g_{nm} = b_{nm}(\theta_n - \theta_m)$ for the line's {term}`pull`. A closed line carries its pull.
# An open line carries nothing, whatever the pull. So we let the flow differ from the pull, by at most a large
# constant times $1 - x_{nm}$. That allowance is large when the line is open, and zero when it is closed:
#
# $$
# \begin{align*}
# f_{nm} &\ge b_{nm}(\theta_n - \theta_m) - M_{nm}(1 - x_{nm}) \tag{2a} \\
# f_{nm} &\le b_{nm}(\theta_n - \theta_m) + M_{mn}(1 - x_{nm}) \tag{2b}
# \end{align*}
# $$
#
# The constants are the **{term}`big-Ms <big-M>`**. We name $M_{nm}$ the *forward* one and $M_{mn}$ the
# *backward* one. Try both settings of the switch:
#
# - **Closed**, $x = 1$. The big-Ms drop out, and (2a) and (2b) together say $f = g$.
# - **Open**, $x = 0$. By (1f) the flow is zero, so (2a) says $g \le M_{nm}$ and (2b) says $g \ge -M_{mn}$. The forward
#   big-M thus limits a pull from $n$ to $m$, and the backward one a pull from $m$ to $n$.
#
# Those two limits are a side effect. In a real grid, an open line puts no limit on the angles at its ends. In this
# model it does. So the big-Ms must be larger than any pull that can really occur, and then the limits never matter.
#
# No variable multiplies another in (2). With it in place of (1b), the problem is a mixed-integer linear program, or
# {term}`MILP`: all of it is linear, but some variables, here the switches, must be whole numbers. As before,
# (1c) and (1g) are for the fixed lines only.
#
# $$
# \begin{align*}
# \min \quad & \sum_n c_n\, p_n \tag{3a} \\
# \text{s.t.} \quad & \text{(1c) to (1i), (2)} \tag{3b}
# \end{align*}
# $$
#
# A feasible point of model (1) is a topology, with a dispatch and its flows and angles. We call it an
# **{term}`operating point`**. If the big-Ms are large enough, model (3) has just the same points.
#
# ```{prf:proposition}
# :label: prop-big-m
#
# Suppose that every feasible point of (1) has $-M_{mn} \le g_{nm} \le M_{nm}$ on each of its open
# lines. Then (1) and (3) have the same feasible points.
# ```
#
# ```{prf:proof}
# If $x_{nm} = 1$, (2) says $f_{nm} = g_{nm}$, as (1b) does. If $x_{nm} = 0$, (1f) gives
# $f_{nm} = 0$, as (1b) does, and (2) adds only $-M_{mn} \le g_{nm} \le M_{nm}$, which was supposed.
# ```
#
# Big-Ms that hold at *every* feasible point, as these do, are called **{term}`valid`**. In this chapter they are all the same number, $M$.
#
# ## The MILP in linopy
#
# We start from the DC-OPF, as in the last chapter. The fixed lines keep (1c), and the switchable ones get
# (1f) and (2).

# %%
lines, fixed = network.lines, list(instance.fixed)
rating = lines.rating[list(instance.switchable)]

incidence = pd.DataFrame(0, lines.index, network.buses.index)  # as in chapter 1
for line in lines.index:
    incidence.loc[line, lines.from_bus[line]] = 1
    incidence.loc[line, lines.to_bus[line]] = -1


# %%
def big_m_model(big_m):
    model = otslib.dcopf_model(network)
    model.remove_constraints("fixed_flow")
    flow = model["flow"]
    pull = (model["angle"] @ incidence) * network.susceptance
    model.add_constraints(flow.sel(line=fixed) == pull.sel(line=fixed))  # (1c)

    x = model.add_variables(binary=True, coords=[rating.index], name="closed")
    f, g = flow.sel(line=rating.index), pull.sel(line=rating.index)
    model.add_constraints(f <= x * rating)  # (1f)
    model.add_constraints(f >= -x * rating)
    model.add_constraints(f >= g - big_m * (1 - x), name="2a")
    model.add_constraints(f <= g + big_m * (1 - x), name="2b")
    return model


# %% [markdown]
# Here is (2a) with $M = 300$ MW, a row for each switchable line. The switch $x$ is called `closed`, and the factor
# on each angle is the line's susceptance.

# %%
model = big_m_model(300)
model.constraints["2a"]

# %% [markdown]
# `otslib.ots_model` builds the same model. It takes its constants as an object of the class `Bounds`, which holds two
# tables: the capacities $F$ and the big-Ms $M$. Each table has a row per line, and the columns `forward` and
# `backward`. Our function `uniform` makes a `Bounds` in which all big-Ms are equal.


# %%
def optimum(model):
    model.solve("highs", output_flag=False)
    return model.objective.value


def uniform(big_m, instance=instance):
    table = pd.DataFrame(big_m, instance.switchable, ["forward", "backward"])
    return otslib.Bounds(instance.network.capacity, table)


true_optimum = optimum(model)
assert np.isclose(
    true_optimum, optimum(otslib.ots_model(instance, uniform(300)))
)
print(f"{true_optimum:,.0f} $/h")

# %% [markdown]
# That is the cost that enumeration found.
#
# ## The relaxation
#
# How does a solver find that optimum without trying every topology?
#
# It starts with an easier problem, in which each $x$ may take any value from 0 to 1. This is the
# **{term}`relaxation`**. It is a linear program, so it is quick to solve. With valid big-Ms it still allows
# every operating point, so none can cost less than its optimum. That makes its cost a **{term}`lower bound`**.
# `otslib.ots_model` builds it if we pass `relaxed=True`.
#
# But the relaxation also allows much that no real line can do. Take a line with capacity $F$, flow $f$ and pull $g$.
# Constraints (1f) and (2) say
#
# $$
# |f| \le x\,F, \qquad |g - f| \le (1 - x)\,M
# $$
#
# With $x = \tfrac12$, for example, the line may carry up to half its capacity, and that flow may differ from the pull by up
# to $M/2$. To see all that is allowed, divide the first inequality by $F$ and the second by $M$, and add them. The switch
# cancels, and leaves
#
# $$
# \frac{|f|}{F} + \frac{|g - f|}{M} \le 1
# $$
#
# If we plot the flow against the pull, the points that meet this fill a parallelogram. Two of its corners are the closed line at full
# flow, $f = g = \pm F$. The other two are the open line at its largest pull, $f = 0$ and $g = \pm M$.

# %% mystnb={"figure": {"caption": "What line 2 may do. Only the two thick segments are physical. The relaxation allows all the shaded area, which grows with M.", "name": "big-m-1"}, "image": {"alt": "Two plots of flow against pull. A diagonal segment stands for the closed line and a horizontal one for the open line. The parallelogram that they span is much larger for the larger M."}} tags=["hide-input"]
top = rating[2]
_, axes = plt.subplots(2, sharex=True, sharey=True)
for ax, big_m in zip(axes, (80, 300), strict=True):
    corners = [big_m, top, -big_m, -top], [0, top, 0, -top]
    ax.fill(*corners, color="C5", alpha=0.35, label="relaxation")
    ax.plot([-top, top], [-top, top], "C1-", lw=3, label="closed")
    ax.plot([-big_m, big_m], [0, 0], "C0--", lw=3, label="open")
    ax.set(title=f"M = {big_m} MW", ylabel="Flow f (MW)")
axes[1].set_xlabel("Pull g (MW)")
axes[0].legend()
plt.show()

# %% [markdown]
# Inside the parallelogram a line is partly closed: it carries power, yet its flow need not match its pull.
# No real line has that freedom, so the relaxation can be cheaper than any topology.
# We will call this *cheating*. The larger $M$ is, the more room there is to cheat, and the lower the bound can fall.
#
# ## Branch and bound
#
# How do we get from a bound to a real topology?
#
# Pick a switch that the relaxation has left *fractional*, that is, strictly between 0 and 1. In every real topology that line is either open or
# closed, so split the problem in two: one half with the line open, and one with it closed. Solve the relaxation of each half. The halves have less room to
# cheat, so their bounds are as high or higher. Then split again. This is **{term}`branch and bound`**.
#
# The splits form a tree, like the one in {numref}`big-m-tree` below. Each part is a **{term}`node`** of the tree, and the
# whole problem is its *root*. (These nodes are problems, and have nothing to do with buses.)
#
# A node is known by the switches that the splits above it have decided. We write those as a dictionary, from a line to
# its switch. So `{2: 0, 5: 1}` has line 2 open and line 5 closed, and the root is the empty dictionary `{}`.
#
# To solve a node, we hold each decided switch at its value, and leave the others free between 0 and 1. The
# relaxation's cost is the node's bound. If the relaxation is infeasible, no topology in the node can serve the
# load, and we give it an infinite bound. We also note which line to split on next: the one whose switch is nearest to a
# half, or `None` if no switch is fractional.


# %%
def solve_node(model, decided):
    lowest, highest = pd.Series(0, rating.index), pd.Series(1, rating.index)
    for line in decided:
        lowest[line] = highest[line] = decided[line]
    model["closed"].update(lower=lowest, upper=highest)
    _, outcome = model.solve("highs", output_flag=False)
    node = {"decided": decided, "bound": np.inf, "split on": None}
    if outcome != "infeasible":
        node["bound"] = model.objective.value
        from_half = abs(model["closed"].solution.to_series() - 0.5).round(6)
        if from_half.min() < 0.5:  # some switch is neither 0 nor 1
            node["split on"] = from_half.idxmin()  # the nearest one's line
    return node


# %% [markdown]
# Try one split by hand, on line 2. To keep the tree small we take $M = 100$ MW, and trust for now that it is large enough.

# %%
relaxed = otslib.ots_model(instance, uniform(100), relaxed=True)
for decided in [{}, {2: 0}, {2: 1}]:
    node = solve_node(relaxed, decided)
    print(f"{decided}: at least {node['bound']:,.0f} $/h")

# %% [markdown]
# Both halves have a higher bound than the root. Every topology lies in one of them, so the lower of their two bounds
# now holds for all topologies. One split has raised what we can prove.
#
# The same is true of a larger tree. The nodes that are not yet split are its *leaves*. Every topology belongs to exactly
# one leaf, and costs at least that leaf's bound. So no topology at all costs less than the lowest bound among the leaves.
#
# To raise that bound we split the lowest leaf, and put its two halves in its place. Sooner or later the lowest leaf has no
# fractional switch. Its solution is then a real topology, whose cost equals a bound that holds for all topologies. So it is
# optimal, and we stop.
#
# We keep the leaves in a list, sorted by their bounds, so that the lowest is `leaves[0]`.


# %%
def bound_of(node):
    return node["bound"]


def split_lowest(model, leaves):
    lowest, new_leaves = leaves[0], leaves[1:]  # the first, and all the others
    for switch in [0, 1]:
        decided = lowest["decided"].copy()
        decided[lowest["split on"]] = switch
        new_leaves.append(solve_node(model, decided))
    return sorted(new_leaves, key=bound_of)


# %% [markdown]
# The search starts from the root, and splits until the lowest leaf has nothing to split on. It notes the leaves after
# each step, so that we can look at its work afterwards.


# %%
def branch_and_bound(big_m):
    model = otslib.ots_model(instance, uniform(big_m), relaxed=True)
    leaves = [solve_node(model, {})]
    steps = [leaves]
    while leaves[0]["split on"] is not None:
        leaves = split_lowest(model, leaves)
        steps.append(leaves)
    return steps


# %% [markdown]
# We have no proof that an $M$ as small as 100 MW is valid, so we check that it still gives the optimum.

# %%
steps = branch_and_bound(100)
last_leaves = steps[-1]
winner, dropped = last_leaves[0], last_leaves[1:]
assert np.isclose(winner["bound"], true_optimum)


# %% mystnb={"figure": {"caption": "Branch and bound on the five-bus instance, with M = 100 MW. Each box is a linear program, and shows its cost in \\$/h. The bounds rise on the way down, and the splits are numbered in their order. Line 6 needs no split: at the optimum, the relaxation itself sets its switch to 0.", "name": "big-m-tree"}, "image": {"alt": "A tree of nine boxes. The root is split on line 2, both its halves on line 5, and one of their halves on line 3. One leaf is the optimum, and the other four are dropped because their bounds are higher."}} tags=["hide-input"]
def across(node):
    """Put the leaves side by side, and each other node over those below it."""
    leaves = sorted(steps[-1], key=lambda leaf: list(leaf["decided"].values()))
    below = [
        node["decided"].items() <= leaf["decided"].items() for leaf in leaves
    ]
    return np.flatnonzero(below).mean()


boxes = [
    (leaves[0], f"split no. {number}", "white")
    for number, leaves in enumerate(steps[:-1], start=1)
]
boxes += [(node, "dropped", "0.88") for node in dropped]
boxes += [(winner, "optimum", "#A6DDCE")]
_, ax = plt.subplots(figsize=(6.4, 4.4))
centred = {"ha": "center", "va": "center"}
for node, fate, fill in boxes:
    x, y = across(node), -len(node["decided"])
    box = {"boxstyle": "round", "facecolor": fill}
    ax.text(
        x, y, f"{bound_of(node):,.0f}\n{fate}", size=12, bbox=box, **centred
    )
    if node["decided"]:
        *earlier, (line, closed) = node["decided"].items()
        parent = next(n for n, _, _ in boxes if n["decided"] == dict(earlier))
        ax.plot([across(parent), x], [y + 1, y], "-", color="grey")
        choice = f"{'close' if closed else 'open'} {line}"
        middle = (across(parent) + x) / 2 + (0.08 if closed else -0.08), y + 0.5
        ax.text(*middle, choice, size=11, backgroundcolor="white", **centred)
depth = max(len(node["decided"]) for node in steps[-1])
ax.set(xlim=(-0.5, len(dropped) + 0.5), ylim=(-depth - 0.3, 0.3))
ax.set_axis_off()
plt.show()

# %% jupyter={"source_hidden": true} tags=["remove-input", "nbval-ignore-output"]
root = steps[0][0]
Markdown(rf"""
Read the tree from the top. The root says that no topology costs less than {bound_of(root):,.0f} \$/h. Its switch of
line {root["split on"]} is fractional, so we split on that. After {len(steps) - 1} splits the lowest leaf is a real
topology, at {bound_of(winner):,.0f} \$/h. The other {len(dropped)} leaves all have higher bounds, so we drop them, and
never look at the topologies inside.

That took {len(boxes)} linear programs, where enumeration took {2 ** len(rating)}. The gain is small here. But on the
118-bus instance of the last chapter, one node dropped near the root can take billions of billions of topologies with it.
The higher the bounds, the sooner nodes are dropped.
""")

# %% [markdown]
# ## The optimality gap
#
# What do we know if we have to stop early?
#
# The cheapest real topology found so far is the **{term}`incumbent`**. Before the search has found any, we
# can use the one with all lines closed. The optimum lies between the lower bound and the incumbent's cost, and the
# **{term}`optimality gap`** says how far apart they are:
#
# $$
# \text{gap} = \frac{\text{incumbent} - \text{lower bound}}{\text{incumbent}}
# $$

# %% tags=["nbval-ignore-output"]
incumbent = otslib.dcopf(network).cost
print("splits  lower bound  incumbent    gap")
for splits, leaves in enumerate(steps):
    for leaf in leaves:
        if leaf["split on"] is None:  # a real topology, or an infinite bound
            incumbent = min(incumbent, leaf["bound"])
    lower = leaves[0]["bound"]
    gap = (incumbent - lower) / incumbent
    print(f"{splits:6}{lower:13,.0f}{incumbent:11,.0f}{gap:7.1%}")

# %% [markdown]
# The gap shrinks as the lower bound rises and as the incumbent's cost falls. It is a guarantee: at a gap of 1%, no topology can save more than 1% of the
# incumbent's cost. A solver stops and says "optimal" once the gap is small enough. The paper asks for 0.01%,
# and so does `otslib`.
#
# Real solvers add much to this outline. They first simplify the model, which is called **{term}`presolve`**.
# They add **{term}`cuts <cut>`**: inequalities that remove fractional points, but no real topology. And they run
# quick searches for better incumbents. Still, all of it starts from the relaxation, and so from $M$.
#
# ## Too small, and too large
#
# Why not take a tiny $M$, and get high bounds? Or a huge one, and be safe? Solve the MILP and its relaxation
# for a range of $M$. In the figure, look for where the MILP leaves the true optimum, and for how far the
# relaxation lies below it.

# %%
costs = {}
for big_m in (5, 15, 30, 45, 60, 70, 100, 150, 300, 1000):
    milp = otslib.ots_model(instance, uniform(big_m))
    relaxation = otslib.ots_model(instance, uniform(big_m), relaxed=True)
    costs[big_m] = {"MILP": optimum(milp), "relaxation": optimum(relaxation)}
sweep = pd.DataFrame(costs).T

# %% mystnb={"figure": {"caption": "A small M makes the MILP's answer wrong. A large M leaves the relaxation far below it.", "name": "big-m-2"}, "image": {"alt": "Cost against M on a logarithmic axis. The MILP's cost starts above the true optimum and falls to it. The relaxation falls further and stays below."}} tags=["hide-input", "explorer-big-m"]
_, ax = plt.subplots()
ax.semilogx(sweep.MILP, "o", ls="-", label="MILP")
ax.semilogx(sweep.relaxation, "s", ls="--", label="relaxation")
ax.axhline(true_optimum, color="black", ls=":", label="true optimum")
ax.set(xlabel="M (MW)", ylabel="Cost ($/h)")
ax.legend()
plt.show()

# %% jupyter={"source_hidden": true} tags=["remove-input"]
small, huge = 30, sweep.index[-1]
assert sweep.relaxation[small] > true_optimum
Markdown(rf"""
**Too small is wrong, and silently so.** With $M = {small}$ the solver reports
{sweep.MILP[small]:,.0f} \$/h as optimal. It is right about the model that it was given, but that model
has lost the best topology. Nothing in its output warns you. Even the relaxation lies above the true optimum there,
so it is no longer a lower bound on it.

**Too large is slow.** With $M = {huge}$ the relaxation costs {sweep.relaxation[huge]:,.0f} \$/h, which
is {1 - sweep.relaxation[huge] / true_optimum:.0%} below the optimum. Branching must make up that
distance, so the tree grows ({{ref}}`ex-tree-size`).
""")

# %% [markdown]
# **Far too large is wrong again.** Computers round, so a solver accepts $x$ as a whole number when it is off
# by no more than a small *tolerance*, often $10^{-6}$. A switch at $x = 1 - 10^{-6}$ then counts as
# closed. Yet with $M = 10^8$ MW, (2) lets its flow differ from its pull by $M(1 - x) = 100$ MW. The line is called closed,
# but does not obey the {term}`voltage law <Kirchhoff's voltage law>`. We say that flow *leaks* through the big-M.
#
# To see the harm, take the relaxation and hold every switch at $1 - 10^{-6}$ or above. A solver with that tolerance
# would call all these lines closed, so the two costs below ought to be equal.

# %%
leaky = otslib.ots_model(instance, uniform(1e8), relaxed=True)
leaky.add_constraints(leaky["closed"] >= 1 - 1e-6)
print(f"all lines 'closed': {optimum(leaky):,.0f} $/h")
print(f"all lines closed:   {otslib.dcopf(network).cost:,.0f} $/h")

# %% [markdown]
# The first cost is below the optimum, and no topology can reach it. For this reason `otslib.solve` never
# reports a MILP's own cost. It solves the chosen topology again as a plain DC-OPF, which has no big-M, and reports that cost.
#
# ## The 118-bus network
#
# How weak does the bound get on a larger network? Take a lazy $M$, picked just to be huge: 100,000 MW.
# Compare its relaxation with a model that has no voltage law at all, as in {ref}`ex-transport`.

# %%
large = otslib.random_instance(otslib.load_network("ieee118"), seed=1)
bound = optimum(otslib.ots_model(large, uniform(1e5, large), relaxed=True))

no_physics = otslib.dcopf_model(large.network)
no_physics.remove_constraints("fixed_flow")
print(f"relaxation:            {bound:,.1f} $/h")
print(f"with no angles at all: {optimum(no_physics):,.1f} $/h")

# %% [markdown]
# The two are equal. With a lazy $M$, the relaxation can cheat so freely that the voltage law no longer raises its
# cost at all. We need big-Ms that are
# provably valid, and as small as we can make them. The next four chapters find them.
#
# ## What to remember
#
# - Big-Ms make the switching problem linear. They must bound the pull on each open line.
# - Branch and bound drops each group of topologies whose relaxation already costs too much. The gap says how far the
#   best topology so far can still be from the optimum.
# - Too small an $M$ gives a wrong answer that is labelled optimal.
# - Too large an $M$ gives weak bounds, and lets flow leak through the solver's tolerances.
#
# ## Exercises

# %% [markdown]
# ```{exercise} A half-closed line
# :label: ex-half-closed
#
# A line has $F = 30$ and $M = 300$ MW, and $x = 0.5$. Which flows and pulls do (1f) and (2) allow? Can
# power run uphill?
# ```

# %% [markdown]
# ```{solution-start} ex-half-closed
# :class: dropdown
# ```
#
# The flow may be anything up to $xF$ either way, and the pull may differ from it by $(1 - x)M$. So the
# flow can be positive while the pull is negative: power runs uphill.

# %%
flow, slack = 0.5 * 30, 0.5 * 300
print(
    f"a flow of {flow:g} allows pulls from {flow - slack:g} to {flow + slack:g}"
)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} A larger tree
# :label: ex-tree-size
#
# Run `branch_and_bound` with $M = 1000$ MW. How many linear programs does it solve, against those for
# $M = 100$? Does the answer change?
# ```

# %% [markdown]
# ```{solution-start} ex-tree-size
# :class: dropdown
# ```
#
# The answer is the same, but the bounds are lower, so fewer nodes are dropped early. There is one linear
# program for the root, and two more for each split. Your count may differ a little, since a relaxation can
# have several optima.

# %% tags=["nbval-ignore-output"]
loose = branch_and_bound(1000)
assert np.isclose(loose[-1][0]["bound"], true_optimum)
assert len(loose) > len(steps)
print(f"{2 * len(loose) - 1} linear programs, against {2 * len(steps) - 1}")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} The smallest M that works
# :label: ex-smallest-m
#
# Find the smallest common $M$ for which the MILP still has the true optimum, from the angles of the optimal
# solution, `otslib.solve(instance).angles`. Why is this no way to choose $M$?
# ```

# %% [markdown]
# ```{solution-start} ex-smallest-m
# :class: dropdown
# ```
#
# The MILP keeps the optimal point as long as $M$ covers the pulls on that point's open lines. So the smallest $M$ is the
# largest of those pulls. But to compute it we needed the optimum, which is what we wanted $M$ for.

# %%
best = otslib.solve(instance)
pulls = network.susceptance * (incidence @ best.angles)
needed = pulls[list(best.opened)].abs().max()
assert np.isclose(optimum(big_m_model(needed + 0.01)), true_optimum)
assert optimum(big_m_model(needed - 1)) > true_optimum + 1
print(f"{needed:.0f} MW")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} A tempting test
# :label: ex-not-binding
#
# A colleague says: "In my solution no open line's pull reaches $M$, so my $M$ was large enough."
# Refute this with $M = 65$ on the five-bus instance.
# ```

# %% [markdown]
# ```{solution-start} ex-not-binding
# :class: dropdown
# ```
#
# Too small an $M$ removes whole topologies from the model, and the solution shows no trace of them. Here the best
# topology needs a pull above 65 MW, so it is gone. The solver returns another one, whose pull is well inside the limit.

# %%
model = big_m_model(65)
cost = optimum(model)
pulls = network.susceptance * (incidence @ model["angle"].solution.to_series())
is_open = model["closed"].solution.to_series() < 0.5
largest = pulls[is_open.index[is_open]].abs().max()
assert largest < 64 and cost > true_optimum + 1
print(f"largest pull {largest:.0f} MW, cost {cost:,.0f} $/h")

# %% [markdown]
# ```{solution-end}
# ```
