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
# - how to set it beside them in Table III, the paper's comparison of speed, and to tell a gain from luck;
# - three traps, which can make a method look faster than it is, or give a wrong answer.

# %%
import tempfile
from dataclasses import replace
from itertools import combinations, product

import matplotlib.pyplot as plt
import numpy as np
from IPython.display import Markdown

import otslib
from otslib import plots, study

plots.use_style()
small = otslib.load_instance("five_bus")
DIRECTIONS = ("forward", "backward")

# %% [markdown]
# ## A question
#
# To find a line's {term}`big-M`, the bounding problem {term}`BM` opens that line, and asks how large its {term}`pull` can
# become: the flow that the line would carry at these angles, if it were closed. We call BM's optimum the line's **reach**.
# There is one for each direction: *forward*, from the line's first bus to its second, and *backward*.
#
# BM lets every other switch take any value from 0 to 1 ([](05_bounding_problem.ipynb)). That makes it a quick LP. But it
# also counts grids with half-closed lines, which do not exist, and so the big-M comes out larger than it need be.
#
# What if a few of the switches had to be 0 or 1? We pick them among the line's **neighbours**: the switchable lines
# that share a bus with it. Held to 0 or 1 in this way, they are *binary* neighbours. {cite:t}`pineda2025sweet` study
# this idea in depth, and ours is a small version of it.
#
# We take only two neighbours, since each further one doubles the number of LPs. Two lines have four states: both open, both
# closed, only the first open, or only the second. We hold them in one state at a time, and solve BM, with all other switches
# still free from 0 to 1. Every real topology has the two in one of these states. So the largest of the four reaches is a
# {term}`valid` big-M for that direction:
#
# $$
# M_{nm} = \max_{s \,\in\, \{\text{open},\ \text{closed}\}^2} \text{reach}_{nm}(s).
# $$
#
# ## The idea in code
#
# An {class}`~otslib.BoundingLP` holds all the bounding problems of an instance in one LP, and solves each in
# milliseconds. `hold` fixes a switch, `release` frees it again, and `reach` opens a line and solves BM in one direction.


# %%
def neighbours(instance, line, count=2):
    """The first few switchable lines that share a bus with this one."""
    lines = instance.network.lines.loc[list(instance.switchable)]
    ends = lines[["from_bus", "to_bus"]]
    touching = ends.isin(list(ends.loc[line])).any(axis=1)
    return list(ends.index[touching].drop(line)[:count])


# %%
def reaches(lp, line, direction, binary):
    """BM's optimum for each state of the lines in `binary`. True is closed."""
    found = {}
    for state in product([False, True], repeat=len(binary)):
        for other, closed in zip(binary, state, strict=True):
            lp.hold(other, closed=closed)
        found[state] = lp.reach(line, direction)
    for other in binary:
        lp.release(other)
    return found


# %% [markdown]
# Try it on the five-bus network of [](02_switching.ipynb), whose switchable lines are 2, 3, 5 and 6. Line 2 joins the buses 2
# and 3, so its neighbours are line 3, at bus 3, and line 6, at bus 2. The {term}`cost cap` is the cost of the greedy topology,
# as in [](06_cost_cap.ipynb), and the LP begins with the shortest-path big-Ms.

# %%
lp = otslib.BoundingLP(small, cost_cap=otslib.greedy(small).cost)
relaxed = lp.reach(2, "backward")
by_state = reaches(lp, 2, "backward", neighbours(small, 2))

# %% mystnb={"figure": {"caption": "The largest backward pull across line 2 of the five-bus network, when it is open. The top bar is the paper's BM. In each of the other rows, the two neighbours are held open or closed.", "name": "own-method-1"}, "image": {"alt": "A bar chart. The bar for neighbours anywhere from 0 to 1 is the longest. Three of the four states have shorter bars, and one state has none, since it is infeasible."}} tags=["hide-input"]
word = {False: "open", True: "closed"}
names = [f"3 {word[third]}, 6 {word[sixth]}" for third, sixth in by_state]
values = np.array([relaxed, *by_state.values()])
_, ax = plt.subplots(figsize=(6.4, 2.8))
bars = ax.barh(
    ["both from 0 to 1", *names], values.clip(0), color=["C5"] + 4 * ["C0"]
)
labels = [f"{v:.0f}" if v > -np.inf else "infeasible" for v in values]
ax.bar_label(bars, labels, padding=3)
ax.set(xlabel="Reach (MW)", ylabel="The neighbours", xlim=(0, 100))
ax.invert_yaxis()
plt.show()

