"""What a table or a curve rests on, in words."""

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING

import pandas as pd

from otslib.errors import counted, plural
from otslib.methods.names import NATIVE
from otslib.solvers import TITLES
from otslib.study.instances import read_instance
from otslib.study.outcomes import native_solver
from otslib.study.runs_file import FAILED

if TYPE_CHECKING:
    from otslib.study.value import Study


def describe(study: "Study", methods: Sequence[str], instances: Collection[int]) -> str:
    settings, count = study.settings, len(instances)
    runs = study._deepest[study._deepest.method.isin(methods)]
    planned = min((study.plan.get(method, 0) for method in methods), default=0)
    limits = {method: study.reached([method]) for method in methods}
    longest = max(limits.values(), default=settings.time_limit)
    shorter = [f"{limit:g} s for {method}" for method, limit in limits.items() if limit < longest]
    kind = "Our runs"
    if settings.switchable_count is not None:
        lines = len(read_instance(study.folder, 0).switchable)  # a small network has fewer
        kind += f", reduced study with {counted(lines, 'switchable line')}"
    noun = "given instance" if settings.seed is None else "instance"
    facts = [
        f"{count} {plural(noun, count)} of {study.network_name}"
        + (f" (unfinished: {planned} are planned)" if count < planned else ""),
        f"time limit {longest:g} s" + (f" ({', '.join(shorter)})" if shorter else ""),
        "bounds only, by HiGHS" if settings.bounds_only else TITLES[settings.solver],
    ]
    if NATIVE in methods and (solver := native_solver(runs, settings.solver)):
        facts[-1] += f" ({solver})"
    if (kinds := processors(study, runs[runs.instance.isin(instances)]).nunique()) > 1:
        facts.append(f"timed on {kinds} kinds of processor")
    if infeasible := len(set(runs.instance[runs.status == "infeasible"]) & set(instances)):
        facts.append(f"{infeasible} proved infeasible, which counts as solved")
    if failed := runs.instance[runs.status == FAILED].nunique():
        facts.append(f"{failed} left out because a run failed")
    return f"{kind}: {', '.join(facts)}."


def processors(study: "Study", runs: pd.DataFrame) -> pd.Series:
    """The kind of processor that timed each of these runs. NaN for a run that failed."""
    return runs.environment.map(dict(enumerate(e.get("processor") for e in study.environments)))
