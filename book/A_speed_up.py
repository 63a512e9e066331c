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
# # Appendix A: The missing speed-up
#
# In the paper, BT-RC-H(4) gains far more over SP-OC than it does in our runs. [Chapter 9](09_reproduction.ipynb) names four
# suspects, and gives the speed-up with a change that tests each. This appendix holds the evidence in full: on HiGHS's own help, on
# giving the solver the best topology as its {term}`start`, on SCIP and on the kind of spanning tree. It reads stored runs, and solves nothing.

# %% tags=["hide-input"]
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import Markdown

from otslib import plots, study

plots.use_style()
long, theirs = study.shipped_study("long"), study.paper_table(3).frame
pair = ["SP-OC", "BT-RC-H(4)"]


def pair_of(runs, column, instances=100):
    """One column of SP-OC's and BT-RC-H(4)'s runs, with a start or without."""
    values = runs.by_method(column)
    values = values.rename(columns=lambda name: name.removesuffix(" started"))
    return values[pair].iloc[:instances]


def unsolved_in(runs, instances=100):
    return pair_of(runs, "status", instances) == "time_limit"


def two_columns(head, rows):
    """A table that fits a phone. Each cell has a statement, and its figures below."""
    lines = [f"| {head} |", "|---|---|"]
    for name, setting, said, found in rows:
        found = found.replace(" ", "&nbsp;")  # an interval stays on one line
        left = f"{name}<br><small>{setting}</small>"
        lines.append(f"| {left} | {said}<br><small>{found}</small> |")
    return Markdown("\n".join(lines))


# %% [markdown]
# ## The rules
#
# We fixed the rules for judging the start, SCIP and the trees before we made their runs, so that the runs could not bend them.
#
# The *speed-up* is SP-OC's mean time divided by BT-RC-H(4)'s, as in the paper. An unsolved run counts as the limit. To judge a
# change, we take the speed-up with it, and divide that by the speed-up of HiGHS without it, on the same instances and at the same
# limit. We call the result the **factor**. A factor of 1 means that the change makes no difference. Its 95%
# {term}`confidence interval` is found as in [chapter 8](08_case_study.ipynb), by working it out again on many random draws from the instances.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
claimed = theirs.time["SP-OC"] / theirs.time["BT-RC-H(4)"]
our_gain = study.speed_up(long, "BT-RC-H(4)", geometric=False).value
needed = claimed / our_gain
Markdown(rf"""
To lift our speed-up of {our_gain:.1f} to the paper's {claimed:.1f} would take a factor of about {needed:.0f}.
""")

# %% [markdown]
# - If a factor's whole interval lies above 1, the change *plays a part* in the paper's larger speed-up. It *is enough* to explain
#   it if, with the change, the interval of our speed-up also reaches the paper's figure.
# - If a factor's whole interval lies below 1.5, the change raises the speed-up by less than 50%, which is far too little. It is then *ruled out* as the
#   main cause, even if it plays a part. But we rule nothing out if SP-OC left more than a quarter of the instances unsolved, since the time limit
#   may then hide a gain.
# - Otherwise we *cannot tell*.
#
# The two speed-ups of a factor were timed on different machines. But on most instances, both methods of one speed-up ran on the
# same kind of machine. Its pace then cancels in their ratio, except for the runs that meet the limit.


# %% tags=["hide-input"]
def factor_between(runs, others, instances, paired=True, column="time"):
    """One speed-up over another. If paired, both get the same resamples."""
    count = len(instances)

    def speed_up_on(runs, chosen):
        values = pair_of(runs, column).loc[instances].to_numpy()
        slow, fast = values[chosen].mean(axis=-2).T
        return slow / fast

    def factor(chosen, other_chosen):
        return speed_up_on(runs, chosen) / speed_up_on(others, other_chosen)

    draws, fresh = np.random.RandomState(0).randint(
        count, size=(2, 4000, count)
    )
    drawn = factor(draws, draws if paired else fresh)
    low, high = np.percentile(drawn, [2.5, 97.5])
    return study.Estimate(factor(range(count), range(count)), low, high)


def judge_factor(factor, share_unsolved):
    if factor.high < 1.5 and share_unsolved <= 1 / 4:
        return "ruled out"
    return "plays a part" if factor.low > 1 else "cannot tell"


