from concurrent.futures import Future
from contextlib import nullcontext

import pytest
from matplotlib.figure import Figure

import otslib
from otslib.files.table_format import Contents
from otslib.study import cluster, load_study, run_study
from otslib.study.profiles import Batch, Settings
from otslib.study.store import Store

NETWORK = otslib.load_network("five_bus")


@pytest.fixture(autouse=True)
def unrendered_figures(monkeypatch):
    """Rendering takes most of a report's time, so only the test of its files does that."""
    monkeypatch.setattr(Figure, "savefig", lambda *_, **__: None)


@pytest.fixture
def made_up_study(tmp_path):
    """Stores invented runs, given as (instance, method, changes), to test the arithmetic."""

    def make(runs, network=None, limit=100):
        plan = dict.fromkeys((method for _, method, _ in runs), 1 + max(run[0] for run in runs))
        store = Store(tmp_path, Batch(Settings(limit), plan), Contents(network or NETWORK))
        plain = {"status": "optimal", "cost": 50, "lower_bound": 50, "solver": "highs"}
        plain |= {"time_bounds": 0, "time_solve": 1, "cpu_time": 999}
        for number, method, changes in runs:
            store.add(number, method, plain | changes)
        return load_study(tmp_path)

    return make


class InProcess:
    """A Dask client with one worker, which does this work at once, and dies if it gives no row."""

    def __init__(self, work):
        self.work, self.deaths = work, 0

    def nthreads(self):
        return {f"worker {self.deaths}": 1}

    def submit(self, function, *arguments, workers, pure):
        (future := Future()).set_result(row := self.work(lambda: function(*arguments)))
        self.deaths += row is None
        return future


@pytest.fixture
def use_worker(monkeypatch):
    """Puts a function in the place of Dask. It gets the real run, which it need not call."""
    monkeypatch.setattr(cluster, "wait", lambda *_, **__: None)
    return lambda work: monkeypatch.setattr(
        cluster, "local_client", lambda _: nullcontext(InProcess(work))
    )


@pytest.fixture
def run(tmp_path, use_worker):
    """Runs a study in this process. With ``solving=False`` each run is made up."""

    def study(folder=tmp_path, solving=True, **options):
        made_up = {"status": "optimal", "time_solve": 7, "iterations": 3, "notes": []}
        use_worker(lambda real: (real() if solving else made_up) | {"cpu_time": 999})
        return run_study("quick", folder, **{"methods": ["SP-OC"]} | options)[0]

    return study
