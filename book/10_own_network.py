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
# # Your own network
#
# **What you will learn**
#
# - how to bring in a MATPOWER case, a PyPSA network, a spreadsheet or your own tables;
# - how to choose the switchable lines, solve, and read the result;
# - how to get the topology back, and check it with an AC power flow;
# - what `otslib` refuses, and what to expect on a large network.
#
# MATPOWER and [PyPSA](https://pypsa.org) are programs for modelling grids, each with its own format. This chapter needs
# only the second: `pip install pypsa`.

# %%
import logging
import os
import warnings
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from textwrap import fill

import matplotlib.pyplot as plt
import pandas as pd
import pypsa
from IPython.display import Markdown

import otslib
from otslib import plots

plots.use_style()
logging.disable(logging.WARNING)  # PyPSA reports every step
warnings.filterwarnings("ignore", category=FutureWarning)
scratch = TemporaryDirectory()  # for the files that this chapter writes
os.chdir(scratch.name)

# %% [markdown]
# ## From a MATPOWER case
#
# Does switching pay on *your* grid?
#
# Most test networks come as MATPOWER `.m` files. The folded cell below writes a small one, `mine.m`, which has what the
# paper's model lacks: a transformer with a {term}`tap`, a {term}`phase shifter`, a line with no rating, a line out of
# service, and a quadratic cost. A transformer joins two levels of voltage, and counts as a line.
# Its tap is a ratio by which its susceptance is divided. A phase shifter changes
# the drop in angle along its line by a set amount, and so changes the flow. MATPOWER calls a line a *branch*.
#
# A quadratic cost has a term in the square of the generator's output. A MILP cannot hold that, so `otslib` replaces the
# cost curve by a few tangents: straight lines that touch it from below. It adds more of them until they match the curve
# closely at the dispatch that it finds.

# %% tags=["hide-input"]
case = """function mpc = mine
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [  % number, type, demand, ...
    10 3   0 0 0 0 1 1 0 230 1 1.1 0.9;
    20 1  40 0 0 0 1 1 0 230 1 1.1 0.9;
    30 1 160 0 0 0 1 1 0 230 1 1.1 0.9;
    40 1  20 0 0 0 1 1 0 230 1 1.1 0.9;
];
mpc.gen = [  % bus, ..., status, most, least
    10 0 0 0 0 1 100 1 300 0;
    30 0 0 0 0 1 100 1 200 10;
];
mpc.branch = [  % from, to, r, x, b, rating, ..., tap, shift, status, angles
    10 20 0 0.10 0   0 0 0 0    0 1 -360 360;
    20 30 0 0.10 0  90 0 0 0.95 0 1 -360 360;
    20 40 0 0.10 0  50 0 0 0    0 0 -360 360;
    10 40 0 0.15 0 100 0 0 0    2 1 -360 360;
    40 30 0 0.10 0  80 0 0 0    0 1 -360 360;
    10 30 0 0.10 0  50 0 0 0    0 1 -360 360;
];
mpc.gencost = [
    2 0 0 3 0.01 12 0;
    2 0 0 3 0    45 0;
];
"""
_ = Path("mine.m").write_text(case)

# %%
network = otslib.load_network("mine.m")
network.lines[["from_bus", "to_bus", "reactance", "rating", "tap", "shift"]]

# %% [markdown]
# A line is known by its row in the file. Row 3 is out of service, so there is no line 3, and line 1 has the rating
# `inf`, because a rating of 0 in the file means "unlimited". [](reference/formats.md) lists every convention.
#
# Now solve it. We have not said which lines may open, so any line may, as long as the grid stays in one piece.
# [](11_all_lines.ipynb) explains how that works. The *saving* is measured from the cost with all lines closed.

# %%
result = otslib.solve(network)
instance = result.instance
print(f"switchable {instance.switchable}, opened {result.opened}")
print(f"{result.status}: {result.cost:,.2f} $/h, saving {result.saving:.1%}")

# %% mystnb={"figure": {"caption": "The result. The generator at bus 10 has the quadratic cost, and so no single price to show. The one at bus 30 runs at its lower limit. With no coordinates in the file, the buses are placed automatically.", "name": "own-network-1"}, "image": {"alt": "A four-bus network in which the direct line from bus 10 to bus 30 is open."}}
plots.draw_network(result)
plt.show()

