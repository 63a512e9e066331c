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
#
# **What you will learn**
#
# - how to turn a paper's claim into a test with an interval and a rule;
# - which of this paper's claims our runs support, and why our speed-up is smaller;
# - what the paper leaves open, what we chose, and how much it matters.

# %%
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import Markdown

import otslib
from otslib import plots, study

plots.use_style()
bounds, main, long = map(study.shipped_study, ("bounds", "main", "long"))
paper = study.paper_table(1).frame.combine_first(study.paper_table(2).frame)

# %% [markdown]
# ## Claims about the bounds
#
# When has a number been reproduced?
#
# Our instances are another random draw than the paper's, so even a perfect copy of its method gives other means. We
# call a mean $\Delta^M$ or $\Delta^L$ reproduced if it is within 3 percentage points of the paper's. That leaves room
# for the luck of both draws, and for the paper's rounding to whole percents.
#
# How far could our own mean move with a new draw? Take $n$ instances, whose values have the standard deviation $s$.
# Their mean has the **standard error** $s/\sqrt{n}$, which pandas calls `sem`. Its 95% {term}`confidence interval`
# reaches $1.96\,s/\sqrt{n}$ to either side.


# %%
def compare(column):
    ours = bounds.by_method(column).dropna()
    return pd.DataFrame(
        {
            "difference": ours.mean() - paper[column],
            "interval": 1.96 * ours.sem(),
        }
    ).loc[list(bounds.plan)]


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
# Every difference lies within the band. But the largest, those of SP-RC with several iterations, are more than luck
# explains. They may come from details that the paper leaves open, which the end of this chapter lists.
#
# The paper also claims gains. A gain is the fall in $\Delta^M$ from one method to another. It is **paired**: we subtract
# on each instance, and then find the mean and its interval. It counts as reproduced if that interval lies above zero,
# and the mean is within 3 points of the paper's.


# %% tags=["hide-input"]
def verdict(holds):
    return "reproduced" if holds else "**not reproduced**"


def mean_of(values, unit):
    return f"{values.mean():.1f} ± {1.96 * values.sem():.1f}{unit}"


delta_m = bounds.by_method("delta_m").dropna()
worst = pd.concat(misses).sort_values("difference", key=abs).iloc[-1]
rows = [
    f"| The ranges of Tables I and II | | worst miss {worst.difference:+.1f} ± "
    f"{worst.interval:.1f} points | {verdict(abs(worst.difference) <= 3)} |"
]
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
    cells = f"{theirs:.0f} points", mean_of(gain, " points"), said
    rows.append(f"| {claim}: {loose} to {tight} | {' | '.join(cells)} |")
HEAD = ["| Claim | The paper's | Ours | Verdict |", "|---|---|---|---|"]
Markdown("\n".join([f"Over {len(delta_m)} instances:\n", *HEAD, *rows]))

# %% [markdown]
# ## Claims about time
#
# Times need more care. We take the ratio of mean times, as the paper does, with a 95% {term}`confidence interval` as in
# the last chapter. It is not the SGM speed-up, so a small gain may show in one and not in the other.
#
# Only our first ratio has the paper's limit of an hour. The shorter limit of the others pulls them towards 1, so a gain
# that is small or not shown there may be larger with an hour. And if the slower method leaves most instances unsolved,
# the ratio measures the limit more than the method.
#
# The rule below gives the verdict, from the ends of our interval and the ratio that the paper claims.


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
    rows.append(
        f"| {fast} is faster than {slow} | {claimed:.1f}× | {value}× "
        f"({low} to {high}) | at {runs.settings.time_limit:.0f} s, {said} |"
    )
ours, theirs = study.table(long, 3).frame, study.paper_table(3).frame
for claim, method, holds in (
    ("solves every instance in the hour", "BT-RC-H(4)", lambda left: not left),
    ("does not", "SP-OC", bool),
):
    left = ours.unsolved[method]
    cells = f"{theirs.unsolved[method]} unsolved | {left} unsolved"
    rows.append(f"| {method} {claim} | {cells} | {verdict(holds(left))} |")
