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
# # Big-Ms from linear programs
#
# **What you will learn**
#
# - how to get close to the exact big-M with one linear program;
# - why a line needs two different big-Ms;
# - how the paper measures tightness.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import Markdown

import otslib
from otslib import plots

plots.use_style()
instance = otslib.load_instance("five_bus")
network = instance.network
first = otslib.shortest_path_bounds(instance)  # F⁰ and M⁰

# %% [markdown]
# ## Relax the hard problem
#
# Shortest paths are quick and loose. The exact big-M (4) is tight and hard. What lies between?
#
# Problem (4) asks for the largest {term}`pull` on an open line. It is hard because of its binary
# switches. So we do as in [](03_big_m.ipynb), and let each switch take any value from 0 to 1. What is left is a linear
# program. It allows every point that (4) allows, and more, so its maximum is at least that of (4). The big-M
# that it gives may be larger than needed, but it is never too small.
#
# Its constraints are those of the MILP (3), with the capacities $\mathbf{F}$ and big-Ms $\mathbf{M}$ that
# we have so far. The paper names them in two sets:
#
# - $\mathcal{R}(\mathbf{F}, \mathbf{M})$ is the set of points that obey the grid's constraints. These are the power balance (1d), the generator
#   limits (1e) and the reference angle (1h), with (1c) and (1g) on the fixed lines, and (1f) and (2) on
#   the switchable ones.
# - $\mathcal{X}^0_{nm}$ is the set of allowed switch settings. Each switch lies anywhere from 0 to 1, but $x_{nm} = 0$: our line is
#   held open.
#
# The **{term}`bounding problems <bounding problem>`** maximise the line's pull, once in each direction.
# They do so over the points that lie in both sets, which we call the problem's *region*:
#
# $$
# \begin{align*}
# M_{nm} &= b_{nm} \max_{\mathcal{R}(\mathbf{F}, \mathbf{M}) \cap \mathcal{X}^0_{nm}} (\theta_n - \theta_m) \tag{6a} \\
# M_{mn} &= b_{nm} \max_{\mathcal{R}(\mathbf{F}, \mathbf{M}) \cap \mathcal{X}^0_{nm}} (\theta_m - \theta_n) \tag{6b}
# \end{align*}
# $$
#
# This looks circular, since the set $\mathcal{R}$ needs big-Ms, and big-Ms are what we are looking for. But we already
# have valid ones, from shortest paths. We put those in, and get smaller ones out.
#
# ```{prf:proposition}
# :label: prop-bm
#
# If the big-Ms that go into (6) are valid, those that come out are valid, and no larger.
# ```
#
# ```{prf:proof}
# By {prf:ref}`prop-big-m`, each feasible point of (1) with $x_{nm} = 0$ lies in the region of (6). So
# its pull is at most the maximum, which makes the new big-M valid.
#
# In that region $x_{nm} = 0$, so (1f) makes the line's flow zero. Then (2) says that its pull is at most
# the old big-M, and so the maximum is too.
# ```
#
# In code, we take the MILP with its switches relaxed, hold one open, and replace the objective.


# %%
def largest_pulls(bounds, line, relaxed=True):
    """The largest pull on this line when it is open: forward, backward."""
    model, found = otslib.ots_model(instance, bounds, relaxed=relaxed), []
    model.add_constraints(model["closed"].loc[line] == 0)
    start = model["angle"].sel(bus=network.lines.from_bus[line], drop=True)
    end = model["angle"].sel(bus=network.lines.to_bus[line], drop=True)
    pull = network.susceptance[line] * (start - end)
    for objective in (pull, -pull):  # (6a), (6b)
        model.add_objective(objective, sense="max", overwrite=True)
        model.solve("highs", output_flag=False)
        found.append(model.objective.value)
    return found


# %% [markdown]
# Try it on line 2. `otslib.bm_model` builds the same problem, so the two must agree. And if we leave the
# switches binary, our function solves the exact problem (4), which five buses can afford.

# %%
forward, backward = largest_pulls(first, 2)

model = otslib.bm_model(instance, first, line=2, direction="backward")
model.solve("highs", output_flag=False)
assert np.isclose(backward, model.objective.value)

three_ways = {
    "shortest path (5)": first.big_m.loc[2].tolist(),
    "bounding problem (6)": [forward, backward],
    "exact (4)": largest_pulls(first, 2, relaxed=False),
}
pd.DataFrame(three_ways, ["forward", "backward"]).T.round(1)

