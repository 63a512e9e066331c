# ---
# jupyter:
#   kernelspec:
#     display_name: Python 3
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Assignment 3: tightening the bounds
#
# **Goals.** Make the bounding problems hold for many demands, tighten them by branching, and run Algorithm 1 to its end.
#
# **Expected time:** 2 hours. **Points:** 10. Read chapters 5 to 7 first.

# %% [markdown]
# Replace each `YOUR CODE HERE`, and run the check below it. Each task goes a step beyond the book, and is marked on
# its own. The checks bring other data than this notebook's, so a function must take everything from its arguments.
# Start from `otslib.ots_model` if you like, but call none of `otslib`'s bounding problems or tightening. Hand in this notebook, named after your ID.

# %%
STUDENT_ID = "write your ID here"

# %%
from math import inf, isfinite

import matplotlib.pyplot as plt
import pandas as pd

import checks
import otslib
from otslib import plots

instance = checks.instance_for(STUDENT_ID)
first = otslib.shortest_path_bounds(instance)
first

# %% [markdown]
# ## Task 1: a region for many demands (3 points)
#
# The book's bounds hold for one demand, so they must be found anew for each. Bounds that hold for a whole range of
# demands could be found once, the day before.
#
# Return the region $\mathcal{R}(\mathbf{F}, \mathbf{M}) \cap \mathcal{C}$ as an unsolved linopy model, with its switches
# relaxed. In it, each bus's demand may lie anywhere from `1 - spread` to `1 + spread` times its usual value, whatever
# the other buses do. The cap may be `inf`, which is no cap.
#
# Keep the names of the variables of `otslib.ots_model`. It calls (1d) `power_balance`, and the left side of that is
# `model.constraints["power_balance"].lhs`.


# %% nbgrader={"schema_version": 3, "grade_id": "build_region", "solution": true, "grade": false, "locked": false}
def build_region(instance, bounds, cap, spread):
    ### BEGIN SOLUTION
    region, usual = otslib.ots_model(instance, bounds, relaxed=True), instance.network.load
    taken = region.add_variables((1 - spread) * usual, (1 + spread) * usual, name="demand")
    delivered = region.constraints["power_balance"].lhs
    region.remove_constraints("power_balance")
    region.add_constraints(delivered == taken)
    if isfinite(cap):
        region.add_constraints(region.objective.expression <= cap)
    return region
    ### END SOLUTION


# %% nbgrader={"schema_version": 3, "grade_id": "region_check", "solution": false, "grade": true, "locked": true, "points": 3}
checks.tightening.region(build_region, STUDENT_ID)

# %% [markdown]
# ## Task 2: BM and BL, with one branching (4 points)
#
# BM (7) and BL (8) relax every other switch, and the exact problem (4) relaxes none. Take one step from the first to the
# second. Choose one other switch, and solve the LP twice: with that switch at 0, and at 1. Every topology lies in one of
# these two branches, so together they prove a bound. Each choice of the switch proves a bound, and you want the best.
#
# Return it in MW, for BL if `closed` is true and for BM if not. `direction` is `"forward"` or `"backward"`. In BL the
# line may be a fixed one.
#
# - `region` is a model as in task 1, and the check brings its own. You may replace its objective, but leave the rest as
#   you found it, since it serves the next call too. A variable's `update(lower=..., upper=...)` changes its bounds.
# - Solve with `region.solve("highs", io_api="direct", output_flag=False)`, which writes no file and is the quickest.
# - A branch may be infeasible: see `region.termination_condition`. Think about what it then proves.
# - If the bound is negative, or the line cannot be in this state at all, return 0.