Markdown("\n".join([f"Over {len(cut_off)} instances:\n", *HEAD, *rows]))

# %% [markdown]
# The first row is the result of [](08_case_study.ipynb). These verdicts are about HiGHS, and SCIP for NATIVE. They
# cannot refute a measurement on Gurobi.
#
# ## Why is our gain smaller?
#
# This section is about the main claim, that BT-RC-H(4) is faster than SP-OC. Our mean ranges match the paper's, and both
# methods had the paper's limit of an hour. So neither the bounds nor the limit is a likely cause.
#
# ### The slowest runs
#
# In the paper, most of SP-OC's mean comes from the few runs that used the whole hour. Split each mean in
# two: the seconds of the unsolved runs, and those of the solved ones, each divided by all 100 instances. `theirs` and
# `ours` are the paper's Table III and our own.

# %%
pair = ["SP-OC", "BT-RC-H(4)"]
both = pd.concat({"paper": theirs.loc[pair], "ours": ours.loc[pair]})
from_unsolved = both.unsolved * 3600 / 100  # seconds, over 100 instances
split = {
    "mean (s)": both.time,
    "from unsolved runs": from_unsolved,
    "from solved runs": both.time - from_unsolved,
}
pd.DataFrame(split).round().astype(int).rename_axis([None, None])

# %% jupyter={"source_hidden": true} tags=["remove-input"]
times = long.by_method("time")[pair]
slowest = times.nlargest(int(theirs.unsolved["SP-OC"]), "SP-OC").mean()
Markdown(rf"""
So most of the paper's gain rests on {theirs.unsolved["SP-OC"]} instances that SP-OC cannot solve in an hour, and BT-RC-H(4)
can. Our runs have no such group. On the {theirs.unsolved["SP-OC"]} instances where our SP-OC is slowest, it takes
{slowest["SP-OC"]:,.0f} s in the mean, and BT-RC-H(4) takes {slowest["BT-RC-H(4)"]:,.0f} s. That ratio is only
{slowest["SP-OC"] / slowest["BT-RC-H(4)"]:.1f}: what is hard for one is hard for the other.
""")

# %% [markdown]
# ### Do the tighter bounds reach the solver?
#
# Tight bounds help by raising the {term}`lower bound` from which {term}`branch and bound` starts. But HiGHS raises it
# too, by {term}`presolve` and by adding {term}`cuts <cut>`. If it got as far by itself, Algorithm 1 would have nothing
# left to gain.
#
# We stored further runs, on the study's first 20 instances and with a limit of 120 s. Their times are the MILP's alone,
# without the tightening. Beside our two methods stand two worse ones: SP-OC with every big-M multiplied by 10, and by
# 100. The columns are:
#
# - **Relaxation**: how far the cost of the {term}`relaxation` lies below the optimum, as a mean over the instances.
# - **Root**: the same for HiGHS's own lower bound at the first {term}`node`, after presolve and cuts.
# - **Speed-up**: the {term}`shifted geometric mean` (SGM) of SP-OC's times, divided by this row's, with its 95% interval.
#   Below 1 is slower than SP-OC. An unsolved run counts as 120 s.

# %% tags=["hide-input"]
trials = study.solver_help_runs().set_index("instance")
optimum = long.by_method("cost").min(axis=1).loc[trials.index]
for column in ("relaxation", "root_bound"):
    trials[f"{column}_gap"] = 100 * (1 - trials[column] / optimum)
trials["unsolved"] = trials.status == "time_limit"
trials["time"] = trials.time_solve.mask(trials.unsolved, trials.time_limit)


def case(method, without="nothing", factor=1):
    groups = trials.groupby(["method", "without", "factor"])
    return groups.get_group((method, without, factor))


