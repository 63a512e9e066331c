"""A study that moves to another machine says so, since seconds depend on the processor."""

import pytest

from otslib.study import table, write_report
from otslib.study.checks import split_instances
from otslib.study.worker import _named_in

SP, BT = "SP-OC", "BT-RC-H(4)"
OLD, NEW = ({"environment": {"processor": name}} for name in ("Old", "New"))
UPGRADED = {"environment": {"processor": "Old", "numpy": "9"}}


def test_new_packages_on_the_same_processor_need_no_remark(made_up_study, caplog):
    study = made_up_study([(0, SP, OLD), (0, BT, UPGRADED)])
    assert len(study.environments) == 2
    assert "processor" not in write_report(study)
    assert not caplog.records


def test_a_move_between_instances_is_in_the_caption_and_warned_of_once(made_up_study, caplog):
    made_up_study([(0, SP, OLD), (0, BT, OLD)])
    study = made_up_study([(1, SP, NEW), (1, BT, NEW)])
    assert caplog.text.count("began on Old, and now has runs from New") == 1
    for caption in (table(study, 3).caption, study.curve()[0]):
        assert "timed on 2 kinds of processor" in caption
    assert "skews" not in write_report(study)


def test_a_move_within_an_instance_is_reported(made_up_study):
    study = made_up_study([(0, SP, OLD), (0, BT, OLD), (1, SP, OLD), (1, BT, NEW)])
    assert "The methods of instance 1 were timed on different kinds" in write_report(study)


def test_a_caption_counts_only_the_runs_behind_it(made_up_study):
    failed = {"status": "error", "cost": None, "lower_bound": None}
    runs = [(0, SP, OLD), (0, BT, OLD), (0, "FAST", NEW), (1, SP, NEW), (1, BT, failed)]
    assert "processor" not in table(made_up_study(runs), 3).caption


def test_deepening_elsewhere_splits_an_instance_at_the_longer_limit_only(made_up_study):
    made_up_study([(0, SP, OLD | {"status": "time_limit", "time_solve": 100}), (0, BT, OLD)])
    study = made_up_study([(0, SP, NEW | {"time_solve": 150})], limit=200)
    assert split_instances(study) == [0]
    assert split_instances(study.at(100)) == []


@pytest.mark.parametrize(
    ("name", "family", "stored"),
    [
        ("AMD EPYC", 25, "AMD EPYC (family 25, model 1)"),
        ("AMD EPYC", 26, "AMD EPYC (family 26, model 1)"),
        ("AMD EPYC 7763 64-Core Processor", 25, "AMD EPYC 7763 64-Core Processor"),
    ],
)
def test_generations_that_share_a_bare_name_are_told_apart(name, family, stored):
    core = f"cpu family\t: {family}\nmodel\t\t: 1\nmodel name\t: {name}\npower management:\n\n"
    assert _named_in(2 * core) == stored
