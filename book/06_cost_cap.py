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
# # The cost cap
#
# **What you will learn**
#
# - the paper's central idea: bounds need to hold only for operating points that could be optimal;
# - four caps, from naive to perfect, and what each buys;
# - why the optimum survives, and what does not.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import Markdown
from scipy import optimize

import otslib
from otslib import plots

plots.use_style()
instance = otslib.load_instance("five_bus")
network = instance.network
first = otslib.shortest_path_bounds(instance)

# %% [markdown]
# ## Forget the expensive points
#
# Must a big-M allow for *every* feasible operating point?
#
# We only want the cheapest. Suppose we know that it costs at most $\overline{C}$, the
# **{term}`cost cap`**. Then a dispatch that costs more cannot be the answer, and it does no harm if our big-Ms
# cut it off. They need to hold only for the dispatches in the set
#
# $$
# \mathcal{C} = \Big\{ \mathbf{p} : \sum_n c_n\, p_n \le \overline{C} \Big\}
# $$
#
# Bounds that hold at every feasible point are {term}`valid`. Bounds that hold at every feasible point that costs no more than the cap
# are **{term}`valid under the cap`**. That asks for less, so they can be smaller.
#
# Adding this one constraint to the bounding problems (6) gives the paper's problem **{term}`BM`**. We
# write $\mathcal{R}$ for $\mathcal{R}(\mathbf{F}, \mathbf{M})$, the grid's constraints. As before, $\mathcal{X}^0_{nm}$ holds our
# line open, and lets the other switches lie anywhere from 0 to 1.
#
# $$
# \begin{align*}
# M_{nm} &= b_{nm} \max_{\mathcal{R} \cap \mathcal{X}^0_{nm} \cap \mathcal{C}} (\theta_n - \theta_m) \tag{7a} \\
# M_{mn} &= b_{nm} \max_{\mathcal{R} \cap \mathcal{X}^0_{nm} \cap \mathcal{C}} (\theta_m - \theta_n) \tag{7b}
# \end{align*}
# $$
#
# ```{prf:proposition}
# :label: prop-cap
#
# If $\overline{C}$ is at least the optimal cost, the MILP (3) with big-Ms from (7) has the same optimal
# solutions as (1).
# ```
#
# ```{prf:proof}
# Take an optimal point of (1). We show that no step of the tightening cuts it off. It costs at most $\overline{C}$, so it
# lies in $\mathcal{C}$. It satisfies the shortest-path big-Ms, since those are valid.
#
# Now suppose that it satisfies the big-Ms so far, and we solve (7) for one more line. If that line is closed at our point,
# its big-Ms drop out of (2), so their values do not matter. If it is open, our point is one of those over which (7)
# maximises, so its pull is at most the new big-M. Either way the point survives this step. So it survives them all,
# and is feasible in the last MILP.
#
# Could that MILP have a cheaper point? No. Whatever the big-Ms, a closed line in (3) carries its pull, and an open one
# carries nothing. That is all that (1b) asks, so each feasible point of (3) is also feasible in (1).
# ```
#
# The proof's first part works for any feasible point under the cap, optimal or not. So the big-Ms (7) are valid under the cap.
#
# The cap goes into the bounding problems only. The MILP (3) gets the new big-Ms, and no cap.
#
# The code is the last chapter's, with one new line. The model that `otslib.ots_model` returns has the cost as its
# objective, so `model.objective.expression` is $\sum_n c_n p_n$. We use that expression to write the cap, and only then
# make the pull the objective.


# %%
def capped_pulls(line, cap):
    model, found = otslib.ots_model(instance, first, relaxed=True), []
    model.add_constraints(model.objective.expression <= cap)  # the set C
    model.add_constraints(model["closed"].loc[line] == 0)
    start = model["angle"].sel(bus=network.lines.from_bus[line], drop=True)
    end = model["angle"].sel(bus=network.lines.to_bus[line], drop=True)
    pull = network.susceptance[line] * (start - end)
    for objective in (pull, -pull):  # (7a), (7b)
        model.add_objective(objective, sense="max", overwrite=True)
        model.solve("highs", output_flag=False)
        found.append(model.objective.value)
    return found


# %%
forward, backward = capped_pulls(2, cap=6_000)

model = otslib.bm_model(instance, first, 2, "backward", cost_cap=6_000)
model.solve("highs", output_flag=False)
assert np.isclose(backward, model.objective.value)
print(f"forward {forward:.1f} MW, backward {backward:.1f} MW")

