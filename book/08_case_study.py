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
# # The 118-bus case study
#
# **What you will learn**
#
# - how the paper compares its methods, and how our experiment differs;
# - Tables I to III and the performance curve, from our runs and beside the paper's;
# - how to check a stored run for yourself.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import Markdown

import otslib
from otslib import plots, study
from otslib.study.statistics import paired_ratio

plots.use_style()
bounds, main, long = map(study.shipped_study, ("bounds", "main", "long"))

# %% jupyter={"source_hidden": true} tags=["remove-input"]
first = main.instance(0)
progress = "\n".join(
    f"| {what} | {part.settings.time_limit:.0f} s "
    f"| {len(part.runs):,} of {sum(part.plan.values()):,} |"
    for what, part in (
        ("`bounds`: the tightening alone", bounds),
        ("`main`: the tables and the curve", main),
        ("`long`: Table III with more time", long),
    )
)
Markdown(rf"""
## The experiment

Do tighter bounds make the solver faster?

An instance is the 118-bus network with a random spanning tree of {len(first.fixed)} fixed lines, the other
{len(first.switchable)} switchable, and each demand within 10% of its usual value. Every method gets the same
instances, one thread, and a gap of {main.settings.gap:.2%}.

Three things differ from the paper. The instances are our own draw, from the seed {main.settings.seed}, which was
fixed before any run. The solver is HiGHS, not Gurobi. And the time limit is minutes, not an hour. So expect the
*bounds* to match the paper's, and the *times* to differ.

The runs take hours, so they are stored with the book, in three parts. [](reference/rerunning.md) shows how to
repeat them.

| Part | Time limit | Runs stored |
|---|---|---|
{progress}

## How tight are the bounds?

The ranges $\Delta^M$ and $\Delta^L$ come from linear programs, so they hardly depend on the solver.
""")

# %%
ranges = study.table(bounds)
printed = study.paper_table(1).frame.combine_first(study.paper_table(2).frame)
names = {"delta_m": "ΔM (%)", "delta_l": "ΔL (%)"}
both = {"ours": ranges.frame, "paper": printed.loc[ranges.frame.index]}
side_by_side = pd.DataFrame(
    {(names[c], who): both[who][c] for c in names for who in both}
)
print(ranges.caption)
side_by_side.round(1)

# %% mystnb={"figure": {"caption": "Mean ranges left by each method. Lower is tighter.", "name": "case-study-1"}, "image": {"alt": "Two dot plots with a row per method. Our dots lie on or next to the paper's rings, for the big-M ranges and for the capacity ranges."}} tags=["hide-input"]
_, axes = plt.subplots(1, 2, sharey=True, figsize=(7, 4.4))
for ax, name in zip(axes, names.values(), strict=True):
    rows, pair = side_by_side.index, side_by_side[name]
    ax.scatter(pair.paper, rows, 90, "none", edgecolors="C1", label="paper")
    ax.scatter(pair.ours, rows, 22, "C0", label="ours")
    ax.set(xlabel=name, xlim=(40, 104))
    ax.grid(alpha=0.25)
axes[0].invert_yaxis()
axes[1].legend(loc="upper left")
plt.show()

# %% jupyter={"source_hidden": true} tags=["remove-input"]
miss = (both["ours"] - both["paper"])[list(names)].abs().max(axis=None)
best = ranges.frame.loc["BT-RC-H(4)"]
Markdown(rf"""
The largest difference from the paper is {miss:.1f} points. BT-RC-H(4) leaves {best.delta_m:.0f}% of the big-M ranges
and {best.delta_l:.0f}% of the capacities, and takes {best.time_bounds:.1f} s for that.

## Table I: what the cap does

The paper's columns come first.

| Column | Meaning |
|---|---|
| T bnd | mean time for the cap and the tightening |
| T ots | mean time for the MILP; an unsolved run counts at the limit |
| #U | instances left unsolved at the limit |
| Max gap | the largest gap among those |
| SGM | geometric mean of the whole time, shifted by 1 s. A few slow runs sway it less than the mean |
| Speed-up | SP-OC's SGM over this row's, with a 95% interval |
""")