# %% jupyter={"source_hidden": true} tags=["remove-input"]
exact_forward, exact_backward = three_ways["exact (4)"]
assert np.isclose(forward, exact_forward) and backward > exact_backward + 0.1
Markdown(rf"""
In the forward direction the linear program finds the exact big-M. Backward, it is {backward - exact_backward:.0f} MW above the exact one. It beats the
shortest path because its constraints include the loads and the generators.

That is also why the two directions differ. Line 2 runs from bus 2, a load, to bus 3, a generator. Power runs
downhill, so loads tend to lie low and generators high. A forward pull needs bus 2 to lie above bus 3, so it stays small. A backward pull needs bus 3
above bus 2, and can be large. With one big-M for both directions, we would have to keep the larger, {backward:.0f} MW.
""")

# %% [markdown]
# ## One pass over all lines
#
# A **pass** solves (6) for each switchable line in turn. The set $\mathcal{R}$ contains the big-Ms of
# *all* lines. So a smaller big-M for line 2 leaves less room to cheat in the problem of line 3, and can lower that line's big-M
# too. To gain from this, we write each new big-M into the table before we go on to the next line.

# %%
big_m = first.big_m.copy()
for line in instance.switchable:
    so_far = otslib.Bounds(first.capacity, big_m)
    big_m.loc[line] = largest_pulls(so_far, line)

_, tightened = otslib.tighten(instance, "BT-OC", iterations=1)
assert np.allclose(big_m, tightened.big_m, atol=0.01)

# %% [markdown]
# The paper calls this **BT-OC**: bound tightening, original capacities. `otslib.tighten` makes as many passes as
# `iterations` asks for, and returns the bounds at the start and after each pass. It differs from our loop in two ways.
# It rounds each bound up by about a kilowatt, so that a
# rounding error cannot make one too small. And it is far faster, because it builds the linear program only once,
# and starts each solve from the solution of the one before. That is called a **{term}`warm start`**.

# %% mystnb={"figure": {"caption": "One pass of bounding problems. Each bar covers the pulls that the model allows on the line when it is open.", "name": "bounding-problem-1"}, "image": {"alt": "Horizontal bars for four lines. The bars from the bounding problems lie inside the shortest-path bars and are lopsided."}}
plots.big_m_ranges(
    {"shortest path (5)": first, "bounding problem (6)": tightened}
)
plt.show()

# %% [markdown]
# ## Measuring tightness
#
# Can one number say how much we have gained?
#
# A bar in the picture is the line's {term}`range`, from $-M_{mn}$ to $M_{nm}$. Shortest paths gave it
# the width $2 M^0_{nm}$. The paper gives the new width as a percentage of that, $\delta^M_{nm}$. The mean of
# these percentages over the switchable lines is $\Delta^M$. So 100% means no gain, and smaller is tighter.
# In (11), $|\mathcal{L}_S|$ is the number of switchable lines.
#
# $$
# \delta^M_{nm} = 100\, \frac{M_{nm} + M_{mn}}{2 M^0_{nm}} \tag{10}
# $$
#
# $$
# \Delta^M = \frac{1}{|\mathcal{L}_S|} \sum_{(n,m) \in \mathcal{L}_S} \delta^M_{nm} \tag{11}
# $$

# %%
delta = 100 * (big_m.forward + big_m.backward) / (2 * first.big_m.forward)

library = otslib.relative_ranges(tightened, first).delta_m.dropna()
assert np.allclose(delta, library, atol=0.01)
print(f"line 2: {big_m.loc[2].sum():.0f} of {first.big_m.loc[2].sum():.0f} MW")
print(f"δM of line 2 = {delta[2]:.0f}%, ΔM = {delta.mean():.0f}%")

# %% [markdown]
# ## The 118-bus network
#
# On a larger network, two things can happen that our loop did not meet.
#
# - **A maximum is negative.** Say that the largest forward pull is −20 MW. Then the open line is always pulled
#   backward, by 20 MW or more. We take zero as its forward big-M. Zero is above the maximum, so it is valid too.
#   The paper does not say what to do here, and zero is the cautious choice. [](12_fast.ipynb) keeps the negative value.
# - **The problem is infeasible.** Then the demand cannot be served with this line open. Any big-M is
#   valid for a line that never opens, and we take zero both ways.
#
# The paper mentions neither case, so these rules are ours. `otslib.tighten` follows them.

