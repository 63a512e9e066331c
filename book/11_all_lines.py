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
# # Every line switchable
#
# **What you will learn**
#
# - how linear constraints keep a grid in one piece;
# - how to find valid big-Ms when no line is fixed, and why a limit on the number of open lines shrinks them;
# - how much of the saving a few open lines get, and how much a fixed tree loses.
#
# So far, a {term}`spanning tree` of fixed lines stayed closed. But an operator has no such tree. What if any line may open?
#
# The paper leaves this case as future work. We build on [chapter 3](03_big_m.ipynb) for the MILP, and on
# [chapter 4](04_shortest_paths.ipynb) for the big-Ms. The labels of our own equations begin with a letter, such as (T1), to tell them from the paper's.

# %%
from itertools import combinations

import linopy
import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
from IPython.display import Markdown

import otslib
from otslib import plots, study

# %%
plots.use_style()
small = otslib.load_network("five_bus")
large = otslib.load_network("ieee118")
lines = small.lines

# %% [markdown]
# ## Letting go of the tree
#
# Let every line of the five-bus network switch. That is also what `otslib` assumes of a network whose switchable lines nobody has named.

# %% mystnb={"figure": {"caption": "The cheapest topology of the five-bus network, with every line switchable.", "name": "all-lines-1"}, "image": {"alt": "The five-bus network with flows. Lines 2, 6 and 8 are dashed as open."}}
free = otslib.Instance(small, switchable=lines.index)
best = otslib.solve(free)
plots.draw_network(best)
plt.show()

# %% jupyter={"source_hidden": true} tags=["remove-input"]
with_tree = otslib.load_instance("five_bus")
(gained,) = set(best.opened) & set(with_tree.fixed)
Markdown(rf"""
Among the lines that it opens is line {gained}, which was fixed until now. That brings the cost down to {best.cost:,.0f} \$/h, below any
topology of [](02_switching.ipynb).
""")

# %% [markdown]
# To build the model behind this picture, we must replace the two things that the tree did for us. It kept
# the grid connected, and its paths gave the big-Ms.
#
# We need two tools for that. One is the {term}`incidence matrix` of [](01_power_flow.ipynb). The other is a networkx graph
# of the closed lines. In it, the length of a line is its {term}`span` $s_{nm} = F_{nm}/b_{nm}$: the largest drop in angle that its
# rating allows. In both our networks a line's rating is the same in both directions, and so is its span.

# %%
incidence = pd.DataFrame(0, lines.index, small.buses.index)
for line in lines.index:
    incidence.loc[line, [lines.from_bus[line], lines.to_bus[line]]] = 1, -1


# %%
def graph_of(network, opened=()):
    graph = nx.MultiGraph()  # two lines may join the same buses
    graph.add_nodes_from(network.buses.index)
    spans = network.lines.rating / network.susceptance
    for row in network.lines.assign(span=spans).drop(list(opened)).itertuples():
        graph.add_edge(row.from_bus, row.to_bus, key=row.Index, span=row.span)
    return graph


# %% [markdown]
# The folded cell below holds `sketch`, which only draws this chapter's small pictures. In them, a dashed
# line is open.


# %% tags=["hide-input"]
def sketch(ax, title, labels, opened=(), marked=()):
    """The five-bus network. Open lines are dashed, marked ones thick."""
    at = {row.Index: (row.x, row.y) for row in small.buses.itertuples()}
    box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
    centred = {"ha": "center", "va": "center"}
    for line in lines.index:
        ends = np.array([at[lines.from_bus[line]], at[lines.to_bus[line]]])
        style = {"color": "0.6", "ls": "-", "lw": 1.4}
        if line in opened:
            style = {"color": "C0", "ls": "--", "lw": 1.6}
        elif line in marked:
            style = {"color": "C2", "ls": "-", "lw": 5}
        ax.plot(*ends.T, **style)
        label = f"line {line}" if line in opened else labels.get(line, "")
        ax.text(*ends.mean(axis=0), label, bbox=box, **centred)
    for bus, point in at.items():
        ax.scatter(*point, 330, "white", edgecolors="black", zorder=3)
        ax.text(*point, bus, zorder=4, **centred)
    ax.set_title(title, fontsize=11)
    ax.margins(0.13)
    ax.set_axis_off()