# %% [markdown]
# ## What the answer means
#
# Always read the status first.
#
# | Status | Meaning |
# |---|---|
# | `optimal` | No topology of the switchable lines is cheaper by more than the gap |
# | `time_limit` | `cost` is the best topology found, if any, and no topology costs less than `lower_bound` |
# | `infeasible` | No topology of the switchable lines can serve the load. `notes` gives the reason, if there is a simple one |
#
# Then read the notes. They say what `otslib` left out of your file, and whether the opened lines leave the grid more
# fragile. They are in `result.notes`, and `print(result)` shows them last. This result has none.
#
# We named no method, so `otslib` chose {term}`FAST`, which [](12_fast.ipynb) explains. The other rows are those of
# [](07_algorithm.ipynb).

# %%
print(result)

# %% [markdown]
# How much could switching save at the very most? Opening a line frees it from {term}`Kirchhoff's voltage law`. Drop
# that law on *every* line, and power may take any route within the ratings. One LP finds the cheapest dispatch under
# these looser rules. Whatever flows a topology allows, the LP allows too, so no topology can cost less. We call the
# LP's cost the **cost floor**, `result.cost_floor`.
#
# Our cost is at the floor, as the next cell shows, so nothing could beat it. Had we let only line 5 switch, the status would still be `optimal`,
# and only the floor would show that there may be more to gain. An `Instance` says which lines may switch. Give it a
# list of them, or `"all"`, or `"tree"`, which keeps a {term}`spanning tree` of the highest ratings closed.

# %%
for switchable in ([5], "tree", "all"):
    found = otslib.solve(otslib.Instance(network, switchable))
    costs = f"{found.cost:,.2f} $/h, floor {found.cost_floor:,.2f} $/h"
    print(f"switchable {switchable}: {found.status}, {costs}")

# %% [markdown]
# A floor need not be reached, since no topology may route the power so freely. But if the closed grid already costs no
# more than the floor, switching cannot help. `otslib` then stops at once, and says why. Many stock MATPOWER cases end
# this way, because their lines have no ratings. We get such a case by setting every rating to 0. (The note points to
# PGLib-OPF, a public collection of test networks. Its "api" cases are the heavily loaded ones.)

# %%
unrated = replace(network, lines=network.lines.assign(rating=0))
print(fill(otslib.solve(unrated).notes[-1], 80))

# %% [markdown]
# ## Getting the topology back
#
# `write_switched` copies your file, and changes only the status of the opened lines. That is the eleventh number in a
# row. Before it saves the copy, it checks that the copy gives the same topology and cost as the result. If not, it
# saves nothing.

# %%
result.write_switched("mine.m", "switched.m")
rows = [
    Path(name).read_text().splitlines() for name in ("mine.m", "switched.m")
]
for old, new in zip(*rows, strict=True):
    if old != new:
        print("before:", *old.split())
        print("after:", *new.split())

# %% [markdown]
# From a terminal, one line does all of this, and draws the result. With `--out result.xlsx` you get tables of the flows
# and outputs instead. To price a topology of your own, with no search, name its open lines, as in `--open 6`.
#
# ```console
# otslib solve mine.m --out switched.m --draw result.png
# ```
#
# ## From PyPSA, and back
#
# `otslib.solve` also takes a PyPSA network as it is, or one from pandapower or PYPOWER, two other Python packages for
# grids. Here is a triangle in PyPSA's own units: kV, ohms and MW. A line's reactance is `x`, its resistance `r`, and
# its rating `s_nom`. Cheap wind in the north feeds a city, and the direct line is weak.

# %%
n = pypsa.Network()
n.add("Bus", ["north", "hill", "city"], v_nom=110)
ends = {"bus0": ["north", "hill", "north"], "bus1": ["hill", "city", "city"]}
names = ["uphill", "downhill", "direct"]
n.add("Line", names, **ends, r=1.5, x=6, s_nom=[155, 155, 60])
n.add("Generator", "wind", bus="north", p_nom=300, marginal_cost=10)
n.add("Generator", "gas", bus="city", p_nom=200, marginal_cost=50)
n.add("Load", "homes", bus="city", p_set=150, q_set=30)

result = otslib.solve(n)
print(f"opened {result.opened_names}: {result.cost:,.0f} $/h")
result.tables()["lines"][["name", "rating", "opened", "flow"]].round()

# %% [markdown]
# The lines keep their names, as those of a pandapower net keep their indices. `switched` returns a copy of the
# network with the opened lines inactive, so PyPSA's own optimisation can confirm the saving.

