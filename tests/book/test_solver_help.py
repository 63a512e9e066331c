from types import SimpleNamespace

import highspy
import pandas as pd
import pytest

import otslib
from book.tools import solver_help
from otslib import study
from otslib.clock import Clock


def test_highs_knows_every_option_that_is_taken_away():
    for options in solver_help.WITHOUT.values():
        for name, value in options.items():
            assert highspy.Highs().setOptionValue(name, value) == highspy.HighsStatus.kOk


def test_the_runs_find_the_optimum_keep_to_the_budget_and_resume(tmp_path, monkeypatch):
    small = SimpleNamespace(instance=lambda _: otslib.load_instance("five_bus"))
    monkeypatch.setattr(solver_help, "shipped_study", lambda: small)
    monkeypatch.setattr(solver_help, "INSTANCES", 1)
    path, cases = tmp_path / "runs.csv", solver_help.CASES[-3:]
    solver_help.run_missing(path, Clock(solver_help.TIME_LIMIT))
    assert not path.exists()
    for count in (1, 3):
        monkeypatch.setattr(solver_help, "CASES", cases[:count])
        solver_help.run_missing(path, Clock())
    runs = pd.read_csv(path)
    assert runs.factor.tolist() == [1, 10, 100]
    assert runs.cost.tolist() == pytest.approx([5000] * 3)
    assert (runs.relaxation <= runs.root_bound + 1e-6).all()


def test_the_stored_runs_are_whole_and_agree_with_the_optima_of_the_study():
    runs = study.solver_help_runs()
    plan = [(k, *case) for k in range(solver_help.INSTANCES) for case in solver_help.CASES]
    assert runs.set_index(["instance", "method", "without", "factor"]).index.tolist() == plan
    optimum = runs.instance.map(study.shipped_study("long").by_method("cost").min(axis=1))
    bounds = runs[["relaxation", "root_bound", "lower_bound"]].assign(optimum=optimum)
    assert (bounds.diff(axis=1).iloc[:, 1:] >= -1e-3).all(axis=None)
    solved = runs.status == "optimal"
    assert runs.cost[solved].tolist() == pytest.approx(optimum[solved].tolist(), rel=1e-4)


@pytest.mark.parametrize("number", [0, 1, 19])
def test_with_huge_big_ms_the_stored_relaxation_is_that_of_a_grid_with_no_angles(number):
    model = otslib.dcopf_model(study.shipped_study().instance(number).network)
    model.remove_constraints("fixed_flow")
    model.solve("highs", output_flag=False)
    stored = study.solver_help_runs().query("instance == @number and factor == 100")
    assert stored.relaxation.item() == pytest.approx(model.objective.value)
