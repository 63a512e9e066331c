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
# # What reproduces, and what does not

# %% jupyter={"source_hidden": true} tags=["remove-input"]
from IPython.display import Markdown

from otslib import study

long, theirs = study.shipped_study("long"), study.paper_table(3).frame
ours = study.table(long, 3).frame
gain = study.speed_up(long, "BT-RC-H(4)", geometric=False)
claimed = theirs.time["SP-OC"] / theirs.time["BT-RC-H(4)"]
assert 1 < gain.low < gain.high < claimed / 2 and not ours.unsolved["SP-OC"]
Markdown(rf"""
**The paper's bounds reproduce, but the size of its speed-up does not.** Our big-Ms shrink as far as the paper's, and they do make
the solver faster. But where the paper's best method, BT-RC-H(4), is {claimed:.1f} times as fast as its baseline, SP-OC, on Gurobi, we measure
{gain.value:.1f} times on HiGHS. Most of the paper's gain comes from {theirs.unsolved["SP-OC"]} instances that its baseline could not solve in an hour.
We had to draw our own instances, and on HiGHS the baseline solves them all. We do not know why the paper gains so much more.
The cause may lie in Gurobi itself, or in the authors' own instances.
""")

# %% [markdown]
# **What you will learn**
#
# - how to turn a paper's claim into a test, with a rule for passing it;
# - which of this paper's claims our runs support, and where our speed-up falls short;
# - how a few slow runs can decide a mean, and what further runs can and cannot explain.

# %%
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import Markdown

from otslib import plots, study

plots.use_style()
bounds, main, long = map(study.shipped_study, ("bounds", "main", "long"))
paper = study.paper_table(1).frame.combine_first(study.paper_table(2).frame)

# %% [markdown]
# ## Claims about the bounds
#
# When has a number been reproduced?
#
# We cannot ask for the very same number. Our instances are another random draw than the paper's, so even a perfect copy of its
# method would give slightly different means. The paper also rounds to whole percents. So we call a mean $\Delta^M$ or $\Delta^L$
# reproduced if it is within 3 percentage points of the paper's.
#
# It also helps to know how far our own mean could move with a new draw. For a plain mean there is a formula. Take $n$ instances, whose
# values have the standard deviation $s$, their typical distance from the mean. That mean has the **standard error** $s/\sqrt{n}$, which pandas calls `sem`. Its 95%
# {term}`confidence interval` reaches 1.96 standard errors to either side. With $s = 5$ points and 100 instances, for example, that is
# about 1 point.


# %%
def compare(column):
    ours = bounds.by_method(column)[list(bounds.plan)].dropna()
    return pd.DataFrame(
        {
            "difference": ours.mean() - paper[column][ours.columns],
            "interval": 1.96 * ours.sem(),
        }
    )


misses = {"ΔM": compare("delta_m"), "ΔL": compare("delta_l")}

# %% mystnb={"figure": {"caption": "Our mean range minus the paper's, with 95% intervals. The band is 3 points either way.", "name": "reproduction-1"}, "image": {"alt": "Two plots with a row per method, each showing a difference with its error bar against a shaded band around zero."}} tags=["hide-input"]
_, axes = plt.subplots(1, 2, sharex=True, sharey=True, figsize=(7, 4.4))
for ax, (name, miss) in zip(axes, misses.items(), strict=True):
    ax.axvspan(-3, 3, color="C5", alpha=0.2, lw=0)
    ax.axvline(0, color="black", lw=0.8)
    ax.errorbar(
        miss.difference, miss.index, xerr=miss.interval, fmt="C0o", ls=""
    )
    ax.set(xlabel=f"{name}, ours minus the paper's (points)", xlim=(-5, 5))
axes[0].invert_yaxis()
plt.show()

# %% [markdown]
# Every difference lies within the band, so all these means count as reproduced. Several error bars do not reach zero. A
# near miss means little: the bars show only the luck of our own draw, and the paper's rounding alone can add half a
# point. But four stay well clear of zero: those of SP-RC-H(2) to (4) in the left panel, and of BT-RC-N(1) in the right
# one. Our draw and the rounding do not explain those differences. They may come from details that the paper leaves
# open, which [appendix B](B_open_details.ipynb) lists.
#
# The paper also claims that some methods give tighter bounds than others. Call the fall in $\Delta^M$ from one method to another
# the *gain*. We measure it in **pairs**: on each instance we subtract one method's $\Delta^M$ from the other's, and then take the
# mean of those differences. An instance with loose bounds under both methods then does not blur the comparison ({ref}`ex-pairing`).
#
# A gain counts as reproduced if its whole interval lies above zero, and its mean is within 3 points of the paper's. The table
# uses all 100 instances, and the number after ± says how far the interval reaches to either side. In this table and the
# next two, the paper's figure stands under each claim, and ours under each verdict.


