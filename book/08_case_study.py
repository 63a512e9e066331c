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
import re

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import Markdown, display

import otslib
from otslib import plots, study

plots.use_style()
bounds = study.shipped_study("bounds")  # the tightening alone, with no MILP
main = study.shipped_study("main")  # whole runs, with their times
long = study.shipped_study("long")  # an hour for SP-OC, BT-RC-H(4) and our FAST

# %% [markdown]
# ## The experiment
#
# Do tighter bounds make the solver faster?

# %% jupyter={"source_hidden": true} tags=["remove-input"]
first = main.instance(0)
Markdown(rf"""
To find out, we repeat the paper's experiment, which it reports in Tables I to III and one curve. Each {{term}}`instance` is the 118-bus network
with a random {{term}}`spanning tree` of {len(first.fixed)} fixed lines. The other {len(first.switchable)} lines are switchable, and each demand is drawn within 10% of
its usual value.

A **run** is one method on one instance. Every method gets the same instances and one processor core. A run is **solved** when its
{{term}}`optimality gap` falls to {main.settings.gap:.2%}, and **unsolved** if the {{term}}`time limit` stops it first.

Three things differ from the paper. We did not find its instances, so ours are a new draw, from the random seed {main.settings.seed}, which was
fixed before any run. The solver is {{term}}`HiGHS`, not {{term}}`Gurobi`. And the runs of Tables I and II
have a time limit of {main.settings.time_limit:.0f} s, where the paper's have an hour. Our main comparison, in Table III, does get the hour.
So expect the *bounds* to match the paper's, and the *times* to differ.

The runs take over a day, so they are stored with the book, and [](reference/rerunning.md) shows how to repeat them.
""")

# %% [markdown]
# A method's name lists its choices from the last four chapters. Take BT-RC-H(4):
#
# | Part | Chooses | Options |
# |---|---|---|
# | BT | the big-Ms | SP: shortest paths. BT: the bounding problem BM |
# | RC | the capacities | OC: the original ones. RC: reduced by BL |
# | H | the cost cap | N: naive. H: the greedy heuristic |
# | (4) | the iterations of Algorithm 1 | any number |
#
# SP-OC tightens nothing, so it needs no cap and no iteration. It is the baseline that the others must beat.
#
# ## How tight are the bounds?
#
# $\Delta^M$ says how wide a method leaves the big-M ranges, in percent of the shortest-path ones. $\Delta^L$ says the
# same of the capacities, in percent of the ratings. The SP-RC methods also have a $\Delta^M$ below 100%, since they
# work out the shortest paths again from their reduced capacities.
#
# Both measures come from linear programs, whose optimal values are the same on any solver. So here we should come close
# to the paper.

# %%
ranges = study.table(bounds)
printed = study.paper_table(1).frame.combine_first(study.paper_table(2).frame)
ours, theirs = ranges.frame, printed.loc[ranges.frame.index]
print(ranges.caption)

# %% mystnb={"figure": {"caption": "Mean ranges left by each method. Lower is tighter.", "name": "case-study-1"}, "image": {"alt": "Two dot plots with a row per method. Our dots lie on or next to the paper's rings, for the big-M ranges and for the capacity ranges."}} tags=["hide-input"]
_, axes = plt.subplots(1, 2, sharey=True, figsize=(7, 4.4))
names = {"delta_m": "ΔM (%)", "delta_l": "ΔL (%)"}
for ax, (column, name) in zip(axes, names.items(), strict=True):
    rows = ours.index
    ax.scatter(theirs[column], rows, 90, "none", edgecolors="C1", label="paper")
    ax.scatter(ours[column], rows, 22, "C0", label="ours")
    ax.set(xlabel=name, xlim=(40, 104))
    ax.grid(alpha=0.25)
axes[0].invert_yaxis()
axes[1].legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2)
plt.show()

# %% jupyter={"source_hidden": true} tags=["remove-input"]
miss = (ours - theirs)[list(names)].abs().max(axis=None)
best = ours.loc["BT-RC-H(4)"]
Markdown(rf"""
The largest difference from the paper is {miss:.1f} percentage points. BT-RC-H(4) leaves {best.delta_m:.0f}% of the
big-M ranges and {best.delta_l:.0f}% of the capacities.
""")