# %% [markdown]
# ## Staying connected
#
# How can linear constraints say "the closed lines reach every bus"?
#
# A group of buses that is cut off from the rest is an **{term}`island`**. We want none, but the power balance does not
# forbid one, since an island with a generator can feed itself. So we invent a second thing to deliver,
# which only one bus can supply. Bus 1 gets a **token** for each other bus, and must send it there over
# closed lines. Tokens are not power: they cost nothing, and ignore the angles.

# %% mystnb={"figure": {"caption": "Bus 1 sends a token to each other bus, which keeps one and passes the rest on. Left: the tokens on each closed line. Right: with the dashed lines open, no token can reach bus 4.", "name": "all-lines-tokens"}, "image": {"alt": "Two sketches of the five-bus network. On the left, a tree of closed lines carries one token to bus 2, and three to bus 4, of which two go on to bus 5 and one to bus 3. On the right, all three lines at bus 4 are open."}} tags=["hide-input"]
tree = graph_of(small, opened=with_tree.switchable)
away = nx.bfs_tree(tree, 1)
carried = {  # one token for each bus that lies beyond the line
    next(iter(tree[near][far])): 1 + len(nx.descendants(away, far))
    for near, far in away.edges
}
labels = {k: f"{n} token{'s' * (n > 1)}" for k, n in carried.items()}
_, (left, right) = plt.subplots(1, 2, figsize=(6.6, 2.7))
sketch(left, "Connected", labels, with_tree.switchable, marked=carried)
sketch(right, "Bus 4 is an island", {}, opened=[3, 4, 8])
plt.show()

# %% [markdown]
# Let there be $N$ buses, and write $t_{nm}$ for the tokens on a line, negative if they travel backward.
# Write $\sigma_n$ for the tokens that bus $n$ supplies. Bus 1 has $\sigma_1 = N - 1$. Every other bus takes one token, so it has
# $\sigma_n = -1$.
#
# The tokens obey two rules. The first is a balance, like (1d): the tokens that leave a bus, less those that arrive, are its
# supply. The second is a capacity, like (1f): an open line has $x_{nm} = 0$, and so carries no token.
#
# $$
# \sum_{m:(n,m)} t_{nm} - \sum_{m:(m,n)} t_{mn} = \sigma_n \tag{T1}
# $$
#
# $$
# |t_{nm}| \le (N - 1)\, x_{nm} \tag{T2}
# $$
#
# ```{prf:proposition}
# :label: prop-tokens
#
# For binary $x$, (T1) and (T2) have a solution if and only if the closed lines connect all buses.
# ```
#
# ```{prf:proof}
# Suppose that the closed lines connect all buses. Send each token along some path of closed lines. There are only $N - 1$ tokens, so no line
# carries more.
#
# Now suppose that they do not. Then there is an island without bus 1. Each of its buses takes a token, so by (T1) tokens must
# enter the island. But every line into it is open, and by (T2) carries none.
# ```
#
# The absolute value in (T2) is two linear constraints. The tokens need not be whole numbers, so they add no
# integer variable.


# %%
def add_tokens(model):
    x, others = model["closed"], len(small.buses) - 1
    tokens = model.add_variables(coords=[lines.index], name="tokens")
    supply = pd.Series(-1, small.buses.index)
    supply[1] = others
    model.add_constraints(tokens @ incidence == supply)  # (T1)
    model.add_constraints(tokens <= others * x)  # (T2)
    model.add_constraints(tokens >= -others * x)


# %% [markdown]
# Try them alone, with no power at all. How few lines can stay closed? It should be
# $N - 1$, the size of a spanning tree.

# %%
model = linopy.Model()
x = model.add_variables(binary=True, coords=[lines.index], name="closed")
add_tokens(model)
model.add_objective(x.sum())
model.solve("highs", output_flag=False)

assert nx.is_tree(graph_of(small, opened=lines.index[x.solution < 0.5]))
print(f"{model.objective.value:.0f} lines connect {len(small.buses)} buses")

