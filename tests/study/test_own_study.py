"""A study of a reader's own methods and instances."""

import threading
from dataclasses import replace

import nbformat
import pytest
from nbclient import NotebookClient

import otslib
from otslib import InputError, Instance, Method
from otslib.cli import main
from otslib.files.table_format import write_tables
from otslib.study import conflicts, load_study, table, write_report
from tests.support.cases import triangle

FIVE_BUS = otslib.load_instance("five_bus")
NOTEBOOK = """
import otslib
from otslib import study
from otslib.study import cluster

cluster.MOST_TRIES = 1  # the other tests would disturb every run

def secret_scaled(factor_f, factor_m):
    def bounds(instance, cost_cap):
        first = otslib.shortest_path_bounds(instance)
        return otslib.Bounds(factor_f * first.capacity, factor_m * first.big_m)
    return bounds

methods = [
    "SP-OC",
    otslib.Method("Mine_$1$", heuristic=otslib.greedy, bounds=secret_scaled(1, 2)),
    otslib.Method("SMALL-M", bounds=secret_scaled(1, 0.01)),
    otslib.Method("SMALL-F", bounds=secret_scaled(0.01, 1)),
    otslib.Method("BROKEN", heuristic=lambda instance: {}["key"]),
]
study.run_study("quick", "out", instances=["five_bus"], methods=methods, workers=2)
"""


def test_a_notebooks_methods_run_on_two_workers_and_report_without_their_code(tmp_path, capsys):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(NOTEBOOK)])
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    folder = tmp_path / "out"
    assert not any(b"secret" in path.read_bytes() for path in folder.rglob("*.*"))
    assert main(["report", str(folder)]) == 1  # for the conflicts
    report = capsys.readouterr().out
    assert report.startswith("Table III") and r"| Mine\_\$1\$ " in report
    assert "CONFLICT. Instance 0: SMALL-M claims that 6600.0000 is optimal" in report
    assert "CONFLICT. Instance 0: SMALL-F rules out a topology" in report
    assert "the heuristic of the method BROKEN: KeyError" in report
    stored = load_study(folder)
    assert set(stored.curve()[1].method) == {"SP-OC", "Mine_$1$", "SMALL-M"}
    assert not any("Mine" in conflict.split(",")[0] for conflict in conflicts(stored))


def test_a_run_stores_the_relaxation_of_its_milp_with_its_cuts(run):
    def at_least_4900(model, instance, bounds):
        model.add_constraints(model.objective.expression >= 4900, name="cut")

    methods = ["SP-OC", Method("CUT", cuts=at_least_4900), "NATIVE"]
    runs = run(instances=[FIVE_BUS], methods=methods).runs.set_index("method")
    relaxed = otslib.ots_model(FIVE_BUS, otslib.shortest_path_bounds(FIVE_BUS), relaxed=True)
    relaxed.solve("highs", io_api="direct", output_flag=False)
    expected = {"SP-OC": relaxed.objective.value, "CUT": 4900}
    assert runs.relaxation.dropna().to_dict() == pytest.approx(expected)
    assert expected["SP-OC"] < 4900


def test_given_instances_keep_their_networks_demands_and_budgets(run, tmp_path):
    lighter = FIVE_BUS.network.with_demand(0.9 * FIVE_BUS.network.buses.demand)
    given = [FIVE_BUS, triangle().instance(), Instance(lighter, [2, 3], max_open=1)]
    run(instances=given, solving=False)
    study = run(instances=[*given, triangle(demand=120).instance()])
    assert sorted(path.name for path in tmp_path.glob("network*")) == ["network", "network_1"]
    for number, instance in enumerate(given):
        kept = study.instance(number)
        assert (kept.switchable, kept.max_open) == (instance.switchable, instance.max_open)
        assert kept.network.lines.rating.equals(instance.network.lines.rating)
        assert kept.network.load.equals(instance.network.load)
    assert study.runs.cost.iloc[3] == pytest.approx(otslib.solve(study.instance(3), "SP-OC").cost)
    assert "4 given instances of five_bus, case" in table(study).caption
    with pytest.raises(InputError, match="another instance 1"):
        run(instances=[FIVE_BUS, triangle(dear_capacity=100).instance()])
    with pytest.raises(InputError, match="another instance 0"):
        run(instances=[replace(FIVE_BUS, max_open=1)])
    with pytest.raises(InputError, match="its instances were given"):
        run(network="five_bus")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"methods": [Method("=1+1")]}, "cannot store the name"),
        ({"methods": [Method("A"), Method("A", otslib.greedy)]}, "two methods are named A"),
        ({"methods": [Method("A", lambda _, lock=threading.Lock(): [])]}, "cannot be sent"),  # noqa: B008
        ({"methods": [otslib.greedy]}, "a name or an otslib.Method"),
        ({"instances": []}, "number of instances"),
        ({"instances": FIVE_BUS}, "a list of instances"),
        ({"instances": [FIVE_BUS], "seed": 1}, "give either"),
    ],
)
def test_what_a_study_cannot_run_is_refused_before_anything_is_written(
    run, tmp_path, options, cause
):
    with pytest.raises(InputError, match=cause):
        run(**options)
    assert not list(tmp_path.iterdir())


def test_names_that_look_like_no_value_are_kept(run):
    names = ["NA", "nan", "None", 'a, "b"']
    study = run(solving=False, instances=[FIVE_BUS], methods=map(Method, names))
    assert study.runs.method.tolist() == names


def test_a_drawn_study_keeps_to_a_files_switchable_lines_and_max_open(run, tmp_path):
    def written(name, lines, max_open):
        write_tables(Instance(FIVE_BUS.network, lines, max_open=max_open), tmp_path / name)
        return tmp_path / name

    study = run(network=written("one", [2, 3, 5], 1), instances=2, solving=False)
    first, second = map(study.instance, range(2))
    assert {(i.switchable, i.max_open) for i in (first, second)} == {((2, 3, 5), 1)}
    assert not first.network.load.equals(second.network.load)
    assert "reduced study with 3 switchable lines" in table(study).caption
    for other in (written("two", [2, 3, 5], 2), written("fewer", [2, 3], 1)):
        with pytest.raises(InputError, match="other switchable lines, or another max_open"):
            run(network=other, instances=3)


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_report_of_runs_that_needed_no_work_divides_by_nothing(made_up_study):
    idle = {"iterations": 0, "cost": 0, "greedy_cost": 0, "lower_bound": 0}
    runs = [(k, method, idle) for k in range(5) for method in ("SP-OC", "BT-RC-H(4)")]
    text = write_report(made_up_study(runs))
    assert "nan" not in text and "inf" not in text
