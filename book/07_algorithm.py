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
# # Line capacities and Algorithm 1
#
# **What you will learn**
#
# - how the same linear program tightens the capacities of the lines;
# - the paper's whole method, Algorithm 1, as one short loop;
# - how to read a name such as BT-RC-H(4);
# - how much of the method's gain on the 118-bus network is due to the cost cap.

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
first = otslib.shortest_path_bounds(instance)
cap = otslib.greedy(instance).cost

# %% [markdown]
# ## A rating is a big-M too
#
# If a line never carries its rating at any cheap operating point, why tell the solver that it might?
#
# In (1f), $-x_{nm} F_{mn} \le f_{nm} \le x_{nm} F_{nm}$, the capacity $F$ multiplies a switch just as
# $M$ does in (2). It sets the height of the parallelogram in {numref}`big-m-1`, as $M$ sets its width.
# A smaller $F$ leaves a half-closed line less room to cheat.
#
# So we bound $F$ as we did $M$, but hold the line *closed*. A closed line carries its pull, so its
# largest pull is its largest flow. Write $\mathcal{X}^1_{nm}$ for the switch settings in which $x_{nm} = 1$, and
# every other switch lies anywhere from 0 to 1. As before, $\mathcal{R}$ stands for the grid's constraints and $\mathcal{C}$ for the cap.
# The paper's problem **{term}`BL`** is
#
# $$
# \begin{align*}
# F_{nm} &= b_{nm} \max_{\mathcal{R} \cap \mathcal{X}^1_{nm} \cap \mathcal{C}} (\theta_n - \theta_m) \tag{8a} \\
# F_{mn} &= b_{nm} \max_{\mathcal{R} \cap \mathcal{X}^1_{nm} \cap \mathcal{C}} (\theta_m - \theta_n) \tag{8b}
# \end{align*}
# $$
#
# The optimum survives, for the same reason as in {prf:ref}`prop-cap`. If the line is open at the optimum, it carries
# nothing, and any capacity will do. If it is closed, that point is one of those over which (8) maximises, so its flow is
# within the new capacity. The same goes for any feasible point that costs no more than the cap. So the new capacities, like
# the big-Ms of (7), are {term}`valid under the cap`.
#
# BL applies to fixed lines too. They are always closed, so there is no switch to hold, and none to cheat with. But a
# smaller capacity is still of use there: it shortens the line's {term}`span`, and so the shortest paths along it.
#
# BM and BL differ only in whether they hold the switch at 0 or at 1. So one pair of functions serves both.
# The first builds the *region*, the set of points over which we maximise. All through this chapter,
# the cap is the cost of the greedy topology.


# %%
def region(bounds, line, closed):
    model = otslib.ots_model(instance, bounds, relaxed=True)  # R
    model.add_constraints(model.objective.expression <= cap)  # C
    if line in instance.switchable:
        model.add_constraints(model["closed"].loc[line] == closed)  # X
    return model


# %% [markdown]
# The second maximises the pull over it, each way. It keeps our two rules from [](05_bounding_problem.ipynb):
# a negative maximum gives the bound zero, and so does an infeasible problem. If BL is infeasible, the line
# cannot be closed under the cap, so it needs no capacity.


# %%
def new_bounds(bounds, line, closed):
    """Forward and backward: BM (7) if closed is 0, BL (8) if it is 1."""
    model, found = region(bounds, line, closed), []
    start = model["angle"].sel(bus=network.lines.from_bus[line], drop=True)
    end = model["angle"].sel(bus=network.lines.to_bus[line], drop=True)
    pull = network.susceptance[line] * (start - end)
    for objective in (pull, -pull):
        model.add_objective(objective, sense="max", overwrite=True)
        _, outcome = model.solve("highs", output_flag=False)
        feasible = outcome != "infeasible"
        found.append(max(model.objective.value, 0) if feasible else 0)
    return found


# %%
forward, backward = new_bounds(first, line=6, closed=1)

model = otslib.bl_model(instance, first, 6, "forward", cap)
model.solve("highs", output_flag=False)
assert np.isclose(forward, model.objective.value)
print(f"line 6: forward {forward:.1f} MW, backward {backward:.1f} MW")

# %% jupyter={"source_hidden": true} tags=["remove-input"]
rating = network.lines.rating[6]
Markdown(rf"""
Line 6 is rated {rating:.0f} MW. But under the greedy cap its flow stays between −{backward:.1f} and
{forward:.1f} MW, a range only {(forward + backward) / (2 * rating):.0%} as wide as the rating allows. These
**reduced capacities** can take the rating's place in the MILP.
""")

