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
# # Beyond the paper: FAST
#
# **What you will learn**
#
# - how much further the paper's idea goes with a better cap, and ranges that need not hold zero;
# - how a yes-or-no question can prove an optimum, and why that frees the objective to steer the solver;
# - what each ingredient of FAST is worth, and where FAST still fails.
#
# FAST is our method, not the paper's. It is exact, with the same gap and one thread, and it is what `otslib.solve`
# runs unless you name another.

# %%
import logging

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import Markdown

import otslib
from otslib import plots, study
from otslib.study import paired_ratio, shifted_geometric_mean

plots.use_style()
instance = otslib.random_instance(otslib.load_network("ieee118"), seed=1)
paper = otslib.find_bounds(instance, "BT-RC-H(4)")
ours = otslib.find_bounds(instance, "FAST")

# %% [markdown]
# ## The method
#
# The paper's methods find a {term}`cost cap` once, tighten the bounds, and leave the rest to the solver. FAST does so in
# a loop, because a cheaper topology gives tighter bounds, and tighter bounds make the next one easier to find.
#
# 1. **Search.** Improve the best topology by a brief {term}`neighbourhood search`. The greedy topology is the start.
# 2. **Tighten.** With the best cost as the cap (later, a little less), solve BM and BL for each switchable line in turn. That is one **round**.
#    Repeat until a round takes less than 1% off the bounds, and at most 40 times.
# 3. **Ask.** Is any topology cheaper than the best one by more than the {term}`optimality gap` that we accept? If not,
#    the best one is optimal. If so, keep the cheaper one. When FAST stops the solver early, by the rules below, go back to
#    step 1.
#
# ## Ranges that need not hold zero
#
# Our Algorithm 1 stops a bound at zero. That is our choice: the paper does not say what to do with a negative one
# ([](05_bounding_problem.ipynb)). But under a good cap, many lines can carry power in one direction only, and never
# less than some amount. FAST keeps the negative bound that says so. For example, $F_{nm} = 50$ and $F_{mn} = -20$ say
# that the closed line carries from 20 to 50 MW. A closed line's flow then has a *range*, and so has
# an open line's pull:
#
# $$
# \begin{gather*}
# -F_{mn}\, x_{nm} \le f_{nm} \le F_{nm}\, x_{nm}, \\
# -M_{mn} (1 - x_{nm}) \le b_{nm}(\theta_n - \theta_m) - f_{nm} \le M_{nm} (1 - x_{nm}).
# \end{gather*}
# $$
#
# These are (1f) and (2) unchanged, and the proof in [](06_cost_cap.ipynb) never used the signs. If BM or BL is
# infeasible, FAST makes the range *empty*: its upper end is below its lower end. An empty range of pulls can be met
# only with $x_{nm} = 1$, and an empty range of flows only with $x_{nm} = 0$ ({ref}`ex-empty-range`). So FAST's bounds
# fit the paper's model.


# %%
def relaxation(bounds):
    model = otslib.ots_model(instance, bounds, relaxed=True)
    model.solve("highs", output_flag=False)
    return model


def describe(result):
    lines = list(instance.switchable)
    ends = pd.concat([result.bounds.capacity.loc[lines], result.bounds.big_m])
    empty = ends.sum(axis=1) < 0
    return {
        "cap ($/h)": result.cost_cap,
        "relaxation ($/h)": relaxation(result.bounds).objective.value,
        "ΔM (%)": result.delta_m,
        "ranges without zero": ((ends.min(axis=1) < 0) & ~empty).sum(),
        "empty ranges": empty.sum(),
    }


# %% tags=["nbval-ignore-output"]
both = {result.method: describe(result) for result in (paper, ours)}
assert ours.cost_cap <= paper.cost_cap
assert ours.delta_m < paper.delta_m
pd.DataFrame(both).round().astype(int)

# %% mystnb={"figure": {"caption": "The range of each switchable line's pull when open, on one instance of the 118-bus network, in percent of its shortest-path big-M. A cross marks a line that FAST has shown cannot open.", "name": "fast-1"}, "image": {"alt": "One vertical bar per switchable line. The bars of BT-RC-H(4) all touch zero. Many of FAST's are shorter, and some lie wholly on one side of zero."}} tags=["hide-input"]
first = otslib.shortest_path_bounds(instance).big_m.forward
order = paper.bounds.big_m.sum(axis=1).div(first).sort_values().index
place = np.arange(len(order))
_, ax = plt.subplots(figsize=(7, 3.6))
for result, colour, width in ((paper, "C5", 5), (ours, "black", 1.6)):
    ends = 100 * result.bounds.big_m.div(first, axis=0).loc[order]
    style = {"color": colour, "lw": width, "label": result.method}
    ax.vlines(place, -ends.backward, ends.forward, **style)