# %% [markdown]
# ## Does HiGHS's own help hide the gain?
#
# HiGHS improves every model by itself, with {term}`presolve`, {term}`cuts <cut>` and {term}`heuristics <heuristic>`. Perhaps these already do
# for SP-OC what the paper's tightening, Algorithm 1, would do. If so, the speed-up should grow when we turn them off. We tried that on the study's first 20
# instances, with a limit of 120 s.
#
# This test does not use the factor. In its table, *speed-up* is the {term}`SGM <shifted geometric mean>` speed-up of BT-RC-H(4) over SP-OC, for the MILP
# alone: it leaves out the time spent on tightening. So it differs from chapter 9's, which uses plain means of the whole time.
# *Node cuts* are the cuts that HiGHS adds below the root of its search tree. Those at the root cannot be turned off.
# The last row turns off presolve, node cuts and heuristics together. Brackets hold the 95% interval. The unsolved runs are
# SP-OC's, and then BT-RC-H(4)'s. A hidden gain
# would show as a row whose *whole* interval lies above the speed-up of the first row, in which nothing is turned off.

# %% tags=["hide-input"]
helped = study.shipped_study("solver_help")
values = pd.read_csv(helped.folder / "solver_values.csv")
trials = helped.runs.drop(columns="relaxation").merge(values)
trials = trials.set_index("instance")
trials["unsolved"] = trials.status == "time_limit"
trials["time"] = trials.time_solve.mask(trials.unsolved, trials.time_limit)
groups = trials.groupby("method")

rows, gains = [], {}
turned_off = trials.method.str.extract(" without (.+)")[0].dropna().unique()
for without in ("nothing", *turned_off):
    suffix = "" if without == "nothing" else f" without {without}"
    slow, fast = (groups.get_group(method + suffix) for method in pair)
    gains[without] = study.paired_ratio(slow.time, fast.time)
    name = without.replace("presolve, node cuts and heuristics", "all three")
    left = f"unsolved: {slow.unsolved.sum()} and {fast.unsolved.sum()}"
    rows.append((name, "", f"{gains[without]:.2f}", left))
two_columns("Turned off | Speed-up", rows)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
assert all(gain.low <= gains["nothing"].value for gain in gains.values())
optimum = long.by_method("cost").min(axis=1)
loose, tight = (
    (1 - groups.get_group(method).root_bound / optimum).mean()
    for method in pair
)
assert tight < loose / 2
Markdown(rf"""
We find no sign of a hidden gain: no row's interval lies above the first row's speed-up. Nor does HiGHS catch up with Algorithm 1 by itself. After
presolve and its cuts at the root, its lower bound is on average {loose:.1%} below the optimum with SP-OC, and only {tight:.1%} with BT-RC-H(4). With so few instances and
so short a limit, though, this test could miss a modest effect.
""")

# %% [markdown]
# ### Do larger big-Ms slow HiGHS down?
#
# We can also loosen the bounds. On the same instances, we ran SP-OC with every big-M multiplied by 10 or by 100. Here are their SGM
# times, each divided by that of plain SP-OC. Under each stands the number of instances on which the relaxation's cost stays the same.

# %% tags=["hide-input"]
usual = groups.get_group("SP-OC")
for factor in (10, 100):
    larger = groups.get_group(f"SP-OC with M times {factor}")
    ratio = study.paired_ratio(larger.time, usual.time)
    same = np.isclose(larger.relaxation, usual.relaxation).sum()
    print(f"M × {factor}: {ratio:.2f} times as long")
    print(f"  the same relaxation on {same} of {len(usual)} instances")

# %% [markdown]
# Within this short limit, ten times larger big-Ms show no slowdown, and a hundred times larger ones a modest one. The
# {term}`relaxation` suggests why the effect is so small. Larger big-Ms slow a solver by lowering the relaxation's cost. But on most of these instances, the
# shortest-path big-Ms are already so loose that larger ones do not lower it any further.
#
# ## Where does the time go: finding, or proving?
#
# A solver has two jobs. It must *find* the best topology, and it must *prove* that none is cheaper. Tight big-Ms and
# capacities raise the {term}`lower bound` on the cost, so they help mainly with the proof. If HiGHS spends most of its
# time on finding, then even a much shorter proof would hardly show in its total. A solver that finds the best topology
# sooner would then gain far more from tight big-Ms than HiGHS does.
#
# We can test this, since we know the best topology of every instance. We ran both methods again, and handed HiGHS that
# topology as its **{term}`start`**: the solution that it holds before its search begins. It then has nothing left to find, so
# we count all that it does as proof. The big-Ms and capacities are the same as before.
#
# The runs with a start were made on different machines from those without. So the figure compares their {term}`work`, which does not depend
# on the machine. It shows the 20 hardest instances apart from the rest. They are those that took the most work over
# all four runs: two methods, each with and without the start.