# %% jupyter={"source_hidden": true} tags=["remove-input"]
assert max(by_state.values()) < relaxed
assert by_state[False, True] == -np.inf
Markdown(f"""
The paper's BM gives {relaxed:.0f} MW. No real state of the neighbours reaches more than {max(by_state.values()):.0f} MW, so that is a
valid big-M too, and a smaller one. One state is infeasible: with the lines 2 and 3 open and line 6 closed, no dispatch is as cheap as the
cap. Its reach is minus infinity, so it never decides the maximum.
""")

# %% [markdown]
# ## From an idea to a method
#
# A {class}`~otslib.Method` is a name and a few plain functions, which we call its **parts**. `otslib` calls the parts
# from top to bottom in this table, and then solves the MILP. You may leave any of them out.
#
# | Part | What it does | Without it |
# |---|---|---|
# | `heuristic(instance)` | returns lines to open. `otslib` finds their cost by a DC-OPF, and that is the cost cap | the {term}`naive cap` |
# | `bounds(instance, cost_cap)` | returns {class}`~otslib.Bounds`: a table of capacities, and one of big-Ms | the ratings, and the big-Ms of [](04_shortest_paths.ipynb) |
# | `cuts(model, instance, bounds)` | adds constraints on the variables `closed`, `flow`, `angle` and `output` of the linopy model | the model of [](03_big_m.ipynb) |
# | `start(instance)` | returns lines to open, as the solver's first solution | no first solution |
#
# Here is a whole method, if a foolish one. It makes every big-M twice as large as the shortest-path one. Both tables of
# `Bounds` are pandas tables, with a row per line and the columns `forward` and `backward`.


# %%
def doubled(instance, cost_cap):
    first = otslib.shortest_path_bounds(instance)
    return otslib.Bounds(first.capacity, 2 * first.big_m)


foolish = otslib.Method("DOUBLED", bounds=doubled)
print(f"{otslib.solve(small, foolish).cost:,.0f} $/h")

# %% [markdown]
# The paper's methods are made of the same parts. Its best one is BT-RC-H(4): the greedy heuristic gives the cap, and
# four iterations of Algorithm 1 tighten the big-Ms and the capacities. In the code we call it `paper`. We keep its
# heuristic, and write new bounds in three steps.
#
# 1. Run the paper's four iterations, by calling `paper.bounds`, and start a `BoundingLP` from what they found.
# 2. Go once more through the big-Ms, with binary neighbours. `set_bound` lowers a big-M, and never raises one. Every
#    later LP sees the new value. If the largest reach is negative, we take zero, as Algorithm 1 does in this book. That
#    also covers a line whose four states are all infeasible: it cannot open, so any big-M will do.
# 3. Return `lp.bounds`, the bounds as they then stand.
#
# Python's `replace` then makes a copy of the paper's method, with another name and these bounds.

# %%
paper = otslib.get_method("BT-RC-H(4)")


def binary_bounds(instance, cost_cap):
    lp = otslib.BoundingLP(instance, paper.bounds(instance, cost_cap), cost_cap)
    for line, direction in product(instance.switchable, DIRECTIONS):
        found = reaches(lp, line, direction, neighbours(instance, line))
        lp.set_bound(line, direction, max(0, *found.values()))
    return lp.bounds


mine = replace(paper, name="BINARY-2", bounds=binary_bounds)

# %% [markdown]
# Pass `mine` wherever you would pass a method's name.

# %%
result = otslib.solve(small, mine)
print(result)

# %% [markdown]
# Read the note at the end. The status "optimal" is true only if your bounds are valid, and `otslib` takes them on trust. So
# test them. On a network this small, {func}`~otslib.check_bounds` can go through every topology, and see whether the bounds
# cut off any operating point that costs no more than the cap.

# %%
check = otslib.check_bounds(small, result.bounds, result.cost_cap)
assert check.valid
check.valid

# %% [markdown]
# Are they also tighter? The "big-M range" above is the paper's ΔM: the mean size of the big-Ms, in percent of the
# shortest-path ones. Our method goes through the big-Ms five times, and the paper's four. So a fair comparison needs a
# **control**: a method that goes through them a fifth time too, but without our idea. That is BT-RC-H(5).
# {func}`~otslib.find_bounds` runs a method up to its bounds.

