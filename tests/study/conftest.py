import pytest

import otslib
from otslib.study import load_study
from otslib.study.profiles import Part, Settings
from otslib.study.store import Store


@pytest.fixture
def made_up_study(tmp_path):
    """Stores invented runs, given as (instance, method, changes), to test the arithmetic."""

    def make(runs, network=None, limit=100):
        plan = dict.fromkeys((method for _, method, _ in runs), 1 + max(run[0] for run in runs))
        store = Store(
            tmp_path, Part(Settings(limit), plan), network or otslib.load_network("five_bus")
        )
        plain = {"status": "optimal", "cost": 50, "lower_bound": 50, "solver": "highs"}
        plain |= {
            "time_bounds": 0,
            "time_solve": 1,
            "cpu_time": 999,
            "finished": "2026-01-01T00:00:00Z",
        }
        for number, method, changes in runs:
            row = plain | {"instance": number, "method": method} | changes
            store.add(row, row.get("environment"))
        return load_study(tmp_path)

    return make