# %% tags=["hide-input"]
def verdict(holds):
    return "reproduced" if holds else "**not reproduced**"


def mean_of(values, unit):
    return f"{values.mean():.1f} ± {1.96 * values.sem():.1f}{unit}"


def two_columns(head, rows):
    """A table that fits a phone. Each cell has a statement, and its figures below."""
    lines = [f"| {head} |", "|---|---|"]
    for name, setting, said, found in rows:
        found = found.replace(" ", "&nbsp;")  # an interval stays on one line
        left = f"{name}<br><small>{setting}</small>"
        lines.append(f"| {left} | {said}<br><small>{found}</small> |")
    return Markdown("\n".join(lines))


HEAD = "The paper's claim | Our verdict"
delta_m = bounds.by_method("delta_m").dropna()
worst = pd.concat(misses).sort_values("difference", key=abs).iloc[-1]
said = verdict(abs(worst.difference) <= 3)
found = f"at worst {worst.difference:+.1f} ± {worst.interval:.1f}<br>points off"
rows = [("The mean ranges", "of Tables I and II", said, found)]
for claim, loose, tight in (
    ("The greedy cap lowers ΔM", "BT-RC-N(1)", "BT-RC-H(1)"),
    ("BM beats shortest paths", "SP-RC-H(4)", "BT-RC-H(4)"),
    ("A second iteration helps", "BT-RC-H(1)", "BT-RC-H(2)"),
    ("A fourth adds little", "BT-RC-H(3)", "BT-RC-H(4)"),
):
    gain = delta_m[loose] - delta_m[tight]
    theirs = paper.delta_m[loose] - paper.delta_m[tight]
    miss, is_gain = gain.mean() - theirs, gain.mean() > 1.96 * gain.sem()
    said = verdict(is_gain)
    if is_gain and abs(miss) > 3:
        said = f"a gain, but **{'larger' if miss > 0 else 'smaller'}**"
    stated = f"{theirs:.0f} points<br>from {loose}<br>to {tight}"
    rows.append((claim, stated, said, mean_of(gain, " points")))
assert len(delta_m) == 100
assert (
    misses["ΔM"].difference["SP-RC-H(4)"]
    > 0
    > misses["ΔM"].difference["BT-RC-H(4)"]
)
two_columns(HEAD, rows)

# %% [markdown]
# One gain is larger than the paper's. The left panel of the figure shows why. Our SP-RC-H(4) is a little looser than
# the paper's, and our BT-RC-H(4) a little tighter. Each is within the band, but the gain is the distance between them,
# so the two differences add up.
#
# ## Claims about time
#
# When has a speed-up been reproduced?
#
# Each claim says that one method is faster than another. We divide the mean time of the method that should be slower by
# that of the one that should be faster, as the paper does. A *gain* now means a ratio above 1. (These are plain means,
# so the ratios differ from the SGM speed-ups of the last chapter.) Each ratio gets a 95% {term}`confidence interval`,
# and we ask four questions in turn. The first "yes" gives the verdict.
#
# 1. Does the whole interval lie below 1? Then the method that should be faster is slower.
# 2. Does it include 1? Then our runs show no gain.
# 3. Did the slower method leave most instances unsolved? Then its mean time is little more than the time limit, and we cannot tell how large
#    the gain is.
# 4. Does the interval include the paper's ratio? Then the claim is reproduced. If not, our gain is smaller or larger.


# %%
def judge(ratio, claimed, share_unsolved):
    if ratio.high < 1:
        return "**the opposite holds**"
    if ratio.low <= 1:
        return "**no gain shown**"
    if share_unsolved > 0.5:
        return "a gain, but **the limit hides its size**"
    if ratio.low <= claimed <= ratio.high:
        return "reproduced"
    return f"a gain, but **{'smaller' if ratio.high < claimed else 'larger'}**"