# %% [markdown]
# (capacity-ranges)=
# The paper measures that share as it does for the big-Ms, and takes the mean over the set $\mathcal{L}$ of
# *all* lines:
#
# $$
# \delta^L_{nm} = 100\, \frac{F_{nm} + F_{mn}}{2 F^0_{nm}} \tag{12}
# $$
#
# $$
# \Delta^L = \frac{1}{|\mathcal{L}|} \sum_{(n,m) \in \mathcal{L}} \delta^L_{nm} \tag{13}
# $$
#
# ## Algorithm 1
#
# Which should we tighten first, the big-Ms or the capacities?
#
# Each can help the other. Both are constants of the region $\mathcal{R}(\mathbf{F}, \mathbf{M})$, so a
# smaller big-M can shrink the region of BL, and a smaller capacity can shrink that of BM. So we take turns, and repeat. One
# turn of each is an **iteration**. So an iteration is a {term}`pass` of BM over the switchable lines, as in the last
# chapter, and then a pass of BL over all lines.
#
# ```{prf:algorithm} The paper's Algorithm 1
# :label: algorithm-1
#
# Take a cost cap $\overline{C}$ and a number of iterations $K$. Start from the ratings $\mathbf{F}^0$
# and their shortest-path big-Ms $\mathbf{M}^0$. Then, $K$ times:
#
# 1. Lower the big-Ms, by shortest paths (5) or by BM (7).
# 2. Keep the capacities, or lower them by BL (8).
#
# The last bounds go into the MILP (3).
# ```
#
# Each step offers two choices, which makes the four *variants* in the table.
#
# | | original capacities (OC) | reduced capacities (RC) |
# |---|---|---|
# | **shortest paths (SP)** | SP-OC: no linear programs, just (5) | SP-RC: BL, then (5) |
# | **bound tightening (BT)** | BT-OC: BM | BT-RC: BM, then BL |
#
# SP-RC takes the two steps in the other order. It first lowers the capacities. That shortens the {term}`spans <span>`,
# so the shortest paths then give smaller big-Ms ({ref}`ex-order`). Since those capacities hold only for points under the
# cap, so do these big-Ms.
#
# Here are all four variants in one loop. It writes each new bound into its table at once, so the very next
# linear program gains from it. The paper's experiments do the same.


# %%
def algorithm_1(variant, iterations):
    capacity, big_m = first.capacity.copy(), first.big_m.copy()  # F⁰ and M⁰
    for _ in range(iterations):
        if variant.startswith("BT"):
            for line in instance.switchable:  # BM (7)
                so_far = otslib.Bounds(capacity, big_m)
                big_m.loc[line] = new_bounds(so_far, line, closed=0)
        if variant.endswith("RC"):
            for line in network.lines.index:  # BL (8)
                so_far = otslib.Bounds(capacity, big_m)
                capacity.loc[line] = new_bounds(so_far, line, closed=1)
        if variant.startswith("SP"):  # (5)
            big_m = otslib.shortest_path_bounds(instance, capacity).big_m
    return otslib.Bounds(capacity, big_m)


# %% [markdown]
# `otslib.tighten` is the library's Algorithm 1. It returns the bounds at the start and after each
# iteration. The last of these must equal ours, except that the library rounds each bound up by about a kilowatt.

# %%
ours = algorithm_1("BT-RC", iterations=1)

library = otslib.tighten(instance, "BT-RC", iterations=1, cost_cap=cap)[-1]
assert np.allclose(ours.big_m, library.big_m, atol=0.01)
assert np.allclose(ours.capacity, library.capacity, atol=0.01)
ours

# %% jupyter={"source_hidden": true} tags=["remove-input"]
one_way = (ours.capacity.min(axis=1) < 0.01).sum()
count = 2 * len(instance.switchable) + 2 * len(network.lines)
Markdown(rf"""
That iteration solved {count} linear programs: two for each switchable line, and two more for every line.
{one_way} of the {len(network.lines)} lines now have a capacity of zero in one direction. So at every operating point under
the cap, power on these lines can run only the other way, and the solver now knows this from the start.
""")

# %% [markdown]
# Line 6 has smaller capacities in this table than when we solved its BL alone. Then we started from the first bounds. Now
# all the big-Ms, and the capacities of lines 1 to 5, were lowered before its turn came, so its region was smaller.
#
# ## What each variant gains
#
# How far do the four variants get, and how many iterations do they need? From here on we use
# `otslib.tighten`, which is much faster than our loop.