# %% mystnb={"figure": {"caption": "HiGHS's mean work, with no start and with the best topology as its start. The start saves much of the work on the easier instances, and little on the hardest. Note the two scales.", "name": "finding-or-proving"}, "image": {"alt": "Two bar charts, one for the 80 easier instances and one for the 20 hardest. Each method has a bar for finding and proving, and one for proving alone. The second is much shorter than the first on the easier instances, and about as long on the hardest."}} tags=["hide-input"]
started = study.shipped_study("started")
whole, proof = pair_of(long, "iterations"), pair_of(started, "iterations")
hard = (whole + proof).sum(axis=1).rank(ascending=False) <= 20

figure, axes = plt.subplots(2, 1, figsize=(5.6, 4.8))
places = np.arange(len(pair))
for ax, chosen, name in zip(
    axes, (~hard, hard), ("easier", "hardest"), strict=True
):
    for work, shift, hatch, label in (
        (whole, -0.2, "", "finding and proving (no start)"),
        (proof, 0.2, "//", "proving alone (with the start)"),
    ):
        millions = work[chosen].mean() / 1e6
        bars = ax.barh(places + shift, millions, 0.38, hatch=hatch, label=label)
        ax.bar_label(bars, fmt="%.2f", padding=3)
    ax.set(title=f"The {chosen.sum()} {name} instances", xmargin=0.12)
    ax.set_yticks(places, pair)
    ax.invert_yaxis()
ax.set_xlabel("mean work (millions of simplex iterations)")
figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center")
plt.show()

# %% jupyter={"source_hidden": true} tags=["remove-input"]
easy_share = proof[~hard].sum() / whole[~hard].sum()
hard_share = proof[hard].sum() / whole[hard].sum()
longer = proof["SP-OC"] / proof["BT-RC-H(4)"]
on_easy, on_hard = longer[~hard].median(), longer[hard].median()
seconds = pair_of(started, "time_solve")["SP-OC"][~hard].median()
times = pair_of(long, "time")["SP-OC"]
weight = times[hard].sum() / times.sum()
assert easy_share.max() < 1 / 2 and hard_share.min() > 3 / 4
assert 1 < on_hard < 2 < on_easy and weight > 2 / 3
Markdown(rf"""
On the easier instances, most of the work is finding. With the start, SP-OC needs only {easy_share["SP-OC"]:.0%} of the work that it needed without, and
BT-RC-H(4) only {easy_share["BT-RC-H(4)"]:.0%}. The paper's bounds also shorten the proof. On the median instance of this group, SP-OC's proof takes {on_easy:.1f} times the
work of BT-RC-H(4)'s. But there is little time to save here, since even SP-OC's median proof takes only {seconds:.0f} s.

On the hardest instances, most of the work is proving. With the start, SP-OC still needs {hard_share["SP-OC"]:.0%} of its work, and BT-RC-H(4)
{hard_share["BT-RC-H(4)"]:.0%}. (A start can even add work, because it sends the search down another path.) And on the median instance of this group,
SP-OC's proof takes only {on_hard:.1f} times the work of BT-RC-H(4)'s.

These 20 instances make up {weight:.0%} of SP-OC's total time in our study, so they largely decide the mean time, and with it the speed-up. We picked
them after seeing the runs, so the figure only describes what happened. The test follows in the next section, and uses all the instances.
""")

# %% [markdown]
# ## Does the start, or another solver, raise the speed-up?
#
# We test three changes: the start, {term}`SCIP` in place of HiGHS, and both together.
#
# SCIP needs more time for these problems than HiGHS does, so we gave it only the first 50 instances, with a limit of
# 600 s. Only on the first 20, and without the start, did it get the paper's hour. To compare like with like, each factor takes
# HiGHS's runs on the same instances, cut at the same limit.
#
# Under each verdict stands the factor, with its interval. Then come the runs that were unsolved with the change: SP-OC's, and
# then BT-RC-H(4)'s.

# %% tags=["hide-input"]
scip, scip_started = map(study.shipped_study, ("scip", "scip_started"))
highs_short, scip_short = long.at(600), scip.at(600)
scip_hour = replace(scip, runs=scip.runs.query("instance < 20"))

rows, factors, verdicts = [], [], []
for change, runs, usual, count in (
    ("The start", started, long, 100),
    ("SCIP", scip_short, highs_short, 50),
    ("SCIP with the start", scip_started, highs_short, 50),
    ("SCIP with an hour", scip_hour, long, 20),
):
    factor = factor_between(runs, usual, range(count))
    slow, fast = unsolved_in(runs, count).sum()
    factors.append(factor)
    verdicts.append(judge_factor(factor, slow / count))
    setting = f"{count} instances<br>limit {runs.settings.time_limit:,.0f} s"
    found = f"{factor:.2f}<br>unsolved: {slow} and {fast}"
    rows.append((change, setting, f"**{verdicts[-1]}**", found))