tight, plain = case("BT-RC-H(4)"), case("SP-OC")
ladder = {"BT-RC-H(4)": tight, "SP-OC": plain}
ladder |= {f"M × {k}": case("SP-OC", factor=k) for k in (10, 100)}
faster = {
    name: study.paired_ratio(plain.time, runs.time)
    for name, runs in ladder.items()
}
rows = {
    name: {
        "Relaxation": f"{runs.relaxation_gap.mean():.1f}%",
        "Root": f"{runs.root_bound_gap.mean():.1f}%",
        "Speed-up": "1" if runs is plain else format(faster[name], ".2f"),
        "Unsolved": runs.unsolved.sum(),
    }
    for name, runs in ladder.items()
}
pd.DataFrame(rows).T

# %% jupyter={"source_hidden": true} tags=["remove-input"]
worst_case = ladder["M × 100"]
unmoved = np.isclose(plain.relaxation, worst_case.relaxation).sum()
assert tight.root_bound_gap.mean() < plain.root_bound_gap.mean() / 3
assert unmoved > len(plain) / 2
assert faster["M × 10"].low < 1 < faster["M × 10"].high
Markdown(rf"""
The tighter bounds do reach the solver. With either method, HiGHS's root makes up about half of what the relaxation
lacks. So BT-RC-H(4) still starts
{tight.root_bound_gap.mean():.1f}% below the optimum, where SP-OC starts {plain.root_bound_gap.mean():.1f}% below.

But within this limit, larger big-Ms slow HiGHS only modestly. Ten times larger ones show no clear slowdown, though
{ladder["M × 10"].unsolved.sum() - plain.unsolved.sum()} more runs end unsolved. A hundred times larger ones take
{1 / faster["M × 100"].value:.1f} times as long. The first column suggests one reason. On {unmoved} of the {len(plain)}
instances, SP-OC's relaxation is already as far below the optimum as with a hundred times its big-Ms. It has the cost of a grid with no
angles, as in [](03_big_m.ipynb), and cannot get worse. Only the root's bound still weakens.
""")

# %% [markdown]
# ### Does HiGHS's own help hide the gain?
#
# If it does, the gain should grow when we turn that help off. We can turn off three things: presolve, the cuts at
# the nodes below the root (*node cuts*), and the {term}`heuristics <heuristic>` that look for good topologies. Each row
# below compares the two methods under the same settings.
#
# - **SGM** and **Unsolved** read: SP-OC / BT-RC-H(4).
# - **Speed-up** is the ratio of those two SGMs, as above.
# - **Nodes** is the same ratio for the number of nodes, on the instances that both methods solved. The time limit
#   cuts none of those runs short.

# %% tags=["hide-input"]
rows, gains = {}, {}
for without in trials.without.unique():
    slow, fast = (case(method, without) for method in pair)
    solved = ~(slow.unsolved | fast.unsolved)
    gains[without] = (
        study.paired_ratio(slow.time, fast.time),
        study.paired_ratio(slow.nodes[solved], fast.nodes[solved]),
    )
    means = study.shifted_geometric_mean([slow.time, fast.time])
    rows[without] = {
        "SGM (s)": "{:.0f} / {:.0f}".format(*means),
        "Speed-up": format(gains[without][0], ".2f"),
        "Nodes": format(gains[without][1], ".2f"),
        "Unsolved": f"{slow.unsolved.sum()} / {fast.unsolved.sum()}",
    }
rows["all three"] = rows.pop("presolve, node cuts and heuristics")
pd.DataFrame(rows).T.rename_axis(columns="Turned off")

# %% jupyter={"source_hidden": true} tags=["remove-input"]
in_time, in_nodes = map(pd.DataFrame, zip(*gains.values(), strict=True))
for estimates in (in_time, in_nodes):
    assert (estimates.low <= estimates.value[0]).all()
assert in_time.value.idxmin() == len(in_time) - 1
assert list(gains)[in_nodes.value.idxmax()] == "node cuts"
Markdown(rf"""
No row shows a clearly larger gain than the first. The speed-up stays between {in_time.value.min():.1f} and
{in_time.value.max():.1f}, and it is smallest with all three turned off. The best sign of a hidden gain is in the row
without node cuts, where SP-OC needs {in_nodes.value.max():.1f} times the nodes. But that interval is wide, and includes
the first row's {in_nodes.value[0]:.1f}.

This test has limits. It has {len(plain)} instances. The time limit pulls each speed-up towards 1, the more so the more runs
are unsolved, and the node counts cover only the easier instances. And HiGHS has no switch for its cuts at the root.
""")