# %%
large = otslib.random_instance(otslib.load_network("ieee118"), seed=1)
history = otslib.tighten(large, "BT-OC", iterations=2)
before, after = history[0], history[1]  # the second pass is for an exercise
shares = 100 * after.big_m / before.big_m

# %% mystnb={"figure": {"caption": "The big-Ms after one pass. Each point is a switchable line, and shortest paths put them all at the top right. Off the diagonal, the two directions differ. Some points hide others.", "name": "bounding-problem-2"}, "image": {"alt": "A scatter plot of the backward against the forward big-M, in percent of the shortest-path value. Most points lie near the diagonal, and some far from it on either side. A few triangles lie on the horizontal axis, and a cross at the origin."}} tags=["hide-input"]
zeros = (shares == 0).sum(axis=1)
kinds = [
    ("can be pulled either way", "C0", "o"),
    ("pulled one way only", "C2", "^"),
    ("cannot open", "C1", "x"),
]
_, ax = plt.subplots(figsize=(4.8, 5.3))
ax.axline((0, 0), slope=1, color="grey", linestyle=":")
for count, (kind, colour, marker) in enumerate(kinds):
    group = shares[zeros == count]
    style = {"color": colour, "marker": marker, "alpha": 0.8}
    label = f"{kind} ({len(group)} lines)"
    ax.scatter(group.forward, group.backward, label=label, **style)
ax.set(xlim=(-3, 103), ylim=(-3, 103), aspect="equal")
ax.set_xlabel("Forward big-M (% of shortest path)")
ax.set_ylabel("Backward big-M (% of shortest path)")
ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1))
plt.show()

# %% jupyter={"source_hidden": true} tags=["remove-input"]
stuck = " and ".join(map(str, shares.index[zeros == 2]))
Markdown(rf"""
The points at zero are those two cases. The {(zeros == 1).sum()} triangles had a negative maximum in one direction.
The cross is lines {stuck}, whose problems were infeasible.

In all, one pass over the {len(shares)} switchable lines brings $\Delta^M$ to {shares.mean(axis=None):.0f}%. Yet these
big-Ms still allow for operating points that nobody would choose, such as those with the most expensive generators at full
output. The next chapter rules those out, with one more constraint.
""")

# %% [markdown]
# ## What to remember
#
# - Maximising the pull over the relaxation gives a valid big-M, by one linear program.
# - The two directions get different values, and a smaller big-M on one line can lower those of the others.
# - $\Delta^M$ is the mean range that is left, in percent of the shortest-path range.
#
# ## Exercises

# %% [markdown]
# ```{exercise} The price of symmetry
# :label: ex-symmetric
#
# Suppose that each line of the 118-bus instance had to use one valid big-M for both directions. What is $\Delta^M$ then?
# ```

# %% [markdown]
# ```{solution-start} ex-symmetric
# :class: dropdown
# ```
#
# Both directions must take the larger value.

# %%
print(f"asymmetric {shares.mean(axis=None):.0f}%")
print(f"symmetric  {shares.max(axis=1).mean():.0f}%")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} Garbage in
# :label: ex-garbage
#
# Start (6) from big-Ms that are half of the shortest-path values. Does it repair them?
# ```

# %% [markdown]
# ```{solution-start} ex-garbage
# :class: dropdown
# ```
#
# No. By {prf:ref}`prop-bm`, a big-M that comes out of (6) is never larger than the one that went in. So one that
# starts too small stays too small. Here is the
# backward big-M of line 2, which ends below its exact value.

# %%
wrong = otslib.Bounds(first.capacity, first.big_m / 2)
print(f"from a wrong start: {largest_pulls(wrong, 2)[1]:.0f} MW")
print(f"exact:              {three_ways['exact (4)'][1]:.0f} MW")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} A second pass
# :label: ex-second-pass
#
# Why might a second pass lower a big-M again? Does it, on the 118-bus instance?
# ```

# %% [markdown]
# ```{solution-start} ex-second-pass
# :class: dropdown
# ```
#
# The first lines were treated while the later ones still had loose big-Ms. In the second pass they see a
# smaller region. It does gain, but much less than the first pass did.

# %%
means = [otslib.relative_ranges(b, before).delta_m.mean() for b in history]
pd.Series(means, name="ΔM").rename_axis("pass").round(1).to_frame()

# %% [markdown]
# ```{solution-end}
# ```