# %% [markdown]
# Both big-Ms of line 2 are well below those of the last chapter. But we made that cap up.
#
# ## Where a cap comes from
#
# How can we know that the optimum costs at most $\overline{C}$, before we have found it? Here are four
# caps, from the loosest to the tightest.
#
# **Naive.** Nothing costs more than serving the load with the most expensive generators:
#
# $$
# \begin{align*}
# \overline{C} = \max \quad & \sum_n c_n\, p_n \tag{9a} \\
# \text{s.t.} \quad & \sum_n p_n = \sum_n d_n \tag{9b}
# \end{align*}
# $$
#
# We add the generator limits (1e), which the paper's text implies. Every dispatch meets this cap, so it
# cuts off nothing, and (7) gives the same big-Ms as (6). The paper uses it to show what its methods do *without* a real
# cap, and adds **-N** to their names, as in BT-OC-N.
#
# **All closed.** The optimum costs no more than any feasible topology does. The obvious one to try opens
# no line.
#
# **Greedy.** Open the line that saves the most, and repeat until no line saves anything. This is a
# **{term}`heuristic`**: a quick rule that finds a good answer, with no promise of the best. The paper
# takes it from {cite:t}`fuller2012fast`, and adds **-H** to the name of a method that has this cap.


# %%
def greedy():
    opened, cost = [], otslib.dcopf(network).cost
    while len(opened) < len(instance.switchable):
        closed = [k for k in instance.switchable if k not in opened]
        trials = {k: otslib.dcopf(network, [*opened, k]).cost for k in closed}
        line = min(trials, key=trials.get)
        if trials[line] > cost - 1e-6:  # no line saves anything
            break
        opened, cost = [*opened, line], trials[line]
    return cost


assert np.isclose(greedy(), otslib.greedy(instance).cost)

# %% [markdown]
# **The optimum itself** is the best cap there is. We never know it in advance, but it shows the most
# that a cap could do.

# %%
caps = {
    "naive": otslib.naive_cap(instance),
    "all closed": otslib.dcopf(network).cost,
    "greedy": otslib.greedy(instance).cost,
    "optimum": otslib.solve(instance).cost,
}
pd.Series(caps, name="cap ($/h)").round().astype(int).to_frame()

# %% [markdown]
# ## What a cap buys
#
# Why should a limit on the *cost* say anything about a *pull*?
#
# Hold line 2 open, and take any point that its bounding problem (6) allows. That point has a pull on line 2, and it has a
# cost. So we can draw it as a dot, with the pull across and the cost up. All such dots together fill the shape
# below.
#
# A cap is a horizontal line through this picture, and only the part beneath it counts. The right end of that part is the
# largest pull, which is the forward big-M (7a). Its left end is the most negative pull. Without its minus sign, that is the
# backward big-M (7b).
#
# The figure shows the greedy cap. The part beneath it lies wholly to the left of zero, so even its largest pull is negative. We then
# take zero as the forward big-M, by the rule of the last chapter.
#
# On the book's web page this figure is live. Slide the cap up, and watch that part grow until it reaches across zero. You can also
# choose another line.

# %% mystnb={"figure": {"caption": "The region of one bounding problem, seen as cost against pull. A cap cuts off its top, and what is left is narrower. The problem starts from the shortest-path big-Ms of all lines.", "name": "cost-cap-region"}, "image": {"alt": "A convex polygon in the plane of pull and cost. It is wide at high costs and narrows towards its cheapest corner. Horizontal lines for the four caps cut it, and the part under the greedy cap has only negative pulls."}} tags=["hide-input", "explorer-cost-cap"]
model = otslib.bm_model(instance, first, 2, "forward")
pull = model.add_variables(name="pull")
cost = model.add_variables(name="cost")
model.add_constraints(pull == model.objective.expression)
model.add_constraints(cost == (model["output"] * network.generators.cost).sum())

# The outline is the furthest point in each of many directions. For so many
# solves we hand the matrices to SciPy. Pull and cost are their last columns.
lp = model.matrices
rows = optimize.LinearConstraint(
    lp.A,
    np.where(lp.sense == "<", -np.inf, lp.b),
    np.where(lp.sense == ">", np.inf, lp.b),
)
outline, aim = [], np.zeros(len(lp.lb))
for turn in np.linspace(0, 2 * np.pi, 120):
    aim[-2:] = np.cos(turn), np.sin(turn) / 30  # 30 $/h are as long as 1 MW
    point = optimize.milp(aim, bounds=(lp.lb, lp.ub), constraints=rows).x
    outline.append(point[-2:])
pulls, costs = np.transpose(outline)
model.solve("highs", output_flag=False)
assert np.isclose(pulls.max(), model.objective.value)

_, ax = plt.subplots(figsize=(6.4, 4.4))
ax.fill(pulls, costs, color="C5", alpha=0.3, lw=0, label="with no cap")
(kept,) = ax.fill(pulls, costs, color="C0", lw=0, label="under the greedy cap")
under = plt.Rectangle((-1e3, 0), 2e3, caps["greedy"], transform=ax.transData)
kept.set_clip_path(under)
for name, cap in caps.items():
    ax.axhline(cap, color="black", ls="--", lw=0.8)
    ax.text(1.01, cap, name, va="center", transform=ax.get_yaxis_transform())
