"""What a method returns."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from math import isnan
from pathlib import Path
from typing import Any

import pandas as pd

from otslib.dispatch.trips import trip_table
from otslib.errors import InputError, counted, listing, plural
from otslib.files.loading import Source
from otslib.files.writing import write_sheets
from otslib.grid.bounds import Bounds
from otslib.grid.costs import unit_costs
from otslib.grid.instance import Instance
from otslib.grid.network import Network, called
from otslib.grid.value import Value
from otslib.methods import round_trip
from otslib.solvers import TITLES

SUMMARY_KEYS = (
    *("status", "cost", "lower_bound", "gap", "opened", "cost_cap", "delta_m", "delta_l"),
    *("time_bounds", "time_solve", "method", "solver", "closed_cost", "saving", "greedy_cost"),
    *("nodes", "iterations", "notes", "opened_names", "cost_floor"),
)
PLAN_TABLES = ("alternatives", "by_budget")
GAP = "NaN|<NA>|&lt;NA&gt;"
AT_LIMIT = 1e-4  # MW


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(Value):
    """The outcome of a method. What does not apply is ``None``.

    Attributes:
        instance: The problem that was solved.
        method: The method's name.
        solver: The solver that got the MILP.
        status: ``"optimal"`` (within the gap), ``"time_limit"`` or ``"infeasible"``.
        cost: The DC-OPF cost of the best topology found, in $/h.
        lower_bound: No topology of the switchable lines costs less than this.
        opened: The opened lines, by number.
        dispatch: MW by generator.
        flows: MW by line, positive from ``from_bus`` to ``to_bus``.
        angles: Degrees by bus.
        transfers: MW that each DC line sends from its ``from_bus``.
        prices: By bus, what one more MW of demand would cost in $/MWh, ``before`` and ``after``
            the switching. Where one MW less would save another amount, it lies between the two.
            A bus that no unit could supply has none.
        closed_flows: MW by line with all lines closed, if that is feasible.
        alternatives: If they were asked for, the cheapest plans by rank from 1, with the
            ``opened`` lines, the ``cost`` and the ``saving``. Each beats every part of itself.
        by_budget: From SIEVE, the same columns for the cheapest plan of at most 0, 1, 2... lines.
        cost_floor: The cost without Kirchhoff's voltage law. No switching of any lines beats it.
        closed_cost: The cost with all lines closed, if that is feasible, and secure if asked.
        greedy_cost: The cost that the greedy heuristic reached.
        cost_cap: The cap in the bounding problems.
        bounds: The F and M with which the search began.
        delta_m: ΔM in percent, equation (11).
        delta_l: ΔL in percent, equation (13).
        time_bounds: Seconds for the cost cap and the tightening. SIEVE has neither, and gives 0.
        time_solve: Seconds for the search, and for the check of its topology.
        nodes: Branch-and-bound nodes. For SIEVE, the plans whose DC-OPF it solved.
        iterations: The simplex iterations of the search.
        notes: Anything that did not go the usual way.
    """

    instance: Instance
    method: str
    solver: str | None = None
    status: str | None = None
    cost: float | None = None
    lower_bound: float | None = None
    opened: tuple[int, ...] | None = None
    dispatch: pd.Series | None = None
    flows: pd.Series | None = None
    angles: pd.Series | None = None
    transfers: pd.Series | None = None
    prices: pd.DataFrame | None = None
    closed_flows: pd.Series | None = None
    alternatives: pd.DataFrame | None = None
    by_budget: pd.DataFrame | None = None
    cost_floor: float | None = None
    closed_cost: float | None = None
    greedy_cost: float | None = None
    cost_cap: float | None = None
    bounds: Bounds | None = None
    delta_m: float | None = None
    delta_l: float | None = None
    time_bounds: float | None = None
    time_solve: float | None = None
    nodes: int | None = None
    iterations: int | None = None
    notes: tuple[str, ...] = ()

    @property
    def gap(self) -> float | None:
        """How far the lower bound is below the cost, as a fraction of the cost."""
        return relative_drop(self.cost, self.lower_bound)

    @property
    def saving(self) -> float | None:
        """What switching saves, as a fraction of the cost with all lines closed."""
        return relative_drop(self.closed_cost, self.cost)

    @property
    def opened_names(self) -> tuple[str, ...] | None:
        """The names of the opened lines. One that has no name is given by its number."""
        names = self.instance.network.lines.name
        return None if self.opened is None else tuple(names[k] or str(k) for k in self.opened)

    @property
    def congested(self) -> tuple[int, ...]:
        """The closed lines that are at a limit."""
        if self.flows is None:
            return ()
        limit = self.instance.network.capacity
        full = (self.flows > limit.forward - AT_LIMIT) | (-self.flows > limit.backward - AT_LIMIT)
        return tuple(line for line in full.index[full] if line not in (self.opened or ()))

    def trips(self, progress: bool = True) -> pd.DataFrame:
        """What the trip of each single line does, before and after the switching.

        The dispatch stays as it is: before, that with all lines closed, and after, this result's.

        A trip takes out one circuit of a line.

        Args:
            progress: Show a progress bar, if this takes long.

        Returns:
            A row per line that trips. ``splits_before`` says whether the grid falls apart. If it
            does not, ``loading_before`` is the worst flow over its rating, and ``line_before`` the
            line that carries it. Three more columns end in ``_after``, and are empty for an
            opened line. A loading is infinite if a line of rating 0 gets a flow.
        """
        network, opened = self.instance.network, self._topology()
        after = trip_table(network, opened, self.flows, progress)
        before = trip_table(network, (), self.closed_flows, progress) if opened else after
        return _WithGaps(before.add_suffix("_before").join(after.add_suffix("_after")))

    def to_dict(self) -> dict[str, Any]:
        """The summary that ``--json`` prints."""
        summary = self._summary() | {"secure": self.instance.secure, "prices": None}
        if self.prices is not None:
            summary["prices"] = _plain(self.prices.rename(index=str)).to_dict()
        names = self.instance.network.own_buses.name.rename(index=str)
        summary["bus_names"] = names[names != ""].to_dict()
        for name in PLAN_TABLES:
            plans = getattr(self, name)
            summary[name] = (
                None if plans is None else _plain(plans.reset_index()).to_dict("records")
            )
        return summary

    def _summary(self) -> dict[str, Any]:
        return {key: _listed(getattr(self, key)) for key in SUMMARY_KEYS}

    def tables(self) -> dict[str, pd.DataFrame]:
        """The tables ``lines``, ``buses``, ``generators`` and ``links``, with your names.

        The tables ``alternatives`` and ``by_budget`` come too, if the result has them.
        """
        if self.dispatch is None and self.bounds is None:
            raise InputError("this result has no solution and no bounds to write")
        network, tables = self.instance.network, {}
        lines = network.lines[["name", "from_bus", "to_bus"]].assign(rating=network.ratings.forward)
        lines["switchable"] = lines.index.isin(self.instance.switchable).astype(int)
        if self.dispatch is not None:
            lines["opened"] = lines.index.isin(self.opened or ()).astype(int)
            lines["congested"] = lines.index.isin(self.congested).astype(int)
            lines["flow"] = self.flows
            own = network.own_buses  # a joined bus's demand is counted where it went
            demand = network.buses.demand.reindex(own.index, fill_value=0.0)
            tables["buses"] = own[["name"]].assign(demand=demand, angle=own.into.map(self.angles))
            if self.prices is not None:
                tables["buses"] = tables["buses"].join(self.prices.add_prefix("price_"))
            tables["generators"] = network.generators[["name", "bus"]].assign(
                dispatch=self.dispatch, hourly_cost=unit_costs(network, self.dispatch)
            )
            if len(links := network.links[["name", "from_bus", "to_bus"]]):
                tables["links"] = links.assign(transfer=self.transfers)
        tables["lines"] = lines.join(self.bounds.to_frame()) if self.bounds else lines
        for table in tables.values() if any(network.buses.name) else ():
            for column in table.columns.intersection(["bus", "from_bus", "to_bus"]):
                table[f"{column}_name"] = table[column].map(network.buses.name)
        for name in PLAN_TABLES:
            if (plans := getattr(self, name)) is not None:
                tables[name] = plans.assign(opened=plans.opened.map(_listed).map(_in_one_cell))
        return tables

    def write_tables(self, path: str | Path) -> None:
        """Write :meth:`tables` and a summary to a new ``.xlsx`` workbook or folder of CSV files."""
        network, tables = self.instance.network, self.tables()
        facts = {"network": network.name, **self._summary(), "secure": self.instance.secure}
        summary = {key: _in_one_cell(value) for key, value in facts.items()}
        tables["summary"] = pd.Series(summary, name="value").rename_axis("key").to_frame()
        write_sheets({name: table.reset_index() for name, table in tables.items()}, Path(path))

    def switched(self, original: Source) -> Any:
        """A copy of your PyPSA network, pandapower net or PYPOWER dict, with the opened lines off.

        The copy is read and solved again, and refused unless it has this result's topology and
        cost. If you changed the network after loading it, say by ``with_demand``, the copy keeps
        the original's data, and a warning gives its cost.

        Args:
            original: The object, or its file, from which this result's network came.
        """
        return round_trip.switched(self.instance.network, self._topology(), original)

    def write_switched(self, original: Source, path: str | Path) -> None:
        """Write a new file like the original, in which only the opened lines' status differs.

        The file is checked first, as in :meth:`switched`.

        Args:
            original: The file, or PyPSA or pandapower object, from which the network came.
            path: It ends in ``.m``, ``.mat``, ``.nc`` or ``.json``, as suits the original.
        """
        round_trip.write_switched(self.instance.network, self._topology(), original, Path(path))

    def _topology(self) -> tuple[int, ...]:
        if self.opened is None:
            raise InputError("this result has no topology")
        return self.opened

    def __repr__(self) -> str:
        def shown(value: object, layout: str) -> str:
            return "" if value is None else layout.format(value)

        all_closed = shown(self.closed_cost, "{:z,.2f} $/h") or ("infeasible" if self.cost else "")
        rows = {
            "method": self.method + shown(TITLES.get(self.solver or ""), " with {}"),
            "status": (self.status or "").replace("_", " "),
            "cost": shown(self.cost, "{:z,.2f} $/h"),
            "lower bound": shown(self.lower_bound, "{:z,.2f} $/h")
            + shown(self.gap, " (gap {:z.3%})"),
            "all closed": all_closed,
            "saving": shown(self.saving, "{:z.2%}"),
            "opened": "" if self.opened is None else _with_ends(self.instance.network, self.opened),
            "cost cap": shown(self.cost_cap, "{:z,.2f} $/h"),
            "big-M range": shown(self.delta_m, "{:.1f}% of the first bounds"),
            "flow range": shown(self.delta_l, "{:.1f}% of the original capacities"),
            "time, bounds": shown(self.time_bounds or None, "{:.2f} s"),
            "time, solve": shown(self.time_solve, "{:.2f} s"),
        }
        said = [*rows.items(), *self._plan_rows(), *(("note", note) for note in self.notes)]
        return "\n".join(f"{label:<14}{text}" for label, text in said if text)

    def _plan_rows(self) -> Iterator[tuple[str, str]]:
        def described(opened: tuple[int, ...] | None, cost: float, saving: float) -> str:
            if opened is None:
                return "none found" if self.status == "time_limit" else "infeasible"
            saves = "" if isnan(saving) else f", saves {saving:z.2%}"
            lines = called(self.instance.network.lines, opened) if opened else "no line"
            return f"{cost:z,.2f} $/h{saves}: {lines}"

        if self.by_budget is not None and len(self.by_budget) > 2:  # one line is said already
            for budget, *plan in self.by_budget.iloc[1:].itertuples():
                yield f"up to {counted(budget, 'line')}", described(*plan)
        if self.alternatives is not None:
            for rank, *plan in self.alternatives.itertuples():
                yield f"plan {rank}", described(*plan)


class _WithGaps(pd.DataFrame):
    """A table that shows a dash where a value does not apply, also once it is cut or rounded."""

    @property
    def _constructor(self) -> type[pd.DataFrame]:
        return _WithGaps

    def __repr__(self) -> str:
        return re.sub(GAP, lambda gap: "-".rjust(len(gap[0])), super().__repr__())

    def _repr_html_(self) -> str:
        return re.sub(GAP, "-", pd.DataFrame(self)._repr_html_())


def _with_ends(network: Network, opened: tuple[int, ...]) -> str:
    """``lines 3 (bus 1 to 4), 7 (coast: bus north to south)``."""
    names, words = network.buses.name, []
    for line in network.lines.loc[list(opened)].itertuples():
        start, end = (names[bus] or bus for bus in (line.from_bus, line.to_bus))
        name = "" if line.name in ("", str(line.Index)) else f"{line.name}: "
        words.append(f"{line.Index} ({name}bus {start} to {end})")
    return f"{plural('line', len(words))} {listing(words, 60)}" if words else "no line"


def _listed(value: Any) -> Any:
    return list(value) if isinstance(value, tuple) else value


def _in_one_cell(value: Any) -> Any:
    return " ".join(map(str, value)) if isinstance(value, list) else value


def _plain(table: pd.DataFrame) -> pd.DataFrame:
    """With only what JSON has: lists for tuples, and None for gaps."""
    return table.map(_listed).astype(object).where(table.notna(), None)


def relative_drop(high: float | None, low: float | None) -> float | None:
    if high is None or low is None:
        return None
    if high == low:
        return 0.0
    return (high - low) / abs(high) if high else None