# %% [markdown]
# ### What is explained, and what is not
#
# Most of the difference lies in the slowest runs: the paper's SP-OC fails on a group of instances that its BT-RC-H(4)
# solves, and ours does not. The tightening works, since it gives HiGHS a far higher bound to start from. But HiGHS saves
# little time by it, and the parts of HiGHS that we can turn off do not seem to be the cause.
#
# Why the paper's SP-OC meets such a group is unexplained. It may be the solver, Gurobi 9.1.2. Or it may be the
# instances, whose spanning trees of fixed lines may be drawn in another way than ours. Running that solver on our
# instances would tell the two apart, but the licence that comes with `gurobipy` does not let us publish Gurobi's times.
#
# ## The greedy heuristic
#
# Its error is how much more its topology costs than the best one that any method found. Where no method proved an
# optimum, the true error may be larger.

# %% tags=["hide-input"]
errors, claims = study.greedy_errors(main), study.paper_claims()
mean, largest = claims.greedy_error_mean, claims.greedy_error_max
# The paper rounds to whole percents, so allow it half of one.
close = abs(errors.mean() - mean) <= 1.96 * errors.sem() + 0.5
rows = [
    f"| Mean error | {mean:g}% | {mean_of(errors, '%')}, {len(errors)} instances | {verdict(close)} |",
    f"| Largest error | {largest:g}% | {errors.max():.1f}% | a maximum has no interval |",
]
Markdown("\n".join([*HEAD, *rows]))

# %% [markdown]
# ## What the paper leaves open
#
# No paper can state every detail. These are the ten places where we had to choose.
#
# ### 1 and 2. The network, and its transformers
#
# "The 118-bus network" is Blumsack's version, not the `case118` that comes with MATPOWER, a widely used program for
# power flows. Some of its lines are transformers, which join two levels of voltage. A transformer's {term}`tap` ratio
# divides its susceptance. The first author's copy lists such ratios, but the angles that the authors published meet the
# power balance only without them. So we leave them out.

# %%
network = otslib.load_network("ieee118")
taps = {8: 0.985, 32: 0.96, 36: 0.96, 51: 0.935, 93: 0.96, 95: 0.985}
taps |= {102: 0.935, 107: 0.935, 127: 0.935}
tapped = network.lines.assign(tap=pd.Series(taps)).fillna({"tap": 1})

print(network)
print(f"without taps: {otslib.dcopf(network).cost:,.2f} $/h")
print(
    f"with taps:    {otslib.dcopf(replace(network, lines=tapped)).cost:,.2f} $/h"
)

# %% [markdown]
# ### 3. The random tree
#
# We did not find the paper's instances, and it does not say how its trees are drawn. We give each line a uniform random
# weight, and take the spanning tree of the least total weight. The choice matters: compare the tree of the highest
# ratings, at the same demand.


# %%
def delta_m_of(instance, cap):
    first, last = otslib.tighten(instance, "BT-RC", 1, cap)
    return otslib.relative_ranges(last, first).delta_m.mean()


instance = bounds.instance(0)
for name, case in (
    ("random", instance),
    ("strong", otslib.Instance(instance.network)),
):
    size = otslib.shortest_path_bounds(case).big_m.mean(axis=None)
    left = delta_m_of(case, otslib.naive_cap(case))
    print(f"{name} tree: mean M⁰ {size:,.0f} MW, ΔM {left:.0f}%")

# %% [markdown]
# ### 4. The naive cap
#
# As printed, (9) puts no limit on any output, not even $p \ge 0$. It is then unbounded: the dearest unit could make ever
# more, and the cheapest absorb it. With $p \ge 0$ alone, the dearest unit would serve the whole load. We include each
# unit's limits. The three readings give very different caps, and the same bounds.

# %%
dearest_only = network.generators.cost.max() * instance.network.load.sum()
for name, cap in (
    ("as printed", np.inf),
    ("with p ≥ 0", dearest_only),
    ("ours", otslib.naive_cap(instance)),
):
    print(f"{name}: cap {cap:,.0f} $/h, ΔM {delta_m_of(instance, cap):.1f}%")