# %% tags=["hide-input"]
total = paper.time_bounds.fillna(0) + paper.time_solve
total["NATIVE"] = study.paper_table(3).frame.time["NATIVE"]
rows = []
for runs, fast, slow in (
    (long, "BT-RC-H(4)", "SP-OC"),
    (main, "BT-RC-H(4)", "NATIVE"),
    (main, "SP-OC", "NATIVE"),
    (main, "BT-RC-N(1)", "SP-OC"),
    (main, "BT-RC-H(1)", "BT-RC-N(1)"),
    (main, "BT-RC-H(4)", "BT-RC-H(1)"),
    (main, "BT-RC-H(1)", "SP-RC-H(4)"),
):
    ratio = study.speed_up(runs, fast, slow, geometric=False)
    cut_off = runs.by_method("status")[slow] == "time_limit"
    claimed = total[slow] / total[fast]
    said = judge(ratio, claimed, cut_off.mean())
    # The verdict turns on whether the interval reaches 1, so rounding must not hide it.
    digits = 1 if ratio.low > 1.2 else 3 if round(ratio.low, 2) == 1 else 2
    value, low, high = (f"{end:.{digits}f}" for end in ratio)
    claim = f"{fast} is faster than {slow}"
    found = (
        f"{value}× ({low} to {high})<br>limit {runs.settings.time_limit:,.0f} s"
    )
    rows.append((claim, f"{claimed:.1f}×", said, found))
ours, theirs = study.table(long, 3).frame, study.paper_table(3).frame
for claim, method, holds in (
    ("solves every instance in the hour", "BT-RC-H(4)", lambda left: not left),
    ("leaves some unsolved in the hour", "SP-OC", bool),
):
    left = ours.unsolved[method]
    stated, found = f"{theirs.unsolved[method]} unsolved", f"{left} unsolved"
    rows.append((f"{method} {claim}", stated, verdict(holds(left)), found))
two_columns(HEAD, rows)

# %% [markdown]
# Brackets hold the intervals. The first row is the paper's main claim, and the only ratio for which we have the paper's limit of an hour. The others had a short limit,
# which pulls a ratio towards 1. So where they show a small gain or none, an hour might show more.
#
# All these verdicts are about HiGHS, and about SCIP for NATIVE. They do not show that the paper's measurements on Gurobi are wrong.

# %% [markdown]
# ## Claims about the greedy heuristic
#
# The paper also reports how good the greedy topology is. Its *error* is how much more it costs than the best topology
# that any method found. On an instance where no method proved an optimum, the true error may be larger. The mean error
# counts as reproduced if the paper's lies within our interval, widened by half a point for the paper's rounding.

# %% tags=["hide-input"]
errors, claims = study.greedy_errors(main), study.paper_claims()
mean, largest = claims.greedy_error_mean, claims.greedy_error_max
# The paper rounds to whole percents, so allow it half of one.
close = abs(errors.mean() - mean) <= 1.96 * errors.sem() + 0.5
no_verdict = "none: one instance decides it"
rows = [
    ("The mean error", f"{mean:g}%", verdict(close), mean_of(errors, "%")),
    ("The largest error", f"{largest:g}%", no_verdict, f"{errors.max():.1f}%"),
]
two_columns(HEAD, rows)

# %% [markdown]
# ## Why is our speed-up smaller?
#
# Take the main claim, that BT-RC-H(4) is much faster than SP-OC. Our bounds are as tight as the paper's, and both
# methods had the paper's limit of an hour. So we must look elsewhere.
#
# ### The slowest runs
#
# An unsolved run counts as 3,600 s. With 100 instances, each such run therefore adds 36 s to a method's mean time. How much of each mean
# comes from those runs? In the code, `theirs` is the paper's Table III, and `ours` is our own. The table gives each mean over all
# runs, in seconds. It then splits that into the part from the unsolved runs and the part from the solved ones.

# %%
pair = ["SP-OC", "BT-RC-H(4)"]
both = pd.concat({"paper": theirs.loc[pair], "ours": ours.loc[pair]})
both.index = [f"{method}, {whose}" for whose, method in both.index]
from_unsolved = both.unsolved * 3600 / 100  # seconds, over 100 instances
split = {
    "all": both.time,
    "unsolved": from_unsolved,
    "solved": both.time - from_unsolved,
}
pd.DataFrame(split).round().astype(int)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
times = long.by_method("time")[pair]
tail = times.nlargest(int(theirs.unsolved["SP-OC"]), "SP-OC")
slowest, weight = tail.mean(), tail["SP-OC"].sum() / times["SP-OC"].sum()
assert weight > 1 / 2
Markdown(rf"""
In the paper, the unsolved runs make up most of SP-OC's mean, and none of BT-RC-H(4)'s.
So most of the paper's gain rests on {theirs.unsolved["SP-OC"]} instances that its SP-OC cannot solve in an hour, and its BT-RC-H(4)
can.

Our mean also rests on its *tail*, the few slowest runs. To match the paper's count, take the {len(tail)} instances on which our SP-OC is slowest. They make up {weight:.0%} of its
total time. But tightening does not rescue them. SP-OC takes
{slowest["SP-OC"]:,.0f} s on average on these, and BT-RC-H(4) takes {slowest["BT-RC-H(4)"]:,.0f} s. That is a ratio of only
{slowest["SP-OC"] / slowest["BT-RC-H(4)"]:.1f}. The figure shows every instance.
""")

