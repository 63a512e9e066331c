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
# # Surviving a failure
#
# **What you will learn**
#
# - what the failure of one line does to a switched grid;
# - how linear limits make a dispatch survive any one failure;
# - what that costs, and why opening a line can make a grid safer.
#
# Each line that we open leaves the power fewer ways round the next failure. So would an operator use our best plan? And if not, which
# is the best plan that they would use?
#
# This chapter goes beyond the paper. It builds on [](14_few_lines.ipynb), where a {term}`plan` is a set of a few lines to open, and
# {term}`distribution factors <distribution factor>` give its flows. We begin with that chapter's best plan for the five-bus network.

# %%
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import Markdown

import otslib
from otslib import plots, study

plots.use_style()
small = otslib.load_network("five_bus")
lines, buses, units = small.lines, small.buses, small.generators

# %%
best = otslib.solve(otslib.Instance(small, "all", max_open=2))
print(f"open {best.opened}: {best.cost:,.0f} $/h")

# %% [markdown]
# ## What if a line trips?
#
# Lines fail. A line that disconnects by itself, after a lightning strike for example, is said to **{term}`trip`**. Where does its
# power go?
#
# In the first moments after a trip, the generators still make what they made before, and the customers still take what they took. Only the
# flows change. We measure the harm by the **{term}`loading`** of a line: the size of its flow, divided by its rating. A loading above 1 is an overload.


# %% mystnb={"figure": {"caption": "The loading of each closed line under the best plan, before and after line 4 trips. Dashed lines are open or have tripped. Thick lines are overloaded.", "name": "security-trip"}, "image": {"alt": "Two sketches of the five-bus network, with lines 2 and 6 open. On the left no loading is above 1. On the right line 4 has tripped too, and line 5, from bus 1 to bus 5, carries 2.33 times its rating."}} tags=["hide-input"]
def loading_with(opened):
    """The loadings of the best plan's dispatch, with these lines open."""
    held = units.assign(p_min=best.dispatch, p_max=best.dispatch)
    unlimited = lines.assign(rating=np.inf)
    network = replace(small, generators=held, lines=unlimited)
    return otslib.dcopf(network, opened).flows.abs() / lines.rating


at = {bus: buses.loc[bus, ["x", "y"]].to_numpy(float) for bus in buses.index}
centred = {"ha": "center", "va": "center"}
box = {"facecolor": "white", "edgecolor": "none", "pad": 1}
cases = {"The best plan": best.opened, "Line 4 trips": (*best.opened, 4)}
_, axes = plt.subplots(1, 2, figsize=(6.6, 2.7))
for ax, (title, opened) in zip(axes, cases.items(), strict=True):
    loading = loading_with(opened)
    for line in lines.index:
        ends = np.array([at[lines.from_bus[line]], at[lines.to_bus[line]]])
        style = {"color": "0.6", "ls": "-", "lw": 1.4}
        if line in opened:
            style = {"color": "C0", "ls": "--", "lw": 1.6}
        elif loading[line] > 1.001:
            style = {"color": "C1", "ls": "-", "lw": 5}
        ax.plot(*ends.T, **style)
        label = f"line {line}" if line in opened else f"{loading[line]:.2f}"
        ax.text(*ends.mean(axis=0), label, bbox=box, **centred)
    for bus, point in at.items():
        ax.scatter(*point, 330, "white", edgecolors="black", zorder=3)
        ax.text(*point, bus, zorder=4, **centred)
    ax.set_title(title, fontsize=11)
    ax.margins(0.13)
    ax.set_axis_off()
plt.show()