# %% [markdown]
# ## Bridges and blocks
#
# When a line opens, which other lines can take its place?
#
# If the grid stays connected, some path of closed lines still joins the open line's two ends. Call it a
# **detour**. A path visits no bus twice, so the line and its detour form a loop, which graph theory
# calls a **cycle**. That sorts the lines into groups.
#
# - Two lines are in the same **{term}`block`** if some cycle passes through both. A line's detours all
#   lie in its block.
# - A line on no cycle is a **{term}`bridge`**, and a block by itself. It has no detour, so opening it
#   would make an island.

# %% mystnb={"figure": {"caption": "A graph of three blocks. A path that leaves a block can return only through the bus that it left by, so it is no detour.", "name": "all-lines-blocks"}, "image": {"alt": "A triangle and a square that share one corner, and a single line hanging from the square. The triangle is one block, the square another, and the single line is a bridge."}} tags=["hide-input"]
at = {1: (0, 1), 2: (0, -1), 3: (1.4, 0), 4: (2.6, 1), 5: (3.8, 0)}
at |= {6: (2.6, -1), 7: (5.6, 0)}
parts = {
    "one block": ([1, 2, 3, 1], "C2", "-"),
    "another block": ([3, 4, 5, 6, 3], "C3", "-."),
    "a bridge": ([5, 7], "black", "-"),
}
_, ax = plt.subplots(figsize=(6, 2.2))
for name, (walk, colour, dashes) in parts.items():
    points = np.array([at[bus] for bus in walk])
    ax.plot(*points.T, color=colour, ls=dashes, lw=3)
    middle = (points[:, 0].min() + points[:, 0].max()) / 2
    ax.text(middle, 1.4, name, ha="center", fontsize=11)
ax.scatter(*np.transpose(list(at.values())), 200, "w", edgecolors="k", zorder=3)
ax.set(ylim=(-1.3, 1.7))
ax.set_axis_off()
plt.show()

# %% [markdown]
# networkx finds the blocks, under the name of biconnected components. The five-bus network is a single
# block, so we look at the 118-bus one. Each block of one line is a bridge. We can check those: `otslib.Instance` keeps every bridge fixed, even if
# we offer it all lines as switchable.


# %%
def blocks_of(graph):
    return [graph.subgraph(part) for part in nx.biconnected_components(graph)]


def lines_in(graph):
    return [line for _, _, line in graph.edges(keys=True)]


# %%
blocks = sorted(
    map(lines_in, blocks_of(graph_of(large))), key=len, reverse=True
)
print("lines in each block:", *map(len, blocks))

bridges = {block[0] for block in blocks if len(block) == 1}
every = otslib.Instance(large, switchable=large.lines.index)
assert bridges == set(every.fixed)

# %% mystnb={"figure": {"caption": "The blocks of the 118-bus network. The fixed lines are its bridges. The other lines form two blocks, which meet at one bus.", "name": "all-lines-bridges"}, "image": {"alt": "The 118-bus network. A few solid lines at its edges are bridges. A small group of lines is marked as the smaller block, and all the others form the large block."}}
plots.draw_network(every, highlight=blocks[1], highlight_label="smaller block")
plt.show()

# %% [markdown]
# ## Big-Ms with no tree
#
# How far apart can the angles at the ends of an open line drift now?
#
# As in [](04_shortest_paths.ipynb), the spans along a closed detour add up to a bound. There we could
# choose the shortest detour of fixed lines, since it was sure to be closed. Now we know only that *some*
# detour is closed, so we must allow for the longest. Spans are the same either way, so in this chapter the
# backward big-M equals the forward one:
#
# $$
# M_{nm} = b_{nm} \max_{\text{detours } P}\; \sum_{(i,j) \in P} s_{ij} \tag{L1}
# $$
#
# Shortest paths are easy to find, but finding the longest is {term}`NP-hard`. Luckily any larger number is a
# valid big-M too. So we need only a length that no detour can exceed. {cite:t}`aguilar2025graph` get one by relaxing the
# longest-path problem. We get ours from a simple fact.
#
# A path has no cycle, so we can add lines to it until it is a spanning tree. It is therefore no longer than the *heaviest*
# spanning tree, the one with the largest sum of spans. In the picture below, the detour on the left reaches every bus, so it is a spanning
# tree already. The tree on the right is another one, and the heaviest of all.
#
# The picture gives lengths in MW. That works because all five-bus lines have the same susceptance $b$. A big-M is $b$ times a sum
# of spans $F/b$, so $b$ cancels, and the big-M is just the sum of the ratings.