# %% [markdown]
# ## Table I: what the cap does
#
# Now for the times. The tables have the paper's columns. Under each heading, our number stands beside the paper's.
#
# | Column | Meaning |
# |---|---|
# | T bnd | mean time for the *bounds*: finding the cap, and tightening. The paper gives none for SP-OC |
# | T ots | mean time for the MILP, the switching problem (*OTS*) itself. An unsolved run counts as if it ended at the limit |
# | #U | the number of instances left unsolved at the limit |
# | Max gap | the largest optimality gap among those unsolved instances, or a dash if there are none |
#
# `study.table` computes our table, and `study.paper_table` holds the paper's. The folded cell only sets them side by
# side.

# %% tags=["hide-input"]
COLUMNS = {
    "delta_m": ("ΔM (%)", "{:.0f}"),
    "delta_l": ("ΔL (%)", "{:.0f}"),
    "time_bounds": ("T bnd (s)", "{:.0f}"),
    "time_solve": ("T ots (s)", "{:.0f}"),
    "time": ("Time (s)", "{:.0f}"),
    "unsolved": ("#U", "{:.0f}"),
    "max_gap": ("Max gap (%)", "{:.2f}"),
}


def beside_the_paper(runs, number):
    tables = {"ours": study.table(runs, number)}
    tables["paper"] = study.paper_table(number)
    for table in tables.values():
        # The heading gives the title, and the text speaks of the machines.
        source = table.caption.split(". ", 2)[2]
        source = re.sub(r", timed on \d+ kinds of processor", "", source)
        display(Markdown(source))
    cells = {
        (heading, who): table.frame[column].map(layout.format, "ignore")
        for column, (heading, layout) in COLUMNS.items()
        for who, table in tables.items()
        if column in table.frame
    }
    return pd.DataFrame(cells).fillna("–").rename_axis(None)


# %% tags=["from-column-5"]
beside_the_paper(main, 1)

# %% [markdown]
# Our times and counts cannot be compared with the paper's next to them, because the solver and the limit differ. Instead, read
# down a column, and ask whether the same change of method helps in both.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
measured = study.table(main, 1).frame.combine_first(study.table(main, 2).frame)


def fall(start, end):
    here, there = (
        f"from {frame.time_solve[start]:.0f} to {frame.time_solve[end]:.0f} s"
        for frame in (measured, printed)
    )
    return f"{there} in the paper, and {here} in our runs"


one_round = measured.time_solve[study.paper_table(1).frame.index]
assert one_round.min() > 0.85 * one_round["SP-OC"]
Markdown(rf"""
From BT-RC-N(1) to BT-RC-H(1), only the cap changes. T ots then goes {fall("BT-RC-N(1)", "BT-RC-H(1)")}.
In fact no method in this table is much quicker than SP-OC in our runs. With a single iteration, and within our
limit, tightening saves HiGHS little time, whichever cap it has.
""")

# %% [markdown]
# ## Table II: what more iterations do

# %% tags=["from-column-5"]
beside_the_paper(main, 2)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
assert set(measured.time_solve.nsmallest(2).index) == {
    "BT-RC-H(3)",
    "BT-RC-H(4)",
}
Markdown(rf"""
Repeating BT-RC does help. From one iteration to four, T ots goes {fall("BT-RC-H(1)", "BT-RC-H(4)")}.
The extra iterations add only {measured.time_bounds["BT-RC-H(4)"] - measured.time_bounds["BT-RC-H(1)"]:.0f} s to T bnd.
""")

# %% [markdown]
# ## How sure are these differences?
#
# Three things could make these means misleading: a few very slow runs, the luck of the draw, and the speed of the machine.
# We take them in turn.
#
# **A few slow runs.** One instance may take a hundred times as long as the next, so a few of them can decide a mean. The
# {term}`shifted geometric mean` (SGM) of the times $t_1, \dots, t_n$ multiplies them instead of adding them:
#
# $$
# \text{SGM} = \sqrt[n]{(t_1 + 1) \cdots (t_n + 1)} - 1 .
# $$
#
# The *shift* is the 1 s that is added to each time and taken off at the end. Without it, a run of almost no time would pull the
# whole product to almost zero. Here are three made-up times. See what happens to each average when we halve the quickest, and
# then the slowest instead.