# %%
grids = {"all closed": n.copy(), "switched": result.switched(n)}
for name, grid in grids.items():
    grid.optimize(io_api="lp", log_to_console=False)
    print(f"{name}: {grid.objective:,.0f} $/h")
assert abs(grids["switched"].objective - result.cost) < 0.01

# %% [markdown]
# A PyPSA network often holds many hours, its *snapshots*. `otslib` solves one of them, which you choose with
# `load_instance(n, snapshot=...)`. Storage, such as a battery, then runs as if that hour were the only one, and a note says so.
#
# ## What the DC model missed
#
# Would the switched grid really work?
#
# Our model takes every voltage wave to be as tall as the grid was designed for, its *nominal* value, and lets no line
# lose power. It also ignores **reactive power**, the part that swings to and fro without doing work, such as the city's
# `q_set` above. Reactive power pulls voltages down. It also takes up room on a line: with a flow $P$ and a reactive
# flow $Q$, the rating really limits $\sqrt{P^2 + Q^2}$. An {term}`AC power flow` keeps all three effects: changing
# voltages, losses and reactive power. It chooses nothing: given the outputs, it finds the voltages and flows, and one
# generator makes up the losses.
#
# Below we fix the outputs at the DC optimum, and run PyPSA's AC power flow, `pf`. In its results, `p0` and `q0` are the
# $P$ and $Q$ that enter a line at one end. `p1` is the $P$ that enters at the other end, and is negative if power
# leaves there. So `p0 + p1` is what the line loses.


# %%
def ac_check(grid):
    grid.optimize.fix_optimal_dispatch()
    assert grid.pf().converged.all(axis=None)
    lines, flow = grid.lines, grid.lines_t
    apparent = (flow.p0**2 + flow.q0**2) ** 0.5  # what a rating limits, in MVA
    return {
        "lowest voltage (%)": 100 * grid.buses_t.v_mag_pu.min(axis=None),
        "fullest line (%)": 100 * (apparent / lines.s_nom).max(axis=None),
        "losses (MW)": (flow.p0 + flow.p1).sum().sum(),
    }


checks = pd.DataFrame({name: ac_check(grid) for name, grid in grids.items()})
checks.round(1)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
voltage, loading, losses = checks["switched"]
planned = (
    100 * (result.flows.abs() / result.instance.network.lines.rating).max()
)
assert planned < 100 < loading
Markdown(rf"""
In the DC model the switched grid's fullest line is at {planned:.0f}% of its rating. In the AC power flow it is at {loading:.0f}%.
The city's voltage sags to {voltage:.1f}% of nominal, and {losses:.0f} MW are lost, which our cost leaves out. The closed
grid overloads a line too, so any DC result needs a margin in its ratings. But the sag and the losses are far larger
when all the power goes the long way round.
""")

# %% [markdown]
# ```{warning}
# Nor does anything here check {term}`N-1 security`: that the grid survives the loss of any one line. In the switched
# triangle, the loss of one more line would cut the city
# off from the wind. Treat a topology as a candidate for your own AC and security checks, not as an instruction.
# For a few lines, [](15_security.ipynb) can make the security check part of the search.
# ```
#
# ## From a spreadsheet
#
# Write any instance as a workbook, or as a folder of CSV files. Edit it, and load it again. The column
# `switchable` marks the lines that may open.

# %%
otslib.write_tables(instance, "mine")  # or "mine.xlsx"
print(Path("mine/lines.csv").read_text())

# %% [markdown]
# Now we mistype the rating of line 2, with the letter O for a zero. The error names the file, the row and the column.
# As in a spreadsheet, the headings count as row 1.

# %%
table = Path("mine/lines.csv")
table.write_text(table.read_text().replace("90.0", "9O"))
try:
    otslib.load_instance("mine")
except otslib.InputError as error:
    print(str(error).replace(os.sep, "/"))

# %% [markdown]
# ## From Python
#
# A network is three tables. Rows are numbered from 1 unless you number them yourself.

# %%
triangle = otslib.Network(
    buses=pd.DataFrame({"demand": [0, 0, 150]}),
    lines=pd.DataFrame(
        {"from_bus": [1, 2, 1], "to_bus": [2, 3, 3], "rating": [200, 200, 40]}
    ).assign(reactance=0.1),
    generators=pd.DataFrame({"bus": [1, 3], "p_max": 300, "cost": [10, 50]}),
)
otslib.solve(otslib.Instance(triangle, switchable=[3])).dispatch.to_frame()