held = place[ends.sum(axis=1) < 0]
ax.plot(held, 0 * held, "C1x", ls="", label="cannot open")
ax.axhline(0, color="grey", lw=0.6)
ax.set(xlabel="Switchable lines, by the width of their range", xticks=[])
ax.set_ylabel("Pull when open (% of M⁰)")
ax.legend(loc="upper left")
plt.show()

# %% [markdown]
# Each round feeds the next, so FAST runs many, and they must be cheap. It skips the fixed lines, whose new capacities
# would follow from the other constraints anyway. And in two rounds of every three it solves only the LPs whose bound
# has just moved noticeably.
#
# ## A proof by questions
#
# Let the best topology so far have the switches $\hat x$ and the cost $C$, and let $\gamma$ be the gap that we accept,
# 0.01% by default. Only a topology below the **{term}`target`** $\tau = C - \gamma |C|$ is still of interest. (FAST uses
# 98% of $\gamma$, to leave room for rounding.) So put that into the MILP as a constraint, with $c(p)$ the cost (1a) of the outputs $p$:
#
# $$
# \begin{aligned}
# \min \quad & c(p) + \sum_{nm} w_{nm}\, x_{nm} \\
# \text{subject to} \quad & c(p) \le \tau, \\
# & \text{the constraints of (3)}.
# \end{aligned}
# $$
#
# This MILP is a question: is there such a topology? If it is infeasible, the answer is no, and $\tau$ is a
# {term}`lower bound`.
#
# The answer does not depend on the objective, so we are free to put a charge $w_{nm}$ on each closed line. Why
# do so? Many switches have no effect on the relaxation's cost. The LP leaves them anywhere between 0 and 1, and the solver
# may branch on them for nothing. With a charge, each goes to 0 or 1 unless it has a reason not to. FAST asks in two ways.
#
# ### Plain questions, for easy instances
#
# At first every charge is the same, tiny and negative: a {term}`reward` for closing the line. All the rewards together come
# to 27% of $\gamma |C|$, and the solver works to a gap of 70% of $\gamma$. The rewards can hide a saving of the first
# size, and the solver one of the second: 97% in all. So if the solver finishes, its topology is within $\gamma$ of the
# optimum. One run of branch and bound finds the better topologies, and proves the last.
# To make its {term}`nodes <node>` cheap, HiGHS adds {term}`cuts <cut>` at the first node only.
#
# FAST **pauses** a plain question at node 8,000, and goes back to step 1. It pauses sooner if it has a topology that is
# 0.1% cheaper, since such a cap is worth a **restart**, but not before node 1,000, since better topologies come in bursts.
# If the gain at a pause is under 0.1%, the instance counts as **hard**, and the **hard stage** begins. An instance with no fixed spanning
# tree, as in [](11_all_lines.ipynb), is hard from the start.
#
# ### Steered questions, for hard instances
#
# Now the charges are large, and **steer** the solver to stay near $\hat x$. With $w$ = 0.05% of $|C|$,
#
# $$
# w_{nm} = \begin{cases} +w & \text{if the line is open in } \hat x, \\ -w & \text{if it is closed.} \end{cases}
# $$
#
# Up to a constant, the objective then adds $w$ for each switch that differs from $\hat x$. The same idea serves as a
# heuristic, under the name *proximity search* {cite:p}`fischetti2014proximity`. The least objective no longer means the
# least cost, so FAST takes the first solution as a yes, and asks anew. HiGHS may add cuts at any node.
#
# Here are steered questions in linopy, on the five-bus network.

# %%
small = otslib.load_instance("five_bus")
small_bounds = otslib.shortest_path_bounds(small)
logging.getLogger("linopy").setLevel("ERROR")  # infeasible is no fault here


def ask(best, target):
    """A topology that costs no more than the target, or None."""
    model = otslib.ots_model(small, small_bounds)
    cost, closed = model.objective.expression, model["closed"]
    model.add_constraints(cost <= target)
    lines = closed.indexes["line"]
    sign = pd.Series(np.where(lines.isin(best.opened), 1, -1), lines)
    model.objective = cost + 0.0005 * best.cost * (closed * sign).sum()
    status, _ = model.solve("highs", output_flag=False)
    if status != "ok":
        return None
    return otslib.dcopf(small.network, lines[closed.solution < 0.5])


