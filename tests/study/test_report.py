from dataclasses import replace
from math import inf, sqrt

import pytest

import otslib
from otslib.plots import performance_curve
from otslib.study import conflicts, greedy_errors, paper_table, speed_up, table, write_report

SP, BT = "SP-OC", "BT-RC-H(4)"
UNSOLVED = {"status": "time_limit", "time_solve": 103, "gap": 0.02, "lower_bound": 49}


def test_rows_share_their_instances_and_unsolved_runs_count_at_the_limit(made_up_study):
    study = made_up_study(
        [
            (0, SP, UNSOLVED),
            (0, BT, {"time_bounds": 2, "time_solve": 6, "greedy_cost": 55}),
            (1, SP, {"time_solve": 20}),
            (1, BT, UNSOLVED | {"time_bounds": 4, "gap": None}),
            (2, SP, {"time_solve": 77}),
            (3, SP, {}),
            (3, BT, {"status": "error", "cost": None, "lower_bound": None}),
        ]
    )
    second, third = table(study, 2), table(study, 3)
    assert third.instances == (0, 1)
    assert third.frame[["time", "unsolved", "max_gap"]].to_numpy().tolist() == [
        [60, 1, 2],
        [54, 1, inf],
    ]
    assert second.frame.loc[BT, ["time_bounds", "time_solve"]].tolist() == [3, 51]
    assert third.frame.speed_up[BT] == pytest.approx((sqrt(101 * 21) - 1) / (sqrt(9 * 101) - 1))
    assert speed_up(study, BT, geometric=False).value == pytest.approx(60 / 54)
    assert "2 instances of five_bus (unfinished: 4 are planned), time limit 100 s" in third.caption
    assert "1 left out because a run failed" in third.caption
    assert greedy_errors(study).to_dict() == {0: 10}


def test_the_bootstrap_resamples_pairs(made_up_study):
    times = [1, 3, 9, 20, 40, 7]
    runs = [
        (k, m, {"time_solve": t * f}) for k, t in enumerate(times) for m, f in ((SP, 2), (BT, 1))
    ]
    study = made_up_study(runs)
    assert speed_up(study, BT, geometric=False) == pytest.approx((2, 2, 2))
    value, low, high = speed_up(study, BT)
    assert low < value < high


@pytest.mark.parametrize(
    ("changes", "claim"),
    [
        ({"cost": 51, "lower_bound": 50}, "claims that 51.0000 is optimal"),
        (UNSOLVED | {"cost": 60, "lower_bound": 50.01}, "claims a lower bound of 50.0100"),
        ({"status": "infeasible", "cost": None, "lower_bound": None}, "claims infeasibility"),
    ],
)
def test_contradictions_are_reported(made_up_study, changes, claim):
    study = made_up_study([(0, SP, {}), (0, BT, changes), (1, SP, {}), (1, BT, {"cost": 50.004})])
    (found,) = conflicts(study)
    assert found.startswith(f"Instance 0: {BT} {claim}")
    assert "CONFLICT" in write_report(study)


def test_fast_is_reported_as_ours_and_on_shared_instances_only(made_up_study):
    runs = [(0, BT, {"time_solve": 30}), (0, "FAST", {"time_solve": 10}), (1, "FAST", UNSOLVED)]
    study = made_up_study(runs)
    assert "3.0 times as fast as BT-RC-H(4) in SGM, over 1 of" in write_report(study)
    legend = performance_curve(study).get_legend()
    assert [text.get_text() for text in legend.texts] == [f"{BT}, HiGHS", "FAST (ours), HiGHS"]


def test_a_method_keeps_its_look_from_one_curve_to_the_next(made_up_study):
    study = made_up_study([(0, method, {}) for method in (BT, SP, "FAST", "BT-RC-H(1)")])

    def looks(methods):
        lines = performance_curve(study, methods).lines
        return [(line.get_color(), line.get_linestyle()) for line in lines]

    proposed, _, fast = looks([BT, SP, "FAST"])
    assert looks(["FAST", BT]) == [fast, proposed]
    assert len(set(looks(["BT-RC-H(1)", BT, SP]))) == 3


def test_the_report_has_every_file_and_keeps_text_as_text(made_up_study):
    network = replace(otslib.load_network("five_bus"), name=r"a_$b^\x$ <i>|")
    study = made_up_study([(0, m, {}) for m in (SP, BT, "BT-RC-N(1)", "BT-RC-H(9)")], network)
    write_report(study)
    report = study.folder / "report"
    stems = ("table1", "table2", "table3", "all_methods")
    tables = {f"{stem}.{kind}" for stem in stems for kind in ("md", "csv", "tex")}
    assert {p.name for p in report.iterdir()} == tables | {"curve.png", "curve.pdf", "report.md"}
    assert r"a\_\$b\textasciicircum{}\textbackslash{}x" in (report / "table1.tex").read_text()
    assert r"\<i\>\|" in (report / "table1.md").read_text("utf-8")
    assert "&lt;i&gt;" in table(study, 1)._repr_html_()


@pytest.mark.parametrize(
    ("methods", "tables"),
    [
        ([SP, BT, "NATIVE"], {"table2", "table3"}),
        ([SP], {"all_methods"}),
        ([SP, "BT-OC-N(1)"], {"table1"}),
    ],
)
def test_a_table_whose_methods_were_not_run_is_left_out(made_up_study, methods, tables):
    study = made_up_study([(0, method, {}) for method in methods])
    write_report(study)
    assert {path.stem for path in study.folder.glob("report/*.csv")} == tables


def test_work_is_compared_only_where_every_run_counted_it(made_up_study):
    slow, fast = {"iterations": 8000}, {"iterations": 2000}
    on_scip = fast | {"solver": "scip"}
    study = made_up_study(
        [(0, SP, slow), (0, BT, fast), (0, "NATIVE", on_scip), (0, "SP-RC-H(1)", {})]
    )
    assert speed_up(study, BT, work=True).value == pytest.approx(4)
    assert table(study, 2).frame.work_ratio.dropna().to_dict() == pytest.approx({BT: 4})
    assert table(study, 3).frame.work_ratio.dropna().index.tolist() == [BT]  # not across solvers
    assert "In work" in str(table(study, 2))
    assert "work_ratio" not in table(study, 1).frame


def test_the_papers_tables_are_labelled_and_match_its_source(reference_folder):
    source = (reference_folder.parent / "paper.tex").read_text("utf-8")
    for number in (1, 2):
        assert "The paper's figures" in paper_table(number).caption
        for method, row in paper_table(number).frame.iterrows():
            gap = f"{row.max_gap:.2f}\\%" if row.unsolved else "-"
            bounds = "-" if method == SP else f"{row.time_bounds:g}s"
            ranges = f"{row.delta_m}\\% & {row.delta_l}\\%"
            assert (
                f"{method} & {ranges} & {bounds} & {row.time_solve}s & {row.unsolved} & {gap}"
                in source
            )
    for row in paper_table(3).frame.itertuples():
        assert f"& {row.time}s & {row.unsolved} &" in source