# %%
plain, control = (otslib.find_bounds(small, f"BT-RC-H({k})") for k in (4, 5))
assert result.delta_m < control.delta_m < plain.delta_m
for found in (plain, control, result):
    print(f"{found.method}: ΔM {found.delta_m:.1f}%")

# %% [markdown]
# The binary neighbours do better than a fifth iteration, but not by much. {numref}`own-method-1` promised more, since
# it began from the shortest-path big-Ms. After four iterations, little is left to gain.
#
# ## A row in Table III
#
# Is the new method faster? To find out, run a **study**: several methods on the same instances, with every run stored in a
# folder. Beside ours and BT-RC-H(4) we put the paper's baseline SP-OC, which tightens nothing.
#
# A **profile** is a ready-made plan for a study. The profile `"quick"` draws instances of the 118-bus network with only
# 25 switchable lines. Five such instances take about a minute. One worker means one run at a time, so that no run slows
# another. A profile may plan several studies, so the call returns a list. This one plans a single study, and
# `(runs,) =` takes it out of the list.

# %%
methods = ["SP-OC", "BT-RC-H(4)", mine]
folder = tempfile.mkdtemp()
(runs,) = study.run_study(
    "quick", folder, methods=methods, instances=5, time_limit=120, workers=1
)

# %% tags=["nbval-ignore-output"]
study.table(runs, 3)

# %% [markdown]
# The columns are those of [](08_case_study.ipynb). #U counts the runs that met the time limit, and SGM is the
# {term}`shifted geometric mean` of the times. The last two columns are speed-ups over SP-OC, so above 1 is better. One is in
# seconds, and one in {term}`work`, which counts the simplex iterations of the MILP. Brackets hold a 95%
# {term}`confidence interval`.
#
# But our question is whether the idea improves on BT-RC-H(4), so compare those two directly. First ask for **conflicts**:
# instances on which one method claims an optimum that another has beaten. A conflict would mean that some bounds are invalid.

# %% tags=["nbval-ignore-output"]
assert not study.conflicts(runs)
in_time = study.speed_up(runs, mine.name, paper.name)
in_work = study.speed_up(runs, mine.name, paper.name, work=True)
print(f"times as fast, in seconds: {in_time:.2f}")
print(f"times as fast, in work:    {in_work:.2f}")

# %% [markdown]
# To claim a gain, the whole of an interval has to lie above 1, and neither does. In work we cannot tell the two methods
# apart. In seconds, on a quiet machine, ours is the slower. These reduced instances are so easy that the MILP takes
# little of the time, and every extra LP only adds to it. That is also why SP-OC can win in seconds while it loses in
# work. Tightening saves the MILP most of its work, but here that is worth less time than the tightening takes, and work
# does not count the tightening.
#
# So this study shows that the method runs, and that its optima agree with the others'. It cannot say whether the idea pays
# on hard instances. For that, replace `"quick"` with `"paper"`, and drop the time limit, so that each run gets the paper's
# hour. Name a folder that you keep, ask for 30 instances or more, and leave it overnight. If you stop it, the same call resumes
# it. `instances` also takes a list of your own instances. [](reference/rerunning.md) has the details.
#
# ## Three traps
#
# ### Stored seconds come from another machine
#
# The book comes with 100 runs of BT-RC-H(4), and it is tempting to run only your method, and compare it with those. But if
# your computer is twice as fast as ours, then so is any method that you run on it. Run the baseline again in the same study,
# as we did above. Or compare work. For a solved run, that is the same on a slow machine as on a fast one, as long as the
# solver's version is the same, and no part of the method was cut short by the time limit. Work leaves out the tightening, so report that time beside it.
#
# ### A study knows a method by its name alone
#
# A study's folder stores your method's name, but never its code. That lets anyone open the folder and make its tables,
# without running anything of yours. But if you change a method and keep its name, the study cannot tell. It keeps the
# old runs, and does not redo them. So give each version a name of its own.
#
# ### A side constraint can make the cap false
#
# A {term}`cut` helps the solver, but leaves the optimum as it is. A **side constraint** is a new rule, which changes
# the problem: say, that the lines 5 and 6 must stay closed. It is tempting to add such a rule as if it were a cut. Here
# that ends in an error, and we shall see why once we have the right answer.


# %%
def keep_closed(model, instance, bounds):
    model.add_constraints(model["closed"].sel(line=[5, 6]) == 1)


