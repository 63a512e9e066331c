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
# # Your own method
#
# **What you will learn**
#
# - how to turn an idea into a method that `otslib` runs like any of the paper's;
# - how to add a cut to the MILP, and how to replace the MILP with a search of your own;
# - how to get a row in the paper's Table III, in LaTeX, and to tell a gain from luck.
#
# You have an idea for solving the switching problem. How do you show that it is right, and whether it is faster? We try two ideas, a cut and a search.
# You need the {term}`bounding problems <bounding problem>` of [](07_algorithm.ipynb), and the tables of [](08_case_study.ipynb).

# %%
import tempfile
from dataclasses import replace
from itertools import combinations, pairwise, product
from pathlib import Path

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
from IPython.display import Markdown

import otslib
from otslib import plots, study

# %%
plots.use_style()
small = otslib.load_instance("five_bus")

# %% [markdown]
# ## The simplest method
#
# What is the least that you must write?
#
# A name. A {class}`~otslib.Method` with nothing else works as the paper's baseline SP-OC does: it takes the
# {term}`big-Ms <big-M>` from shortest paths, and solves the MILP. Pass it to `solve` where you would pass a method's name.
# We try it on the five-bus network of [](02_switching.ipynb).

# %%
plain = otslib.Method("PLAIN")
best = otslib.solve(small, plain)
print(f"{best.status}: open {best.opened}, {best.cost:,.0f} $/h")

# %% [markdown]
# That is the optimum of [](02_switching.ipynb), with its tree fixed. To change how it is found, give the method some plain functions, which we call its
# **parts**. `otslib` calls them in this order. You may leave any of them out.
#
# 1. `heuristic(instance)` returns lines to open. The cost with those open becomes the {term}`cost cap`, in place of the {term}`naive cap`.
# 2. `bounds(instance, cost_cap)` returns the capacities and the big-Ms.
# 3. `cuts(model, instance, bounds)` adds constraints to the MILP.
# 4. `search(instance, bounds, cost_cap)` takes the place of the MILP. It returns lines to open, and a lower bound.
#
# Here is a method with one part, if a foolish one. It doubles every big-M. {class}`~otslib.Bounds` holds two pandas tables,
# each with a row per line and the columns `forward` and `backward`.


# %%
def doubled(instance, cost_cap):
    first = otslib.shortest_path_bounds(instance)
    return otslib.Bounds(first.capacity, 2 * first.big_m)


result = otslib.solve(small, otslib.Method("DOUBLED", bounds=doubled))
print(f"{result.status}: {result.cost:,.0f} $/h")
print(result.notes[0])

# %% [markdown]
# The cost is the same, since a larger big-M is still {term}`valid`. But read the note. `otslib` takes your bounds on trust,
# so "optimal" is true only if they are right. {ref}`ex-careless-maximum` shows how to test them. To look at a method's MILP
# without solving it, use {func}`~otslib.build_model`.
#
# ## A cut
#
# Now for a research idea. In [](05_bounding_problem.ipynb), the optimum of a bounding problem was sometimes negative, and we took zero
# in its place. FAST keeps the negative value. Can the MILP use it too?
#
# Call that optimum the line's **{term}`reach`** in that direction. Take line 5 of the five-bus network, closed, under the greedy cap. Its backward reach is negative, and a negative backward
# flow is a forward one. So if line 5 is closed, it carries some least amount forward. If it is open, its {term}`pull` likewise has some least amount forward. We
# call such a line **one-way**.
#
# The {term}`relaxation` does not know that. It lets the switch $x$ take any value from 0 to 1, and so may use the whole of each triangle in the picture. On the left is the flow $f$, which (1f) limits. On the right is what (2) limits, the **{term}`miss`** $g - f$: the pull $g$ less the flow. The miss of a closed line is zero, and that of an open line is its pull.