# %%
for times in ([10, 20, 900], [5, 20, 900], [10, 20, 450]):
    sgm = study.shifted_geometric_mean(times)
    print(f"{times!s:14} mean {np.mean(times):.0f} s, SGM {sgm:.0f} s")

# %% [markdown]
# The mean hardly notices the quick run, and follows the slow one. The SGM falls by about as much for either. SP-OC's SGM, divided
# by another method's, is that method's **SGM speed-up**. A speed-up of 2 means twice as fast.
#
# **The luck of the draw.** Other random instances would give another speed-up. To estimate how different it could be,
# `study.speed_up` imitates a new draw. It picks as many instances as we have, at random from our own, so that some come up twice
# and some not at all. It works out the speed-up on that set, and does so many times over. The middle 95% of the
# results is the {term}`confidence interval`.
#
# **The machine.** Seconds depend on the computer, and on what else it is doing. So each run also counts its {term}`work`. HiGHS
# solves the linear program at each node by the simplex method, in small steps called *simplex iterations*. (They have nothing to do
# with the iterations of Algorithm 1.) A run's work is the number of these steps in its MILP, and a solved run takes the
# same number on a fast machine as on a slow one.
#
# The **speed-up in work** is the same ratio of SGMs, with thousands of simplex iterations in place of seconds, so the shift is
# a thousand of them. It does not count the tightening. An unsolved run counts with the work that it had done when the limit stopped it.

# %%
tightened = [method for method in bounds.plan if method != "SP-OC"]
in_seconds, in_work = (
    pd.DataFrame(
        [study.speed_up(main, method, work=work) for method in tightened],
        tightened,
    )
    for work in (False, True)
)

# %% mystnb={"figure": {"caption": "Each method's SGM speed-up over SP-OC in the runs of Tables I and II, with its 95% interval. To the right of the line at 1, a method is faster, or needs less work.", "name": "case-study-3"}, "image": {"alt": "Two dots with error bars for each of twelve methods, one for seconds and one for work. Most lie a little to the right of a vertical line at 1. Those of BT-RC-H(3) and BT-RC-H(4) lie furthest right, and work lies further right than seconds."}} tags=["hide-input"]
_, ax = plt.subplots(figsize=(6, 4.8))
ax.axvline(1, color="black", lw=0.8)
places = np.arange(len(tightened))
for gain, shift, color, marker, label in (
    (in_seconds, -0.15, "C0", "o", "in seconds"),
    (in_work, 0.15, "C1", "s", "in work"),
):
    ax.hlines(places + shift, gain.low, gain.high, color)
    ax.scatter(
        gain.value, places + shift, 22, color, marker=marker, label=label
    )
ax.set(xlabel="SGM speed-up over SP-OC", yticks=places, yticklabels=tightened)
ax.invert_yaxis()
ax.legend(loc="upper right")
plt.show()

# %% jupyter={"source_hidden": true} tags=["remove-input"]
assert (in_work.value > in_seconds.value).all()
Markdown(rf"""
If a method's whole interval lies to the right of 1, its gain is unlikely to be luck. In seconds, that holds for
{(in_seconds.low > 1).sum()} of the {len(tightened)} methods, though {in_seconds.low.between(1, 1.01).sum()} of those intervals only just clear the line. In work it holds for {(in_work.low > 1).sum()}.

BT-RC-H(4)'s SGM speed-up is {in_seconds.value["BT-RC-H(4)"]:.2f} in seconds and {in_work.value["BT-RC-H(4)"]:.2f} in work. Every method looks better in work than in
seconds, partly because only the seconds include the tightening. Where the intervals of two methods overlap, this figure cannot
say which of them is faster. [](09_reproduction.ipynb) compares some pairs directly.
""")