ax.axvline(0, color="grey", ls="-", lw=0.8)
ax.set(xlabel="Pull on line 2 when it is open (MW)", ylabel="Cost ($/h)")
ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
plt.show()

# %% [markdown]
# The shape narrows towards the bottom. The largest pulls need unusual dispatches, in which expensive generators do
# much of the work. The cheap dispatches all lean on the same cheap generator, so their pulls are much alike. That is
# why a limit on the cost is also a limit on the pull.
#
# The tip of the shape lies below the optimal cost. No real topology is down there, but this is a relaxation, in which
# lines may be half closed.
#
# Now make a whole {term}`pass` over the lines, as in the last chapter, under each cap.

# %% mystnb={"figure": {"caption": "One pass under each cap, in which each line's problem uses the new big-Ms of the lines above it. A lower cap leaves each big-M the same or smaller.", "name": "cost-cap-1"}, "image": {"alt": "Horizontal bars for four lines under four caps. The bars shrink from the naive cap to the optimal one, and several end at zero."}}
bounds = {
    name: otslib.tighten(instance, "BT-OC", iterations=1, cost_cap=cap)[-1]
    for name, cap in caps.items()
}
plots.big_m_ranges(bounds)
plt.show()

# %% jupyter={"source_hidden": true} tags=["remove-input"]
left = {
    name: otslib.relative_ranges(b, first).delta_m.mean()
    for name, b in bounds.items()
}
alone = capped_pulls(3, caps["all closed"])
in_turn = bounds["all closed"].big_m.loc[3]
assert in_turn.forward < alone[0] and in_turn.backward < alone[1]
Markdown(rf"""
$\Delta^M$ is {left["naive"]:.0f}% under the naive cap, {left["all closed"]:.0f}% under the all-closed
cost, {left["greedy"]:.0f}% under the greedy one and {left["optimum"]:.0f}% under the optimum. The greedy
topology costs {caps["greedy"] / caps["optimum"] - 1:.0%} more than the best, and still makes a good cap.

For lines 3, 5 and 6, these bars can be shorter than those that the live version of {{numref}}`cost-cap-region` shows for the same cap.
That figure solves each line's problem on its own, from the shortest-path big-Ms. For line 3 under the all-closed cap, this gives
{alone[1]:.0f} MW backward and {alone[0]:.0f} MW forward. In a pass, line 2 has been tightened first, which leaves line 3's problem
less room. It then gives {in_turn.backward:.0f} and {in_turn.forward:.0f} MW. Both pairs are valid under the cap.
""")

# %% [markdown]
# Some bars end at zero, where a negative maximum was raised to zero, as for line 2 under the greedy cap. BM can also
# be infeasible. Then every point with this line open costs more than the cap, and we set both its big-Ms to zero. Both
# rules are ours, and [appendix B](B_open_details.ipynb) tries another in place of the second.
#
# ## What is lost
#
# Capped big-Ms are valid under the cap, but as a rule they are *not* valid. They cut off dearer feasible points on
# purpose, so {prf:ref}`prop-big-m` no longer applies: the MILP keeps the optimum, but not every point of (1).
# `otslib.check_bounds` tests either property. If we tell it the cap, it looks only at the points under it. If we do
# not, it looks at all of them, and finds one that these big-Ms cut off.

# %%
capped = bounds["greedy"]
cheap_points = otslib.check_bounds(instance, capped, cost_cap=caps["greedy"])
all_points = otslib.check_bounds(instance, capped)
print("valid under the cap:", cheap_points.valid)
print("valid:", all_points.valid)
print(all_points.violations[0])

# %% [markdown]
# ```{warning}
# Capped bounds belong to one demand and one cap. Use them for another hour's demand, and the solver may
# return a wrong answer as optimal ({ref}`ex-reuse`).
# ```
#
# ## The 118-bus network
#
# How much does the cap buy on a larger network? We run the greedy search, and then make four passes under its cost. For
# comparison, we make four passes under the naive cap, which is as good as having none. The instance is the random one of
# [](02_switching.ipynb). Its demands differ a little from those of chapter 1, and so does its cost with all lines closed.

# %%
large = otslib.random_instance(otslib.load_network("ieee118"), seed=1)
search, naive = otslib.greedy(large), otslib.naive_cap(large)

ranges = {}
for name, cap in (("naive cap", naive), ("greedy cap", search.cost)):
    passes = otslib.tighten(large, "BT-OC", iterations=4, cost_cap=cap)
    ranges[name] = [
        otslib.relative_ranges(b, passes[0]).delta_m.mean() for b in passes
    ]