# %% mystnb={"figure": {"caption": "The longest detour round line 2 is no longer than the heaviest spanning tree. All susceptances are equal here, so spans are proportional to ratings, and we give the ratings, in MW.", "name": "all-lines-longest"}, "image": {"alt": "Two sketches of the five-bus network. On the left, a detour from bus 2 through buses 5, 1 and 4 to bus 3 adds up to 260 MW. On the right, the spanning tree of the highest ratings adds up to 290 MW."}} tags=["hide-input"]
ratings = lines.rating.map("{:.0f}".format)


def total(chosen):
    return int(lines.rating[chosen].sum())


def detours(line, opened):
    ends = lines.from_bus[line], lines.to_bus[line]
    paths = nx.all_simple_edge_paths(graph_of(small, opened), *ends)
    return [[k for _, _, k in path] for path in paths]


longest = max(detours(2, opened=[2]), key=total)
heaviest = lines_in(nx.maximum_spanning_tree(graph_of(small), weight="span"))
_, (left, right) = plt.subplots(1, 2, figsize=(6.6, 2.7))
sketch(left, f"Longest detour: {total(longest)} MW", ratings, [2], longest)
sketch(right, f"Heaviest tree: {total(heaviest)} MW", ratings, marked=heaviest)
plt.show()

# %% [markdown]
# A detour stays in its line's block, so we need only that block's heaviest spanning tree. Let $T$ be the sum of its spans. Then this big-M is
# valid for every connected topology:
#
# $$
# M_{nm} = b_{nm}\, T \tag{L2}
# $$
#
# Unlike the longest path, the heaviest tree is quick to find, and one tree serves all the lines of a block.


# %%
def block_big_ms(network):
    """(L2), for every line that is no bridge."""
    length = {}
    for block in blocks_of(graph_of(network)):
        if block.number_of_edges() > 1:
            tree = nx.maximum_spanning_tree(block, weight="span")
            length |= dict.fromkeys(lines_in(block), tree.size(weight="span"))
    big_m = network.susceptance * pd.Series(length)
    return big_m.dropna().rename_axis("line")


# %% [markdown]
# `otslib` also knows a [second bound](D_no_tree.md#a-second-bound-on-a-detour), and takes the smaller of the two. So its big-Ms can be no
# larger than ours.

# %%
for instance in (free, every):
    ours = block_big_ms(instance.network)
    library = otslib.longest_path_bounds(instance).big_m.forward
    assert (library <= ours + 1e-6).all()
    print(f"{instance.network.name}: mean big-M {ours.mean():,.0f} MW")
    print(f"  in otslib {library.mean():,.0f} MW")

# %% jupyter={"source_hidden": true} tags=["remove-input"]
paper_like = otslib.shortest_path_bounds(otslib.random_instance(large, seed=1))
by_tree = paper_like.big_m.forward.mean()
Markdown(rf"""
The random tree of [](04_shortest_paths.ipynb) gave the 118-bus network a mean big-M of {by_tree:,.0f} MW. With no
tree, (L2) gives {block_big_ms(large).mean() / by_tree:.0f} times that. So the new big-Ms are valid, but very loose.
""")

# %% [markdown]
# ## The whole model
#
# We now have both pieces. The model is the MILP (3), with a switch on every line, and with the tokens:
#
# $$
# \begin{align*}
# \min \quad & \sum_n c_n\, p_n \\
# \text{s.t.} \quad & \text{(1d), (1e), (1h)} \\
# & \text{(1f), (1i), (2) on every line} \\
# & \text{(T1), (T2)}
# \end{align*}
# $$


# %%
def switching_model(big_m):
    """All but the tokens."""
    model = otslib.dcopf_model(small)  # (1a), (1d), (1e), (1h)
    model.remove_constraints("fixed_flow")  # no line is fixed
    x = model.add_variables(binary=True, coords=[lines.index], name="closed")
    flow, pull = model["flow"], (model["angle"] @ incidence) * small.susceptance
    model.add_constraints(flow <= x * lines.rating)  # (1f)
    model.add_constraints(flow >= -x * lines.rating)
    model.add_constraints(flow >= pull - (1 - x) * big_m)  # (2a)
    model.add_constraints(flow <= pull + (1 - x) * big_m)  # (2b)
    return model


