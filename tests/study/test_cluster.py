"""Real processes, really killed. Everything listens on loopback."""

import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest
from distributed import Client, LocalCluster

from otslib.study import conflicts, load_study, run_study, runner

METHODS = ["SP-OC", "BT-RC-H(1)"]
EXPECTED = [(number, method) for number in range(3) for method in sorted(METHODS)]
# Tests that run side by side disturb every run. test_runner.py checks that such runs are redone.
OTSLIB_WITH_ONE_TRY = """
import otslib.cli, otslib.study.runner
otslib.study.runner.MOST_TRIES = 1
raise SystemExit(otslib.cli.main())
"""


@pytest.fixture(autouse=True)
def one_try(monkeypatch):
    monkeypatch.setattr(runner, "MOST_TRIES", 1)


def start_study(folder, *options):
    words = f"study paper --network five_bus --instances 3 --methods {','.join(METHODS)}".split()
    command = [sys.executable, "-c", OTSLIB_WITH_ONE_TRY, *words, "--out", str(folder), *options]
    return psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def wait_for_a_run(folder, process, after=0):
    runs = folder / "runs.csv"  # a header, and a line per run
    while not (runs.exists() and runs.read_bytes().count(b"\n") > 1 + after):
        assert process.poll() is None
        time.sleep(0.1)


def assert_complete(folder):
    study = load_study(folder)
    assert sorted(zip(study.runs.instance, study.runs.method, strict=True)) == EXPECTED
    assert set(study.runs.status) == {"optimal"}
    assert (study.runs.cpu_time > 0).all()
    assert study.environments[0]["highspy"]
    assert not conflicts(study)


@pytest.fixture(scope="module")
def client():
    loopback = {"dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    cluster = LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", **loopback)
    with cluster, Client(cluster) as client:
        yield client


def test_a_study_on_a_scheduler_survives_a_killed_worker(client, tmp_path):
    process = start_study(tmp_path, "--scheduler", client.scheduler.address)
    wait_for_a_run(tmp_path, process)
    psutil.Process(client.cluster.workers[0].pid).kill()
    assert len(load_study(tmp_path).runs) < len(EXPECTED)
    assert process.wait(300) == 0
    assert_complete(tmp_path)


def test_a_failed_run_is_recorded_and_the_study_goes_on(client, tmp_path):
    def break_scip():
        sys.modules["otslib.solvers.scip"] = None

    client.wait_for_workers(2)
    client.run(break_scip)
    options = {"network": "five_bus", "instances": 1, "scheduler": client.scheduler.address}
    (study,) = run_study("paper", tmp_path, methods=["NATIVE", "SP-OC"], **options)
    runs = study.runs.set_index("method")
    assert runs.status.to_dict() == {"NATIVE": "error", "SP-OC": "optimal"}
    assert "ModuleNotFoundError" in runs.notes["NATIVE"]


def test_a_killed_study_resumes_and_listened_on_loopback_only(tmp_path):
    process = start_study(tmp_path, "--workers", "1")
    wait_for_a_run(tmp_path, process)
    family = [process, *process.children(recursive=True)]
    sockets = [socket for member in family for socket in member.net_connections()]
    for member in family:
        with suppress(psutil.NoSuchProcess):
            member.kill()
    process.wait()
    assert {s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
    kept = load_study(tmp_path).runs
    assert 0 < len(kept) < len(EXPECTED)
    assert start_study(tmp_path, "--workers", "2").wait(300) == 0
    assert_complete(tmp_path)
    assert load_study(tmp_path).runs.head(len(kept)).equals(kept)


def test_a_study_killed_while_it_deepens_loses_no_row(client, tmp_path):
    client.wait_for_workers(2)
    options = {"network": "five_bus", "instances": 3, "scheduler": client.scheduler.address}
    (shallow,) = run_study("paper", tmp_path, methods=METHODS, time_limit=1e-6, **options)
    assert set(shallow.runs.status) == {"time_limit"}
    process = start_study(tmp_path, "--scheduler", client.scheduler.address)
    wait_for_a_run(tmp_path, process, after=len(EXPECTED))
    process.kill()
    process.wait()
    kept = load_study(tmp_path).runs
    assert len(EXPECTED) < len(kept) < 2 * len(EXPECTED)
    assert kept.head(len(EXPECTED)).equals(shallow.runs)
    (deep,) = run_study("paper", tmp_path, methods=METHODS, **options)
    assert deep.runs.head(len(kept)).equals(kept)
    assert deep.runs.status.value_counts().to_dict() == {"time_limit": 6, "optimal": 6}
    assert deep.reached(METHODS) == 3600