two_columns("Change | Verdict", rows)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
by_work = factor_between(scip_hour, long, range(20), column="iterations")
assert scip_hour.by_method("time_limit").max(axis=None) == 3600
assert verdicts == ["ruled out", *["cannot tell"] * 3] and factors[0].value < 1
assert all(one.low < 1 < one.high < needed / 2 for one in [*factors, by_work])
assert all(one.high > 1.5 for one in [*factors[1:], by_work])
assert unsolved_in(scip_short)["SP-OC"].mean() > 1 / 4
Markdown(rf"""
**On HiGHS, the time spent on finding is ruled out as the main cause.** Handing HiGHS the best topology does not raise the speed-up. The factor is even a little below 1, but that may be luck,
since its interval includes 1.

**For SCIP we cannot tell.** All three of its factors are far below {needed:.0f}, so these runs did not give the paper's speed-up. But the solver may still play a part. At 600 s, many runs are
unsolved, and each counts as 600 s whether it needed another minute or another day. With an hour, we have only 20 instances, and so the interval is wide. Those
runs were also spread over machines of different speeds. That does not change the verdict: measured by {{term}}`work` in place of time, their factor is {by_work:.2f}.
""")

# %% [markdown]
# ### What SCIP's runs suggest
#
# A plain mean hardly notices the easier instances. The {term}`SGM <shifted geometric mean>` does, so it tells us more about a typical one. The
# next table gives the SGM speed-up on the 50 instances at 600 s. For each solver, the upper figure is without the start, and the
# lower one with it. The table leaves out the few seconds of tightening, which would be a larger share
# of HiGHS's shorter times than of SCIP's. We chose this measure after seeing the runs, so it is a hint and not a test.


# %% tags=["hide-input"]
def sgm_speed_up(runs):
    slow, fast = pair_of(runs, "time_solve", 50).T.to_numpy()
    return study.paired_ratio(slow, fast)


highs_plain = sgm_speed_up(highs_short)
highs_helped = sgm_speed_up(started.at(600))
scip_plain = sgm_speed_up(scip_short)
scip_helped = sgm_speed_up(scip_started)
rows = [
    (solver, "with the start", f"{plain:.1f}", f"{helped:.1f}")
    for solver, plain, helped in (
        ("HiGHS", highs_plain, highs_helped),
        ("SCIP", scip_plain, scip_helped),
    )
]
two_columns("Solver | SGM speed-up", rows)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
left_by_scip = unsolved_in(scip_short, 50).sum()
left_by_highs = unsolved_in(long.at(50), 50).sum()
left_at_same_limit = unsolved_in(highs_short, 50).sum()
left_at_hour = unsolved_in(scip_hour).sum()
assert highs_plain.value < scip_plain.low < highs_plain.high
assert highs_helped.high < scip_helped.low and left_at_hour.all()
assert (left_by_scip - left_by_highs).abs().max() <= 3
Markdown(rf"""
So on a typical instance, tight bounds seem to help SCIP more than they help HiGHS. That is clear only with the start: without it, the two solvers' intervals overlap.
And here too, SCIP's many unsolved runs count as just 600 s.

SCIP's unsolved runs may look like the paper's: in 600 s, SP-OC leaves {left_by_scip["SP-OC"]} of the 50 instances unsolved, and BT-RC-H(4) only {left_by_scip["BT-RC-H(4)"]}. HiGHS leaves {left_at_same_limit["SP-OC"]} and {left_at_same_limit["BT-RC-H(4)"]} of the same instances.
But a short enough limit does the same to HiGHS as to SCIP. Stopped at 50 s, it would leave {left_by_highs["SP-OC"]} and {left_by_highs["BT-RC-H(4)"]}. What stands out in the paper is that BT-RC-H(4) solves *every* instance while SP-OC fails on many. Our runs on SCIP do not show
that, even with an hour: SP-OC then fails on {left_at_hour["SP-OC"]} of 20 instances, but BT-RC-H(4) also fails on {left_at_hour["BT-RC-H(4)"]}.
""")