# %% [markdown]
# ### 5. Bounding problems with no answer
#
# BM is infeasible if no point within the cap has the line open. Any big-M is then valid, and we take 0. Likewise both
# capacities become 0 if BL is infeasible. A negative optimum also becomes 0. To see the effect, let the lines that
# cannot open keep their last big-Ms instead. Each row below is one instance under BT-RC-H(4).


# %%
def with_and_without_zeros(instance):
    cap = min(otslib.greedy(instance).cost, otslib.naive_cap(instance))
    history = otslib.tighten(instance, "BT-RC", 4, cap)
    by_round = pd.DataFrame(
        [
            otslib.relative_ranges(b, history[0]).delta_m.dropna()
            for b in history
        ]
    )
    last, kept = by_round.iloc[-1], by_round.replace(0, np.nan).ffill().iloc[-1]
    return {
        "lines at 0": (last == 0).sum(),
        "ΔM": last.mean(),
        "ΔM if kept": kept.mean(),
    }


pd.DataFrame(
    with_and_without_zeros(bounds.instance(k)) for k in range(3)
).round().astype(int)

# %% [markdown]
# ### 6. The order of the updates
#
# Algorithm 1 reads as if each step solved all its problems from the same bounds, but the paper's Section IV updates
# them one by one. We follow Section IV. {ref}`ex-rounds` measures the difference, and {ref}`ex-order` explains why
# SP-RC runs BL first.
#
# ### 7. When all lines closed is infeasible
#
# The greedy search then starts from an infinite cost. If no single opening gives a feasible grid, we fall back on the
# naive cap, and the result says so in its notes.

# %%
sample = [otslib.dcopf(bounds.instance(k).network).status for k in range(20)]
searched = bounds.runs.query("method == 'BT-RC-H(1)'")
print(f"infeasible with all lines closed: {sample.count('infeasible')} of 20")
print(f"fell back: {searched.greedy_cost.isna().sum()} of {len(searched)}")

# %% [markdown]
# ### 8. Rounding
#
# The greedy topology may be optimal, and then the optimum lies exactly on the cap. A rounding error could cut it off.
# So we raise the cap by a millionth, and round each bound up to the next kilowatt with a margin. Both changes are far
# below the precision of the tables. If the solver ends an LP with no clear answer, we keep the old bound.
# {ref}`ex-perfect-cap` tries a cap at the optimum.
#
# ### 9. One demand, one cap
#
# Capped bounds cut off feasible topologies on purpose, so they hold for one demand only. [](06_cost_cap.ipynb) shows
# the wrong answer that reusing them gives. `otslib.solve` finds them anew in every call.
#
# ### 10. Two counts

# %% jupyter={"source_hidden": true} tags=["remove-input"]
Markdown(rf"""
The paper's text says that Gurobi alone leaves {claims.native_unsolved_in_text:g} instances unsolved, and its Table
III says {study.paper_table(3).frame.unsolved["NATIVE"]}. We show the table's figure.
""")

# %% [markdown]
# ## What to remember
#
# - State the rule for a verdict, and let the runs apply it.
# - Bounds belong to the method and travel well. Speed-ups belong to a solver and a time limit too.
# - Small unstated choices, such as the tree and the infeasible cases, can move a table by several points.
#
# ## Exercises

# %% [markdown]
# ```{exercise} How many instances?
# :label: ex-sample-size
#
# How many instances would pin the mean $\Delta^M$ of BT-RC-H(4) to within 1 point, with 95% confidence?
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
# Pairing cancels what the instances differ by, which is most of the spread.

# %%
third, fourth = delta_m["BT-RC-H(3)"], delta_m["BT-RC-H(4)"]
print(f"paired:   ± {1.96 * (third - fourth).sem():.1f} points")
print(f"unpaired: ± {1.96 * np.hypot(third.sem(), fourth.sem()):.1f} points")

# %% [markdown]
# ```{solution-end}
# ```
