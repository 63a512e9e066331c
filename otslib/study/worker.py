"""One run, as a worker does it. All that it needs arrives with the task."""

import platform
import re
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from time import process_time
from typing import Any

import otslib
from otslib.grid.instance import Instance
from otslib.methods.solving import find_bounds, solve
from otslib.paper.method import Method
from otslib.study.profiles import Settings
from otslib.study.runs_file import BOUNDS_FOUND

PACKAGES = ("linopy", "highspy", "pyscipopt", "numpy", "pandas", "networkx")


def run_one(
    instance: Instance, method: Method, settings: Settings
) -> tuple[dict[str, Any], dict[str, str]]:
    """The run's row, and the environment that it ran in."""
    start, limit = process_time(), settings.time_limit
    if settings.bounds_only:
        result = find_bounds(instance, method, time_limit=limit)
    else:
        result = solve(instance, method, solver=settings.solver, time_limit=limit, gap=settings.gap)
    row = result.to_dict() | {"status": result.status or BOUNDS_FOUND}
    return row | {"cpu_time": process_time() - start}, environment(settings.solver)


def environment(solver: str) -> dict[str, str]:
    packages = [*PACKAGES, "gurobipy"] if solver == "gurobi" else PACKAGES
    return {
        "processor": _processor(),
        "system": f"{platform.system()} {platform.machine()}",
        "python": platform.python_version(),
        "otslib": otslib.__version__,
        **{package: metadata.version(package) for package in packages},
    }


def _processor() -> str:
    with suppress(OSError, KeyError):  # on Linux, platform.processor() says next to nothing
        return _named_in(Path("/proc/cpuinfo").read_text())
    return platform.processor()


def _named_in(cpuinfo: str) -> str:
    facts = dict(re.findall(r"^(.+?)\s*: (.+)$", cpuinfo, re.MULTILINE))
    name: str = facts["model name"]
    if re.search(r"\d", name) or "cpu family" not in facts:
        return name
    # Virtual machines give processors of several generations one bare name, such as "AMD EPYC".
    return f"{name} (family {facts['cpu family']}, model {facts['model']})"
