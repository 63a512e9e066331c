"""Real processes, really killed. Everything listens on loopback."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from importlib import import_module
from multiprocessing import forkserver

import dask
import psutil
import pytest
from distributed import Client, LocalCluster

from otslib import Method
from otslib.cli import main
from otslib.study import conflicts, load_study, run_study

METHODS = ["SP-OC", "BT-RC-H(1)"]
EXPECTED = [(number, method) for number in range(2) for method in sorted(METHODS)]
# Tests that run side by side disturb every run. test_runner.py checks that such runs are redone.
OTSLIB_WITH_ONE_TRY = """
import otslib.cli, otslib.study.cluster
otslib.study.cluster.MOST_TRIES = 1
raise SystemExit(otslib.cli.main())
"""
SCRIPT_WITH_A_POOL = """
from concurrent.futures import ProcessPoolExecutor

def line(k):
    return k + 1

def heuristic(instance):
    with ProcessPoolExecutor(1) as pool:
        return list(pool.map(line, [4]))

if __name__ == "__main__":
    import otslib, otslib.study.cluster
    otslib.study.cluster.MOST_TRIES = 1
    method = otslib.Method("POOL", heuristic)
    otslib.study.run_study("paper", "out", instances=["five_bus"], methods=[method])
"""


@pytest.fixture(autouse=True)
def one_try(monkeypatch):
    monkeypatch.setattr("otslib.study.cluster.MOST_TRIES", 1)


@pytest.fixture(scope="module")
def client():
    """Its worker is forked from a process that has done the imports, so a restart is quick."""
    forkserver.set_forkserver_preload(["otslib.study.cluster"])
    forkserver.ensure_running()
    loopback = {"dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with (
        dask.config.set({"distributed.worker.multiprocessing-method": "forkserver"}),
        LocalCluster(n_workers=1, threads_per_worker=1, host="127.0.0.1", **loopback) as cluster,
        Client(cluster) as client,
    ):
        yield client


def test_a_method_from_a_module_that_the_workers_lack_runs(client, tmp_path, monkeypatch):
    (tmp_path / "only_here.py").write_text("def opens(instance):\n    return [5]\n")
    monkeypatch.syspath_prepend(tmp_path)
    method = Method("MINE", import_module("only_here").opens)
    options = {"instances": ["five_bus"], "scheduler": client.scheduler.address}
    (study,) = run_study("paper", tmp_path / "out", methods=[method], **options)
    assert study.runs.status.tolist() == ["optimal"] and study.runs.cost_cap.notna().all()


def test_a_scripts_method_may_start_processes(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT_WITH_A_POOL)
    subprocess.run([sys.executable, "script.py"], cwd=tmp_path, check=True)
    runs = load_study(tmp_path / "out").runs
    assert runs.status.tolist() == ["optimal"], runs.notes.tolist()


def test_a_method_that_hangs_or_kills_its_worker_is_named_and_the_study_goes_on(
    client, tmp_path, monkeypatch
):
    def hangs(instance):
        child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
        (tmp_path / "child").write_text(str(child.pid))
        child.wait()

    def kills(instance):
        with (tmp_path / "starts").open("a") as starts:
            starts.write("x")
        os._exit(1)

    options = {"instances": ["five_bus"], "scheduler": client.scheduler.address}
    run_study("paper", tmp_path / "out", methods=[Method("KILLS", kills), "SP-OC"], **options)
    monkeypatch.setattr("otslib.study.cluster.GRACE_SECONDS", 0)
    hanging = [Method("HANGS", hangs)]
    (study,) = run_study("paper", tmp_path / "out", methods=hanging, time_limit=6, **options)
    runs = study.runs.set_index("method")
    assert runs.status.to_dict() == {"KILLS": "error", "SP-OC": "optimal", "HANGS": "error"}
    assert runs.notes["KILLS"] == "The worker died while it ran the method KILLS."
    assert "HANGS passed its time limit" in runs.notes["HANGS"]
    assert (tmp_path / "starts").read_text() == "xx"
    with suppress(psutil.NoSuchProcess):
        assert psutil.Process(int((tmp_path / "child").read_text())).status() == "zombie"


def test_a_study_killed_while_it_deepens_loses_no_row_and_listened_on_loopback_only(
    client, tmp_path
):
    words = f"study paper --network five_bus --instances 2 --methods {','.join(METHODS)}".split()
    words += ["--out", str(tmp_path)]
    on_the_cluster = [*words, "--scheduler", client.scheduler.address]
    assert main([*on_the_cluster, "--time-limit", "1e-6"]) == 0
    shallow = load_study(tmp_path).runs
    assert set(shallow.status) == {"time_limit"}

    command = [sys.executable, "-c", OTSLIB_WITH_ONE_TRY, *words, "--workers", "1"]
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while (tmp_path / "runs.csv").read_bytes().count(b"\n") <= 1 + len(EXPECTED):
        assert process.poll() is None
        time.sleep(0.1)
    family = [process, *process.children(recursive=True)]
    sockets = [socket for member in family for socket in member.net_connections()]
    for member in family:
        with suppress(psutil.NoSuchProcess):
            member.kill()
    process.wait()
    assert {s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN} == {"127.0.0.1"}
    kept = load_study(tmp_path).runs
    assert len(EXPECTED) < len(kept) < 2 * len(EXPECTED)
    assert kept.head(len(EXPECTED)).equals(shallow)

    assert main(on_the_cluster) == 0
    study = load_study(tmp_path)
    assert study.runs.head(len(kept)).equals(kept)
    deep = study.runs.tail(-len(EXPECTED))
    assert sorted(zip(deep.instance, deep.method, strict=True)) == EXPECTED
    assert set(deep.status) == {"optimal"} and (deep.cpu_time > 0).all()
    assert study.reached(METHODS) == 3600 and study.environments[0]["highspy"]
    assert not conflicts(study)