# %%
study.table(main, 1)

# %%
study.paper_table(1)

# %% [markdown]
# ## Table II: what more iterations do

# %%
study.table(main, 2)

# %%
study.paper_table(2)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
tightened = [m for m in bounds.plan if m != "SP-OC"]
paired = main.by_method("time")[["SP-OC", *tightened]].dropna().mean()
gains = paired["SP-OC"] / paired[tightened]
faster = [m for m in tightened if study.speed_up(main, m).low > 1]
their_times = printed.time_bounds.fillna(0) + printed.time_solve
their_gains = their_times["SP-OC"] / their_times[tightened]
Markdown(rf"""
In mean time, the {len(tightened)} tightening methods are {gains.min():.1f} to {gains.max():.1f} times as fast as SP-OC.
The paper's spread is far wider, from {their_gains.min():.1f} to {their_gains.max():.1f}. So we get the paper's bounds,
but much less time saved: only {len(faster)} of the {len(tightened)} speed-ups have an interval wholly above 1. Do not
rank neighbouring rows by eye: [](09_reproduction.ipynb) tests them in pairs.
""")

# %% [markdown]
# ## Table III and the curve
#
# The last comparison is of three approaches. **NATIVE** gives the solver model (1) with its products, and no big-M.
# HiGHS cannot take that, so it goes to SCIP. The paper calls this row "Gurobi". It calls SP-OC "Fattahi", after
# {cite:t}`fattahi2019bound`, and BT-RC-H(4) "Proposed".

# %%
study.table(main, 3)

# %%
study.paper_table(3)

# %% [markdown]
# A mean hides how much instances differ. The **performance curve** shows them all: for each time, how many were
# solved by then. The fourth line is not the paper's: see [](12_fast.ipynb).

# %% mystnb={"figure": {"caption": "Our version of the paper's Figure 1, with our own method FAST added. Higher and further left is better.", "name": "case-study-2"}, "image": {"alt": "Step curves of the number of instances solved against time, for BT-RC-H(4), SP-OC, NATIVE and FAST."}}
plots.performance_curve(main)
plt.show()

# %% jupyter={"source_hidden": true} tags=["remove-input"]
ours, theirs = study.table(main, 3), study.paper_table(3).frame.time
ratio = study.speed_up(main, "BT-RC-H(4)", geometric=False)
claimed = theirs["SP-OC"] / theirs["BT-RC-H(4)"]
solved = len(ours.instances) - ours.frame.unsolved
Markdown(rf"""
SCIP proves an optimum for {solved["NATIVE"]} of these {len(ours.instances)} instances, so NATIVE's time only repeats the
limit. Its gap says more.

SP-OC's mean time is {ratio.value:.1f} times that of BT-RC-H(4). In the
paper it is {claimed:.1f} times. The two are not the same measurement: a run that
would take an hour counts here as {main.settings.time_limit:.0f} s, and such runs are where the paper gains most.

## With more time

Is our gain smaller because of the solver, or because of the limit? The part `long` gives the same three methods
{long.settings.time_limit:.0f} s. It runs on HiGHS too, since the licence that comes with `gurobipy` does not let us
publish Gurobi's times. So it can test the limit, but not the solver.
""")

# %%
study.table(long, 3)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
pair = long.by_method("time").dropna()
cut = pair.clip(upper=main.settings.time_limit).mean()
full = paired_ratio(pair["SP-OC"], pair["BT-RC-H(4)"], geometric=False)
interval = f" (95% interval {full.low:.1f} to {full.high:.1f})"
planned = max(long.plan.values())
warning = f"""```{{warning}}
This part is not finished: it has {len(pair)} of its {planned} instances. A few hard instances decide a mean, so
draw no conclusion from fewer than twenty.
```"""
Markdown(rf"""
Cut the runs of these {len(pair)} instances at {main.settings.time_limit:.0f} s, and SP-OC's mean time is
{cut["SP-OC"] / cut["BT-RC-H(4)"]:.1f} times that of BT-RC-H(4). With the full {long.settings.time_limit:.0f} s it is
{full.value:.1f} times{interval if full.low > 0 else ""}. If the limit were what hides the paper's
gain, the second ratio would be well above the first.

{warning if len(pair) < planned else ""}

What could the paper's full hour add? The stored runs set a ceiling on that. Take the case that favours BT-RC-H(4)
most: each of its unsolved runs was about to end, and each of SP-OC's would have used the whole hour.
""")