# %% nbgrader={"schema_version": 3, "grade_id": "branched_bound", "solution": true, "grade": false, "locked": false}
def branched_bound(region, instance, line, direction, closed):
    ### BEGIN SOLUTION
    lines, angle = instance.network.lines, region["angle"]
    high, low = (angle.sel(bus=lines[end][line], drop=True) for end in ("from_bus", "to_bus"))
    b = instance.network.susceptance[line] * {"forward": 1, "backward": -1}[direction]
    region.add_objective(b * (high - low), sense="max", overwrite=True)
    own = {line: int(closed)} if line in instance.switchable else {}
    free = pd.Series(index=region["closed"].indexes["line"], dtype=float)

    def optimum(states):
        held = free.fillna(states)
        region["closed"].update(lower=held.fillna(0), upper=held.fillna(1))
        region.solve("highs", io_api="direct", output_flag=False)
        return region.objective.value if region.termination_condition == "optimal" else -inf

    others = [k for k in instance.switchable if k != line]
    proved = [max(optimum(own | {k: 0}), optimum(own | {k: 1})) for k in others]
    region["closed"].update(lower=0, upper=1)
    return max(min(proved), 0)
    ### END SOLUTION


# %% nbgrader={"schema_version": 3, "grade_id": "branching_check", "solution": false, "grade": true, "locked": true, "points": 4}
checks.tightening.branching(branched_bound, STUDENT_ID)

# %% [markdown]
# ## Task 3: Algorithm 1, to the end and without waste (3 points)
#
# Algorithm 1 runs a fixed number of rounds, and solves every LP in each. Write a loop that finds its own end. Start
# from `first`, and return a `Bounds` in which no F and no M can fall by more than `step` MW.
#
# `bound(bounds, line, direction, closed)` gives the new value of one F or M, from 0 up, with a margin for rounding already
# in it. The check passes a quick imitation. Real calls are slow, so waste none:
#
# - Do not ask about a bound that is `step` or less already.
# - Do not ask about a bound again while no bound has changed since you last asked about it.
#
# Take a new value only if it gains more than `step`, or the loop may never end. `first.big_m` and `first.capacity` give you
# copies: set an entry with `table.loc[line, direction] = value`, and make a new `otslib.Bounds(capacity, big_m)`.


# %% nbgrader={"schema_version": 3, "grade_id": "tighten", "solution": true, "grade": false, "locked": false}
def tighten(instance, first, bound, step):
    ### BEGIN SOLUTION
    tables, latest = {False: first.big_m, True: first.capacity}, first
    problems = [(k, side, closed) for closed in tables for k, side in tables[closed].stack().index]
    waiting = list(problems)
    while waiting:
        line, side, closed = problem = waiting.pop(0)
        old = tables[closed].loc[line, side]
        if old > step and (new := bound(latest, *problem)) < old - step:
            tables[closed].loc[line, side] = new
            latest = otslib.Bounds(tables[True], tables[False])
            waiting += [each for each in problems if each not in waiting]
    return latest
    ### END SOLUTION


# %% nbgrader={"schema_version": 3, "grade_id": "loop_check", "solution": false, "grade": true, "locked": true, "points": 3}
checks.tightening.loop(tighten, STUDENT_ID)

# %% [markdown]
# ## For discussion (no points)
#
# Here your three functions find big-Ms for every demand within 5% of the usual one. They stand beside `otslib`'s, for
# the usual demand alone. Why may one of yours be the wider, and why the narrower? What must be true of the cap?

# %%
CAP, SPREAD = 1.15 * otslib.greedy(instance).cost, 0.05


def big_ms_only(bounds, line, direction, closed):
    if closed:
        return inf  # BL would take a few minutes
    region = build_region(instance, bounds, CAP, SPREAD)
    return branched_bound(region, instance, line, direction, closed) + 0.001


yours = tighten(instance, first, big_ms_only, step=20)
usual = otslib.tighten(instance, "BT-OC", 1, CAP)[-1]
plots.big_m_ranges({"shortest path": first, "yours": yours, "otslib": usual})
plt.show()

# %% [markdown] nbgrader={"schema_version": 3, "grade_id": "discussion", "solution": true, "grade": true, "points": 0, "locked": false}
# More demands widen the region, and the large step leaves small gains untaken. Branching narrows it. The cap must be at
# least the optimal cost of every demand in the range. Ours is only a guess at that, so a solution that costs more
# than the cap has no claim to be optimal.