# %% [markdown]
# Line 4 took power from the cheap generator at bus 1 to the large load at bus 4. When it trips, all that power must leave bus 1 over line 5, towards
# bus 5, since line 1 now leads only to bus 2. An overloaded line heats up, and may trip in its turn. Many blackouts begin that way.
#
# To compute such flows, treat the tripped line $k$ as one more open line. Write $H^{(k)}$ for the distribution factors with the plan's lines
# and line $k$ open. The outputs $\mathbf{p}$ and the demands $\mathbf{d}$ have not changed, so by (P1) of the last chapter the flows after the trip are
#
# $$
# \mathbf{f}^{(k)} = H^{(k)}\, (\mathbf{p} - \mathbf{d}). \tag{S1}
# $$
#
# On five buses we can afford to build each $H$ anew, as $B A L^{-1}$. An open line just has no susceptance. On a large grid,
# (P3) gives the same matrix far sooner.

# %%
A = pd.DataFrame(0.0, lines.index, buses.index)  # the incidence matrix
for line in lines.index:
    A.loc[line, [lines.from_bus[line], lines.to_bus[line]]] = 1, -1


def factors(opened):
    """H with these lines open. They must not split the grid."""
    BA = A.mul(small.susceptance.mask(lines.index.isin(opened), 0), axis=0)
    laplacian, others = A.T @ BA, buses.index.drop(1)
    H = pd.DataFrame(0.0, lines.index, buses.index)
    H[others] = BA[others] @ np.linalg.inv(laplacian.loc[others, others])
    return H


# %% [markdown]
# The table `placed` has a 1 where a generator stands at a bus, so that `placed @ dispatch` is $\mathbf{p}$. Now let line 4 trip.

# %%
placed = pd.DataFrame(np.eye(len(buses)), buses.index, buses.index)[units.bus]
placed.columns = units.index

flows = factors([*best.opened, 4]) @ (placed @ best.dispatch - buses.demand)
loading = flows.abs() / lines.rating
print(f"the worst loading is {loading.max():.2f}, on line {loading.idxmax()}")

# %% [markdown]
# That is the worst line of the picture. But any line may trip. A result's method `trips` lets each do so in turn, and gives the worst loading that
# follows. It does that for two grids: with all lines closed, and with the plan's lines open, each at its own cheapest dispatch. It also says whether the trip splits the
# switched grid, and then gives no loading.

# %%
trips = best.trips()
assert np.isclose(trips.loading_after[4], loading.max())
names = {
    "loading_before": "all closed",
    "loading_after": "switched",
    "splits_after": "splits",
}
trips[list(names)].rename(columns=names).round(2)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
(fatal,) = trips.index[trips.splits_after.fillna(False)]
assert (best.opened, fatal) == ((2, 6), 1)
Markdown(f"""
The rows of lines 2 and 6 end in dashes, since an open line cannot trip. With all lines closed, the worst
trip loads a line to {trips.loading_before.max():.2f} times its rating. In the switched grid, that rises to
{trips.loading_after.max():.2f}. And the trip of line 1 now splits the grid: it is the last line to bus 2, whose customers would be
left in the dark. No operator would use this plan.
""")

# %% [markdown]
# ## A secure dispatch
#
# Can we choose the outputs so that no trip does harm?
#
# A grid that survives the trip of any one line is said to have **{term}`N-1 security`**: of its $N$ lines, $N - 1$ are enough.
# A line takes minutes to overheat, which gives the operator time to act. So after a trip we allow a loading of up to some number
# $\rho$, such as 1.25 or 1.5. We call $\rho$ the **{term}`security factor`**. The smaller it is, the stricter the rule.
#
# The five-bus network has three generators, whose outputs must add up to the demand. So two of the outputs settle the third, and we
# can draw every dispatch as a point in a plane.

# %% mystnb={"figure": {"caption": "The dispatches of the five-bus network with all lines closed. The generator at bus 4 makes the rest of the demand. The shaded dispatches keep every rating. The hatched ones also keep every loading within 1.5 after any trip.", "name": "security-region"}, "image": {"alt": "A shaded polygon in the plane of two outputs, with a smaller hatched polygon inside it. The cheapest dispatch is at the upper right corner of the large one. The cheapest secure dispatch is at a corner of the small one, to the left of it and lower."}} tags=["hide-input"]
first, second = np.meshgrid(np.linspace(30, 95, 400), np.linspace(10, 110, 400))
outputs = np.stack([first, second, buses.demand.sum() - first - second], -1)
sent = outputs @ placed.T.to_numpy() - buses.demand.to_numpy()


