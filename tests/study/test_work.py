"""A stored run's work can be had again, so new runs can stand beside stored ones."""

import platform
from importlib.metadata import version
from pathlib import Path

import pytest

import otslib
from otslib.study import load_study, shifted_geometric_mean, shipped_study


def repeated(study, number, method):
    run = study.runs.set_index(["instance", "method"]).loc[number, method]
    stored = study.environments[int(run.environment)]
    then = stored["highspy"], stored["system"]
    if then != (version("highspy"), f"{platform.system()} {platform.machine()}"):
        pytest.skip("another HiGHS takes another path; the run had {} on {}".format(*then))
    return run, otslib.solve(study.instance(number), method, gap=study.settings.gap)


@pytest.mark.parametrize("method", ["SP-OC", "BT-RC-H(4)"])
def test_a_stored_run_repeats_to_the_iteration(method):
    run, again = repeated(load_study(Path(__file__).parent / "format_2"), 0, method)
    assert (again.nodes, again.iterations) == (run.nodes, run.iterations)
    assert again.iterations > again.nodes > 0


def test_a_shipped_run_repeats_to_the_iteration():
    run, again = repeated(shipped_study(), 65, "BT-RC-H(4)")
    assert (again.nodes, again.iterations) == (run.nodes, run.iterations)


def test_the_mean_of_a_list_is_a_number_that_rounds():
    assert round(shifted_geometric_mean([0, 3]), 2) == 1