# %% mystnb={"figure": {"caption": "Line 5 of the five-bus network. Every operating point under the greedy cap lies on a black dot or a black bar. The relaxation allows each whole triangle. The cut takes away the hatched part.", "name": "own-method-1"}, "image": {"alt": "Two triangles over the switch, which runs from open to closed. That of the flow widens towards closed, and that of the miss towards open. In each, a line from the tip to the foot of the bar leaves only a thin upper slice."}} tags=["hide-input"]
first = otslib.shortest_path_bounds(small)
lp = otslib.BoundingLP(small, first, otslib.greedy(small).cost)
panels = {
    "Flow $f$ (MW)": (1, first.capacity.forward[5]),
    "Miss $g - f$ (MW)": (0, first.big_m.forward[5]),
}
_, axes = plt.subplots(1, 2, figsize=(6.4, 3.1))
for ax, (title, (state, most)) in zip(axes, panels.items(), strict=True):
    least = -lp.reach(5, "backward", closed=bool(state))
    assert least > 0
    tip, corners = 1 - state, [1 - state, state, state]
    ax.fill(corners, [0, least, most], color="C0", alpha=0.25)
    ax.fill(corners, [0, least, -most], fill=False, hatch="//", color="0.7")
    ax.plot([tip, state], [0, least], color="C1", ls="-", lw=2.5, label="cut")
    ax.vlines(state, least, most, color="black", lw=6, zorder=3)
    ax.scatter(tip, 0, 60, "black", zorder=3)
    ax.set_xticks([0, 1], ["0: open", "1: closed"])
    ax.set(title=title, xlabel="Switch $x$", xlim=(-0.15, 1.15))
    ax.legend(loc="upper left" if state else "upper right")
plt.show()

# %% [markdown]
# Write $a$ for the least amount, which is the reach without its minus sign. Let $u$ be $+1$ if the line's way is forward, and $-1$ if it is backward. A line that is one-way when closed gets (V1a),
# and one that is one-way when open gets (V1b), each with its own $a$ and $u$:
#
# $$
# u\, f \ge a\, x \tag{V1a}
# $$
#
# $$
# u\, (g - f) \ge a\, (1 - x) \tag{V1b}
# $$
#
# A constraint like this is a **{term}`cut`**: it takes points away from the relaxation, but keeps the optimum. To see that (V1a) keeps it, try both states.
# An open line has $x = 0$ and $f = 0$, so (V1a) says $0 \ge 0$. For a closed line it says $u f \ge a$, which {term}`BL` has proved of every point under the cap. (V1b) follows in the
# same way from {term}`BM`. So the cut is {term}`valid under the cap`, like the big-Ms of [](06_cost_cap.ipynb).
#
# A {class}`~otslib.BoundingLP` holds all the bounding problems of an instance. Its `reach` solves BL for a closed line, and BM for an open one. The answer is minus
# infinity if the LP is infeasible, and we pass over those.


# %%
def one_way(instance, bounds):
    lp = otslib.BoundingLP(instance, bounds, otslib.greedy(instance).cost)
    found = []
    for line, closed in product(instance.switchable, (True, False)):
        for direction, other_way in (("forward", -1), ("backward", 1)):
            reach = lp.reach(line, direction, closed=closed)
            if -np.inf < reach < 0:
                found.append((line, closed, other_way, -reach))
    return pd.DataFrame(found, columns=["line", "closed", "u", "a"])


one_way(small, otslib.shortest_path_bounds(small)).set_index("line").round(1)

# %% [markdown]
# Line 5's two values of $a$ are the lower ends of the black bars in the picture. The part `cuts` adds a constraint for each row of the table. It gets the MILP as a linopy model, whose
# variables are called `closed`, `flow`, `angle` and `output`.


# %%
def one_way_cuts(model, instance, bounds):
    lines, b = instance.network.lines, instance.network.susceptance
    angle = model["angle"].at  # picks one variable
    for line, closed, u, a in one_way(instance, bounds).itertuples(index=False):
        x, flow = model["closed"].at[line], model["flow"].at[line]
        drop = angle[lines.from_bus[line]] - angle[lines.to_bus[line]]
        if closed:
            model.add_constraints(u * flow - a * x >= 0)  # (V1a)
        else:
            miss = b[line] * drop - flow
            model.add_constraints(u * miss + a * x >= a)  # (V1b)


# %%
with_cuts = otslib.Method("ONE-WAY", cuts=one_way_cuts)
result = otslib.solve(small, with_cuts)
assert np.isclose(result.cost, best.cost)
print(f"{result.status}: open {result.opened}, {result.cost:,.0f} $/h")

