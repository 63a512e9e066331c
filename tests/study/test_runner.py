"""The runner's rules, with a made-up worker and clock in place of Dask and the solver."""

import logging

import pytest

import otslib
from otslib import clock
from otslib.study import cluster, run_study, write_report

DIES = None  # in place of the CPU seconds


@pytest.fixture
def run(tmp_path, monkeypatch, use_worker):
    """Runs a study in which each run takes the next (wall, CPU) seconds."""

    def study(timings, environment=None, **options):
        now, timings = [0.0], iter(timings)

        def work(_):
            wall, cpu = next(timings)
            now[0] += wall
            row = {"status": "optimal", "time_solve": wall, "cpu_time": cpu, "notes": []}
            return None if cpu is DIES else row | {"environment": environment}

        monkeypatch.setattr(clock, "perf_counter", lambda: now[0])
        use_worker(work)
        usual = {"network": "five_bus", "methods": ["SP-OC"], "instances": 3, "time_limit": 100}
        return run_study("paper", tmp_path, **usual | options)[0]

    return study


def test_a_disturbed_run_is_redone_at_once_and_the_new_time_is_kept_whatever_it_is(run):
    runs = run([(10, 8.9), (30, 27.1), (0.6, 0.2), (5, 5)]).runs
    assert runs[["instance", "time_solve"]].to_numpy().tolist() == [[0, 30], [1, 0.6], [2, 5]]
    assert ["try 2" in note for note in runs.notes] == [True, False, False]


def test_a_busy_machine_is_named_once_and_no_further_run_is_tried_again(run, caplog):
    study = run([(10, 5), (8, 5), (9, 5), (11, 5), (12, 5)])
    assert study.runs.time_solve.tolist() == [9, 11, 12]
    assert caplog.text.count("The machine is busy") == 1
    assert "under 90% of a processor: 3." in write_report(study)


def test_a_run_whose_worker_dies_gets_one_more_try_and_one_that_hangs_gets_none(run):
    runs = run([(1, DIES), (2, 2), (1, DIES), (1, DIES), (131, DIES)]).runs
    assert runs.status.tolist() == ["optimal", "error", "error"]
    assert runs.notes.tolist()[1:] == [
        "The worker died while it ran the method SP-OC.",
        "The method SP-OC passed its time limit, and was stopped after 130 s.",
    ]


@pytest.mark.parametrize(("seconds", "note"), [(50, "worker died"), (110, "stopped after 110 s")])
def test_neither_a_death_nor_a_hang_takes_a_study_past_its_budget(run, seconds, note):
    (stored,) = run([(seconds, DIES)], budget=110).runs.notes
    assert note in stored


@pytest.mark.parametrize(("allowed", "physical", "workers"), [(8, 4, 4), (2, 4, 2), (8, None, 8)])
def test_the_default_is_a_worker_for_each_physical_core(monkeypatch, allowed, physical, workers):
    monkeypatch.setattr(cluster, "CPU_COUNT", allowed)
    monkeypatch.setattr(cluster.psutil, "cpu_count", lambda logical: 8 if logical else physical)
    assert cluster.physical_cores() == workers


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
