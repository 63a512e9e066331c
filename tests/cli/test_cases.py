import json
import signal
import subprocess
import sys

import pandas as pd
import pytest

from otslib.cli import main

KEYS = {"status", "cost", "lower_bound", "gap", "opened", "cost_cap", "delta_m", "delta_l"}
KEYS |= {"time_bounds", "time_solve"}


@pytest.fixture
def run(capfd):
    """Captures what the solvers print too, which bypasses Python."""
    return lambda *words: (main([str(word) for word in words]), *capfd.readouterr())


@pytest.mark.parametrize("method", ["SP-OC", "BT-RC-H(4)", "NATIVE", "fast"])
def test_json_is_all_that_is_printed(run, method):
    status, out, err = run("solve", "five_bus", "--method", method, "--json")
    answer = json.loads(out)
    assert (status, err, answer["opened"], answer["cost"]) == (0, "", [2, 6], pytest.approx(5000))
    assert set(answer) >= KEYS


def test_bounds_stops_before_the_milp(run):
    status, out, _ = run("bounds", "five_bus", "--json")
    answer = json.loads(out)
    assert (status, answer["cost"], answer["time_solve"]) == (0, None, None)
    assert answer["cost_cap"] == pytest.approx(5400)
    assert answer["method"] == "BT-RC-H(4)"


def test_tables_and_a_picture_are_written(run, tmp_path):
    status, out, _ = run("solve", "five_bus", "--out", tmp_path / "r", "--draw", tmp_path / "a.svg")
    lines = pd.read_csv(tmp_path / "r/lines.csv", index_col="line")
    assert (status, "24.24%" in out, "FAST" in out) == (0, True, True)
    assert lines.index[lines.opened == 1].tolist() == [2, 6]
    assert lines.index[lines.congested == 1].tolist() == [1, 3, 5]
    assert "congested line" in (tmp_path / "a.svg").read_text("utf-8")


def test_an_exported_instance_is_the_same_instance(run, tmp_path):
    run("export", "ieee118", "--seed", 4, "--instance", 1, "--out", tmp_path / "i.xlsx")
    sources = [tmp_path / "i.xlsx"], ["ieee118", "--seed", 4, "--instance", 1]
    one, other = (
        json.loads(run("bounds", *s, "--method", "BT-OC-N1", "--json")[1]) for s in sources
    )
    assert (one["delta_m"], one["cost_cap"]) == pytest.approx((other["delta_m"], other["cost_cap"]))


def test_an_assumed_tree_is_announced(run):
    assert "spanning tree" in run("bounds", "ieee118", "--method", "SP-OC")[1]


def test_infeasible_exits_with_1(run, tmp_path):
    (tmp_path / "d.csv").write_text("bus,demand\n2,900\n")
    status, out, _ = run("solve", "five_bus", "--demand", tmp_path / "d.csv", "--json")
    assert (status, json.loads(out)["status"]) == (1, "infeasible")
    assert "leaves out 2 of the loads" in out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("solve nowhere.m", "neither a file"),
        ("solve five_bus --switchable 1,x", "line numbers like"),
        ("solve five_bus --switchable 99", "line 99"),
        ("solve five_bus --method best", "unknown method"),
        ("solve five_bus --time-limit 0", "positive"),
        ("solve five_bus --gap nan", "fraction"),
        ("solve five_bus --demand nowhere.csv", "cannot read"),
        ("solve five_bus --draw a.txt", ".png"),
        ("solve five_bus --instance 2", "needs --seed"),
        ("bounds five_bus --method NATIVE", "no big-Ms"),
        ("report nowhere", "not a study folder"),
        ("study quick --out nowhere --instances 0", "number of instances"),
    ],
)
def test_bad_input_exits_with_2(run, words, message):
    status, out, err = run(*words.split())
    assert (status, out) == (2, "")
    assert message in err


INTERRUPT_THE_MILP = """
import sys
from otslib.cli import main
from otslib.solvers import common

def announce(*arguments, wait=common.wait, **options):
    print("solving", flush=True)
    return wait(*arguments, **options)

common.wait = announce
main(["solve", "ieee118", "--gap", "0", "--method", sys.argv[1]])
"""


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot send Ctrl-C to one process")
@pytest.mark.parametrize("method", ["SP-OC", "NATIVE"])
def test_ctrl_c_stops_a_solve(method):
    with subprocess.Popen(
        [sys.executable, "-c", INTERRUPT_THE_MILP, method],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            assert [process.stdout.readline() for _ in range(3)] == [b"solving\n"] * 3
            process.send_signal(signal.SIGINT)
            _, err = process.communicate(timeout=60)
        finally:
            process.kill()
    assert (process.returncode, err) == (130, b"otslib: interrupted.\n")


def test_every_line_switchable_with_a_budget(run):
    status, out, _ = run("solve", "five_bus", "--switchable", "all", "--max-open", "1", "--json")
    result = json.loads(out)
    assert (status, result["status"], len(result["opened"])) == (0, "optimal", 1)


@pytest.mark.parametrize("option", [(), ("--solver", "scip"), ("--gap", "0.1")])
def test_bounds_says_which_options_it_does_not_use(run, option):
    status, out, _ = run("bounds", "five_bus", "--method", "SP-OC", *option)
    assert (status, "--solver and --gap are not used" in out) == (0, bool(option))
