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
# # Big-Ms from shortest paths
#
# **What you will learn**
#
# - how a path of fixed lines bounds the pull on a switchable one;
# - how far such a bound is from the best possible;
# - why the fixed lines must reach every bus.

# %%
from itertools import combinations, pairwise

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
from IPython.display import Markdown

import otslib
from otslib import plots

plots.use_style()
instance = otslib.load_instance("five_bus")
network = instance.network

# %% [markdown]
# ## Walking round an open line
#
# How far apart can the angles at the two ends of an open line drift?
#
# A {term}`valid` big-M must cover the largest {term}`pull` on the open line, in any topology. The line itself
# no longer holds its ends together. But other lines do.
#
# Across a closed line from $i$ to $j$ the angle drops by $f_{ij}/b_{ij}$, by (1c). The flow is at most the
# capacity, so the drop is at most $F_{ij}/b_{ij}$. Call that largest drop the line's **{term}`span`**. Think of each
# bus as a climber on the hill of angles, and of each closed line as a rope as long as its span. Two climbers who are
# linked by a chain of ropes can differ in height by no more than the length of the chain.
#
# Fixed lines are closed in every topology. So walk along fixed lines from one end of the open line to the
# other, and add up the spans. That bounds the drop, and multiplying by $b_{nm}$ turns a drop into a pull. Any
# path gives a bound. The **{term}`shortest path`** $\mathrm{SP}_{nm}$, whose spans add up to the least, gives
# the best:
#
# $$
# \begin{align*}
# M_{nm} &= b_{nm} \sum_{(i,j) \in \mathrm{SP}_{nm}} \frac{F_{ij}}{b_{ij}} \tag{5a} \\
# M_{mn} &= b_{nm} \sum_{(i,j) \in \mathrm{SP}_{mn}} \frac{F_{ij}}{b_{ij}} \tag{5b}
# \end{align*}
# $$
#
# ```{prf:proposition}
# :label: prop-shortest-path
#
# If all susceptances are positive, the big-Ms (5) are valid.
# ```
#
# ```{prf:proof}
# Along the path the angles in between cancel, so $\theta_n - \theta_m$ is the sum of the steps
# $\theta_i - \theta_j$. By (1c) each step is $f_{ij}/b_{ij}$, and by (1g) that
# is at most $F_{ij}/b_{ij}$. Multiply by $b_{nm}$. The backward big-M follows in the same way, along the path from $m$ to $n$.
# ```
#
# In each sum, $(i, j)$ is a step in the direction of the walk. For now a line's capacity is the same both ways, so (5a)
# and (5b) give the same number. (We keep the paper's equation numbers, so (4) comes further down.)
#
# This is the method of {cite:t}`fattahi2019bound`, and the *baseline* that the paper sets out to beat. The
# paper calls it **SP-OC**: shortest paths, original capacities. The original capacities are the ratings,
# which [](07_algorithm.ipynb) will lower.
#
# In code, we make a graph of the fixed lines, with their spans as lengths. Dijkstra's algorithm, the standard
# way to find a shortest path, comes with the package networkx. Our fixed lines form a tree, so there is
# just one path to find. With loops among them there would be a choice.


# %%
def fixed_graph(instance):
    lines, graph = instance.network.lines, nx.Graph()
    span = lines.rating / instance.network.susceptance
    # Longest first, so that of two lines between two buses the shorter stays.
    for line in sorted(instance.fixed, key=span.get, reverse=True):
        start, end = lines.from_bus[line], lines.to_bus[line]
        graph.add_edge(start, end, weight=span[line], line=line)
    return graph


# %%
def shortest_path(instance, line):
    """The fixed lines on the way round this line, and the big-M they give."""
    lines, graph = instance.network.lines, fixed_graph(instance)
    start, end = lines.from_bus[line], lines.to_bus[line]
    length, buses = nx.single_source_dijkstra(graph, start, end)
    path = [graph.edges[step]["line"] for step in pairwise(buses)]
    return path, instance.network.susceptance[line] * length


# %% [markdown]
# Try line 2, from bus 2 to bus 3. `otslib.shortest_path_bounds` does the same for every switchable line.

# %% mystnb={"figure": {"caption": "The path of fixed lines round line 2, in green.", "name": "shortest-paths-1"}, "image": {"alt": "The five-bus network with a highlighted path from bus 2 through buses 1, 4 and 5 to bus 3."}}
path, big_m = shortest_path(instance, 2)
bounds = otslib.shortest_path_bounds(instance)
assert np.isclose(big_m, bounds.big_m.forward[2])
plots.draw_network(instance, highlight=path, highlight_label="path")
plt.show()