best = answer = otslib.dcopf(small.network)
while answer is not None:
    best, target = answer, (1 - 1e-4) * answer.cost
    answer = ask(best, target)
    print(f"Below {target:,.1f} $/h?", "No." if answer is None else "Yes.")
assert np.isclose(best.cost, otslib.solve(small, "SP-OC").cost)
print(f"So {best.cost:,.0f} $/h is optimal.")

# %% [markdown]
# Our few lines let the solver finish each MILP, where FAST stops it. FAST also switches off HiGHS's own heuristics, whose
# work step 1 does. When it comes back to step 2, it takes $\tau$ as the cap. Perhaps no
# topology is left under that cap. Then the ranges often shrink until both states of some line are ruled out, and the LPs alone
# have given the proof.
#
# On a hard instance, FAST searches for longer in step 1, and tightens until a round gains less than 0.3%. It also uses
# **bisection**: while the lower bound is more than 0.5% below $C$, it asks about the cost halfway between the two, in
# place of $\tau$. The cap stays $\tau$.
#
# So low a target is quick to answer, since the solver drops every node whose relaxation costs more. If the answer is no, the
# lower bound rises to the halfway cost, so a run that meets its time limit still has a good one. If it is yes, the best
# cost falls at least that far. Asking about $\tau$ could instead bring many tiny gains, and a new start after each.
#
# An unfinished question gives a lower bound too. Take the solver's bound on the objective, less the most that the charges
# can add up to. No topology under the target costs less than that, and all others cost at least the target. So the smaller
# of the two is a lower bound.
#
# ### When FAST hands over
#
# Every topology that the solver offers is priced by a DC-OPF. It can turn out no cheaper than the best, because flow
# leaked through a big-M, or because the topology has an island. If the same one comes twice, FAST hands over to the
# paper's MILP, with the bounds of its first tightening. It does so at once if no feasible topology is known, if you ask for a
# gap $\gamma$ of about 0.001% or less, or if the solver is not HiGHS. And if HiGHS answers no before its first node, FAST asks again
# without presolve, since a wrong no would be a wrong proof.
#
# ## Does it pay?
#
# We measure FAST on the instances of [](08_case_study.ipynb). Its time includes all its preparation. Each method first
# had 120 s, and a run that this left unsolved was redone with the paper's limit of an hour.

# %%
long = study.shipped_study("long")
pair = ["BT-RC-H(4)", "FAST"]
times = long.by_method("time")[pair]

# %% mystnb={"figure": {"caption": "FAST against the paper's best method, on the case study's instances. Left: instances solved by each time. Right: a dot per instance. FAST wins below the diagonal.", "name": "fast-2"}, "image": {"alt": "A performance curve in which FAST lies above BT-RC-H(4), and a scatter plot of their times on logarithmic axes, with most dots below the diagonal."}} tags=["hide-input"]
_, (left, right) = plt.subplots(1, 2, figsize=(7.4, 3.8))
plots.performance_curve(long, pair, left).set_title("", loc="left")
span = (0.7 * times.min(axis=None), 1.4 * times.max(axis=None))
ticks = [10, 100, 1000]
right.loglog(span, span, color="grey", lw=0.8)
right.scatter(*times.T.values, 18, "C0", alpha=0.7)
right.set(xlabel="BT-RC-H(4) (s)", ylabel="FAST (s)", xlim=span, ylim=span)
right.set(xticks=ticks, xticklabels=ticks, yticks=ticks, yticklabels=ticks)
right.minorticks_off()
plt.show()

# %% [markdown]
# This comparison may flatter FAST. Its constants are tuned on other instances, from the seed 1, but parts of its design
# came from trials on some of these. And on many of them the two methods were timed at different hours, on shared machines
# whose pace drifts, which may favour either. So the table adds **fresh** instances, from the seed 3. They played no part in the design, and on each the two
# methods ran one after the other.
#
# SGM is the {term}`shifted geometric mean` of the times, which a few slow runs cannot decide. Brackets hold 95% intervals.