def worst_loading(opened):
    per_rating = factors(opened).div(lines.rating, axis=0)
    return np.abs(sent @ per_rating.T.to_numpy()).max(axis=-1)


# Each is 1 on the edge of its region, and less inside it.
usual = np.maximum(worst_loading([]), outputs[..., 2] / units.p_max[3])
tripped = np.max([worst_loading([line]) for line in lines.index], axis=0)
safe = np.maximum(usual, tripped / 1.5)

_, ax = plt.subplots(figsize=(5.6, 3.8))
ax.contourf(first, second, usual, [0, 1], colors="C0", alpha=0.25)
ax.contourf(first, second, safe, [0, 1], colors="none", hatches=["//"])
ax.contour(first, second, safe, [1], colors="black", linewidths=1)
for name, factor, marker in (
    ("cheapest", None, "o"),
    ("cheapest secure", 1.5, "s"),
):
    found = otslib.dcopf(small, secure=factor)
    label = rf"{name}: {found.cost:,.0f} \$/h"
    ax.plot(*found.dispatch[[1, 2]], marker, ms=8, label=label)
ax.set(xlabel="Output at bus 1 (MW)", ylabel="Output at bus 3 (MW)")
ax.legend(loc="upper left")
plt.show()

# %% [markdown]
# The generators at buses 1 and 3 are the cheap ones, so the cost falls towards the upper right. The cheapest dispatch lies outside the hatched
# region. To get inside, the expensive generator at bus 4 must make more, right beside the load.
#
# The hatched region has straight edges, because by (S1) each flow after a trip is linear in the outputs. In general, a plan and its dispatch
# are **secure** if no trip splits the grid, and if this limit holds on every closed line $l$, whichever line $k$ trips:
#
# $$
# \bigl| f_l^{(k)} \bigr| \le \rho\, F_l \tag{S2}
# $$
#
# We do not know which line will trip, so one dispatch must meet all these limits at once. We add them to the plan's {term}`DC-OPF`, which stays an LP.


# %%
def secure_cost(plan, factor):
    """For a plan that no trip splits."""
    model = otslib.dcopf_model(small, opened=plan)
    for trip in lines.index.drop(list(plan)):
        H = factors([*plan, trip])
        flow = model["output"] @ (H @ placed) - H @ buses.demand  # (S1)
        model.add_constraints(flow <= factor * lines.rating)  # (S2)
        model.add_constraints(flow >= -factor * lines.rating)
    model.solve("highs", output_flag=False)
    return model.objective.value


closed_cost = secure_cost([], 1.5)
print(f"all lines closed, and secure: {closed_cost:,.0f} $/h")

# %% [markdown]
# That is the square in {numref}`security-region`.
#
# ## The best secure plan
#
# Which lines should open, if the grid must stay secure?
#
# A plan now costs what its cheapest secure dispatch costs, and is ruled out if it has none. We want the cheapest plan. {term}`SIEVE` finds it as it did before: the limits (S2) get
# {term}`tolls <toll>` like the ratings, and those tolls rule out other plans. A large grid has millions of such limits, and few of them matter. So
# `otslib` solves each LP without them, adds those that the answer breaks, and solves again until it breaks none.
#
# The security factor is part of the instance, under the name `secure`.


# %%
def best_secure(network, factor):
    instance = otslib.Instance(network, "all", max_open=2, secure=factor)
    return otslib.solve(instance)


secure = best_secure(small, 1.5)
assert np.isclose(secure.cost, secure_cost(secure.opened, 1.5))
assert np.isclose(secure.closed_cost, closed_cost)
print(secure)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
assert secure.opened != best.opened and secure.saving < best.saving / 2
Markdown(f"""
Our own LP confirms the cost. The cost with all lines closed is held to the same rule, so that the saving compares like with like.
The best plan is now another one, and most of the saving is gone: it falls from {best.saving:.1%} to {secure.saving:.1%}.
""")