# %%
def histories(instance, cap):
    """By variant, the bounds at the start and after each of four iterations."""
    return {
        variant: otslib.tighten(instance, variant, 4, cap)
        for variant in ("BT-RC", "SP-RC", "BT-OC")
    }


def plot_ranges(histories):
    _, (left, right) = plt.subplots(1, 2, figsize=(7, 3.4))
    plots.ranges_by_iteration(histories, "delta_m", left)
    plots.ranges_by_iteration(histories, "delta_l", right)
    plt.show()


# %% mystnb={"figure": {"caption": "The five-bus instance under the greedy cap. SP-OC is iteration 0. On the left, BT-RC and BT-OC coincide: each diamond sits inside a circle.", "name": "algorithm-five-bus"}, "image": {"alt": "Two line plots of the big-M range and the capacity range by iteration. Nearly all of the fall comes in the first iteration. BT-RC and BT-OC have the same big-M range, but BT-OC's capacity range stays at 100%."}}
small = histories(instance, cap)
plot_ranges(small)

# %% [markdown]
# On so small a network, one iteration does nearly all the work.
#
# But small ranges are not the goal. The goal is a faster search, and for that branch and bound needs a high
# {term}`lower bound` from the {term}`relaxation`: the higher it is, the sooner nodes are dropped. So we put each variant's
# last big-Ms and capacities into the MILP, solve its relaxation, and list that cost beside the ranges, as "relaxed".


# %%
def summary(instance, histories):
    """For the last bounds of each history: the ranges, and the relaxation."""
    rows = {}
    for name, history in histories.items():
        model = otslib.ots_model(instance, history[-1], relaxed=True)
        model.solve("highs", output_flag=False)
        ranges = otslib.relative_ranges(history[-1], history[0]).mean()
        rows[name] = *ranges, round(model.objective.value)
    columns = ["ΔM (%)", "ΔL (%)", "relaxed ($/h)"]
    return pd.DataFrame(rows.values(), list(rows), columns)


gains = summary(instance, small | {"SP-OC": [first]})
gains.round(1)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
roots = gains["relaxed ($/h)"]
assert np.isclose(*gains["ΔM (%)"][["BT-RC", "BT-OC"]], atol=0.1)
assert roots.idxmax() == "BT-RC"
Markdown(rf"""
BT-RC and BT-OC end with practically the same big-Ms. Yet BT-RC's relaxation is
{roots["BT-RC"] - roots["BT-OC"]:,.0f} \$/h higher, thanks to its capacities. So $\Delta^M$ alone does not tell how
strong a model is.
""")

# %% [markdown]
# ## A method from start to end
#
# A method's full name is its variant, its cap and $K$. **BT-RC-H(4)** solves BM and BL under the
# heuristic's cap, four times over. BT-OC-N(1) solves BM under the naive cap, once.
#
# `otslib.solve` takes such a name. It finds the cap, runs Algorithm 1 and solves the MILP. Last, it
# solves the DC-OPF of the chosen topology, to confirm its cost. In its report, the big-M range is $\Delta^M$ and the flow range is
# $\Delta^L$. The note at the end warns that bus 2 now hangs on a single line, a {term}`bridge`, whose failure or *trip* would
# cut it off. Its word *plan* means the lines to open. [](15_security.ipynb) takes that up.

# %%
result = otslib.solve(instance, "BT-RC-H(4)")
result

# %% jupyter={"source_hidden": true} tags=["remove-input"]
share = (roots["BT-RC"] - roots["SP-OC"]) / (result.cost - roots["SP-OC"])
Markdown(rf"""
This is the optimum that enumeration found in [](02_switching.ipynb). The tightening lifted the relaxation from
{roots["SP-OC"]:,.0f} to {roots["BT-RC"]:,.0f} \$/h. That is {share:.0%} of the way to the optimum, before any
branching.
""")

# %% [markdown]
# ## The 118-bus network
#
# Does one iteration do nearly all the work on a larger network too? First follow BT-RC-H(4) alone. Each
# iteration solves BM for the switchable lines, one after another, and then BL for all lines.

# %%
large = otslib.random_instance(otslib.load_network("ieee118"), seed=1)
large_cap = otslib.greedy(large).cost
big = histories(large, large_cap)