# %% mystnb={"figure": {"caption": "Each dot is one of our instances, and both axes are logarithmic. Below the solid line, BT-RC-H(4) is faster. On the dashed line, it would be faster by the paper's ratio of mean times. No instance gains that much, and the slowest ones together gain less than the rest.", "name": "reproduction-2"}, "image": {"alt": "A scatter plot of BT-RC-H(4)'s time against SP-OC's. The dots form a band along the line of equal times, most a little below it. All lie above a dashed line that marks the paper's speed-up."}} tags=["hide-input"]
claimed = theirs.time["SP-OC"] / theirs.time["BT-RC-H(4)"]
assert (times["SP-OC"] < claimed * times["BT-RC-H(4)"]).all()
rest = times.drop(tail.index)
assert np.divide(*tail.mean()) < np.divide(*rest.mean())
figure, ax = plt.subplots(figsize=(4.8, 4.8))
ends = np.array([3, 3600])
ax.loglog(ends, ends, "k-", lw=0.8, label="equal times")
ax.loglog(
    ends, ends / claimed, "k--", lw=0.8, label=f"{claimed:.1f} times as fast"
)
for dots, style, label in (
    (tail, "C1s", f"SP-OC's {len(tail)} slowest"),
    (rest, "C0o", "the other instances"),
):
    ax.plot(dots["SP-OC"], dots["BT-RC-H(4)"], style, ms=4, label=label)
ax.set(xlim=ends, ylim=ends, xlabel="SP-OC (s)", ylabel="BT-RC-H(4) (s)")
ax.xaxis.set_major_formatter("{x:g}")
ax.yaxis.set_major_formatter("{x:g}")
ax.legend(loc="upper left")
plt.show()

# %% [markdown]
# In our runs, an instance that is hard for SP-OC is mostly hard for BT-RC-H(4) too.
#
# ### Four suspects
#
# Could some feature of our experiment be hiding the paper's gain? There are four suspects, and a change that tests each.
#
# - **HiGHS tightens the model by itself,** and so may do for SP-OC what Algorithm 1 would do. We turn off this help: its
#   {term}`presolve`, its {term}`heuristics <heuristic>` and most of its {term}`cuts <cut>`.
# - **HiGHS is slow to find the best topology.** Tight bounds help mainly with the other half of a solver's job, which is to
#   prove that no topology is cheaper. So we hand HiGHS the best topology before it searches. That {term}`start` leaves it only the proof.
# - **Another solver gains more.** We run both methods on {term}`SCIP`, a second open-source solver.
# - **The paper's instances are harder.** The paper does not say how it draws its {term}`spanning trees <spanning tree>`. Our way of
#   drawing favours some trees over others. So we also solve instances with *uniform* trees, drawn so that every tree is equally likely.
#
# The table gives SP-OC's mean time divided by BT-RC-H(4)'s, with its 95% interval. Below each stands the *usual*
# speed-up: that of HiGHS without the change, on as many instances and at the same limit. If a change were the whole explanation, it would lift the speed-up to
# the paper's.


# %% tags=["hide-input"]
def speed_up_of(runs, count, suffix=""):
    slow, fast = (runs.by_method("time")[m + suffix][:count] for m in pair)
    return study.paired_ratio(slow, fast, geometric=False)


unaided = " without presolve, node cuts and heuristics"
rows, tried = [], []
for change, folder, suffix, count, limit in (
    ("HiGHS's own help off", "solver_help", unaided, 20, 120),
    ("The start", "started", " started", 100, 3600),
    ("SCIP", "scip", "", 50, 600),
    ("SCIP with the start", "scip_started", " started", 50, 600),
    ("SCIP with an hour", "scip", "", 20, 3600),
    ("Uniform trees", "uniform_trees", "", 30, 3600),
):
    runs = study.shipped_study(folder)
    # The runs with less help have a baseline of their own, timed beside them.
    usual = runs if folder == "solver_help" else long
    runs = replace(runs, runs=runs.runs.query("instance < @count")).at(limit)
    unchanged = speed_up_of(usual.at(limit), count)
    changed = speed_up_of(runs, count, suffix)
    tried.append(changed)
    setting = f"{count} instances<br>limit {limit:,} s"
    rows.append((change, setting, f"{changed:.1f}", f"usual: {unchanged:.1f}"))
