"""The paper's Figure 1."""

from collections.abc import Sequence
from textwrap import fill

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from otslib.errors import InputError
from otslib.methods.names import FAST, Method
from otslib.plots.style import literal, series_style, styled_axes
from otslib.solvers import TITLES
from otslib.study.folder import Study
from otslib.study.profiles import CURVE_METHODS
from otslib.study.tables import describe


def performance_curve(
    study: Study, methods: Sequence[str] | None = None, ax: Axes | None = None
) -> Axes:
    """How many instances each method has solved by each time, bounds included.

    Args:
        study: The runs. Only instances that all the methods have run are counted.
        methods: By default those of Table III and FAST, or all if the study has none of them.
        ax: The axes to draw on.
    """
    ax, limit = styled_axes(ax), study.settings.time_limit
    status, times = study.by_method("status"), study.by_method("time")
    if methods is None:
        methods = [name for name in CURVE_METHODS if name in status] or list(status)
    if missing := [name for name in methods if name not in status]:
        raise InputError(f"this study has no runs of {missing[0]}")
    instances = status[list(methods)].dropna().index
    # The book's four methods keep their look, whichever of them a figure shows.
    order = CURVE_METHODS if set(methods) <= set(CURVE_METHODS) else tuple(methods)
    for name in methods:
        solved = times.loc[instances, name][status[name] != "time_limit"].clip(upper=limit)
        solver = TITLES[Method.parse(name).solver_for(study.settings.solver)]
        counts = [*range(len(solved) + 1), len(solved)]
        style = series_style(order.index(name))
        ours = " (ours)" if name == FAST else ""
        style.update(label=f"{name}{ours}, {solver}", linewidth=2)
        ax.step([0, *sorted(solved), limit], counts, where="post", **style)
    ax.set(xlabel="Time (s)", ylabel="Instances solved", xlim=(0, limit))
    ax.set_ylim(-0.01 * len(instances), max(len(instances), 1) * 1.03)
    ax.yaxis.set_major_locator(MaxNLocator(integer=True))
    title = describe(study, methods, instances).replace(" s,", "\N{NO-BREAK SPACE}s,")
    ax.set_title(literal(fill(title, 80)), fontsize=9, loc="left")
    ax.grid(alpha=0.25)
    if methods:
        ax.legend(loc="best", frameon=False)
    return ax