# %% mystnb={"figure": {"caption": "BT-RC-H(4) on a 118-bus instance. Each bar is one line. Its most strongly coloured part is what is left of that line's first range, and the rest has been cut away. Each linear program may lower one bound, and none ever raises one.", "name": "algorithm-lines"}, "image": {"alt": "Two bar charts with a bar per line, for the big-M ranges and the capacity ranges. Each range starts at 100%. Most fall in the first iteration, by very different amounts, and many fall further by the fourth."}} tags=["hide-input", "explorer-algorithm"]
history = big["BT-RC"]
stages = {
    "at the start": (0, "0.88"),
    "after 1 iteration": (1, "C5"),
    "after 4 iterations": (4, "C0"),
}
panels = {
    "delta_m": ("Switchable lines, sorted", "Big-M range δM (%)"),
    "delta_l": ("All lines, sorted", "Capacity range δL (%)"),
}
final = otslib.relative_ranges(history[-1], history[0])
figure, axes = plt.subplots(2, figsize=(6.4, 4.6))
for ax, (metric, (across, up)) in zip(axes, panels.items(), strict=True):
    order = final[metric].dropna().sort_values().index
    for label, (k, colour) in stages.items():
        left = otslib.relative_ranges(history[k], history[0])[metric]
        ax.stairs(left[order], fill=True, color=colour, label=label)
    ax.set(xlabel=across, ylabel=up, xticks=[], xlim=(0, len(order)))
figure.legend(axes[0].patches, stages, loc="outside upper center", ncols=3)
plt.show()

# %% jupyter={"source_hidden": true} tags=["remove-input"]
shares = final.delta_m.dropna()
Markdown(rf"""
The gain is uneven. Of the {len(shares)} switchable lines, {(shares < 50).sum()} lose more than half of their big-M
range, while {(shares > 90).sum()} keep over nine tenths of it. Now compare the variants.
""")

# %% mystnb={"figure": {"caption": "The same 118-bus instance under the greedy cap. On the left, BT-RC ends just below BT-OC.", "name": "algorithm-2"}, "image": {"alt": "Two line plots of the big-M range and the capacity range by iteration. The ranges keep falling over four iterations. BT-RC ends lowest in both, with BT-OC close to it in the big-M range and SP-RC close to it in the capacity range."}}
plot_ranges(big)

# %% [markdown]
# Here is the same table as for five buses. `history` is BT-RC's list of bounds. It starts with the first bounds, which are
# those of SP-OC.

# %%
large_gains = summary(large, big | {"SP-OC": history[:1]})
large_gains.round(1)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
once = otslib.relative_ranges(history[1], history[0]).delta_m.mean()
ends, lows = large_gains["ΔM (%)"], large_gains["relaxed ($/h)"]
assert ends.idxmin() == lows.idxmax() == "BT-RC"
Markdown(rf"""
Here the later iterations pay: BT-RC's $\Delta^M$ is {once:.1f}% after one, and {ends["BT-RC"]:.1f}% after four.
BT-OC, which has no BL, ends only a little higher, at {ends["BT-OC"]:.1f}%. As on five buses, the reduced capacities matter
more for the relaxation, which costs {lows["BT-RC"]:,.0f} \$/h with them and {lows["BT-OC"]:,.0f} \$/h without.
""")

# %% [markdown]
# ## What the cap is worth
#
# All those variants had the greedy cap. How much of their gain is due to the cap, the paper's central idea?
#
# Run the same four iterations of BT-RC under the naive cap, which cuts off nothing. That is the method BT-RC-N(4).

# %%
uncapped = otslib.tighten(large, "BT-RC", 4, otslib.naive_cap(large))
by_cap = summary(large, {"BT-RC-N(4)": uncapped})
by_cap.loc["BT-RC-H(4)"] = large_gains.loc["BT-RC"]
by_cap.round(1).astype({"relaxed ($/h)": int})

# %% mystnb={"figure": {"caption": "What is left for branch and bound on the 118-bus instance. Each bar runs from the relaxation's cost up to the greedy topology's, and the optimum lies somewhere on it. Shorter is better.", "name": "algorithm-cap-worth"}, "image": {"alt": "Three horizontal bars that all end at the greedy cost. That of SP-OC is longest. Tightening under the naive cap shortens it from the left, and tightening under the greedy cap shortens it further."}} tags=["hide-input"]
sp_oc, no_cap, capped = lows["SP-OC"], *by_cap["relaxed ($/h)"]
starts = {
    "no tightening\nSP-OC": sp_oc,
    "naive cap\nBT-RC-N(4)": no_cap,
    "greedy cap\nBT-RC-H(4)": capped,
}
_, ax = plt.subplots(figsize=(6.4, 2.8))
for name, low in starts.items():
    ax.barh(name, large_cap - low, 0.6, left=low, color="C5")
    ax.text(low - 5, name, f"{low:,.0f}", ha="right", va="center")
    gap = f"gap {1 - low / large_cap:.0%}"
    ax.text((low + large_cap) / 2, name, gap, ha="center", va="center")
