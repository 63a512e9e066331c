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
# - why it pays to tighten again after a split;
# - how a search finds out which of its decisions are to blame for a dead end;
# - how to get a bound that you can trust from a solver that you cannot.
#
# The paper tightens the bounds once, and then leaves the search to the solver. {term}`FAST` tightens them again *during* the
# search. It is our method, not the paper's, and `otslib.solve` runs it by default, unless only
# [a few lines](14_few_lines.ipynb) may open. We first build its idea in a page of Python.

# %% tags=["live-tree"]
import random

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import Markdown, display
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

import otslib
from otslib import plots, study

plots.use_style()

# %% [markdown]
# ## A proof by dead ends
#
# Suppose that we have a good topology. How do we prove that none is better?
#
# Five buses are too easy for this chapter, so we take a lattice of sixteen. Each bus has a load of 20 MW, and each corner has a
# generator. The ratings and the fixed tree are drawn at random. On a grid this small, the paper's tightening often leaves nothing to search. So our
# seed is the first, counting from 0, for which it does leave something.

# %% tags=["hide-input", "live-tree"]
SEED = 3
draw, place = random.Random(SEED).random, np.arange(16)
buses = pd.DataFrame({"demand": 20, "x": place % 4, "y": place // 4}, place + 1)
across = [(bus, bus + 1) for bus in buses.index if bus % 4]
upward = [(bus, bus + 4) for bus in buses.index[:-4]]
lines = pd.DataFrame(across + upward, columns=["from_bus", "to_bus"])
lines["reactance"] = 0.1
lines["rating"] = [30 + 10 * int(5 * draw()) for _ in lines.index]
generators = pd.DataFrame(
    {"bus": [1, 4, 13, 16], "p_max": 300, "cost": [10, 20, 30, 40]}
)
network = otslib.Network(buses, lines, generators)
instance = otslib.random_instance(network, SEED)

# %% mystnb={"figure": {"caption": "The lattice, with its fixed tree and its switchable lines.", "name": "fast-lattice"}, "image": {"alt": "Sixteen buses in four rows of four, each joined to its neighbours, with a generator at each corner. Nine of the lines are dotted, to show that they are switchable."}} tags=["hide-input"]
_, ax = plt.subplots(figsize=(5.6, 4.2))
plots.draw_network(instance, ax).set_title("")
plt.show()

# %% [markdown]
# Say that our topology costs $C$, and that we accept an {term}`optimality gap` of $\gamma$ = 0.01%. Then another topology matters
# only if its cost is at most the **{term}`target`**
#
# $$
# \tau = (1 - \gamma)\, C \tag{F1}
# $$
#
# We take the target as our {term}`cost cap`. A {term}`node` of the search has some switches decided, and leaves the others free
# between 0 and 1. Its *region* is all the points that obey the {term}`relaxation`, have those switches, and cost at most $\tau$.
# If the region is empty, the node is a **dead end**: no topology in it meets the target. If it is not, we split the node on the next
# line. Once every branch has come to a dead end, our topology is proved optimal, to within the gap.
#
# For now we borrow the topology from a solver. We will split on the lines in a fixed order, the largest big-M first.

# %% tags=["live-tree"]
best = otslib.solve(instance, "SP-OC")
target = (1 - 0.0001) * best.cost

first = otslib.shortest_path_bounds(instance)
widest = first.big_m.forward.round(3).sort_values(
    ascending=False, kind="stable"
)
order = widest.index.tolist()
print(f"target: {target:,.2f} $/h\norder: {order}")

# %% [markdown]
# With a fixed order, a node is just a tuple of states. `(False, True)` has the first line of the order open and the second closed, and
# the root is `()`.
#
# `otslib.BoundingLP` holds a region as one linear program. Its method `hold` decides a switch, and `release` frees it again. Its
# method `reach` solves a {term}`bounding problem`, and gives minus infinity if the region is empty. So the bounding problem of any
# fixed line tells us whether we are at a dead end.

# %% tags=["live-tree"]
a_fixed_line = network.lines.index.difference(order)[0]


def region(bounds, node):
    lp = otslib.BoundingLP(instance, bounds, cost_cap=target)
    for line, closed in zip(order, node, strict=False):
        lp.hold(line, closed=closed)
    return lp


def is_empty(lp):
    return lp.reach(a_fixed_line, "forward", closed=True) == -np.inf


# %% [markdown]
# ## Tighten again
#
# Each iteration of Algorithm 1 gains less than the last ([](07_algorithm.ipynb)). Why should it gain more after a split?
#
# {term}`BM` and {term}`BL` maximise over a region in which all other switches are free. A half-open line can cheat ([](03_big_m.ipynb)), so that region is large,
# and so are the maxima. A split takes away one line's cheating. Write $\mathcal{D}$ for the points that have the node's decided switches. Then BM, which is (7a),
# becomes
#
# $$
# M_{nm} = b_{nm} \max_{\mathcal{R} \cap \mathcal{X}^0_{nm} \cap \mathcal{C} \cap \mathcal{D}} (\theta_n - \theta_m) \tag{F2}
# $$
#
# and BL changes in the same way. The region is smaller, so the maximum can only fall. Smaller bounds leave the *other* lines less
# room to cheat, which makes the region smaller again.
#
# These bounds hold only for topologies in $\mathcal{D}$. We may use them in this node and below it, and nowhere else. So our function
# tightens a new LP, and leaves the old one as it was. A **{term}`round`** solves BM and BL for each line that is still free, much like one
# iteration of Algorithm 1. We run six.


# %% tags=["live-tree"]
def tightened(bounds, node, rounds=6):
    lp = region(bounds, node)
    for _ in range(rounds):
        for line in order[len(node) :]:
            lp.tighten(line, closed=False)  # BM, in both directions
            lp.tighten(line, closed=True)  # BL
    return lp


at_root = tightened(first, ()).bounds

# %% mystnb={"figure": {"caption": "The pulls that the model allows on each free line when it is open: after tightening at the root, and after tightening again in one half of the first split.", "name": "fast-ranges"}, "image": {"alt": "Two horizontal bars for each free line. The bar after the split lies inside the bar of the root."}} tags=["hide-input"]
halves = {closed: tightened(at_root, (closed,)) for closed in (False, True)}
state = next(closed for closed, lp in halves.items() if not is_empty(lp))
half = f"line {order[0]} {'closed' if state else 'open'}"
shown = {"at the root": at_root, f"with {half}": halves[state].bounds}
shown = {
    name: otslib.Bounds(bounds.capacity, bounds.big_m.loc[order[1:]])
    for name, bounds in shown.items()
}
plots.big_m_ranges(shown)
plt.show()

# %% jupyter={"source_hidden": true} tags=["remove-input"]
before, after = (bounds.big_m.sum(axis=None) for bounds in shown.values())
longer = tightened(at_root, ()).bounds.big_m.loc[order[1:]].sum(axis=None)
assert after < longer and is_empty(halves[not state])
Markdown(f"""
After tightening, the other half of this split is already a dead end. With {half}, the other lines' ranges lose {1 - after / before:.0%} of their total width. That is the work of the split. Without it,
the same six further rounds take off {1 - longer / before:.0%}.
""")

# %% [markdown]
# ## Watch the tree shrink
#
# Do those narrower ranges make the proof shorter?
#
# Here is the whole search. It calls itself on each half of a node, and returns all the nodes that it has visited. It tightens in the top
# `levels` of the tree: 0 means never, 1 means at the root only, as in the paper, and infinity means after every split.


# %% tags=["live-tree"]
def search(lp, levels, node=()):
    if len(node) < levels and not is_empty(lp):
        lp = tightened(lp.bounds, node)
    if is_empty(lp):
        return [node]  # a dead end
    assert len(node) < len(order), "this topology meets the target"
    line, nodes = order[len(node)], [node]
    for closed in (False, True):
        lp.hold(line, closed=closed)
        nodes += search(lp, levels, (*node, closed))
    lp.release(line)
    return nodes


# %%
ways = {"never": 0, "at the root": 1, "after every split": np.inf}
trees = {way: search(region(first, ()), ways[way]) for way in ways}
pd.Series({way: len(trees[way]) for way in ways}).to_frame("nodes")

# %% mystnb={"figure": {"caption": "One proof on the lattice, with the root at the top. In each split the line is open on the left, and closed on the right. The whole tree is the search with no tightening. Blue branches are still needed, and tightening saves the faint ones.", "name": "fast-tree"}, "image": {"alt": "A large pale tree, of which tightening at the root leaves a part, and tightening after every split only a few nodes near the top."}} tags=["hide-input", "explorer-tighten"]
whole, across = trees["never"], {}
ends = [node for node in whole if (*node, True) not in whole]
for node in reversed(whole):  # a node lies midway between its halves
    below = [across.get((*node, closed)) for closed in (False, True)]
    across[node] = ends.index(node) if node in ends else np.mean(below)

_, axes = plt.subplots(2, figsize=(6.4, 5.6))
for ax, way in zip(axes, list(ways)[1:], strict=True):
    for nodes, colour, lw in ((whole, "0.8", 0.6), (trees[way], "C0", 1.3)):
        x = [[across[n[:-1]], across[n], across[n], np.nan] for n in nodes[1:]]
        y = [[len(n) - 1, len(n) - 1, len(n), np.nan] for n in nodes[1:]]
        ax.plot(np.ravel(x), np.ravel(y), "-", color=colour, lw=lw)
    ax.set_title(f"Tighten {way}: {len(trees[way])} nodes", loc="left")
    ax.set(xticks=[], ylabel="Lines decided")
    ax.yaxis.get_major_locator().set_params(integer=True)
    ax.invert_yaxis()
    ax.grid(False)
plt.show()

# %% jupyter={"source_hidden": true} tags=["remove-input"]
never, once, always = (set(tree) for tree in trees.values())
assert always < once < never
Markdown(f"""
All three searches prove the same thing, and split on the same lines. But tighter bounds make a region empty higher up, and then all that
lies below it is saved. Tightening at the root cuts the tree from {len(never):,} nodes to {len(once):,}. Tightening after every split
leaves {len(always)}.

This is one small instance, which we chose for having a tree to shrink. And nodes are not seconds. A plain node takes one LP, but six
rounds on {len(order)} lines take up to {6 * 4 * len(order)}. The idea pays only if an LP is very cheap, or the tree that it saves is very large.
""")

# %% [markdown]
# ## Blame
#
# A dead end may lie nine decisions deep. Did it take all nine to make the region empty?
#
# We can try it out. Release the decided lines one by one, from the deepest up. If the region stays empty without a line, we
# forgive that line, and leave it free. Otherwise we hold it again. The lines that are still held in the end are to
# **{term}`blame`**: their states alone make the region empty.


# %%
def to_blame(lp, node):
    decided, blamed = list(zip(order, node, strict=False)), []
    for line, closed in decided:
        lp.hold(line, closed=closed)
    for line, closed in reversed(decided):
        lp.release(line)
        if not is_empty(lp):
            lp.hold(line, closed=closed)
            blamed.append(line)
    for line in blamed:
        lp.release(line)
    return blamed


# %% [markdown]
# We ask this at every dead end of the tree that was tightened at the root only.

# %%
lp, tree = region(at_root, ()), trees["at the root"]
dead_ends = [node for node in tree if (*node, True) not in tree]
blame = {node: to_blame(lp, node) for node in dead_ends}

# %% mystnb={"figure": {"caption": "Each column is a dead end, in the order in which the search meets them. It shows the lines that were decided there, and which of them are to blame.", "name": "fast-blame"}, "image": {"alt": "A grid with a row for each line and a column for each dead end. Columns of grey cells hang from the top, and only some cells in each are coloured as blamed."}} tags=["hide-input"]
cells = [
    [(line in order[: len(node)]) + (line in blame[node]) for node in dead_ends]
    for line in order
]
kinds = {"free": "white", "forgiven": "0.82", "to blame": "C1"}
_, ax = plt.subplots(figsize=(6.4, 3.6))
colours = ListedColormap(list(kinds.values()))
ax.imshow(cells, colours, aspect="auto", interpolation="nearest")
ax.set_yticks(range(len(order)), [f"line {line}" for line in order])
ax.set(xticks=[], xlabel="Dead ends")
ax.grid(False)
keys = [Patch(fc=fill, ec="0.5", label=kind) for kind, fill in kinds.items()]
ax.legend(handles=keys, loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)
plt.show()

# %% jupyter={"source_hidden": true} tags=["remove-input"]
everywhere = order[: min(map(len, blame))]
counts = pd.Series(
    {line: sum(line in b for b in blame.values()) for line in everywhere}
)
Markdown(f"""
On average a dead end has {np.mean([len(node) for node in blame]):.1f} decided lines, of which {np.mean([len(b) for b in blame.values()]):.1f} are to blame. Some lines matter far more
than others. Lines {counts.idxmax()} and {counts.idxmin()} are both decided in all {len(blame)} dead ends. The first is blamed in {counts.max()} of them, and the second in only {counts.min()}.
""")

# %% [markdown]
# FAST uses this in two ways.
#
# - **It jumps back.** Say that the search opens line A, and finds only dead ends below it. If none of them blames A, then closing A
#   would lead to the very same dead ends. So FAST skips that half, and goes straight back to the deepest line that is to blame.
# - **It splits on lines that are often blamed.** They are the ones that make regions empty, so deciding them early brings the dead ends
#   nearer to the root ({ref}`ex-blame-order`).
#
# For that, FAST keeps a score for each line. A dead end that blames three lines rules out an eighth of all topologies, and one that
# blames ten only a thousandth. So FAST adds that share to the score of each blamed line.
#
# Solvers know this as *conflict analysis* {cite:p}`achterberg2007conflict`. Our function pays an LP for each decided line. The next
# section gets the blame with no further LP.
#
# ## A proof that rounding cannot spoil
#
# To make its LPs cheap, FAST solves them itself. It keeps the region as one small table of numbers, and each LP changes that table
# in place, starting where the last one ended. Rounding errors pile up on the way. Yet a bound that comes out too small may cut off the
# optimum. How can we trust the result?
#
# Take a tiny BL. Two generators make $p_1$ and $p_2$, each from 0 to 100 MW, and together at most 120 MW. How large can the flow on
# this line be?
#
# $$
# f = 0.6\, p_1 + 0.2\, p_2
# $$
#
# The answer is 64 MW, at $p_1 = 100$ and $p_2 = 20$. Suppose that rounding stops our solver at $p_1 = 99$. It then reports 63.4 MW, which is
# not a valid bound.
#
# So we ignore the solver's value, and use its **{term}`multiplier`** $y \ge 0$ for the constraint $p_1 + p_2 \le 120$. The best choice is the constraint's
# {term}`dual`, which the solver gives us too. Write the flow as $y$ times the constraint's left side, plus whatever is left over. Then take each of the three terms at its largest:
#
# $$
# \begin{align*}
# f = {} & y\,(p_1 + p_2) \\
#   & + (0.6 - y)\, p_1 \\
#   & + (0.2 - y)\, p_2 \\
#   \le {} & 120\, y \tag{F3} \\
#   & + 100 \max(0.6 - y,\, 0) \\
#   & + 100 \max(0.2 - y,\, 0)
# \end{align*}
# $$
#
# A leftover term is largest at 100 MW if its factor is positive, and otherwise at 0. Nothing here needs $y$ to be right.


# %%
def bound(y, most=(100, 100)):
    left_over = np.array([0.6, 0.2]) - y
    return 120 * y + np.maximum(left_over, 0) @ most


for y in (0.2, 0.19, 0.21, 0.7):
    print(f"y = {y:.2f} proves that f is at most {bound(y):.1f} MW")

# %% mystnb={"figure": {"caption": "The bound (F3) for each multiplier. It touches the true maximum at the right one, and is never below it.", "name": "fast-multiplier"}, "image": {"alt": "A bent line that falls from 80 MW to 64 MW at a multiplier of 0.2, and rises again. The area under 64 MW is shaded as not valid, and the line never enters it."}} tags=["hide-input"]
multipliers = np.linspace(0, 0.7, 71)
_, ax = plt.subplots(figsize=(5.6, 3))
ax.plot(multipliers, [bound(y) for y in multipliers], "C0-")
ax.axhspan(56, bound(0.2), color="C1", alpha=0.2, lw=0)
ax.text(0.35, 60, "not valid", ha="center", va="center")
ax.set(xlabel="Multiplier y", ylabel="Bound (MW)", xlim=(0, 0.7), ylim=(56, 86))
plt.show()

# %% [markdown]
# The right multiplier, 0.2, gives the exact maximum. A slightly wrong one gives a slightly loose bound, and a very wrong one a very loose
# bound. **An error can make the bound weaker, but never false** {cite:p}`neumaier2004safe`.
#
# FAST proves each bound and each dead end like this, from a copy of the constraints that its solver never changes. A small margin covers
# the rounding in that one sum. If a proof comes out too weak, FAST just searches on. And a topology counts only after HiGHS has solved its {term}`DC-OPF`.
#
# The same sum gives the blame. Suppose that a node can meet the target only if this line carries $f \ge 70$ MW. Our bound of 64 shows that it is a dead end, with 6 MW to
# spare. Deciding a line narrows the range of some variable. To mimic that, pretend that freeing a line raises the limit of $p_1$ from 100 to 110.

# %%
loss = bound(0.2, most=(110, 100)) - bound(0.2)
print(f"with that line free, the bound is {loss:.0f} MW higher")

# %% [markdown]
# That rise is the line's **{term}`loss`**. It is less than we have to spare, so the proof stands without the line, and we forgive it.
# FAST forgives the smallest losses first, for as long as their sum is less than it has to spare. The other lines are to blame.
#
# ## From our page to FAST
#
# What else does the real method need?
#
# - **A topology to begin with.** Ours was borrowed. FAST finds one by a {term}`neighbourhood search`, which it calls its *walk*:
#   it frees a few dozen lines of the best topology so far, searches among those alone, and repeats that with other lines.
#   Whenever the walk or the tree finds a cheaper topology, the target falls.
# - **A sense of when to tighten.** Rounds are dear, so FAST first tries to finish a node and all below it by a plain search with blame. If that
#   takes too many nodes, it gives up, splits that node on the most blamed line, and tightens in each half.
# - **Sharper rounds.** If a closed line always carries from 20 to 50 MW, Algorithm 1 allows 0 to 50. FAST keeps $f \ge 20$, which is $-f \le -20$: a backward capacity of −20 MW. And
#   if BM or BL is infeasible, the line has only one state left, so FAST decides it with no split.
#
# Sometimes FAST hands over to the MILP (3), with the best topology that it has. It does so if the grid is too large for the table, or if you ask for
# another solver or for cuts of your own. Under a {term}`budget`, FAST's own search has the first turn, and the MILP gets any time that is left.
# The [reference page](reference/fast.md) has the exact method, its constants and its limits.
#
# ## Does it pay?
#
# We ran FAST and the paper's best method, BT-RC-H(4), one after the other on one machine, with a limit of an hour. The instances are
# drawn like those of [](08_case_study.ipynb), but from a fresh seed, on which nothing was designed or tuned. A time includes all of a
# method's preparation, but not the compiling of FAST's inner loops, which is done once on each computer.

# %%
fresh, pair = study.shipped_study("fresh"), ["BT-RC-H(4)", "FAST"]
times = fresh.by_method("time")[pair].dropna()
speed_up = study.speed_up(fresh, "FAST", baseline="BT-RC-H(4)")

# %% mystnb={"figure": {"caption": "FAST against the paper's best method, with a dot for each fresh instance. Both axes are logarithmic. On each grey line, FAST is faster by the factor shown.", "name": "fast-times"}, "image": {"alt": "A scatter plot of the two methods' times. All dots lie far below the line of equal times."}} tags=["hide-input"]
_, ax = plt.subplots(figsize=(5.6, 4))
span = np.array([0.5, 2]) * times[pair[0]].agg(["min", "max"]).to_numpy()
low, high = 0.5 * times.FAST.min(), 3 * max(span[0], times.FAST.max())
for factor in (1, 10, 100):
    ax.loglog(span, span / factor, "-", color="grey", lw=0.8)
    x = min(span[1], high * factor) / 1.6
    ax.text(
        x,
        x / factor,
        f"{factor}×",
        ha="center",
        va="center",
        backgroundcolor="w",
    )
ax.scatter(*times.T.to_numpy(), 22, "C0", zorder=3)
ax.set(xlabel="BT-RC-H(4) (s)", ylabel="FAST (s)", xlim=span, ylim=(low, high))
for axis in (ax.xaxis, ax.yaxis):
    axis.get_major_locator().set_params(subs=(1, 3))
    axis.set_major_formatter("{x:,g}")
ax.minorticks_off()
plt.show()


# %% jupyter={"source_hidden": true} tags=["remove-input"]
def summary(runs, methods):
    """A table, over the instances that all these methods ran."""
    times = runs.by_method("time")[list(methods)].dropna()
    proved = runs.by_method("status").loc[times.index, times.columns]
    columns = {
        "Proved": (proved == "optimal")
        .sum()
        .map(f"{{}} of {len(times)}".format),
        "SGM (s)": [
            round(study.shifted_geometric_mean(times[name]), 2)
            for name in times
        ],
        "Mean (s)": times.mean().round(1),
        "Slowest (s)": times.max().round(1),
    }
    return pd.DataFrame(columns).rename(index=methods).rename_axis(None)


gains = times[pair[0]] / times.FAST
long = study.shipped_study("long")
own = long.by_method("time").FAST
assert gains.min() > 1 and not len(study.conflicts(fresh))
assert (long.by_method("status").FAST == "optimal").all()
display(summary(fresh, {name: name for name in pair}))
Markdown(rf"""
By the {{term}}`shifted geometric mean` (SGM) of the times, **FAST is {speed_up.value:.0f} times as fast**, with a 95% {{term}}`confidence interval` of
{speed_up.low:.0f} to {speed_up.high:.0f}. On single instances the factor runs from {gains.min():.0f} to {gains.max():.0f}.

FAST also proves all {len(own)} instances of the case study, in {own.mean():.1f} s on average, and the slowest in {own.max():.1f} s. We draw no ratio
from those. The paper's methods were timed on another machine, and FAST's design came from trials on some of these very instances.
""")

# %% [markdown]
# That compares two whole programs, with different LP solvers and different searches. How much is due to the tightening?
#
# To find out, we repeat the lattice's experiment with FAST itself, on the fresh instances: with no tightening, with it at the root only, and with it in the tree too. All three versions share the walk, which tightens
# its own small problems, so they differ in the proof. The last version is FAST itself, timed again.

# %% jupyter={"source_hidden": true} tags=["remove-input"]
worth = study.shipped_study("tightening")
labels = {
    "NO TIGHTENING": "No tightening",
    "AT THE ROOT": "At the root only",
    "FAST": "In the tree too",
}
none, root, inside = (
    worth.by_method("status")[list(labels)].dropna() != "optimal"
).sum()
plain = worth.by_method("time")["NO TIGHTENING"].median()
slowest = worth.by_method("time").max()
assert none > root == inside == 0 and plain < times[pair[0]].median() / 5
assert slowest["AT THE ROOT"] > slowest.FAST
display(summary(worth, labels))
Markdown(f"""
Each run had {worth.settings.time_limit:.0f} s, and an unproved one counts at that limit, which flatters a version that often meets it. With no tightening, the search leaves
{none} of the instances unproved. Tightening at the root, which is the paper's idea, proves them all. Carrying it into the tree cuts the
slowest run from {slowest["AT THE ROOT"]:.1f} s to {slowest.FAST:.1f} s.

So tightening is what settles the hard instances. On a typical one, the walk and the plain search do most of the work: with no
tightening, the median time is only {plain:.1f} s.
""")

# %% [markdown]
# All these runs are on one network, with a fixed tree. With every line switchable, as in [](11_all_lines.ipynb), FAST takes longer. And no method
# is always quick, since the problem is {term}`NP-hard`. On other networks FAST can meet its time limit. It then returns its best topology, and a {term}`lower bound`.
#
# ## What to remember
#
# - A split makes the region smaller, so BM and BL gain again. Their new bounds hold only below that split.
# - A dead end often needs only some of its decisions. Those tell the search where to go back to, and what to split on.
# - Any multipliers give a true bound. The solver's rounding can cost time, but it cannot make the proof false.
#
# ## Exercises

# %% [markdown]
# ```{exercise} A wrong multiplier
# :label: ex-wrong-multiplier
#
# In the tiny BL, which multipliers prove that $f \ge 70$ is impossible? And why must $y$ not be negative?
# ```

# %% [markdown]
# ```{solution-start} ex-wrong-multiplier
# :class: dropdown
# ```
#
# Up to $y = 0.2$ the bound (F3) is $80 - 80\,y$. From there to 0.6 it is $60 + 20\,y$, and after that $120\,y$. So it is under 70 for every $y$
# strictly between 0.125 and 0.5: a rough multiplier is enough.
#
# A negative $y$ turns the inequality round. The term $y\,(p_1 + p_2)$ is then largest at $p_1 + p_2 = 0$, and $120\,y$ is no longer a bound on it.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Patience at the root
# :label: ex-more-rounds
#
# The search that tightens after every split runs more rounds in all. Would it do as well to run all those rounds at the root?
# ```

# %% [markdown]
# ```{solution-start} ex-more-rounds
# :class: dropdown
# ```
#
# No. The rounds at the root soon stop gaining, because every switch there is still free to cheat. We allow six rounds for each node of the small tree.

# %%
rounds = 6 * len(trees["after every split"])
nodes = search(tightened(first, (), rounds), levels=0)
assert len(nodes) > len(trees["after every split"])
print(f"{rounds} rounds at the root leave {len(nodes)} nodes")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} The most blamed first
# :label: ex-blame-order
#
# Sort `order` so that the lines with the most blame come first. Search again from the root's bounds, with no further tightening. Does the tree shrink?
# ```

# %% [markdown]
# ```{solution-start} ex-blame-order
# :class: dropdown
# ```
#
# It does. But we needed a whole search to learn this order. FAST counts the blame as it goes, and chooses the next line anew at each node.

# %%
order.sort(key=lambda line: -sum(line in blamed for blamed in blame.values()))
nodes = search(region(at_root, ()), levels=0)
assert len(nodes) < len(trees["at the root"])
print(f"{len(nodes)} nodes, in place of {len(trees['at the root'])}")

# %% [markdown]
# ```{solution-end}
# ```