# %% [markdown]
# The optimum is still there. But does the cut help? Branch and bound starts from the cost of the relaxation, and must raise
# that bound until it meets the optimum. So a cut's first test is whether it raises the relaxation's cost.
#
# Five buses are too few to judge by. We take the first instance of a study that we run below: the 118-bus network, with 25 switchable lines. We try the
# cut on the bounds of the baseline, and on those of the paper's best method.

# %%
large = otslib.load_network("ieee118")
instance = otslib.random_instance(large, seed=2306, switchable_count=25)
root = pd.DataFrame(columns=["no cut ($/h)", "with it ($/h)"], dtype=float)
for name in ("SP-OC", "BT-RC-H(4)"):
    bounds = otslib.find_bounds(instance, name).bounds
    model = otslib.ots_model(instance, bounds)
    model.solve("highs", solve_relaxation=True, output_flag=False)
    without = model.objective.value
    one_way_cuts(model, instance, bounds)
    model.solve("highs", solve_relaxation=True, output_flag=False)
    root.loc[name] = without, model.objective.value
root.round().astype(int)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
(baseline, cut), (tightened, both) = root.to_numpy()
assert baseline < cut < tightened <= both + 1e-3
added = rf"{both - tightened:.0f} \$/h" if both > tightened + 1 else "nothing"
Markdown(rf"""
The cut helps. On the baseline's bounds, it raises the relaxation's cost by {cut - baseline:.0f} \$/h. But the paper's tightening raises it by
{tightened - baseline:.0f} \$/h, and on top of that our cut adds {added} here. Always try an idea against the best method that you
know, and not only against the simplest.
""")

# %% [markdown]
# ## A search
#
# Some ideas do not fit into our MILP at all. Here is one: can we do without the angles?
#
# The angles are there only to enforce {term}`Kirchhoff's voltage law`. That law can be said without them: round any loop of closed
# lines, the drops in angle add up to zero. A line's drop is its flow over its susceptance, $f_k / b_k$. A model that says it in this way is a
# **cycle formulation** {cite:p}`kocuk2016cycle`.
#
# A grid has very many loops, but we need only a few. Take a {term}`spanning tree` of fixed lines. Each other line closes exactly one loop
# with the tree. If the law holds round those loops, it holds round all.

# %% mystnb={"figure": {"caption": "The loop of line 3: the line itself, and the green path of fixed lines between its ends.", "name": "own-method-loop"}, "image": {"alt": "The five-bus network. Lines 7 and 8 are highlighted, and form a triangle with the switchable line 3."}} tags=["hide-input"]
plots.draw_network(small, highlight=[7, 8], highlight_label="path")
plt.show()

# %% [markdown]
# Walk round the loop of line $l$, in that line's own direction. Let $\sigma_{lk}$ be $+1$ if you pass line $k$ forward, $-1$ if you
# pass it backward, and 0 if it is not on the loop. The drops then add up to
#
# $$
# D_l = \sum_k \sigma_{lk}\, \frac{f_k}{b_k}. \tag{V2}
# $$
#
# If line $l$ is closed, $D_l$ must be zero. If it is open, it carries nothing, and $D_l$ is just the sum of the drops along the tree's
# path. No line's drop can exceed its {term}`span`, $F_k / b_k$. So the sum of the spans on that path, $W_l$, serves as a big-M. One constraint then
# covers both cases, with $x_l = 1$ for a fixed line:
#
# $$
# |D_l| \le W_l\, (1 - x_l) \tag{V3}
# $$
#
# First we need the tree. The fixed lines may have loops of their own, so we let networkx pick a tree among them, with short spans.


# %%
def fixed_tree(instance):
    lines, graph = instance.network.lines, nx.Graph()
    spans = lines.rating / instance.network.susceptance
    for line in instance.fixed:
        ends = lines.from_bus[line], lines.to_bus[line]
        graph.add_edge(*ends, line=line, span=spans[line])
    return nx.minimum_spanning_tree(graph, weight="span")


# %% [markdown]
# Next comes the table of $\sigma$. Each loop goes along its own line, and comes back through the tree.


