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
# # A short linopy primer
#
# **What you will learn**
#
# - how to run this book's code;
# - how to build a linear program in linopy, and print each piece of it;
# - how to read the solution and its duals, and how to change a model.
#
# The book writes its models in **{term}`linopy`** {cite:p}`hofmann2023linopy`, a Python package. This
# page shows the parts of it that we use, on a problem small enough to solve in your head. If you know
# linopy, go on to [](01_power_flow.ipynb).
#
# ## Running the code
#
# You can read the book with nothing installed. To run it you need Python 3.11 or later, and a clone of
# the book's repository. In that folder, type:
#
# ```console
# python3 -m venv .venv
# source .venv/bin/activate
# pip install -c constraints.txt ".[lab]"
# python book/tools/plain_notebooks.py
# jupyter lab my_notebooks
# ```
#
# On Windows the first two lines are `py -m venv .venv` and `.venv\Scripts\activate`. The third installs
# linopy, its solvers, and `otslib`, the small library behind the book. No licence is needed. The fourth copies
# the chapters into the folder `my_notebooks`, where you may change them as you like. Each chapter
# is a notebook that runs alone, from top to bottom. [](reference/rerunning.md) has other ways to install.

# %%
import linopy
import pandas as pd

# %% [markdown]
# ## The problem
#
# A town needs 200 megawatts (MW) of power. Three plants can supply it, each up to a limit and at a price
# in dollars per megawatt-hour. How much should each make?

# %%
plants = pd.DataFrame(
    {"limit": [80, 100, 150], "price": [10, 30, 50]},
    index=pd.Index(["hydro", "coal", "gas"], name="plant"),
)
demand = 200
plants

# %% [markdown]
# Write $p_i$ for the output of plant $i$, $\overline{p}_i$ for its limit, $c_i$ for its price, and $d$
# for the demand. We have a linear program, or **{term}`LP`**:
#
# $$
# \begin{align*}
# \min \quad & \sum_i c_i\, p_i \\
# \text{s.t.} \quad & \sum_i p_i = d \\
# & 0 \le p_i \le \overline{p}_i \quad \text{for each plant } i
# \end{align*}
# $$
#
# Megawatts times dollars per megawatt-hour give dollars per hour, so every cost in this book is in \$/h.
#
# ## Variables
#
# A model starts empty. One call adds a whole array of variables, with their lower and upper bounds.

# %%
model = linopy.Model()
output = model.add_variables(0, plants.limit, name="output")
output

# %% [markdown]
# There is one variable per plant, because the upper bound has one entry per plant. The name of the
# table's index, `plant`, has become a **dimension** of the array, and its entries are the **labels**.
# If your variables have no bounds, give the labels yourself: `add_variables(coords=[plants.index])`. Such
# a variable can take any value, even a negative one.
#
# ## Expressions
#
# Arithmetic on variables computes no number. It builds an **expression**, entry by entry.

# %%
output * plants.price

# %% [markdown]
# `.sum()` adds the entries up. As in NumPy, `@` multiplies and adds in one step.

# %%
output @ plants.price

# %% [markdown]
# To pick an entry by its label, use `.loc["gas"]`, or name the dimension with `.sel(plant="gas")`. The
# entry that you pick keeps its label. linopy matches entries by their labels, so it objects if you subtract
# one labelled "gas" from one labelled "coal". With `drop=True` the label is removed, and the two can be combined.

# %%
coal = output.sel(plant="coal", drop=True)
gas = output.sel(plant="gas", drop=True)
coal - gas

# %% [markdown]
# ## Constraints and the objective
#
# Comparing an expression by `==`, `<=` or `>=` gives a **constraint**. It has no effect until you add it to
# the model.

# %%
model.add_constraints(output.sum() == demand, name="balance")

# %% [markdown]
# The objective is minimised, unless we say otherwise. Printing the model lists what it holds.

# %%
model.add_objective(output @ plants.price)
model

# %% [markdown]
# ## Solving
#
# linopy only writes the problem down. A **solver** finds the optimum, and ours is the open-source
# **{term}`HiGHS`** {cite:p}`huangfu2018parallelizing`. `output_flag=False` hides its log.

# %%
model.solve("highs", output_flag=False)

# %% [markdown]
# Always check these two words. `ok` says that the solver ran, and `optimal` that it found an optimum. Each
# variable now has a `solution`, which `to_series` turns into a pandas series. `model["output"]` looks a variable
# up by its name, so it is the same as our `output`.

# %%
print(f"{model.objective.value:,.0f} $/h")
model["output"].solution.to_series()

# %% [markdown]
# The two cheaper plants run at their limits, and gas makes the rest.
#
# ## Duals
#
# What would one more megawatt of demand cost? We need not solve again. Each constraint of an LP has a
# **{term}`dual`**: the rate at which the optimal cost changes as the constraint's right-hand side rises.

# %%
print(f"{model.constraints['balance'].dual.item():.0f} $/MWh")