# %% [markdown]
# ## Table III and the curve
#
# The paper's last table compares three approaches, under other names than ours:
#
# | In the paper | Here | The solver gets |
# |---|---|---|
# | Gurobi | {term}`NATIVE` | model (1), with no big-M |
# | Fattahi | SP-OC | the shortest-path big-Ms of {cite:t}`fattahi2019bound` |
# | Proposed | BT-RC-H(4) | the tightest bounds of Table II |
#
# Model (1) is the switching problem of [](02_switching.ipynb), in which each switch multiplies a pull. HiGHS cannot
# take such a product, so NATIVE runs on another solver, {term}`SCIP`. It gets an {term}`indicator constraint` for each switch:
# "if the line is closed, its flow equals its pull".
#
# In Table III below, *Time* is T bnd and T ots together. Each run of SP-OC or BT-RC-H(4) that was unsolved above is
# redone with the paper's full hour. The solved runs need no redoing, since a longer limit would not change them. NATIVE
# keeps our short limit. Most of its runs are stopped there and count as if they had ended, so its mean time is far
# below what it would really need.

# %%
beside_the_paper(long, 3).rename({"NATIVE": "NATIVE†"})

# %% jupyter={"source_hidden": true} tags=["remove-input"]
third, paper_time = study.table(long, 3), study.paper_table(3).frame.time
ratio = study.speed_up(long, "BT-RC-H(4)", geometric=False)
unsolved, count = third.frame.unsolved, len(third.instances)
work = study.speed_up(long, "BT-RC-H(4)", geometric=False, work=True)
assert not unsolved[["SP-OC", "BT-RC-H(4)"]].any()
assert ratio.low < work.value < ratio.high
assert unsolved["NATIVE"] > count / 2
Markdown(rf"""
† Our limit for NATIVE is only {long.reached(["NATIVE"]):.0f} s, so do not compare our time in this row with any other.

**Our result.** With the limit of an hour, SP-OC's mean time is {ratio.value:.1f} times that of
BT-RC-H(4), with a 95% interval of {ratio.low:.1f} to {ratio.high:.1f}. Of the {count} instances, SP-OC solves
{count - unsolved["SP-OC"]} and BT-RC-H(4) solves {count - unsolved["BT-RC-H(4)"]}. The paper's ratio is
{paper_time["SP-OC"] / paper_time["BT-RC-H(4)"]:.1f}. The next chapter asks why ours is so much smaller.

This is a ratio of plain means, as in the paper. It depends mostly on the slowest runs, which now get their hour, so it differs
from the SGM speed-ups above.

These seconds have one weakness. The runs with an hour were timed on machines of different speeds, and not always on the same one for
both methods. So we check our result in work, which does not depend on the machine. SP-OC's mean work is {work.value:.1f} times that of
BT-RC-H(4), with an interval of {work.low:.1f} to {work.high:.1f}. That is much the same as the ratio in seconds.

In its {long.reached(["NATIVE"]):.0f} s, NATIVE solves {count - unsolved["NATIVE"]} of the instances. SP-OC solves {count - measured.unsolved["SP-OC"]:.0f} in that time,
though on HiGHS rather than SCIP.
""")

# %% [markdown]
# A mean hides how much instances differ. The {term}`performance curve` shows them all: for each time, how many were
# solved by then. FAST is our own method, not the paper's: see [](12_fast.ipynb). Its runs were timed on another
# machine than those of the paper's methods. So its curve shows roughly where it lies, but you cannot read a speed-up from it.

# %% mystnb={"figure": {"caption": "Our version of the paper's Figure 1, with our own method FAST added, which was timed on another machine. Time is on a logarithmic axis, and each line ends at its method's limit. Higher and further left is better.", "name": "case-study-2"}, "image": {"alt": "Step curves of the number of instances solved against time, for BT-RC-H(4), SP-OC, NATIVE and FAST."}} tags=["explorer-time-limit"]
plots.performance_curve(long)
plt.show()