two_columns("Change | Speed-up", rows)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
highest = max(changed.high for changed in tried)
assert highest < claimed / 2
Markdown(rf"""
None comes near the paper's {claimed:.1f}: no interval reaches beyond {highest:.1f}. But read the rows with a short limit with care. Many of
their runs were stopped, and that may hide a larger gain.

[Appendix A](A_speed_up.ipynb) takes the suspects one by one. It finds no sign that HiGHS's own help hides a gain. As the main cause, it rules out
slow finding, and the difference between our trees and uniform ones. For SCIP it cannot tell. It also shows where the time goes on our hardest instances: into the proof, which
the paper's bounds shorten only a little.
""")

# %% [markdown]
# ### What we cannot know
#
# We know *where* the difference lies. The paper's SP-OC cannot solve some instances in an hour, while on HiGHS it
# solves all of ours. We also know what holds our speed-up down: a few hard instances, on which the proof is long
# with or without the paper's bounds. We do not know *why* the paper's hard instances gain so much more. We see two possible
# causes. Either, both or something else may be at work.
#
# - **The solver.** Each solver has its own cuts, and its own rules for choosing the line to branch on. So the paper's
#   Gurobi 9.1.2 may get more out of tight bounds than HiGHS does, or suffer more from loose ones. [Our runs on SCIP](A_speed_up.ipynb) hint
#   that the solver matters, but they do not show that it can raise the speed-up to the paper's.
# - **The instances.** The paper's trees may be of a kind that we did not try. Such trees might give $\Delta^M$ and
#   $\Delta^L$ like ours, and still make harder problems. We measured the speed-up on only two kinds of tree, and
#   tried the uniform ones only on HiGHS.
#
# No run on HiGHS or SCIP can tell what Gurobi does. Only a run on Gurobi can, but the free licence that comes with its Python
# package does not let us publish its times. If you have a licence of your own for Gurobi, or for another commercial solver such as CPLEX,
# [one command](reference/rerunning.md#with-gurobi-or-another-solver) repeats the comparison, or exports its models.
#
# ## What to remember
#
# - Before you compare your results with a paper's, say what will count as agreement.
# - The bounds depend only on the method and the instances, and they reproduce. A speed-up also depends on the solver and the time limit,
#   and ours is much smaller than the paper's on both solvers that we tried. We do not know the cause.
# - A mean time is decided by the few hardest instances. In the paper, tightening rescues those. In our runs, they stay hard.
# - A run that is stopped at its limit can hide a gain. So "we found no gain" does not always mean that there is none.
#
# ## Exercises

# %% [markdown]
# ```{exercise} How many instances?
# :label: ex-sample-size
#
# How many instances would we need for the 95% interval of BT-RC-H(4)'s mean $\Delta^M$ to reach only 1 point to either side?
# ```

# %% [markdown]
# ```{solution-start} ex-sample-size
# :class: dropdown
# ```
#
# Set $1.96\,s/\sqrt{n} = 1$, and you get $n = (1.96\,s)^2$.

# %%
print(f"about {(1.96 * delta_m['BT-RC-H(4)'].std()) ** 2:.0f}")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Why pair?
# :label: ex-pairing
#
# Find the interval of the gain in $\Delta^M$ from the third iteration to the fourth as if the two methods had run on
# different instances. Compare it with the paired one. For two independent means with the standard errors $e_1$ and
# $e_2$, that of their difference is $\sqrt{e_1^2 + e_2^2}$.
# ```

# %% [markdown]
# ```{solution-start} ex-pairing
# :class: dropdown
# ```
#
# The paired interval is much narrower. Most of the spread in $\Delta^M$ is between one instance and another, and it is the same for both
# methods. Subtracting on each instance cancels it.

# %%
third, fourth = delta_m["BT-RC-H(3)"], delta_m["BT-RC-H(4)"]
print(f"paired:   ± {1.96 * (third - fourth).sem():.1f} points")
print(f"unpaired: ± {1.96 * np.hypot(third.sem(), fourth.sem()):.1f} points")

# %% [markdown]
# ```{solution-end}
# ```
