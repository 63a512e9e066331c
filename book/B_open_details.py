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
# # Appendix B: What the paper leaves open
#
# No paper can state every detail. These are the ten places where we had to choose, in order to repeat its experiment. Most make
# little difference. But the kind of tree and the reading of Algorithm 1 can each move the mean ranges by several percentage points.

# %%
from dataclasses import replace

import numpy as np
import pandas as pd
from IPython.display import Markdown

import otslib
from otslib import study

bounds = study.shipped_study("bounds")

# %% [markdown]
# ## 1 and 2. The network, and its transformers
#
# There are several versions of "the 118-bus network". The paper uses the version by Blumsack, and not the `case118`
# that comes with MATPOWER, a widely used program for power flows.
#
# Some of its lines are transformers, which join two levels of voltage. A transformer has a setting, its {term}`tap`
# ratio, by which its susceptance is divided. Did the paper use these ratios? The first author's copy of the network
# lists them. But the authors also published bus angles for it. Angles and susceptances give the flows, and those flows
# balance at each bus only if the ratios are ignored. So we ignore them too. It makes little difference to the cost.
# Below, `taps` gives the ratio of each transformer by its line number.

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
# ## 3. The random tree
#
# We did not find the paper's instances, so we draw our own trees, from random weights. [Appendix A](A_speed_up.ipynb)
# explains that, and compares other random kinds. A tree that is not random at all can change the big-Ms a great deal.
# Below we compare our first instance with one that has the same demand, but whose *strong*
# tree is made of the lines with the highest ratings. For each we print the mean shortest-path big-M, written M⁰, and
# $\Delta^M$ after one iteration of BT-RC under the naive cap. In the code, `"tree"` asks for the strong tree, and the random tree's
# $\Delta^M$ comes from the stored runs. The strong tree starts from far smaller big-Ms, and its $\Delta^M$ differs too.


# %%
def delta_m_of(instance, cap):
    first, last = otslib.tighten(instance, "BT-RC", 1, cap)
    return otslib.relative_ranges(last, first).delta_m.mean()


instance = bounds.instance(0)
stored = bounds.by_method("delta_m")["BT-RC-N(1)"][0]
strong = otslib.Instance(instance.network, "tree")
for name, case, left in (
    ("random", instance, stored),
    ("strong", strong, delta_m_of(strong, otslib.naive_cap(strong))),
):
    size = otslib.shortest_path_bounds(case).big_m.mean(axis=None)
    print(f"{name} tree: mean M⁰ {size:,.0f} MW, ΔM {left:.0f}%")

# %% [markdown]
# ## 4. The naive cap
#
# The naive cap, the paper's problem (9), is the highest cost at which the load can be served. It picks the generators'
# outputs $p$ that add up to the load and cost the most. It can be read in three ways.
#
# - As printed, it puts no limit on any output, not even $p \ge 0$. The most expensive generator could then make ever
#   more, while the cheapest took that power back as a negative output. The cap would be infinite.
# - With $p \ge 0$ added, the most expensive generator serves the whole load.
# - With each generator's limits added, the most expensive ones run at full output until the load is served. This is our
#   reading.
#
# The three caps are very different. But the bounding problems keep each generator within its limits, so no dispatch in them
# costs more than ours, the lowest cap. None of the three cuts anything off, and so they give the same bounds. Even with no
# cap at all, our first instance gets the $\Delta^M$ that is stored for our cap.

# %%
one_generator = network.generators.cost.max() * instance.network.load.sum()
print(f"with p ≥ 0: cap {one_generator:,.0f} $/h")
print(f"ours: cap {otslib.naive_cap(instance):,.0f} $/h, ΔM {stored:.1f}%")
print(f"as printed: no cap, ΔM {delta_m_of(instance, np.inf):.1f}%")