# %% [markdown]
# ## The price of security
#
# How does the cost depend on the security factor? We solve the problem for nine of them.

# %%
security_factors = (1.2, 1.3, 1.4, 1.5, 1.6, 1.7, 1.8, 1.9, 2)
by_factor = {factor: best_secure(small, factor) for factor in security_factors}

# %% mystnb={"figure": {"caption": "The cost of a secure dispatch on the five-bus network. The smaller the security factor, the stricter the rule. At 1.2 no dispatch is secure with all lines closed, so that curve begins at 1.3.", "name": "security-price"}, "image": {"alt": "Two curves fall as the security factor grows, and then level off. That of the best secure plan is below that with all lines closed, and starts at a smaller factor. Both stay above a dotted line, the cost of the best plan with no security."}} tags=["hide-input"]
figure, ax = plt.subplots(figsize=(6.4, 3.6))
for label, field, marker in (
    ("all lines closed", "closed_cost", "s"),
    ("the best secure plan", "cost", "o"),
):
    curve = {f: getattr(found, field) for f, found in by_factor.items()}
    ax.plot(pd.Series(curve, dtype=float), marker=marker, label=label)
ax.axhline(best.cost, color="black", ls=":", label="the best plan, not secure")
ax.set_xlabel("Security factor: the loading allowed after a trip")
ax.set_ylabel(r"Cost (\$/h)")
ax.legend()
plt.show()

# %% jupyter={"source_hidden": true} tags=["remove-input"]
loose, strict = by_factor[2], by_factor[1.2]
assert loose.opened == (5,) and strict.opened
assert [f for f in by_factor if by_factor[f].closed_cost is None] == [1.2]
Markdown(rf"""
Even a generous factor rules out the plan that cuts off bus 2 after a trip. At a factor of 2, the best that is left opens line 5, and costs
{loose.cost - best.cost:,.0f} \$/h more. As the factor falls, the expensive generator near the load must run more. At 1.2,
security adds {strict.cost - best.cost:,.0f} \$/h to the cost.

Look at the left end. At 1.2, no dispatch is secure with all lines closed, and yet one is after switching. Opening a weak line
can make a grid *safer*, since an open line cannot be overloaded. But at 1.1 no plan is secure, and `otslib` says why.
""")

# %%
print(best_secure(small, 1.1))

# %% [markdown]
# ## A larger grid
#
# How do the topologies of the last chapters stand up to trips? On the 118-bus network, we compare four:
#
# - all lines closed;
# - the best two lines, of [](14_few_lines.ipynb);
# - the cheapest topology of [](11_all_lines.ipynb), which had no {term}`budget`;
# - the best plan of up to two lines that is secure at a factor of 1.6.
#
# The first three use their cheapest dispatch, with no thought of trips. That is why the last can cost more than all lines closed.

# %%
large = otslib.load_network("ieee118")
stored = study.shipped_study("all_lines").runs
many_lines = [int(k) for k in stored.opened[stored.cost.idxmin()].split()]
compared = {
    "all closed": otslib.dcopf(large),
    "two lines": otslib.solve(otslib.Instance(large, "all", max_open=2)),
    "no budget": otslib.dcopf(large, many_lines),
    "two, secure": best_secure(large, 1.6),
}

# %% [markdown]
# This network has {term}`bridges <bridge>`, and no plan can make it survive the trip of one of those. So `otslib` does not ask a secure plan to survive those. The
# table's column `splits` counts the trips that split the grid, the bridges included. The column `loading` is the worst after any other trip.

# %%
rows = {}
for name, found in compared.items():
    after = found.trips()
    rows[name] = {
        "cost ($/h)": round(found.cost),
        "splits": after.splits_after.sum(),
        "loading": round(after.loading_after.max(), 2),
    }
table = pd.DataFrame.from_dict(rows, orient="index")
table