# %% [markdown]
# The curve also tells what a shorter time limit would have shown. Find that limit on the time axis, and cover the part
# of the figure to its right. A run that needed longer would have been stopped, and counted at the limit. Say that an
# instance takes one method 200 s and the other 600 s. Under a limit of 120 s both count as 120 s, and the difference is
# lost. So the shorter the limit, the nearer every ratio of times comes to 1.
#
# If you try this at 120 s, the curve may show a few more instances solved than Table II's #U implies. The reason is that the curve
# uses the redone runs. A run that just missed the limit the first time may have finished within it the second time.
#
# ### On the paper's axis
#
# The paper draws its curve on a linear axis, which gives the slow runs most of the room. The data behind that curve are not
# published, so we cannot draw it beside ours. But the paper's text gives three of its points, and we mark those. (For
# NATIVE at the hour, its text and its Table III [differ a little](B_open_details.ipynb). We mark the text's.)

# %% mystnb={"figure": {"caption": "Our curves on the paper's linear axis. The diamonds are the paper's, on Gurobi: the three points of its Figure 1 that its text gives. It gives none for SP-OC.", "name": "case-study-4"}, "image": {"alt": "Step curves of the instances solved within an hour. Those of BT-RC-H(4) and SP-OC rise steeply and then creep up to 100, close together. NATIVE's ends early and low. One diamond marks the paper's BT-RC-H(4) at 100 instances, and two mark its NATIVE at 40 and 60."}}
points, methods = study.paper_curve(), ["BT-RC-H(4)", "SP-OC", "NATIVE"]
plots.performance_curve(long, methods, linear=True, paper=points)
plt.show()

# %% jupyter={"source_hidden": true} tags=["remove-input"]
point = points.set_index("method").loc["BT-RC-H(4)"]
seconds = long.by_method("time")
by_then = (seconds["BT-RC-H(4)"] <= point.time).sum()
assert point.solved == count and 0.9 * count < by_then < count
Markdown(rf"""
In the paper, BT-RC-H(4) has solved all {point.solved} instances within {point.time} s. Ours is not far behind: it has solved {by_then} by then. The large
difference is in SP-OC. Ours solves its last instance after {seconds["SP-OC"].max():,.0f} s, while the paper's Table III has
{study.paper_table(3).frame.unsolved["SP-OC"]} still unsolved after the hour. Our NATIVE stops at its short limit, so we cannot compare it with the paper's two points.
""")

# %% [markdown]
# ## Check one run
#
# Do not take the stored runs on trust. Here we take the quickest run of BT-RC-H(4), and solve it again as this page is
# built. The `assert` lines stop with an error unless its cost and its $\Delta^M$ match the stored ones.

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
# The runs also check each other. On each instance, all methods that claim an optimum must report the same cost, to
# within the gap. And no method's lower bound may exceed a cost that another method found. `study.conflicts` lists the
# runs that break these rules. We give it `long`, which holds the runs of all the methods in this chapter.

# %%
print(f"{len(study.conflicts(long))} conflicts in {len(long.runs)} runs")

# %% [markdown]
# ## What to remember
#
# - The bounds depend on the method. The times also depend on the solver, the machine and the limit.
# - Compare methods on the same instances, and look at the curve as well as the mean.
# - A time limit cuts the slow runs short, and so hides much of the difference between two methods.
#
# ## Exercises

# %% [markdown]
# ```{exercise} A shorter limit
# :label: ex-shorter-limit
#
# From the stored runs alone, find the ratio of SP-OC's mean time to BT-RC-H(4)'s under limits of 10, 30 and 60 s.
# What does a short limit do to a method that spends its first seconds on tightening?
# ```

# %% [markdown]
# ```{solution-start} ex-shorter-limit
# :class: dropdown
# ```
#
# `main.at(limit)` cuts each run at the limit. As the limit falls, more and more runs of both methods are stopped and count as the
# limit, so the ratio goes to 1. Tightening still takes its seconds, but the long searches that it would shorten are cut off anyway.

# %%
for limit in (10, 30, 60):
    times = main.at(limit).by_method("time")
    slow, fast = times[["SP-OC", "BT-RC-H(4)"]].mean()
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
# One would not have been enough. A single instance can lie many percentage points above or below the mean.

# %%
each = bounds.by_method("delta_m")["BT-RC-H(4)"].dropna()
print(f"from {each.min():.0f}% to {each.max():.0f}%, mean {each.mean():.0f}%")

# %% [markdown]
# ```{solution-end}
# ```