# %% [markdown]
# ## 5. Bounding problems with no answer
#
# BM is infeasible if the line cannot be open under the cap, and BL is infeasible if it cannot be closed. No solution under
# the cap then uses that bound, so any value is {term}`valid under the cap`, and we take 0. The authors may instead have left such a bound as it was.
#
# ## 6. The order of the updates
#
# Does a new bound take effect at once, or only when all lines have had their turn? The paper's pseudocode of Algorithm 1
# seems to wait for all lines, but the text of its Section IV uses each new bound at once. We follow Section IV, and
# {ref}`ex-rounds` measures the difference on the five-bus grid.
#
# And which come first in an iteration, the big-Ms or the capacities? Our BT-RC starts with the big-Ms, as the pseudocode
# does. Our SP-RC starts with the capacities, for the reason that {ref}`ex-order` gives.
#
# To see how much such choices matter, we ran all instances again under *another reading* of Algorithm 1. It differs from
# ours in two ways. An infeasible problem leaves its bound as it was, and BT-RC starts with the capacities, as SP-RC does.
#
# [Chapter 9](09_reproduction.ipynb) finds our SP-RC a little looser than the paper's. Does the other reading remove that difference? The table
# gives our mean $\Delta^M$ minus the paper's, in points, and the number after ± says how far the 95% interval reaches. Allow each
# difference that much, and half a point more for the paper's rounding. Our rule, fixed before the runs, is that all of SP-RC's
# differences must come within that allowance, and no other method's may grow beyond it.

# %% tags=["hide-input"]
paper = study.paper_table(1).frame.combine_first(study.paper_table(2).frame)
shown = [f"{v}-H({k})" for v in ("SP-RC", "BT-RC") for k in (1, 2, 3, 4)]
readings = {"Ours": bounds, "The other": study.shipped_study("reread/bounds")}
misses, cells = {}, {}
for name, runs in readings.items():
    ranges = runs.by_method("delta_m").rename(columns=lambda m: m.split()[0])
    misses[name] = (ranges.mean() - paper.delta_m)[shown]
    interval = (1.96 * ranges.sem())[shown].map(" ± {:.1f}".format)
    cells[name] = misses[name].map("{:+.1f}".format) + interval
usual, other = misses.values()
assert np.allclose(other[:4], usual[:4], atol=0.05) and (other[5:] > 3).all()
pd.DataFrame(cells).rename_axis(None)

# %% [markdown]
# The other reading fails that test. Only the first of the two changes concerns SP-RC, and it leaves SP-RC's means as they are. So that small
# difference from the paper stays unexplained. For BT-RC, the two changes together move $\Delta^M$ away from the paper's,
# by more with each iteration. Of the two readings, ours fits the paper's tables better.
#
# ## 7. When the grid is infeasible with all lines closed
#
# For some demands, no dispatch keeps within the ratings until a line is opened. The greedy search then starts from an
# infinite cost, and opens the line that gives the cheapest feasible grid. If no single line gives one, we fall back on
# the naive cap, and the result says so in its notes. How often does each case occur? The stored runs tell
# us. A run has no `closed_cost` if the closed grid is infeasible, and no `greedy_cost` if it fell back.

# %%
runs = study.shipped_study("main").runs.query("method == 'BT-RC-H(1)'")
print(f"of {len(runs)} instances:")
print(f"infeasible with all lines closed: {runs.closed_cost.isna().sum()}")
print(f"fell back: {runs.greedy_cost.isna().sum()}")

# %% [markdown]
# ## 8. Rounding
#
# The greedy topology may be optimal. The optimum then costs exactly as much as the cap, and a rounding error could cut it off.
# So we raise the cap by a millionth, and round each bound up by about a kilowatt. Both changes are far
# too small to show in the tables. If the solver ends a linear program with no clear answer, we keep the old bound.
# {ref}`ex-perfect-cap` tries a cap at the optimum.
#
# ## 9. Bounds for each demand
#
# Could the bounds be found once, and used for many demands? No: a cap is the cost of serving one demand, so the bounds that come from it hold
# for that demand only. {ref}`ex-reuse` shows the wrong answer that reusing them gives. `otslib.solve` finds them anew in every call.
#
# ## 10. Two different counts

# %% jupyter={"source_hidden": true} tags=["remove-input"]
in_text = study.paper_claims().native_unsolved_in_text
Markdown(rf"""
The paper's text says that NATIVE, which it calls Gurobi, leaves {in_text:g} instances unsolved, and its Table
III says {study.paper_table(3).frame.unsolved["NATIVE"]}. Our tables show the latter. The diamond on [chapter 8](08_case_study.ipynb)'s linear curve follows the text.
""")