ax.axvline(large_cap, color="black", label=f"greedy topology, {large_cap:,.0f}")
ax.set(xlabel="Cost ($/h)", xlim=(sp_oc - 70, large_cap + 15))
ax.invert_yaxis()
ax.legend(loc="lower right", bbox_to_anchor=(1, 1))
plt.show()

# %% jupyter={"source_hidden": true} tags=["remove-input"]
wide, narrow = by_cap["ΔM (%)"]
assert sp_oc < no_cap < capped and narrow < wide
Markdown(rf"""
The cap pays. It takes $\Delta^M$ from {wide:.1f}% down to {narrow:.1f}%, and lifts the relaxation from {no_cap:,.0f} to
{capped:,.0f} \$/h. Tightening with no real cap had lifted it by {no_cap - sp_oc:,.0f} \$/h, and the cap adds {capped - no_cap:,.0f} more. The
linear programs are the same but for one number, and all that the cap costs us is the greedy search.

The figure shows what this means for the solver. Take the greedy topology as the {{term}}`incumbent`. Before any branching, the
{{term}}`optimality gap` is {1 - sp_oc / large_cap:.0%} with SP-OC, {1 - no_cap / large_cap:.0%} under the naive cap, and {1 - capped / large_cap:.0%} under the greedy one. Branch and bound must
close what is left. Whether that saves *time* is a question for experiment, and for the next chapter.
""")

# %% [markdown]
# ## What to remember
#
# - BL bounds the flow on a closed line, as BM bounds the pull on an open one.
# - Algorithm 1 takes turns between the two. Each new bound can help the next, but each iteration gains less
#   than the one before.
# - A good cost cap gives smaller ranges and a higher relaxation than tightening alone.
# - Every variant keeps the optimum. They differ only in the work left to the MILP solver.
#
# ## Exercises

# %% [markdown]
# ```{exercise} Why BL comes first
# :label: ex-order
#
# SP-RC runs BL before the shortest paths. What would SP-RC with $K = 1$ do to the big-Ms in the other
# order? And why are its big-Ms no longer symmetric?
# ```

# %% [markdown]
# ```{solution-start} ex-order
# :class: dropdown
# ```
#
# In the other order it would do nothing to them. The shortest paths would come before any capacity had fallen, so they would
# add up the ratings again, and give $\mathbf{M}^0$.
#
# The forward big-M adds up capacities in the direction from $n$ to $m$, and the backward one adds up those of the opposite
# direction. Ratings are the same both ways, but reduced capacities are not.

# %%
small["SP-RC"][1].big_m.round(1)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} All at once
# :label: ex-rounds
#
# Algorithm 1 could solve all the BM problems of an iteration at once, in parallel, each from the old
# bounds. Do so for one iteration of BT-OC on the five-bus instance, and compare $\Delta^M$ with that of our
# loop, which takes them in turn.
# ```

# %% [markdown]
# ```{solution-start} ex-rounds
# :class: dropdown
# ```
#
# No problem sees the others' results, so the bounds can only be the same or looser.

# %%
big_m = first.big_m.copy()
for line in instance.switchable:
    big_m.loc[line] = new_bounds(first, line, closed=0)
at_once = otslib.Bounds(first.capacity, big_m)
for name, found in (("at once", at_once), ("in turn", small["BT-OC"][1])):
    print(f"{name}: {otslib.relative_ranges(found, first).delta_m.mean():.1f}%")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} No branching at all
# :label: ex-perfect-cap
#
# Run four iterations of BT-RC on the five-bus instance, with the optimum as its cap. How large is the gap
# between the relaxation and the optimum?
# ```

# %% [markdown]
# ```{solution-start} ex-perfect-cap
# :class: dropdown
# ```
#
# There is no gap left: the relaxation alone proves the optimum, with no branching. So it is worth searching for a better cap
# than the greedy one, as [](12_fast.ipynb) does.

# %%
perfect = otslib.tighten(instance, "BT-RC", 4, result.cost)[-1]
model = otslib.ots_model(instance, perfect, relaxed=True)
model.solve("highs", output_flag=False)
print(f"{abs(1 - model.objective.value / result.cost):.1%}")

# %% [markdown]
# ```{solution-end}
# ```