# %% mystnb={"figure": {"caption": "Left: the greedy search. Right: the mean big-M range after each pass, under the naive cap and under the greedy search's last cost. Neither vertical axis starts at zero.", "name": "cost-cap-2"}, "image": {"alt": "Two line plots. On the left the cost falls quickly in the first greedy steps and then levels off. On the right the big-M range soon levels off under the naive cap. Under the greedy cap it starts lower, and keeps falling."}} tags=["hide-input"]
_, (left, right) = plt.subplots(1, 2, figsize=(7, 3.2))
left.plot(search.costs, marker="o")
left.set(xlabel="Lines opened", ylabel="Cost ($/h)")
left.locator_params(axis="x", integer=True)
for (name, means), marker in zip(ranges.items(), "os", strict=True):
    right.plot([1, 2, 3, 4], means[1:], marker=marker, label=name)
right.set(xlabel="Passes", ylabel="ΔM (%)", xticks=[1, 2, 3, 4])
right.legend()
plt.show()

# %% jupyter={"source_hidden": true} tags=["remove-input"]
loose, tight = np.round([ranges["naive cap"], ranges["greedy cap"]], 1)
assert (np.diff(loose - tight) > 0).all()
Markdown(rf"""
The greedy search opens {len(search.opened)} lines and reaches {search.cost:,.0f} \$/h, against a naive cap
of {naive:,.0f} \$/h. After one pass, $\Delta^M$ is {loose[1]:.1f}% under the naive cap and {tight[1]:.1f}% under the greedy one.
After four it is {loose[4]:.1f}% and {tight[4]:.1f}%, so the greedy cap's lead has grown from {loose[1] - tight[1]:.1f} to {loose[4] - tight[4]:.1f}
percentage points.

Why does it grow? In the first pass the big-Ms are still large. The relaxation can cheat so much that even a cheap dispatch
can go with a large pull, and the cap does not rule out such a point. Each pass leaves less room to cheat. Cost and pull are then
tied more closely, and the cap does more in the next pass.

The next chapter tightens the capacities too, and shows what the cap is worth to the solver.
""")

# %% [markdown]
# ## What to remember
#
# - Bounds need to keep only the optimum, so it is enough that they are valid under a cap. The cost of any feasible topology
#   can serve as that cap.
# - The lower the cap, the tighter the bounds. The greedy heuristic gives a good cap quickly, and the cap's effect grows
#   with each pass.
# - Capped bounds must never be reused for another demand.
#
# ## Exercises

# %% [markdown]
# ```{exercise} The naive cap by hand
# :label: ex-naive
#
# Work out the naive cap of the five-bus network from {numref}`power-flow-1`.
# ```

# %% [markdown]
# ```{solution-start} ex-naive
# :class: dropdown
# ```
#
# Run the most expensive generator at its limit, and take the rest from the second most expensive.

# %%
dearest, second = network.generators.nlargest(2, "cost").itertuples()
rest = network.load.sum() - dearest.p_max
by_hand = dearest.p_max * dearest.cost + rest * second.cost
assert np.isclose(by_hand, caps["naive"])
print(f"{by_hand:,.0f} $/h")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} A cap that is too low
# :label: ex-low-cap
#
# Guess a cap of 4,300 \$/h, which is below the optimum, tighten with it, and solve the MILP. How could
# you tell from the answer alone that the guess was wrong?
# ```

# %% [markdown]
# ```{solution-start} ex-low-cap
# :class: dropdown
# ```
#
# If the cap is at least the optimal cost, the MILP keeps the optimum, and so its answer costs no more than the cap. Here
# the answer costs more, which proves that the cap was too low. The answer is still a feasible topology, but better ones may
# have been cut off. Too low a cap can also leave the MILP with no feasible point at all.

# %%
guessed = otslib.tighten(instance, "BT-OC", 1, cost_cap=4300)[-1]
model = otslib.ots_model(instance, guessed)
model.solve("highs", output_flag=False)
print(f"{model.objective.value:,.0f} $/h")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Yesterday's bounds
# :label: ex-reuse
#
# Raise the demand at bus 2 to 90 MW. Solve that instance with the old greedy-capped bounds, and then
# properly.
# ```

# %% [markdown]
# ```{solution-start} ex-reuse
# :class: dropdown
# ```
#
# The old bounds were made for cheap points at the old demand. They cut off the new optimum, so the first answer
# costs more than it should. Yet the solver calls both answers optimal.

# %%
today = otslib.Instance(network.with_demand({2: 90}), instance.switchable)
model = otslib.ots_model(today, capped)
model.solve("highs", output_flag=False)
right = otslib.solve(today).cost
assert model.objective.value > right + 1
print(
    f"old bounds {model.objective.value:,.0f} $/h, new bounds {right:,.0f} $/h"
)

# %% [markdown]
# ```{solution-end}
# ```