# %% [markdown]
# That is the price of gas, the only plant with room to make more.
#
# ## Many constraints at once
#
# Hydro and coal lie in the north, and gas in the south. Each region may send the town at most 150 MW:
#
# $$
# p_\text{hydro} + p_\text{coal} \le 150, \qquad p_\text{gas} \le 150
# $$
#
# To write both at once, we make a table `where`, with a row per plant and a column per region. It holds 1 where
# the plant lies in the region, and 0 elsewhere. `output @ where` multiplies each column by the outputs, and adds
# over the plants. That leaves one sum per region, and so one constraint per region.

# %%
where = pd.DataFrame({"north": [1, 1, 0], "south": [0, 0, 1]}, plants.index)
where.columns.name = "region"
model.add_constraints(output @ where <= 150, name="export")

# %%
model.solve("highs", output_flag=False)
print(f"{model.objective.value:,.0f} $/h")
output.solution.to_series()

# %% [markdown]
# The north is at its limit, so gas replaces some coal, and the cost rises. The same happens in a power
# grid, where every line has such a limit.
#
# ## Another objective
#
# A model can answer other questions than the one it was built for. How much could the gas plant make at
# most, if the cost has to stay within 6,000 \$/h? The cost becomes a constraint, and the objective is
# replaced. An objective must be an expression, so we write `1 * gas` for the variable `gas`.

# %%
model.add_constraints(output @ plants.price <= 6000, name="spending")
model.add_objective(1 * gas, sense="max", overwrite=True)
model.solve("highs", output_flag=False)
print(f"at most {model.objective.value:.0f} MW")

# %% [markdown]
# That is far less than the plant's limit. So a limit on the *cost* has given us a tighter limit on a *variable*.
# The method that this book teaches is built on that trick. Now put the model back as it was.

# %%
model.remove_constraints("spending")
model.add_objective(output @ plants.price, sense="min", overwrite=True)

# %% [markdown]
# ## Yes or no
#
# Suppose that a plant is either off, or makes at least 60 MW. No LP can say that. It takes a **binary**
# variable $u_i$, which is 1 if the plant is on and 0 if it is off:
#
# $$
# 60\, u_i \le p_i \le \overline{p}_i\, u_i
# $$
#
# With $u_i = 0$ this forces $p_i = 0$. With $u_i = 1$ it lets the plant make anything from 60 MW to its limit.
# An LP in which some variables must be whole numbers is a mixed-integer linear program, or
# **{term}`MILP`**.

# %%
on = model.add_variables(binary=True, coords=[plants.index], name="on")
model.add_constraints(output >= 60 * on, name="least")
model.add_constraints(output <= on * plants.limit, name="most")

# %% [markdown]
# linopy prints each constraint with all its variables on the left, and `-0.0` is just zero. We solve the model as before.

# %%
model.solve("highs", output_flag=False)
print(f"{model.objective.value:,.0f} $/h")
output.solution.to_series()

# %% [markdown]
# Gas cannot be off, since the north may not send enough. So it rises to its minimum, and coal gives way.
# A MILP can be far harder to solve than an LP, and it has no duals. [](03_big_m.ipynb) shows how a solver
# goes about it.
#
# ## What to remember
#
# - A variable, an expression and a constraint are each a labelled array. Print one to see its rows.
# - Build with `add_variables`, `add_constraints` and `add_objective`. Then `solve`, and check the status.
# - A variable has a `solution`. A constraint of an LP has a `dual`, which says how the cost changes with its right-hand side.
#
# ## Exercises

# %% [markdown]
# ```{exercise} The price of a small town
# :label: ex-small-town
#
# Go back to the first model, with only the balance. What are the cost and the dual for demands of 50 and
# of 150 MW? Guess, and then solve.
# ```

# %% [markdown]
# ```{solution-start} ex-small-town
# :class: dropdown
# ```
#
# The plants are used in order of price. One more megawatt comes from the most expensive plant that is
# already running, so the dual is that plant's price.


# %%
def supply(demand):
    model = linopy.Model()
    output = model.add_variables(0, plants.limit, name="output")
    model.add_constraints(output.sum() == demand, name="balance")
    model.add_objective(output @ plants.price)
    return model


for need in (50, 150):
    town = supply(need)
    town.solve("highs", output_flag=False)
    dual = town.constraints["balance"].dual.item()
    print(f"{need} MW: {town.objective.value:,.0f} $/h, dual {dual:.0f} $/MWh")

# %% [markdown]
# ```{solution-end}
# ```

# %% [markdown]
# ```{exercise} What is a limit worth?
# :label: ex-export-dual
#
# In the LP with the regions' limits, how much would the town save if the north could send one more
# megawatt? Find the answer among the duals.
# ```

# %% [markdown]
# ```{solution-start} ex-export-dual
# :class: dropdown
# ```
#
# A megawatt of coal would replace one of gas, which saves the difference of their prices. The dual is
# negative because the cost falls. The south is below its limit, so its dual is zero.

# %%
town = supply(demand)
export = town.add_constraints(town["output"] @ where <= 150, name="export")
town.solve("highs", output_flag=False)
export.dual.to_series().round().astype(int)

# %% [markdown]
# ```{solution-end}
# ```