# %% jupyter={"source_hidden": true} tags=["remove-input"]
terms = " + ".join(f"{network.lines.rating[line]:.0f}" for line in path)
Markdown(rf"""
All susceptances are equal here, so the big-M is a sum of ratings: {terms} = {big_m:.0f} MW. That is
{big_m / network.lines.rating[2]:.1f} times what line 2 itself can carry.

Here are all these bounds, in MW. Later chapters start from them, and call them the *first bounds*. The paper writes $\mathbf{{F}}^0$ for the capacities and
$\mathbf{{M}}^0$ for the big-Ms. A fixed line needs no big-M.
""")

# %%
bounds

# %% [markdown]
# ## The best possible big-M
#
# Valid is not the same as small. How much of that big-M is really needed?
#
# A valid big-M is *tight* if it is little more than is needed, and *loose* if it is far more. From here on, "the bounds"
# are the big-Ms and the capacities, and we want them small. Do not confuse them with the last chapter's
# {term}`lower bound` on the cost, which we want high.
#
# The sum in (5) is the pull that we would get if every line on the path were full, all in the same direction, at once. The loads
# and generators may not allow that. The smallest valid big-M is the largest pull that really occurs:
#
# $$
# \begin{align*}
# M^{\mathrm{OPT}}_{nm} &= b_{nm} \max\, (\theta_n - \theta_m) \tag{4a} \\
# M^{\mathrm{OPT}}_{mn} &= b_{nm} \max\, (\theta_m - \theta_n) \tag{4b}
# \end{align*}
# $$
#
# The maximum is taken over all {term}`operating points <operating point>` in which our line is open, $x_{nm} = 0$. The
# other switches may be in any position. So (4) is a switching problem itself, and {term}`NP-hard` too
# {cite:p}`fattahi2019bound`.
#
# On five buses we can solve it by trying every topology. For one topology, we take its DC-OPF, and replace the
# objective: we maximise the pull on an open line, where the DC-OPF minimises the cost. The function hands
# back its results one at a time, with `yield`.


# %%
def pulls(opened):
    """The largest pull, each way, on each open line of one topology."""
    model, lines = otslib.dcopf_model(network, opened), network.lines
    for line in opened:
        start = model["angle"].sel(bus=lines.from_bus[line], drop=True)
        end = model["angle"].sel(bus=lines.to_bus[line], drop=True)
        for direction, sign in (("forward", 1), ("backward", -1)):
            pull = sign * network.susceptance[line] * (start - end)
            model.add_objective(pull, sense="max", overwrite=True)
            model.solve("highs", output_flag=False)
            yield line, direction, model.objective.value


# %% [markdown]
# Do that for every topology, and keep each line's largest pull in each direction.

# %%
found = [
    row
    for size in range(1, len(instance.switchable) + 1)
    for opened in combinations(instance.switchable, size)
    for row in pulls(opened)
]
table = pd.DataFrame(found, columns=["line", "direction", "pull"])
largest = table.pivot_table("pull", "line", "direction", aggfunc="max")
exact = otslib.Bounds(bounds.capacity, largest)
exact.big_m.round(1)

# %% [markdown]
# Some of these are larger than the $M$ that was enough in {ref}`ex-smallest-m`. That $M$ had to keep only the optimum,
# whereas a valid big-M must keep every operating point. [](06_cost_cap.ipynb) will make use of the difference.
#
# A line's two big-Ms allow the pulls from $-M_{mn}$ to $M_{nm}$. We call that its **{term}`range`**, and draw it
# as a bar.

# %% mystnb={"figure": {"caption": "Shortest-path big-Ms against the exact ones.", "name": "shortest-paths-2"}, "image": {"alt": "Horizontal bars for four lines. The shortest-path bars are symmetric about zero and long. The exact bars are shorter and lopsided."}}
plots.big_m_ranges({"shortest path (5)": bounds, "exact (4)": exact})
plt.show()

# %% jupyter={"source_hidden": true} tags=["remove-input"]
assert np.isclose(exact.big_m.forward[5], bounds.big_m.forward[5])
share = otslib.relative_ranges(exact, bounds).delta_m.mean()
Markdown(rf"""
On average the exact ranges are only {share:.0f}% as wide. They are also lopsided, because power mostly
runs one way, from the generators to the loads. Equation (5) cannot see this, since it uses neither the generators
nor the loads. Sometimes it is exact all the same. The path round line 5 really can be full from end to end, so its forward big-M is
{exact.big_m.forward[5]:.0f} MW by both methods.
""")

# %% [markdown]
# `otslib.check_bounds` does this search for any bounds that you bring. If one is too small, it names a
# topology in which the bound cuts off an operating point. The exact big-Ms pass this check. If we take one megawatt
# off one of them, it fails.

# %%
print(otslib.check_bounds(instance, exact))

too_small = exact.big_m
too_small.loc[3, "forward"] -= 1
print(otslib.check_bounds(instance, otslib.Bounds(exact.capacity, too_small)))

