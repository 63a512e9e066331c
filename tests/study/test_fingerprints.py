"""A changed method is refused, and one that is only written down again is not."""

import importlib
import json
import linecache
import sys
from dataclasses import replace
from itertools import count

import experiments
import pytest

import otslib
from otslib import InputError, Method
from otslib.study import fingerprints, shipped_study
from otslib.study.fingerprints import fingerprint

CELL = """
import functools, numpy as np, pandas as pd, otslib
from dataclasses import dataclass, replace

FACTOR, lines = 2.0, "a global that only shares its name with an attribute"
WEIGHTS = pd.Series([0.5, 1.5], [1, 2])

@dataclass
class Rule:
    most: int
    def __call__(self, names):
        return sorted(names)[: self.most]

@functools.cache
def helper(k):
    return 1 if k < 1 else FACTOR * helper(k - 1)

def made(scale):
    def heuristic(instance, depth=3, *, kinds=frozenset({"a", "b", "c"})):
        '''Opens a few.'''
        return rule([k for k in instance.network.lines.index if helper(k) > scale * WEIGHTS[k]])
    return heuristic

def cuts(strength, model, instance, bounds):
    print(f"{strength:>{4}} and {model!r}", np.pi)

rule = Rule(2)
start, other = (lambda instance: [1]), (lambda instance: [2])
method = replace(
    otslib.get_method("BT-RC-H(4)"), name="MINE", heuristic=made(10), start=start,
    cuts=functools.partial(cuts, 7), options={"presolve": "off", "random_seed": 1},
)
"""
cell_numbers = count()


def from_a_cell(source):
    """Runs the source as a notebook does, which keeps it in linecache under a new name."""
    name, namespace = f"<cell {next(cell_numbers)}>", {"__name__": "__main__"}
    linecache.cache[name] = (len(source), None, source.splitlines(True), name)
    exec(compile(source, name, "exec"), namespace)
    return namespace["method"]


def test_a_stored_fingerprint_is_met_in_every_process_and_python():
    """If this fails, readers can no longer resume their studies."""
    assert fingerprint(from_a_cell(CELL)) == "efc13938f3d60b62"


@pytest.mark.parametrize(
    ("old", "new", "is_same"),
    [
        ("@dataclass", "# a comment\n\n@dataclass", True),
        ("Opens a few.", "Opens some.", True),
        ("1 if k < 1 else", "(1) if  k<1 else", True),
        ("only shares", "merely shares", True),
        ("instance: [2]", "instance: [3]", True),
        ('"presolve": "off", "random_seed": 1', '"random_seed": 1, "presolve": "off"', True),
        ("helper(k) >", "helper(k) >=", False),
        ("k - 1", "k - 2", False),
        ("2.0", "2.5", False),
        ("[0.5, 1.5]", "[0.5, 1.6]", False),
        ("made(10)", "made(11)", False),
        ("depth=3", "depth=4", False),
        ("cuts, 7", "cuts, 8", False),
        ('"off"', '"on"', False),
        ("Rule(2)", "Rule(3)", False),
        ("[: self.most]", "[self.most :]", False),
        ("start=start", "start=other", False),
        ("H(4)", "H(3)", False),
    ],
)
def test_what_counts_as_a_change(old, new, is_same):
    assert CELL.count(old) == 1
    one, other = from_a_cell(CELL), from_a_cell(CELL.replace(old, new))
    assert (fingerprint(one) == fingerprint(other)) == is_same


def test_a_function_with_no_source_is_told_from_another():
    one, again, other = (Method("A", eval(f"lambda i: [i {sign} 1]")) for sign in "++-")
    assert fingerprint(one) == fingerprint(again) != fingerprint(other)


@pytest.mark.parametrize("call", ["own.pick()", "__pick()"])
def test_a_helper_in_the_readers_module_counts_as_it_runs(tmp_path, monkeypatch, call):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "own.py").write_text("def pick():\n    return [1]\n")
    own = importlib.import_module("own")
    source = "import own, otslib\ndef __pick():\n    from own import pick\n    return pick()\n"
    method = from_a_cell(f"{source}method = otslib.Method('A', lambda instance: {call})")
    first = fingerprint(method)
    (tmp_path / "own.py").write_text("def pick():\n    return [1, 2]\n")
    stale = fingerprint(method)  # the old code would still run
    importlib.reload(own)
    assert fingerprint(method) not in (first, stale)
    del sys.modules["own"]


def test_a_changed_method_is_refused_and_nothing_is_written(run, tmp_path):
    options = {"solving": False, "network": "five_bus"}
    cell = CELL.replace("@functools.cache", "")  # which cannot be sent to a worker
    run(methods=[from_a_cell(cell)], instances=1, **options)
    assert len(run(methods=[from_a_cell(cell)], instances=2, **options).runs) == 2
    before = {path: path.read_bytes() for path in tmp_path.glob("*.*")}
    with pytest.raises(InputError, match=r"MINE has changed .* a new name"):
        run(methods=[from_a_cell(cell.replace("2.0", "3.0"))], instances=3, **options)
    assert {path: path.read_bytes() for path in tmp_path.glob("*.*")} == before


def test_a_new_revision_of_ours_is_refused_also_under_another_name(run, monkeypatch):
    methods = ["FAST", replace(otslib.get_method("FAST"), name="MINE"), "BT-RC-H(4)"]
    options = {"solving": False, "network": "five_bus", "instances": 1}
    run(methods=methods, **options)
    monkeypatch.setitem(fingerprints.REVISIONS, "FAST", 99)
    run(methods=methods[2:], **options)
    for method in methods[:2]:
        with pytest.raises(InputError, match="has changed"):
            run(methods=[method], **options)


def test_a_shipped_variant_of_fast_keeps_its_stored_fingerprint():
    """If this fails, `make study` refuses the folder."""
    stored = shipped_study("tightening").fingerprints
    assert {m.name: fingerprint(m) for m in experiments.with_less_tightening()} == stored


def test_a_method_that_only_failed_may_be_mended(run, tmp_path):
    options = {"solving": False, "network": "five_bus", "instances": 1}
    run(methods=[Method("A", lambda _: 1 / 0)], **options)
    runs = tmp_path / "runs.csv"
    runs.write_text(runs.read_text().replace("optimal", "error"))
    assert run(methods=[Method("A", lambda _: [])], **options).runs.status.tolist() == ["optimal"]


def test_a_method_with_no_fingerprint_resumes_and_gets_one(run, tmp_path):
    options = {"solving": False, "network": "five_bus", "methods": [Method("A"), "SP-OC"]}
    first, about = run(instances=1, **options), tmp_path / "study.json"
    about.write_text(json.dumps(json.loads(about.read_text()) | {"fingerprints": {}}))
    assert run(instances=2, **options).fingerprints == first.fingerprints != {}