# %% jupyter={"source_hidden": true} tags=["remove-input"]
def comparison(runs):
    times = runs.by_method("time")[pair]
    unsolved = runs.by_method("status")[pair] == "time_limit"

    def each(values):
        return f"{values['FAST']:.0f} against {values['BT-RC-H(4)']:.0f}"

    return {
        "Instances": len(times),
        "**Times as fast, in SGM**": format(
            study.speed_up(runs, "FAST", "BT-RC-H(4)"), ".2f"
        ),
        "Times as fast, in mean time": format(
            study.speed_up(runs, "FAST", "BT-RC-H(4)", geometric=False), ".2f"
        ),
        "SGM (s)": each(times.apply(shifted_geometric_mean)),
        "Longest run (s)": each(times.max()),
        "Unsolved in the hour": each(unsolved.sum()),
        "Instances where FAST is slower": (
            times["FAST"] > times["BT-RC-H(4)"]
        ).sum(),
    }


case, fresh = comparison(long), comparison(study.shipped_study("fresh"))
rows = "\n".join(f"| {name} | {case[name]} | {fresh[name]} |" for name in case)
short = study.shipped_study("main")
stuck = (short.by_method("status")[pair] == "time_limit").sum()
Markdown(rf"""
| FAST against BT-RC-H(4) | Case study | Fresh |
|---|---|---|
{rows}

So FAST pays on average, and on both sets, but not on every instance. Of the case study's {short.settings.time_limit:.0f} s runs, FAST leaves
{stuck["FAST"]} unsolved, and BT-RC-H(4) {stuck["BT-RC-H(4)"]}. Its gain on easy instances is limited, since its first search and
tightening alone take {long.by_method("time_bounds").FAST.median():.0f} s in the median.
""")

# %% [markdown]
# ## What each ingredient is worth
#
# To see what an ingredient is worth, take it out and run FAST again. Each such version is a method with a name, such as
# `"FAST-NO-HARD-STAGE"`, which `otslib.solve` and a study take like any other. These instances are from the seed 2.
#
# | Without the | FAST then |
# |---|---|
# | search | skips step 1, and starts from the greedy topology |
# | tightening | skips step 2, and keeps its first big-Ms |
# | reward | puts no charges in a plain question |
# | restart | does not pause a plain question for a cheaper topology |
# | hard stage | does not pause at node 8,000, so it asks plain questions only |
# | steering | puts no charges in the questions on a hard instance |
# | bisection | always asks about $\tau$ |
# | questions | solves the paper's MILP in step 3, with its own bounds |
#
# The results have these columns. Brackets hold a ratio's 95% interval. If all of that lies above 1, the ingredient helps.
#
# - **Time** is the SGM without the ingredient, divided by the SGM with it. An unsolved run counts at the time limit.
# - **Work** is the same ratio for the simplex iterations (the LP solver's basic steps) of step 3, on the instances that both solved. It leaves
#   out steps 1 and 2. It depends on the machine's pace only where one of those uses up its share of the time limit.
# - **Unsolved** and the mean **gap** in percent read: without the ingredient / with it.

# %% tags=["hide-input"]
runs = study.ingredient_runs()
runs["unsolved"] = runs.status == "time_limit"
runs["time"] = runs.time.mask(runs.unsolved, runs.time_limit)
runs["gap"] = 100 * (1 - runs.lower_bound / runs.cost)
variants = dict(list(runs.set_index("instance").groupby("without", sort=False)))
whole_method = variants.pop("nothing")


def worth(part):
    whole = whole_method.loc[part.index]
    solved = ~(part.unsolved | whole.unsolved)
    work = [each.iterations[solved] / 1000 for each in (part, whole)]
    return {
        "instances": len(part),
        "time": format(paired_ratio(part.time, whole.time), ".2f"),
        "work": format(paired_ratio(*work), ".2f"),
        "unsolved": f"{part.unsolved.sum()} / {whole.unsolved.sum()}",
        "gap": f"{part.gap.mean():.2f} / {whole.gap.mean():.2f}",
    }


pd.DataFrame({name: worth(part) for name, part in variants.items()}).T

# %% jupyter={"source_hidden": true} tags=["remove-input"]
twin = variants["bisection"]
twins = pd.concat([twin.time, whole_method.time[twin.index]], axis=1)
twins = twins[twin.nodes == whole_method.nodes[twin.index]]
Markdown(rf"""
The limit is {runs.time_limit.max():.0f} s, which hides differences on the hardest instances. Small ratios of time mean little:
two runs that did the very same work differ in time by up to {(twins.max(axis=1) / twins.min(axis=1)).max() - 1:.0%}.
The reward has more instances because its effect is small beside the scatter.
""")