# %%
def optimum(model):
    model.solve("highs", output_flag=False)
    return model.objective.value


# %% [markdown]
# With the tokens added, it must give the cost of {numref}`all-lines-1`. `otslib.ots_model` builds the same model, whenever the fixed lines do
# not reach every bus.

# %%
model = switching_model(block_big_ms(small))
add_tokens(model)
assert np.isclose(optimum(model), best.cost)
print(f"{model.objective.value:,.0f} $/h")

# %% [markdown]
# The costs agree. But the cheapest topology is connected anyway, so this does not test the tokens. {ref}`ex-make-an-island` does. An island seldom saves
# money, and so the methods of `otslib` add the tokens [only when they must](D_no_tree.md#tokens-only-when-they-are-needed).
#
# ## A budget
#
# Each switching action wears a circuit breaker, and carries some risk. What if at most $J$ lines may open?
#
# Such a limit goes back to {cite:t}`fisher2008optimal`. We call $J$ the **{term}`budget`**. The term
# $1 - x_{nm}$ is 1 for an open line, and 0 for a closed one. So its sum over the switchable lines $\mathcal{L}_S$ counts the open
# lines, and one constraint is enough:
#
# $$
# \sum_{(n,m) \in \mathcal{L}_S} (1 - x_{nm}) \le J \tag{J1}
# $$
#
# With *no budget*, any number of lines may open.
#
# A budget also shrinks the big-Ms, because it takes many open lines to force a long detour. Suppose that
# line 3 is open. With $J = 1$ nothing else can be open, so its shortest detour is sure to be closed. With $J = 2$
# one more line may open, and it may be a line of that detour. We must then use the shortest detour that is still closed.

# %% mystnb={"figure": {"caption": "The shortest detour round line 3, in MW. Left: with no other line open. Middle and right: the two ways in which one more open line can break it.", "name": "all-lines-detours"}, "image": {"alt": "Three sketches of the five-bus network. With line 3 open, the shortest detour is 100 MW. With line 7 open too it is 150 MW, and with line 8 instead it is 140 MW."}} tags=["hide-input"]
shortest = min(detours(3, opened=[3]), key=total)
cases = [[3], *([3, line] for line in shortest)]
_, axes = plt.subplots(1, 3, figsize=(7, 2.5))
lengths = []
for ax, opened in zip(axes, cases, strict=True):
    path = min(detours(3, opened), key=total)
    lengths.append(total(path))
    sketch(ax, f"Detour: {total(path)}", ratings[path], opened, marked=path)
plt.show()

# %% jupyter={"source_hidden": true} tags=["remove-input"]
Markdown(rf"""
So line 3 needs a big-M of {lengths[0]} MW if $J = 1$, and of {max(lengths)} MW, the worst of the three, if $J = 2$.
With no budget, (L2) gave {block_big_ms(small)[3]:.0f} MW.
""")

# %% [markdown]
# In general, write $\ell_{nm}(O)$ for the length of the shortest detour when the lines in the set $O$ are
# open. The big-M must be large enough for every $O$ that contains our line, has at most $J$ lines, and leaves the grid
# connected:
#
# $$
# M_{nm} = b_{nm} \max_{O} \ell_{nm}(O) \tag{J2}
# $$
#
# On five buses we can simply try every $O$.


# %%
def budget_big_ms(budget):
    worst = pd.Series(0.0, lines.index)
    for size in range(1, budget + 1):
        for opened in combinations(lines.index, size):
            graph = graph_of(small, opened)
            if not nx.is_connected(graph):
                continue
            for line in opened:
                start, end = lines.from_bus[line], lines.to_bus[line]
                length = nx.shortest_path_length(graph, start, end, "span")
                worst[line] = max(worst[line], length)
    return small.susceptance * worst  # (J2)


# %% [markdown]
# Here is the whole model under a budget of two, with those big-Ms.

# %%
model = switching_model(budget_big_ms(2))
add_tokens(model)
model.add_constraints((1 - model["closed"]).sum() <= 2)  # (J1)
cost_of_two = optimum(model)
print(f"{cost_of_two:,.0f} $/h")