# %%
def loop_signs(instance):
    lines, tree = instance.network.lines, fixed_tree(instance)
    others = lines.index.drop([line for _, _, line in tree.edges(data="line")])
    signs = pd.DataFrame(0, others.rename("loop"), lines.index)
    for line in others:
        signs.loc[line, line] = 1
        path = nx.shortest_path(tree, lines.to_bus[line], lines.from_bus[line])
        for here, there in pairwise(path):
            step = tree[here][there]["line"]
            signs.loc[line, step] = 1 if lines.from_bus[step] == here else -1
    return signs


loop_signs(small)

# %% [markdown]
# Read the row of line 3 beside {numref}`own-method-loop`. The walk goes along line 3 from bus 3 to bus 4, and forward along line 8 to bus 5.
# It comes home backward along line 7, which is listed from bus 3 to bus 5.
#
# Now the model. We begin with the DC-OPF, take out the angles, and give each switchable line a switch.


# %%
def without_angles(instance):
    model = otslib.dcopf_model(instance.network)
    model.remove_constraints("fixed_flow")
    model.remove_variables("angle")
    rating = instance.network.lines.rating.loc[list(instance.switchable)]
    x = model.add_variables(binary=True, coords=[rating.index], name="closed")
    flow = model["flow"].loc[list(instance.switchable)]
    model.add_constraints(flow <= x * rating)  # (1f)
    model.add_constraints(flow >= -x * rating)
    return model


# %% [markdown]
# Then we add (V3). The table `room` has a row for each loop, and a column for each switchable line. It holds $W_l$ where line $l$
# meets its own loop, and zeros elsewhere. So the loop of a fixed line gets no room at all.


# %%
def add_loops(model, instance):
    network, signs = instance.network, loop_signs(instance)
    spans = network.lines.rating / network.susceptance
    path_span = signs.abs() @ spans - spans[signs.index]  # W
    room = signs[list(instance.switchable)].mul(path_span, axis=0)
    drops = model["flow"] @ (signs / network.susceptance)  # (V2)
    allowed = (1 - model["closed"]) @ room
    model.add_constraints(drops <= allowed)  # (V3)
    model.add_constraints(-drops <= allowed)


# %% [markdown]
# A `search` may do whatever it likes, as long as it returns two things: the lines to open, or `None` if it found no topology, and a
# {term}`lower bound` on the cost. After those, it may return its counts of nodes and of simplex iterations. If it has a parameter `time_limit`, it is told
# how many seconds are left.


# %%
def cycle_search(instance, bounds, cost_cap, time_limit):
    model = without_angles(instance)
    add_loops(model, instance)
    model.solve("highs", time_limit=time_limit, output_flag=False)
    info = model.solver_model.getInfo()  # HiGHS's own report
    opened = None
    if info.objective_function_value < np.inf:
        closed = model["closed"].solution.to_series()
        opened = closed.index[closed < 0.5]
    counts = info.mip_node_count, info.simplex_iteration_count
    return opened, info.mip_dual_bound, *counts


# %% [markdown]
# Two more settings finish the method. `bounds=False` says that it needs no big-Ms from `otslib`. And `needs_tree=True` refuses an
# instance whose fixed lines do not reach every bus.

# %%
cycles = otslib.Method(
    "CYCLES", search=cycle_search, bounds=False, needs_tree=True
)
result = otslib.solve(small, cycles)
assert result.opened == best.opened
print(f"{result.status}: open {result.opened}, {result.cost:,.0f} $/h")

# %% [markdown]
# It is the same optimum, from a model with no angles. `otslib` found that cost itself, by a DC-OPF of your lines. It says "optimal" because
# your lower bound meets that cost, and the bound is all that it takes on trust. Our code is for networks like the paper's, where every
# line has a rating and none has a {term}`phase shifter`.
#
# ## A row in Table III
#
# Is a new method faster? One instance cannot tell us. So we run a **study**: several methods on the same instances, with every run stored
# in a folder. We test the cut. To test the search too, add `cycles` to the list of methods.
#
# A **profile** is a ready-made plan for a study. The profile `"quick"` draws instances of the 118-bus network with only
# 25 switchable lines, and we take its first five. One worker means one run at a time, so that no run slows another. A profile may plan several studies. This one
# plans a single study, and `(runs,) =` takes it out of the answer.

# %% tags=["nbval-ignore-output", "remove-output"]
folder = tempfile.mkdtemp()
settings = {"instances": 5, "time_limit": 120, "workers": 1}
methods = ["SP-OC", with_cuts]
(runs,) = study.run_study("quick", folder, methods=methods, **settings)
assert not study.conflicts(runs)

