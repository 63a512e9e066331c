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
# - how to set it beside them in Table III, and to tell a gain from luck;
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

# %% [markdown]
# ## A question
#
# To find a line's {term}`big-M`, the bounding problem {term}`BM` opens that line, and asks how large its {term}`pull` can
# become: the flow that the line would carry at these angles, if it were closed. BM lets every other switch take any value
# from 0 to 1 ([](05_bounding_problem.ipynb)). That makes it a quick LP. But it also counts grids with half-closed lines,
# which do not exist, and so the big-M comes out larger than it need be.
#
# What if a few of the switches had to be 0 or 1? We pick the line's **neighbours**: the switchable lines that share a bus
# with it. {cite:t}`pineda2025sweet` study this idea in depth, and ours is a small version of it.
#
# Two neighbours have four states between them: both open, both closed, or one of each. We hold them in one state at a
# time, and solve BM. Each optimum is a **reach**: the largest pull that this state allows. Every real topology has the
# neighbours in one of the four states, so the largest of the four reaches is a {term}`valid` big-M:
#
# $$
# M_{nm} = \max_{s \,\in\, \{\text{open},\ \text{closed}\}^2} \ \bigl(\text{the optimum of BM, with the neighbours held in the state } s\bigr).
# $$
#
# ## The idea in code
#
# An {class}`~otslib.BoundingLP` holds all the bounding problems of an instance in one LP, and solves each in
# milliseconds. `hold` fixes a switch, `release` frees it again, and `reach` solves BM for a line and a direction.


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
# Try it on line 2 of the five-bus network, whose neighbours are the lines 3 and 6. The {term}`cost cap` is the cost of
# the greedy topology, as in [](06_cost_cap.ipynb).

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
valid big-M too, and a smaller one. One state is infeasible: with line 3 open and line 6 closed, no dispatch is as cheap as the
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
# | `bounds(instance, cost_cap)` | returns the capacities and big-Ms, as {class}`~otslib.Bounds` | the ratings, and shortest paths |
# | `cuts(model, instance, bounds)` | adds constraints to the linopy model | the paper's model (3) |
# | `start(instance)` | returns lines to open, as the solver's first solution | no first solution |
#
# The paper's methods are made of the same parts. So we take BT-RC-H(4), keep its heuristic, and replace its bounds. Our
# version first runs the paper's four iterations, and then goes once more through the big-Ms, with binary neighbours.

# %%
paper = otslib.get_method("BT-RC-H(4)")


def binary_bounds(instance, cost_cap):
    lp = otslib.BoundingLP(instance, paper.bounds(instance, cost_cap), cost_cap)
    for line, direction in product(
        instance.switchable, ("forward", "backward")
    ):
        found = reaches(lp, line, direction, neighbours(instance, line))
        lp.set_bound(line, direction, max(0, *found.values()))
    return lp.bounds


mine = replace(paper, name="BINARY-2", bounds=binary_bounds)

# %% [markdown]
# Like the paper's methods in this book, ours lets no bound fall below zero. It now works wherever a method's name does.

# %%
result = otslib.solve(small, mine)
print(result)

# %% [markdown]
# Note the last line. A heuristic cannot spoil a proof, since `otslib` prices its topology anew. But bounds that are too
# tight can cut off the optimum, and `otslib` takes yours on trust. So test them. On a network this small,
# {func}`~otslib.check_bounds` can go through every topology.

# %%
check = otslib.check_bounds(small, result.bounds, result.cost_cap)
assert check.valid
check.valid

# %% [markdown]
# ## A row in Table III
#
# Is the new method faster? Run a study that has it among its methods. We use the profile `"quick"`, whose instances of
# the 118-bus network have only 25 switchable lines, and five of those instances. That takes about a minute.

# %%
methods = ["SP-OC", "BT-RC-H(4)", mine]
folder = tempfile.mkdtemp()
(runs,) = study.run_study(
    "quick", folder, methods=methods, instances=5, time_limit=120, workers=1
)

# %% tags=["nbval-ignore-output"]
study.table(runs, 3)

# %% [markdown]
# The columns are those of [](08_case_study.ipynb). The speed-up is over SP-OC, with its 95%
# {term}`confidence interval` in brackets. But our question is whether the idea improves on BT-RC-H(4), so compare those two
# directly: in time, and in {term}`work`, which counts the simplex iterations of the MILP.

# %% tags=["nbval-ignore-output"]
assert not study.conflicts(runs)
delta_m = runs.by_method("delta_m").mean()
in_time = study.speed_up(runs, mine.name, paper.name)
in_work = study.speed_up(runs, mine.name, paper.name, work=True)
print(f"ΔM falls from {delta_m[paper.name]:.1f}% to {delta_m[mine.name]:.1f}%")
print(f"times as fast, in seconds: {in_time:.2f}")
print(f"times as fast, in work:    {in_work:.2f}")