# %% [markdown]
# ## Are the paper's spanning trees of another kind?
#
# Each instance has a random {term}`spanning tree`, whose lines always stay closed. The paper does not say how it draws
# this tree, and another way of drawing it might give harder problems. Here are three ways.
#
# - **Random weights.** Give each line a random weight, and take the spanning tree of the least total weight. This is
#   how our study draws its trees.
# - **Uniform.** Draw the tree so that every spanning tree of the network is equally likely.
# - **Depth-first.** Start at a random bus, and keep moving on to a random neighbour that you have not visited. Step back
#   only when there is none. The lines that you walk along form a tree with long paths and few branches.
#
# We cannot see the paper's trees, but they leave a trace. $\Delta^M$ and $\Delta^L$ depend on the tree, and not on the
# solver. So if one kind of tree gives means far from the paper's, it is not the paper's kind. We gave the study's first
# 30 instances a new tree of each of the other two kinds. Then we computed every $\Delta^M$ and $\Delta^L$ of Tables I and II again.
#
# Each method has a mean $\Delta^M$ and a mean $\Delta^L$, and a mean over only 30 instances can miss by luck. So our rule is that
# a kind *does not fit* only if the whole 95% interval of some mean lies more than 3 points from the paper's. For each kind,
# the table shows the mean that does worst in this test, as ours minus the paper's. The number after ± says how far its interval reaches.

# %% tags=["hide-input"]
paper = study.paper_table(1).frame.combine_first(study.paper_table(2).frame)
kinds = {
    "Random weights": study.shipped_study("bounds"),
    "Uniform": study.shipped_study("uniform_trees/bounds"),
    "Depth-first": study.shipped_study("depth_first_trees/bounds"),
}
measures = {"delta_m": "ΔM", "delta_l": "ΔL"}
rows, ruled_out = [], {}
for kind, runs in kinds.items():
    ranges = pd.concat({c: runs.by_method(c) for c in measures}, axis=1)
    miss = ranges.mean() - paper[list(measures)].unstack()
    interval = 1.96 * ranges.sem()
    clear_by = miss.abs() - interval
    column, method = worst = clear_by.idxmax()
    ruled_out[kind] = clear_by.max() > 3
    said = "**does not fit**" if ruled_out[kind] else "fits"
    found = f"{miss[worst]:+.1f} ± {interval[worst]:.1f} points"
    found += f"<br>in {measures[column]} of {method}"
    rows.append((kind, f"{len(ranges)} instances", said, found))
assert list(ruled_out.values()) == [False, False, True]
two_columns("Tree | Verdict", rows)

# %% [markdown]
# So, if the paper tightens its bounds as we do, its trees are not depth-first ones. They may be uniform ones, or come from random weights as in our
# study: both kinds fit.
#
# ### Do uniform trees raise the speed-up?
#
# Two kinds of tree can give the same $\Delta^M$ and $\Delta^L$, and one of them may still make harder problems. So we
# solved the 30 instances with uniform trees by both methods, on HiGHS and with an hour. We compare them with the
# study's first 30 instances, which have the same demands.
#
# Here the factor is the speed-up on uniform trees divided by that on trees from random weights. A new tree makes a new
# problem, so the two sets of instances do not form pairs. To find the factor's interval, we therefore pick at random from
# each set on its own.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
uniform = study.shipped_study("uniform_trees")
cut_off = unsolved_in(uniform)
(odd_one,) = cut_off.index[cut_off.any(axis=1)]
rest = pair_of(uniform, "time").drop(odd_one)
by_tree = factor_between(uniform, long, range(30), paired=False)
by_rest = factor_between(uniform, long, rest.index, paired=False)
without = study.paired_ratio(*rest.T.to_numpy(), geometric=False)
expected = 30 * theirs.unsolved["SP-OC"] / 100
assert list(cut_off.sum()) == [0, 1]
assert judge_factor(by_tree, cut_off["SP-OC"].mean()) == "ruled out"
assert study.speed_up(uniform, "BT-RC-H(4)", geometric=False).low < 1
assert by_rest.low < 1 and 1.4 < by_tree.high < 1.5 < by_rest.high < needed / 2
Markdown(rf"""
**On HiGHS, uniform trees do not give the paper's speed-up.** That would take a factor of about {needed:.0f}, and theirs is {by_tree:.2f}. The upper end
is under 1.5, so they are ruled out as the main cause, though only just.

One instance matters a lot here. SP-OC solved it in {pair_of(uniform, "time")["SP-OC"][odd_one]:,.0f} s, while BT-RC-H(4) ran out of time. With that instance, the
uniform trees show no gain at all, as in chapter 9's last table. Without it, their speed-up is {without:.1f} and their factor is {by_rest:.2f}, for which our rules would say
"cannot tell". Either way, the factor is far below {needed:.0f}. And SP-OC solved all 30 instances, where at the paper's rate it would have failed on about {expected:.0f}.
""")

# %% [markdown]
# [Chapter 9](09_reproduction.ipynb) ends with the causes that are left, and says how to test one of them on Gurobi.