# %% [markdown]
# A large network has too many sets $O$ to try, so `otslib` takes a [short cut](D_no_tree.md#the-worst-detour-under-a-budget). The next cell
# checks that it finds the same big-Ms as we do, and the same cost. In an `Instance`, the budget is called `max_open`.

# %%
by_budget = pd.DataFrame(columns=["mean big-M (MW)", "cost ($/h)"], dtype=float)
for budget in (1, 2, 3):
    limited = otslib.Instance(small, lines.index, max_open=budget)
    big_m = otslib.longest_path_bounds(limited).big_m.forward
    assert np.allclose(big_m, budget_big_ms(budget))
    by_budget.loc[budget] = big_m.mean(), otslib.solve(limited).cost
assert np.isclose(by_budget["cost ($/h)"][2], cost_of_two)
by_budget.round().astype(int).rename_axis("budget")

# %% [markdown]
# A larger budget lowers the cost, but needs larger big-Ms. On the 118-bus network, a small budget still gives
# far smaller big-Ms than no budget does.

# %%
for budget in (1, 2, None):
    limited = otslib.Instance(large, large.lines.index, max_open=budget)
    mean = otslib.longest_path_bounds(limited).big_m.forward.mean()
    print(f"budget {budget or 'none':>4}: mean big-M {mean:6,.0f} MW")

# %% [markdown]
# Each further line of budget multiplies the number of sets to try. So `otslib` uses (J2) only for budgets of up to four. For a larger one, it takes the big-Ms that need no budget.
#
# Either way, these are only the first big-Ms, $\mathbf{M}^0$. The bounding problems BM and BL then tighten them as in
# [](07_algorithm.ipynb), with (J1) as one more constraint. So all the paper's methods with BT (bound tightening) in their name
# work without a tree. Those with SP do not, since they take their big-Ms from shortest paths over fixed lines.
#
# ## The saving against the budget
#
# How much do a few switching actions save on the 118-bus network, and how much of the saving is lost by fixing a tree?
#
# We solved it at its usual demand, under several budgets and then with several fixed trees. The *strong*
# tree is the one made of the lines with the highest ratings ({ref}`ex-tree`). These runs use FAST, which
# [](12_fast.ipynb) explains. They take a while, so they are stored. The first cell loads and names them. As a
# check, the second solves the DC-OPF of each stored topology again.

# %%
names = [f"at most {budget}" for budget in (1, 2, 3, 5, 10)]
names += ["no budget", "strong tree", *(f"random tree {k}" for k in range(3))]
runs = study.shipped_study("all_lines").deepest.sort_values("instance")
runs = runs.set_axis(names)
runs["opened"] = [[int(k) for k in text.split()] for text in runs.opened]

# %%
all_closed = otslib.dcopf(large)
priced = [otslib.dcopf(large, opened).cost for opened in runs.opened]
assert np.allclose(priced, runs.cost)

# %% [markdown]
# A run that meets its time limit has no proof that its topology is the best. But no topology can cost less than its
# {term}`lower bound`, so the bound still says how much could be saved *at most*.
#
# One run has no budget and no fixed tree, so it may choose any topology that the others may. Its lower bound therefore holds for
# them too. For each run we take the higher of the two bounds: that one, and its own.
#
# In the table, the first rows are the budgets: "at most 3" means $J = 3$. The last four rows are the trees. The column `opened`
# counts the open lines, `saving` is what we found, and `at_most` is the largest saving that the bound allows. Both savings are in
# percent of the cost with all lines closed. Even in an optimal run they can differ in the last digit, since the solver stops at a
# tiny gap.

# %%
bound = runs.lower_bound.clip(lower=runs.lower_bound["no budget"])
savings = runs[["status"]].assign(
    opened=runs.opened.map(len),
    saving=100 * (1 - runs.cost / all_closed.cost),
    at_most=100 * (1 - bound / all_closed.cost),
)
savings.round(1)

# %% mystnb={"figure": {"caption": "Savings on the 118-bus network. A bar is the best topology found. Its whisker reaches what the lower bound still allows, and shrinks to a tick where the run ended with a proof.", "name": "all-lines-2"}, "image": {"alt": "Horizontal bars of the saving for each budget and each fixed tree. Savings grow with the budget, and no tree reaches the saving with no budget."}} tags=["hide-input"]
has_tree = savings.index.str.contains("tree")
figure, ax = plt.subplots(figsize=(6.4, 4.4))
for label, part, style in (
    ("every line switchable", savings[~has_tree], {"color": "C0"}),
    ("a tree is fixed", savings[has_tree], {"color": "C4", "hatch": "//"}),
):
    ax.barh(part.index, part.saving, label=label, edgecolor="white", **style)