# %% [markdown]
# The big-Ms are smaller, as they must be, but only a little. To claim a gain in speed, the whole of an interval has to lie
# above 1. Do not expect that here. These reduced instances are so easy that the MILP takes little of the time, and every
# extra LP only adds to it. That is also why SP-OC, which solves no bounding problem, can win in seconds while it loses in
# work. And five instances are the fewest for which `otslib` gives an interval at all.
#
# So this study shows that the method runs, and that its optima agree with the others': `conflicts` found nothing. For a
# verdict, run the paper's own experiment. Write `"paper"` for `"quick"`, name a folder that you keep, ask for 30 instances
# or more, and leave it overnight. If you stop it, the same call resumes it. `instances` also takes a list of your own
# instances. [](reference/rerunning.md) has the details.
#
# ## Three traps
#
# ### Stored seconds come from another machine
#
# The book comes with 100 runs of BT-RC-H(4), and it is tempting to run only your method, and compare it with those. But if
# your computer is twice as fast as ours, then so is any method that you run on it. Run the baseline again in the same study,
# as we did above. Or compare work, which is the same on a slow machine as on a fast one, as long as the solver's version is
# the same. Work leaves out the tightening, so report that time beside it.
#
# ### A study knows a method by its name alone
#
# A study's folder stores the runs, and never your code. So anyone can report on it, and no code from it is ever run. But if
# you change a method and keep its name, the study takes the old runs for the new method's, and does not redo them. Give each
# version a name of its own.
#
# ### A side constraint can make the cap false
#
# A {term}`cut` removes only solutions that we do not need, so the optimum stays. A **side constraint** is a new rule, which
# changes the problem: say, that the lines 5 and 6 must stay closed. It is tempting to add such a rule as if it were a cut.


# %%
def keep_closed(model, instance, bounds):
    model.add_constraints(model["closed"].sel(line=[5, 6]) == 1)


try:
    otslib.solve(small, replace(paper, name="WITH-RULE", cuts=keep_closed))
except otslib.SolverError as error:
    print(error)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
greedy = otslib.greedy(small)
right = otslib.solve(otslib.Instance(small.network, [2, 3]), "SP-OC")
assert greedy.opened == (5,) and greedy.cost < right.cost
Markdown(rf"""
What went wrong? The greedy heuristic knows nothing of our rule. It opens line 5, and so sets a cap of
{greedy.cost:,.0f} \$/h. But the best topology that obeys the rule costs {right.cost:,.0f} \$/h, which is above that cap. The
big-Ms hold only below the cap, so they may cut that topology off. `otslib` notices that the model has lost the heuristic's
topology, and refuses to answer. In a model that you solve yourself, nothing would warn you.
""")

# %% [markdown]
# If you can, state a rule in the instance, through its switchable lines or `max_open`. Then every step knows of it. Add any
# other rule to a model from {func}`~otslib.ots_model`, and solve that yourself. Its bounds must then come from a cap that is
# the cost of a topology that obeys the rule.
#
# ## Another solver
#
# {func}`~otslib.build_model` gives a method's MILP as a linopy model, and {func}`~otslib.write_model` writes it to an
# `.mps` or `.lp` file, which any MILP solver reads. For the built-in methods, the command line does the same:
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
# anyway". Write that method. What cost does it call optimal on the five-bus network, and what does `check_bounds` say?
# ```

# %% [markdown]
# ```{solution-start} ex-careless-maximum
# :class: dropdown
# ```
#
# The optimum opens the lines 2 and 6, which are neighbours. That state was never tried, so the big-Ms need not allow it.


# %%
def careless_bounds(instance, cost_cap):
    lp = otslib.BoundingLP(instance, cost_cap=cost_cap)
    for line, direction in product(
        instance.switchable, ("forward", "backward")
    ):
        found = reaches(lp, line, direction, neighbours(instance, line))
        all_closed = list(found.values())[-1]
        lp.set_bound(line, direction, max(0, all_closed))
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
# Write a heuristic that tries every pair of switchable lines, and returns the cheapest pair. Put it into BT-RC-H(4). On
# the five-bus network, what happens to the cost cap and to ΔM? Why does the result not say that its proof rests on your code?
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
        return otslib.dcopf(instance.network, pair).cost

    return min(combinations(instance.switchable, 2), key=cost)


for method in (paper, replace(paper, name="PAIRS", heuristic=best_pair)):
    found = otslib.find_bounds(small, method)
    print(
        f"{method.name}: cap {found.cost_cap:,.0f} $/h, ΔM {found.delta_m:.0f}%"
    )

# %% [markdown]
# ```{solution-end}
# ```
