"""One run, as a worker does it. All that it needs arrives with the task."""

import faulthandler
import os
import pickle
import platform
import re
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from importlib import metadata
from multiprocessing import current_process, parent_process
from pathlib import Path
from threading import TIMEOUT_MAX, Timer
from typing import Any, NamedTuple

import otslib
from otslib import (
    InputError,
    Instance,
    Method,
    Result,
    SolverError,
    build_model,
    find_bounds,
    solve,
)
from otslib.clock import cpu_seconds
from otslib.solvers.warm_lp import WarmLP
from otslib.study.fingerprints import fingerprint, is_readers_module
from otslib.study.profiles import Settings
from otslib.study.runs_file import BOUNDS_FOUND

RELAXATION_SECONDS = 5
PACKAGES = ("linopy", "highspy", "pyscipopt", "numba", "numpy", "pandas", "networkx")


class Parcel(NamedTuple):
    """A method on its way to a worker, which may or may not have the reader's files."""

    fingerprint: str
    by_name: bytes  # for a worker that can import the functions
    by_value: bytes


def packed(method: Method, *, with_modules: bool) -> Parcel:
    import cloudpickle  # comes with Dask

    by_name = b""
    with suppress(Exception):  # a lambda has no name
        by_name = pickle.dumps(method)
    with ExitStack() as undo:
        for module in filter(is_readers_module, set(sys.modules.values()) if with_modules else ()):
            with suppress(ValueError):  # it goes by another name
                cloudpickle.register_pickle_by_value(module)
                undo.callback(cloudpickle.unregister_pickle_by_value, module)
        try:
            return Parcel(fingerprint(method), by_name, cloudpickle.dumps(method))
        except Exception as error:
            raise InputError(f"{method.name} cannot be sent to a worker: {error}") from None


def unpacked(parcel: Parcel) -> Method:
    """The worker's own import is best, since only that can be passed on to further processes."""
    with suppress(Exception):  # it may lack the module, or the function
        if fingerprint(method := pickle.loads(parcel.by_name)) == parcel.fingerprint:
            return method
    return pickle.loads(parcel.by_value)


def run_one(
    instance: Instance, parcel: Parcel, settings: Settings, patience: float
) -> dict[str, Any]:
    """The run's row, with the environment that it ran in."""
    method = unpacked(parcel)
    current_process().daemon = False  # Dask's daemons may start no processes, but a method may
    with _stopped_after(patience):
        start = _cpu_seconds()
        result = result_of(instance, method, settings)
        cpu_time = _cpu_seconds() - start
    with _stopped_after(patience):
        root = None if settings.bounds_only else relaxation(result, method)
    row = result.to_dict() | {"status": result.status or BOUNDS_FOUND, "cpu_time": cpu_time}
    return row | {"relaxation": root, "environment": environment(settings.solver)}


def result_of(instance: Instance, method: Method, settings: Settings) -> Result:
    limit = settings.time_limit
    if settings.bounds_only:
        return find_bounds(instance, method, time_limit=limit)
    return solve(instance, method, solver=settings.solver, time_limit=limit, gap=settings.gap)


def relaxation(result: Result, method: Method) -> float | None:
    """The cost of the run's MILP with x relaxed. It is built anew, so the run is as it was."""
    if method.search or method.indicators:
        return None
    if (bounds := result.bounds) is None:  # the cost floor settled it
        return result.cost_floor
    same_milp = Method("relaxed", bounds=lambda *_: bounds, cuts=method.cuts)
    with suppress(InputError, SolverError):  # this must not cost a finished run
        model = build_model(result.instance, same_milp, time_limit=RELAXATION_SECONDS)
        model.variables.relax()
        if (lp := WarmLP(model, primal=False)).solve(RELAXATION_SECONDS) == "optimal":
            return lp.value
    return None


def _cpu_seconds() -> float:
    return cpu_seconds() + os.times().children_user + os.times().children_system


@contextmanager
def _stopped_after(seconds: float) -> Iterator[None]:
    """Nothing stops a thread that hangs, so the whole worker ends, and Dask starts another."""
    if parent_process() is None or seconds > TIMEOUT_MAX:  # this may be the reader's own process
        yield
        return
    (timer := Timer(seconds, _end_with_children)).start()
    with Path(os.devnull).open("w") as nowhere:  # for a hang that keeps Python's timer waiting too
        faulthandler.dump_traceback_later(seconds + 1, exit=True, file=nowhere)
        try:
            yield
        finally:
            timer.cancel()
            faulthandler.cancel_dump_traceback_later()


def _end_with_children() -> None:
    import psutil  # comes with Dask

    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.NoSuchProcess):
            child.kill()
    os._exit(1)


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