# %% [markdown]
# You cannot change a `Network` once it is made: `triangle.lines`, for example, gives you only a copy of its table. For
# a what-if, make another network with `with_demand` or `dataclasses.replace`. This one is infeasible, and its note says why.

# %%
heat_wave = triangle.with_demand({3: 700})
print(*otslib.solve(heat_wave).notes)

# %% [markdown]
# ## What is refused
#
# With each feature of your network, `otslib` does one of three things. It models it, or it leaves it out and says so in
# a note, or it refuses the network.
#
# A MATPOWER case is really a MATLAB program, and some cases end with code that changes their own tables, for example to
# convert units. `otslib` reads the tables but never runs the code, so it refuses such a file.

# %%
Path("edited.m").write_text(case + "mpc.bus(:, 3) = mpc.bus(:, 3) / 1e3;\n")
try:
    otslib.load_network("edited.m")
except otslib.InputError as error:
    print(error)

# %% [markdown]
# It also refuses lines of zero reactance, and non-convex costs, whose price per MWh falls somewhere as the output
# grows. For a PyPSA network or a pandapower net, one message lists every cause, with the code that removes it. Here we
# let PyPSA choose whether the gas plant runs at all, and how large the wind farm is. Neither choice is part of our
# model.

# %%
plan = n.copy()
plan.generators.loc["gas", "committable"] = True
plan.generators.loc["wind", "p_nom_extendable"] = True
try:
    otslib.load_network(plan)
except otslib.InputError as error:
    print(error)

# %% [markdown]
# That code changes your network, so read it before you run it. Separate islands are modelled, and so are lines that
# really carry direct current, whose flow can be chosen. The notes name whatever `otslib` mends or leaves out. Files in
# other grid formats, such as PSS/E, CGMES, UCTE and PowerModels, need
# [a converter](reference/formats.md#other-formats).
#
# ## Larger networks
#
# A proof can take minutes on 118 buses, and far longer on more. So `solve` stops after a minute, unless you name a method or
# give another `time_limit`. You then get the best topology found so far,
# which never costs more than all lines closed. Its {term}`optimality gap` says how much more could be saved at most.
#
# The surest way to a proved optimum is to let fewer lines switch. The greedy search is a good guide to which. Here we take the
# first eight lines that it opens.

# %%
large = otslib.load_network("ieee118")
promising = otslib.greedy(otslib.Instance(large, "all")).opened[:8]
few = otslib.solve(otslib.Instance(large, promising))
print(f"{few.status} over {len(promising)} lines, saving {few.saving:.1%}")

# %% jupyter={"source_hidden": true} tags=["remove-input"]
Markdown(rf"""
That is optimal among the {2 ** len(promising)} topologies of those lines, and says nothing of the others.
""")

# %% [markdown]
# ## What to remember
#
# - `otslib.solve` takes your network as you have it, and `switched` or `write_switched` gives it back, checked.
# - Read the status and the notes before the cost. The status holds for the switchable lines only.
# - No switching can bring the cost below the cost floor.
# - Check a topology with an AC power flow before you believe in it.
#
# ## Exercises

# %% [markdown]
# ```{exercise} Build or switch?
# :label: ex-upgrade
#
# In the network `triangle` above, what rating would line 3 need for the closed grid to be as cheap as the switched one?
# ```

# %% [markdown]
# ```{solution-start} ex-upgrade
# :class: dropdown
# ```
#
# In the switched grid, the cheap generator serves the whole load, so it must do so in the closed grid too. There the
# direct line carries two thirds of what that generator sends, as in {ref}`ex-triangle`.

# %%
needed = triangle.load.sum() * 2 / 3
lines = triangle.lines
lines.loc[3, "rating"] = needed
upgraded = otslib.dcopf(replace(triangle, lines=lines))
print(f"{needed:.0f} MW gives {upgraded.cost:,.0f} $/h")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Through the day
# :label: ex-load-curve
#
# Scale the demand of `mine.m` from light to heavy. Does switching pay all day?
# ```

# %% [markdown]
# ```{solution-start} ex-load-curve
# :class: dropdown
# ```
#
# No. At low demand no line is congested, so opening one gains nothing. Switching pays only once the demand is high enough to fill a line.

# %%
for scale in (0.3, 0.5, 0.75, 1.0):
    hour = network.with_demand(scale * network.buses.demand)
    saving = otslib.solve(hour).saving
    print(f"{scale:.0%} of the demand: saving {saving:.1%}")

# %% [markdown]
# ```{solution-end}
# ```