# %% [markdown]
# The last line looks for **conflicts**: instances on which one method claims an optimum that another has beaten. A conflict would
# mean that our cut is wrong. There is none, so we ask what the cut does to the search.
#
# The **{term}`root gap`** is how far the relaxation's cost lies below the optimum, in percent of the optimum. With `branching=True`, a study's table has
# its mean, and the mean number of {term}`nodes <node>`.

# %% tags=["nbval-ignore-output"]
branching = study.table(runs, branching=True).frame
branching[["root_gap", "nodes"]].round(1)

# %% jupyter={"source_hidden": true} tags=["remove-input", "nbval-ignore-output"]
bound, nodes = runs.by_method("relaxation"), runs.by_method("nodes")
raised = (bound["ONE-WAY"] > bound["SP-OC"] + 0.01).sum()
fewer = (nodes["ONE-WAY"] < nodes["SP-OC"]).sum()
gap = branching.root_gap
assert gap["ONE-WAY"] < gap["SP-OC"]
Markdown(f"""
The cut raises the relaxation's cost on {raised} of these {len(bound)} instances, and closes {1 - gap["ONE-WAY"] / gap["SP-OC"]:.0%} of the mean root gap.
It needs fewer nodes on {fewer} of them. A cut can never lower the relaxation's cost, but it can add nodes, since any change sends the solver down another path.
""")

# %% [markdown]
# But what counts in the end is the time. That is in Table III.

# %% tags=["nbval-ignore-output"]
study.table(runs, 3)

# %% [markdown]
# The columns are those of [](08_case_study.ipynb). #U counts the unsolved runs: those that ended with no proof, as when the time limit
# stops them. SGM is the {term}`shifted geometric mean` of the times. The last two columns are speed-ups over SP-OC, so above 1 is better. One is in
# seconds, and one in {term}`work`, which counts the simplex iterations of the search. Brackets hold a 95%
# {term}`confidence interval`. To claim a gain, the whole interval has to lie above 1.


# %% jupyter={"source_hidden": true} tags=["remove-input", "nbval-ignore-output"]
def verdict(gain):
    if gain.low > 1:
        return f"{gain:.2f}, which is a gain"
    if gain.high < 1:
        return f"{gain:.2f}, which is a loss"
    return f"{gain:.2f}, which shows neither a gain nor a loss"


Markdown(f"""
In work, the cut's speed-up is {verdict(study.speed_up(runs, "ONE-WAY", work=True))}. In seconds it is
{verdict(study.speed_up(runs, "ONE-WAY"))}.

The two differ because the cut must first be found. That takes a greedy search and {4 * len(instance.switchable)} LPs, which the seconds include and the work leaves
out. The baseline solves one of these instances in {runs.by_method("time")["SP-OC"].mean():.1f} s on average, so there is little time to win back.
""")

# %% [markdown]
# Whether the cut pays on harder instances is a question for a larger study. Use the profile `"branching"`, whose instances need a longer search, or
# `"paper"`. Add `"BT-RC-H(4)"` to the methods, ask for 30 instances or more, and name a folder that you keep. If you stop the study, the same call resumes it.
#
# ## The table in LaTeX
#
# How does the table get into your own paper? `write_report` writes each table as Markdown, CSV and LaTeX, and draws the
# {term}`performance curve`. The files go into the folder `report`, inside the study's.

# %% tags=["nbval-ignore-output"]
study.write_report(runs)
print(Path(folder, "report", "table3.tex").read_text())

# %% [markdown]
# Copy that file beside your paper, and write `\input{table3}`. It needs no LaTeX package.
#
# ## Two traps
#
# ### Stored seconds come from another machine
#
# The book comes with stored runs of BT-RC-H(4), and it is tempting to run only your method, and compare it with those. But if
# your computer is twice as fast as ours, then so is any method that you run on it. Run the baseline again in the same study,
# as we did above. Or compare work, which does not depend on the machine's speed. Work leaves out the LPs that tighten bounds or look for cuts, so
# report the time beside it.
#
# ### A changed method needs a new name
#
# Say that you improve your method, and resume the study. The old runs and the new ones would end up in one row, which
# would describe neither version. So the folder keeps a **fingerprint** of each method: a short text, computed from its code and from
# the values that the code uses. Here Python's `replace` copies our method with one more part, and keeps the name.