# %% [markdown]
# The tightening, the search and the questions save both time and work, though the questions leave one more run unsolved.
# (Their row was timed apart from the others, so trust its work more.) The reward and the restart save work, too little
# to show in the time.
#
# The hard stage, the steering and the bisection act on hard instances only, and need a longer limit to show. So compare
# four versions: the whole of FAST, and FAST without each of the three. We take the instances that no version solved
# above, and give them 600 s. A cell holds the time of the proof, or the gap that was left.

# %% tags=["hide-input"]
deep = study.ingredient_runs(deepened=True).query("time_limit == 600")
deep = deep.pivot(index="instance", columns="without")[
    ["time", "cost", "lower_bound", "status"]
]
deep = deep[deep.status.notna().all(axis=1)]
proved = deep.status == "optimal"
gaps = (1 - deep.lower_bound / deep.cost).map("gap {:.2%}".format)
cells = deep.time.map("{:.0f} s".format).where(proved, gaps)
names = {"nothing": "whole FAST"} | {
    name: f"no {name}" for name in ("hard stage", "steering", "bisection")
}
cells[list(names)].rename(columns=names).rename_axis(columns=None)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
early, early_twin = whole_method.gap[deep.index], twin.gap[deep.index]
assert len(deep) == 4
assert list(proved.columns[proved.all()]) == ["nothing"]
assert deep.time.lt(deep.time.nothing, axis=0).any().sum() == 3
assert (deep.time.bisection < deep.time.nothing).sum() == 3
assert (early < early_twin).all()
Markdown(f"""
Only the whole of FAST proves all four. Yet each ingredient costs time somewhere, and three of the instances are quicker
with no bisection. The bisection's use is the lower bound of a run that stops early. After {runs.time_limit.max():.0f} s, the gap on each
of the four is smaller with it: {early.mean():.1f}% against {early_twin.mean():.1f}% in the mean. So these ingredients make FAST more reliable
rather than faster, as far as four instances can tell.
""")

# %% [markdown]
# ## Limits
#
# The remarks on speed here come from informal trials, not from stored runs.
#
# - FAST is tuned on one network. On a small one its preparation costs a second or so, and gains nothing.
# - Each yes to a steered question throws the solver's work away. FAST is slowest when a nearly optimal topology differs
#   from the optimum in many switches, since the neighbourhood search cannot get from one to the other.
# - When the questions give the proof, the lower bound is the last target. So FAST reports a gap near the one that you
#   asked for, even if its topology is exactly optimal.
# - SCIP and Gurobi get the search and the bounds, but not the questions.
# - Tightening the fixed lines too, or giving HiGHS's heuristics more time, showed no gain on the tuning instances.
# - FAST uses one core. Running a different search beside it, and sharing the best topology, saved no time.
# - Its bounding problems relax every switch. [](13_own_method.ipynb) keeps a few binary.
#
# ## What to remember
#
# - A lower cap and tighter ranges feed each other, so repeat until they stall.
# - With the cost as a constraint, the proof is infeasibility, and the objective is free to steer the search.
# - Tune on some instances and measure on others, in pairs, with an interval.
#
# ## Exercises

# %% [markdown]
# ```{exercise} An empty range
# :label: ex-empty-range
#
# A line has $F_{nm} = F_{mn} = -1$. What does (1f) say about its switch, even in the relaxation? What would
# $F_{nm} = F_{mn} = 0$ say?
# ```

# %% [markdown]
# ```{solution-start} ex-empty-range
# :class: dropdown
# ```
#
# It reads $x \le f \le -x$, so $x = 0$: the line is open. With zeros it says only $f = 0$. The switch stays free, and the
# solver may still branch on it.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Steering without the target
# :label: ex-steering
#
# On the five-bus network, start from all lines closed, and steer with $w$ = 10,000 \$/h. Solve once with a target of
# 5,000.5 \$/h, and once with no target. Which topology do you get each time, and why?
# ```

# %% [markdown]
# ```{solution-start} ex-steering
# :class: dropdown
# ```
#
# With the target, only an optimal topology is feasible, so no objective can lead the solver astray. Without it, no line
# saves as much as its charge, and all stay closed. Steering is safe only because the constraint holds the question.

# %%
for target in (5000.5, None):
    model = otslib.ots_model(small, small_bounds)
    if target:
        model.add_constraints(model.objective.expression <= target)
    model.objective -= 10_000 * model["closed"].sum()
    model.solve("highs", output_flag=False)
    closed = model["closed"].solution.to_series()
    cost = otslib.dcopf(small.network, closed.index[closed < 0.5]).cost
    print(f"target {target}: {cost:,.0f} $/h")

# %% [markdown]
# ```{solution-end}
# ```