# %%
times = long.by_method("time")[["SP-OC", "BT-RC-H(4)"]].dropna()
cut_off = long.by_method("status")["SP-OC"] == "time_limit"
at_worst = times["SP-OC"].mask(cut_off, 3600)
ceiling = paired_ratio(at_worst, times["BT-RC-H(4)"], geometric=False)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
reading = (
    "So the limit alone is unlikely to explain the difference. We suspect the solver."
    if ceiling.high < claimed
    else "So these runs cannot rule out that the limit explains the difference."
)
Markdown(rf"""
The ratio is then {ceiling.value:.1f} (95% interval {ceiling.low:.1f} to {ceiling.high:.1f}), against the paper's
{claimed:.1f}. {reading} The ceiling is rough, since it rests on {cut_off.sum()} unsolved runs.

## Check one run

Do not take the stored runs on trust. Here is the quickest of them, solved again as this page is built.
""")

# %%
runs = main.runs.query("method == 'BT-RC-H(4)' and status == 'optimal'")
stored = runs.loc[runs.time_solve.idxmin()]
live = otslib.solve(main.instance(stored.instance), "BT-RC-H(4)")

assert live.status == "optimal"
assert np.isclose(live.cost, stored.cost, rtol=main.settings.gap)
assert np.isclose(live.delta_m, stored.delta_m, atol=0.1)
print(f"instance {stored.instance}: {stored.cost:,.2f} $/h, confirmed")
print(f"ΔM {live.delta_m:.0f}%, ΔL {live.delta_l:.0f}%")

# %% [markdown]
# The runs also check each other. Methods that claim an optimum must agree, and no lower bound may exceed a cost that
# another method found.

# %%
print(f"{len(study.conflicts(main))} conflicts in {len(main.runs)} runs")

# %% [markdown]
# ## What to remember
#
# - The bounds depend on the method. The times also depend on the solver, the machine and the limit.
# - Compare methods on the same instances, and look at the curve as well as the mean.
# - A time limit caps the slow runs, and so shrinks every ratio of times.
#
# ## Exercises

# %% [markdown]
# ```{exercise} A shorter limit
# :label: ex-shorter-limit
#
# From the stored runs alone, find the ratio of SP-OC's mean time to BT-RC-H(4)'s under limits of 10, 30 and 60 s.
# What does a short limit do to a method that must prepare?
# ```

# %% [markdown]
# ```{solution-start} ex-shorter-limit
# :class: dropdown
# ```
#
# Cut each time at the limit. As the limit falls, every run counts the same, and the ratio goes to 1. The preparation
# is then a cost with no return.

# %%
times = main.by_method("time")[["SP-OC", "BT-RC-H(4)"]].dropna()
for limit in (10, 30, 60, 120):
    slow, fast = times.clip(upper=limit).mean()
    print(f"limit {limit:3} s: ratio {slow / fast:.2f}")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Behind the mean
# :label: ex-spread
#
# How much does $\Delta^M$ of BT-RC-H(4) vary between instances? Would one instance have been enough to check the paper?
# ```

# %% [markdown]
# ```{solution-start} ex-spread
# :class: dropdown
# ```
#
# No. Single instances lie many points from the mean.

# %%
each = bounds.by_method("delta_m")["BT-RC-H(4)"].dropna()
print(f"from {each.min():.0f}% to {each.max():.0f}%, mean {each.mean():.0f}%")

# %% [markdown]
# ```{solution-end}
# ```