# %%
changed = replace(with_cuts, bounds=doubled)
try:
    study.run_study("quick", folder, methods=[changed], **settings)
except otslib.InputError as error:
    print(str(error).replace(folder, "FOLDER"))

# %% [markdown]
# The study refuses. Give each version a name of its own, and each gets its own row. A fingerprint cannot see everything, though. If your method
# reads a file, or calls a library that you have upgraded, you must notice the change yourself.
#
# ## What to remember
#
# - A method is a name and a few functions. Begin with none, or with one of ours, and change one part.
# - A cut must keep an optimal topology. It may be valid only under the cap. A smaller root gap need not mean fewer seconds.
# - A search returns lines and a lower bound. `otslib` prices the lines, and trusts the bound.
# - Check your method on a small network, and look for conflicts in a study.
# - Claim a gain only from an interval, against a baseline that ran on the same machine.
#
# ## Exercises

# %% [markdown]
# ```{exercise} A careless maximum
# :label: ex-careless-maximum
#
# A `BoundingLP` can do more. `tighten(line)` lowers the line's two big-Ms to what {term}`BM` finds, and `hold(line, closed=True)` fixes a switch. Before tightening a line, a colleague holds all
# the other lines closed, "since most lines stay closed anyway". Put those bounds into the paper's best method, which `otslib.get_method("BT-RC-H(4)")` gives you. What cost does it call optimal on the
# five-bus network? Test its bounds with {func}`~otslib.check_bounds`, which goes through every topology.
# ```

# %% [markdown]
# ```{solution-start} ex-careless-maximum
# :class: dropdown
# ```
#
# The optimum opens the lines 2 and 6. But the big-Ms of each were found with the other one closed, so they need not allow both
# to be open. They are not valid under the cap, and the optimum is lost. Holding a few switches does give smaller big-Ms that are valid under the cap, if you
# try every state of those switches and take the largest reach. {cite:t}`pineda2025sweet` study that idea.


# %%
def careless_bounds(instance, cost_cap):
    lp = otslib.BoundingLP(instance, cost_cap=cost_cap)
    for line in instance.switchable:
        for other in instance.switchable:
            lp.hold(other, closed=other != line)
        lp.tighten(line)
    return lp.bounds


# %%
paper = otslib.get_method("BT-RC-H(4)")
method = replace(paper, name="CARELESS", bounds=careless_bounds)
careless = otslib.solve(small, method)
check = otslib.check_bounds(small, careless.bounds, careless.cost_cap)
assert careless.cost > best.cost and not check.valid
print(f"called {careless.status}: {careless.cost:,.0f} $/h")
print(f"the true optimum: {best.cost:,.0f} $/h")
print("valid under the cap:", check.valid)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} A heuristic of your own
# :label: ex-own-heuristic
#
# Write a heuristic that tries every pair of switchable lines, and returns the cheapest pair. `otslib.dcopf(network, pair).cost`
# is the cost with a pair open, or `None` if that is infeasible. Put your heuristic into BT-RC-H(4), and solve the five-bus
# network. What happens to the cost cap, and to the mean big-M {term}`range` ΔM? Can a bad heuristic make the answer wrong?
# ```

# %% [markdown]
# ```{solution-start} ex-own-heuristic
# :class: dropdown
# ```
#
# The best pair is the optimum here, so the cap is as low as it can be, and the big-Ms shrink further. Whatever lines a
# heuristic returns, `otslib` finds their true cost itself. So a bad heuristic gives a loose cap, but never a false one.


# %%
def best_pair(instance):
    def cost(pair):
        found = otslib.dcopf(instance.network, pair).cost
        return np.inf if found is None else found

    return min(combinations(instance.switchable, 2), key=cost)


pairs = otslib.solve(small, replace(paper, name="PAIRS", heuristic=best_pair))
for found in (otslib.find_bounds(small, paper), pairs):
    print(
        f"{found.method}: cap {found.cost_cap:,.0f} $/h, ΔM {found.delta_m:.0f}%"
    )

# %% [markdown]
# ```{solution-end}
# ```