# %% [markdown]
# ## Why the fixed lines must reach every bus
#
# Suppose that every line at bus 2 were switchable. No path of fixed lines would reach it, so (5) would
# have no answer, and `otslib` says so. Later chapters explain the ways out that its message names.

# %%
try:
    otslib.shortest_path_bounds(otslib.Instance(network, [1, 2, 6]))
except otslib.InputError as error:
    print(error)

# %% [markdown]
# The trouble goes deeper than our method. Opening lines could now cut off an **{term}`island`**: a group of
# buses with no closed line to the rest. If the island can serve its own load, all its angles can rise together
# without changing any flow. The pull on the open lines that lead to it then has no limit, so even (4) has no answer.
#
# The fixed lines need not be a tree. Loops among them only offer more paths. [](11_all_lines.ipynb) does
# without fixed lines altogether. It has to forbid islands in another way. Its big-Ms come from
# `otslib.longest_path_bounds`, and are much larger.
#
# ## The 118-bus network
#
# In a random spanning tree, the way round a line can be very long.

# %% mystnb={"figure": {"caption": "The longest way round a switchable line in one random instance, counted in lines. The switchable line itself is the dotted one that joins the two ends of the green path.", "name": "shortest-paths-3"}, "image": {"alt": "The 118-bus network with a long, winding path of fixed lines highlighted."}}
large = otslib.random_instance(otslib.load_network("ieee118"), seed=1)
paths = {line: shortest_path(large, line)[0] for line in large.switchable}
longest = max(paths, key=lambda line: len(paths[line]))
label = f"way round line {longest}"
plots.draw_network(large, highlight=paths[longest], highlight_label=label)
plt.show()

# %% jupyter={"source_hidden": true} tags=["remove-input"]
ratio = (
    otslib.shortest_path_bounds(large).big_m.forward
    / large.network.lines.rating
)
row = large.network.lines.loc[longest]
Markdown(rf"""
Line {longest} joins the neighbours {row.from_bus} and {row.to_bus}, but the fixed path between them takes
{len(paths[longest])} lines. Its big-M is {ratio[longest]:.0f} times its rating. The median switchable
line has a big-M of {ratio.median():.1f} times its rating.
""")

# %% [markdown]
# So shortest paths are quick but loose, and the exact big-Ms are tight but out of reach. The next chapter finds a
# way between them.
#
# ## What to remember
#
# - The spans along a path of fixed lines, times the line's susceptance, give a valid big-M. Finding the shortest
#   such path is quick.
# - The exact big-M can be much smaller and differs by direction, but finding it is as hard as OTS itself.
# - Without a connected set of fixed lines there is no such path.
#
# ## Exercises

# %% [markdown]
# ```{exercise} Two big-Ms by hand
# :label: ex-by-hand
#
# Read the big-Ms of lines 3 and 6 off {numref}`shortest-paths-1`.
# ```

# %% [markdown]
# ```{solution-start} ex-by-hand
# :class: dropdown
# ```
#
# Add the ratings along the only path of fixed lines.

# %%
for line in (3, 6):
    path, big_m = shortest_path(instance, line)
    print(f"line {line}: round by {sorted(map(int, path))}, {big_m:.0f} MW")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} A forbidden shortcut
# :label: ex-shortcut
#
# The way round line 2 would be shorter if it could use the switchable lines 3, 5 or 6. Why may it not?
# What happens to the other big-Ms if line 5 becomes a fixed line?
# ```

# %% [markdown]
# ```{solution-start} ex-shortcut
# :class: dropdown
# ```
#
# An open line does not limit the drop between its ends, and any switchable line may be open at the same time as line 2. Once line
# 5 is fixed it can be used, and each big-M stays or falls.

# %%
fewer = otslib.Instance(network, [2, 3, 6])
after = otslib.shortest_path_bounds(fewer).big_m.forward
pd.DataFrame({"before": bounds.big_m.forward, "after": after}).dropna().round()

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} The choice of tree
# :label: ex-tree
#
# With `otslib.Instance(network, "tree")`, the library chooses the fixed tree itself. It prefers lines with
# high ratings, and among those of equal rating, lines with low reactance. Call that the *strong* tree.
# Compare its big-Ms on the 118-bus network with those of five random trees.
# ```

# %% [markdown]
# ```{solution-start} ex-tree
# :class: dropdown
# ```
#
# The strong tree gives far smaller big-Ms than any of the random ones. Those differ among themselves too, so two random instances
# of one network need not be equally hard.

# %%
trees = {"strong": otslib.Instance(large.network, "tree")}
trees |= {
    f"seed {s}": otslib.random_instance(large.network, s) for s in range(5)
}
for name, tree in trees.items():
    mean = otslib.shortest_path_bounds(tree).big_m.forward.mean()
    print(f"{name}: mean big-M {mean:,.0f} MW")

# %% [markdown]
# ```{solution-end}
# ```