doubt = [0 * savings.saving, (savings.at_most - savings.saving).clip(lower=0)]
whisker = {"fmt": "none", "color": "black", "ls": "", "capsize": 3}
ax.errorbar(
    savings.saving, savings.index, xerr=doubt, **whisker, label="not ruled out"
)
ax.set_xlabel("Saving against all lines closed (%)")
ax.invert_yaxis()
figure.legend(loc="outside upper center", ncols=3)
plt.show()

# %% jupyter={"source_hidden": true} tags=["remove-input"]
most, three = savings.loc["no budget"], savings.loc["at most 3"]
trees = savings[has_tree]
assert most.status == "optimal"
assert trees.saving["strong tree"] < trees.saving.max()
Markdown(rf"""
Each run had {runs.time_limit.max():.0f} s. The run with no budget ends with a proof, so it answers the paper's open question for this network. With every line switchable, the
optimum is **{runs.cost["no budget"]:,.1f} \$/h**, to within an {{term}}`optimality gap` of {study.shipped_study("all_lines").settings.gap:.2%}. That is a
saving of {most.saving:.1f}%, and our topology gets it by opening {most.opened} lines. Just three lines save
{three.saving:.1f}%, which is {three.saving / most.saving:.0%} of that.

With a fixed tree we find from {trees.saving.min():.1f}% to {trees.saving.max():.1f}%, and none of the four can save
more than {trees.at_most.max():.1f}%. That is what the paper's fixed tree costs: it may keep closed the very lines
that were worth opening. Even high ratings do not make a tree the best one to fix.
""")

# %% [markdown]
# You can try to match these savings by hand, in [](beat_the_solver.md). But an operator would first ask whether such a grid survives the
# failure of a line. [](15_security.ipynb) answers that.
#
# ## What to remember
#
# - With no fixed tree, the model itself must keep the grid connected. Tokens do that with linear constraints.
# - The first big-Ms must then allow for the longest detour in a line's block, and are very loose.
# - A small budget gives small big-Ms, and much of the saving.
# - A fixed tree loses part of the saving, since it may hold the very lines that were worth opening.
#
# ## Exercises

# %% [markdown]
# ```{exercise} Try to make an island
# :label: ex-make-an-island
#
# Bus 4 has a generator, and could feed itself. Its lines are 3, 4 and 8. Give the five-bus model a new objective: keep as few of those three lines
# closed as possible. How many stay closed without the tokens, and how many with them?
# ```

# %% [markdown]
# ```{solution-start} ex-make-an-island
# :class: dropdown
# ```
#
# With no tokens all three may open. With them one must stay closed, to bring bus 4 its token.

# %%
model = switching_model(block_big_ms(small))
model.add_objective(model["closed"].loc[[3, 4, 8]].sum(), overwrite=True)
print("closed without tokens:", round(optimum(model)))
add_tokens(model)
print("closed with tokens:", round(optimum(model)))

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Greedy under a budget
# :label: ex-small-budget
#
# On the five-bus network with every line switchable, compare the greedy cost with the optimum for budgets
# of 1 and 2.
# ```

# %% [markdown]
# ```{solution-start} ex-small-budget
# :class: dropdown
# ```
#
# With a budget of one, the greedy search tries every line, so it finds the optimum. With a budget of two it must keep the line
# that it chose first, and the best pair does not include that line. With no tree, `otslib` therefore improves the greedy topology by a
# [neighbourhood search](D_no_tree.md#a-better-topology-than-the-greedy-one), before it takes the {term}`cost cap` from it.

# %%
for budget in (1, 2):
    limited = otslib.Instance(small, lines.index, max_open=budget)
    greedy, exact = otslib.greedy(limited).cost, by_budget["cost ($/h)"][budget]
    print(f"budget {budget}: greedy {greedy:,.0f}, optimum {exact:,.0f} $/h")

# %% [markdown]
# ```{solution-end}
# ```