# %% jupyter={"source_hidden": true} tags=["remove-input"]
cost, splits = table["cost ($/h)"], table["splits"]
assert splits["two, secure"] == splits["all closed"] < splits["no budget"]
Markdown(rf"""
The cheapest topology is also the most fragile: {splits["no budget"]} trips would split it, against {splits["all closed"]} with
all lines closed. The secure plan adds no such trip, and keeps every loading within the factor. It costs
{cost["two, secure"] / cost["two lines"] - 1:.0%} more than the best two lines with no such rule.
""")

# %% [markdown]
# To try this on a grid of your own, use the [command line](reference/command_line.md#a-few-lines):
#
# ```console
# otslib solve your_case.m --max-open 2 --secure 1.25
# ```
#
# Even a secure plan is only a candidate. The DC model has no voltage magnitudes and no losses. So a plan that it likes may have no feasible
# {term}`AC power flow`, which is the exact physics. [](10_own_network.ipynb) shows how to check that.
#
# ## What to remember
#
# - A trip is one more open line, with the dispatch unchanged. The cheapest plan often does not survive one.
# - Security is a set of linear limits on one dispatch, so each plan is still an LP.
# - Security has a price, and can take most of the saving. But opening a line can also make a grid safer.
# - All of this is still the DC model. A plan needs a check with an AC power flow before anyone uses it.
#
# ## Exercises

# %% [markdown]
# ```{exercise} A town on two lines
# :label: ex-two-lines-secure
#
# Two equal lines, each rated 100 MW, join a cheap generator to a town that takes 180 MW. The cheap generator asks 10 \$/MWh, and one in the town
# asks 50 \$/MWh. Both are large enough. What does the cheapest dispatch cost? What does the cheapest secure one cost, at $\rho = 1.25$? From which
# $\rho$ on is security free?
# ```

# %% [markdown]
# ```{solution-start} ex-two-lines-secure
# :class: dropdown
# ```
#
# The two lines can bring all 180 MW, for 1,800 \$/h. But after a trip, the line that is left carries all that the cheap generator makes. So (S2)
# holds that generator to 125 MW, and the town makes the other 55 MW. That costs $1250 + 2750 = 4000$ \$/h. Security is free once one line
# may carry all 180 MW after a trip, which is from $\rho = 1.8$ on.

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Dispatch first, check later
# :label: ex-check-later
#
# A colleague finds the cheapest dispatch of each plan with no thought of trips, and then throws out the plans whose dispatch is
# not secure. Try that on the five-bus network with all lines closed, at a security factor of 1.5. What does the colleague miss?
# ```

# %% [markdown]
# ```{solution-start} ex-check-later
# :class: dropdown
# ```
#
# The cheapest dispatch fails the check, so the colleague throws this topology out. But a slightly more expensive dispatch of the same
# topology is secure. The limits (S2) must be inside the LP, where they can change the dispatch.

# %%
for factor in (None, 1.5):
    found = otslib.dcopf(small, secure=factor)
    worst = found.trips().loading_after.max()
    print(f"secure={factor}: {found.cost:,.0f} $/h, worst loading {worst:.2f}")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} As secure as it can be
# :label: ex-least-factor
#
# With all lines closed, no dispatch of the five-bus network is secure at 1.2, and one is at 1.3. Find the least security factor that
# will do, with a single LP. Compare it with the note that `otslib` printed for 1.1.
# ```

# %% [markdown]
# ```{solution-start} ex-least-factor
# :class: dropdown
# ```
#
# The ratings are constants, so (S2) is linear in $\rho$ too. Make $\rho$ a variable, and minimise it in place of the cost.

# %%
model = otslib.dcopf_model(small)
rho = model.add_variables(name="rho")
for trip in lines.index:
    H = factors([trip])
    flow = model["output"] @ (H @ placed) - H @ buses.demand
    model.add_constraints(flow <= rho * lines.rating)
    model.add_constraints(flow >= -rho * lines.rating)
model.add_objective(1 * rho, overwrite=True)
model.solve("highs", output_flag=False)
print(f"the least factor is {model.objective.value:.3f}")

# %% [markdown]
# ```{solution-end}
# ```
