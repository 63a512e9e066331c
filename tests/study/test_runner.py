"""The runner's rules, with a made-up worker and clock in place of Dask and the solver."""

import logging
from contextlib import nullcontext

import pytest

import otslib
from otslib import clock
from otslib.study import cluster, run_study, write_report


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a study in which each run takes the next (wall, CPU) seconds."""

    def study(timings, environment=None, **options):
        now, timings = [0.0], iter(timings)

        def completed(_client, _function, next_task):
            while task := next_task():
                wall, cpu = next(timings)
                now[0] += wall
                row = {"status": "optimal", "time_solve": wall, "cpu_time": cpu, "notes": []}
                yield task[0], (row, environment)

        monkeypatch.setattr(clock, "perf_counter", lambda: now[0])
        monkeypatch.setattr(cluster, "completed", completed)
        monkeypatch.setattr(cluster, "connected", lambda *_: nullcontext())
        usual = {"network": "five_bus", "methods": ["SP-OC"], "instances": 3, "time_limit": 100}
        return run_study("paper", tmp_path, **usual | options)[0]

    return study


def test_a_disturbed_run_is_redone_at_once_and_the_new_time_is_kept_whatever_it_is(run):
    runs = run([(10, 8.9), (30, 27.1), (0.6, 0.2), (5, 5)]).runs
    assert runs[["instance", "time_solve"]].to_numpy().tolist() == [[0, 30], [1, 0.6], [2, 5]]
    assert ["try 2" in note for note in runs.notes] == [True, False, False]


def test_a_study_on_a_busy_machine_ends_and_says_so(run):
    study = run([(10, 5), (8, 5), (9, 5)], instances=1)
    assert study.runs.time_solve.tolist() == [9]
    assert "under 90% of a processor: 1." in write_report(study)


def test_no_run_starts_that_might_outlast_the_budget(run, caplog):
    assert len(run([(50, 50)] * 3, budget=200).runs) == 2
    assert "Runs left for next time: 1." in caplog.text
    assert len(run([], budget=100).runs) == 2
    assert len(run([(1, 1)], budget=110).runs) == 3


def test_a_study_that_stopped_before_its_first_run_resumes(run):
    assert run([], budget=1).runs.empty
    assert run([], budget=1, methods=["BT-RC-H(1)"]).runs.empty
    assert run([(1, 1)] * 3).runs.instance.tolist() == [0, 1, 2]


@pytest.mark.parametrize("budget", [0, -1, float("nan")])
def test_a_budget_must_be_positive(run, budget):
    with pytest.raises(otslib.InputError, match="budget must be a positive"):
        run([], budget=budget)


def test_a_warning_gets_its_own_line_beside_the_progress_bar(run, capsys, monkeypatch):
    monkeypatch.setattr(logging.root, "handlers", [])  # as on the command line
    run([(1, 1)], {"processor": "Old"}, instances=1)
    run([(1, 1)], {"processor": "New"}, instances=2, progress=True)
    lines = capsys.readouterr().err.splitlines()
    assert any(line.startswith("This study began on Old") for line in lines)