try:
    otslib.solve(small, replace(paper, name="WITH-RULE", cuts=keep_closed))
except otslib.SolverError as error:
    print(error)

# %% [markdown]
# The right place for this rule is the instance: let only the lines 2 and 3 be switchable. Then every step knows of it.

# %%
right = otslib.solve(otslib.Instance(small.network, switchable=[2, 3]), "SP-OC")
print(f"{right.cost:,.0f} $/h")

# %% jupyter={"source_hidden": true} tags=["remove-input"]
greedy = otslib.greedy(small)
assert greedy.opened == (5,) and greedy.cost < right.cost
Markdown(rf"""
So what went wrong with the cut? The greedy heuristic knows nothing of our rule. It opens line 5, and sets a cap of
{greedy.cost:,.0f} \$/h. But the best topology that obeys the rule costs {right.cost:,.0f} \$/h. The big-Ms hold only for operating
points that cost no more than the cap, so they may cut that topology off. Here `otslib` notices that the model has nothing as
cheap as the heuristic's topology, and refuses to answer. In a model that you solve yourself, nothing would warn you.
""")

# %% [markdown]
# An instance can also limit the number of open lines, with `max_open`. Any other rule needs a model of your own, in three
# steps. Find a topology that obeys the rule. Give its cost to {func}`~otslib.tighten` as the cap. Then build
# {func}`~otslib.ots_model` from those bounds, add the rule, and solve it with linopy.
#
# ## Another solver
#
# {func}`~otslib.build_model` runs a method's parts, and gives the MILP that it would solve, as a linopy model.
# {func}`~otslib.write_model` writes that to an `.mps` or `.lp` file, which any MILP solver reads. For the built-in methods, the command line does the same:
#
# ```console
# otslib export ieee118 --seed 1 --method "BT-RC-H(4)" --out model.mps
# ```
#
# ## What to remember
#
# - A method is a name and a few functions. Begin from one of ours, and replace one part.
# - Your bounds and cuts are taken on trust. Check them on a small network, and look for conflicts in a study.
# - Claim a gain only from an interval, against a baseline that ran on the same machine.
#
# ## Exercises

# %% [markdown]
# ```{exercise} A careless maximum
# :label: ex-careless-maximum
#
# To save LPs, a colleague solves BM for one state only, with both neighbours closed, "since most lines stay closed
# anyway". The LP begins with the shortest-path big-Ms, and the cap is the greedy one. Write that method. What cost does it call optimal on the five-bus network, and what does `check_bounds` say?
# ```

# %% [markdown]
# ```{solution-start} ex-careless-maximum
# :class: dropdown
# ```
#
# The optimum opens the lines 2 and 6, which are neighbours. But the big-Ms of each were found with the other one
# closed, so they need not allow both to be open. {numref}`own-method-1` shows the danger: the state with both
# neighbours closed has the smallest of the three reaches.


# %%
def careless_bounds(instance, cost_cap):
    lp = otslib.BoundingLP(instance, cost_cap=cost_cap)
    for line, direction in product(instance.switchable, DIRECTIONS):
        for other in neighbours(instance, line):
            lp.hold(other, closed=True)
        lp.set_bound(line, direction, max(0, lp.reach(line, direction)))
        for other in neighbours(instance, line):
            lp.release(other)
    return lp.bounds


careless = otslib.solve(
    small, replace(paper, name="CARELESS", bounds=careless_bounds)
)
print(f"called {careless.status}: {careless.cost:,.0f} $/h")
print(f"the true optimum: {result.cost:,.0f} $/h")
print(
    "valid:",
    otslib.check_bounds(small, careless.bounds, careless.cost_cap).valid,
)

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} A heuristic of your own
# :label: ex-own-heuristic
#
# Write a heuristic that tries every pair of switchable lines, and returns the cheapest pair. `otslib.dcopf(network, pair).cost`
# is the cost with a pair open, or `None` if that is infeasible. Put your heuristic into BT-RC-H(4), and solve the five-bus
# network. What happens to the cost cap and to ΔM? Why has the result no note that its proof rests on your code?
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
for found in (plain, pairs):
    print(
        f"{found.method}: cap {found.cost_cap:,.0f} $/h, ΔM {found.delta_m:.0f}%"
    )
print("notes:", list(pairs.notes))

# %% [markdown]
# ```{solution-end}
# ```
