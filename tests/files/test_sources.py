"""Every form of one small case gives one answer, and the topology goes back in that form."""

import io
import struct
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from highspy import Highs
from scipy.io import loadmat, savemat

import otslib
from otslib.cli import main
from otslib.files import giving_back, optional
from otslib.study.instances import append_instances, first_changed, read_instance
from tests.support.cases import FEATURES, random_case, triangle

BUSES = "BUS_ID,PD,PMIN,PMAX,COST\n1,0,0,300,10\n2,0,0,0,0\n3,150,0,200,50\n"
BRANCHES = "F_BUS,T_BUS,BR_X,RATE_A\n1,2,0.1,200\n2,3,0.1,200\n1,3,0.1,40\n"


def as_dict():
    """The triangle, as PYPOWER has it."""
    text = triangle().text()
    blocks = {name: text.split(f"mpc.{name} = [\n")[1].split("];")[0] for name in NAMES}
    arrays = {name: np.loadtxt(rows.replace(";", "").splitlines()) for name, rows in blocks.items()}
    return {"version": "2", "baseMVA": 100.0, **arrays}


NAMES = ("bus", "gen", "branch", "gencost")


def two_tables(folder, buses=BUSES, branches=BRANCHES):
    (folder / "buses.csv").write_text(buses)
    (folder / "branches.csv").write_text(branches)
    return folder


def test_solve_takes_every_form(tmp_path):
    savemat(tmp_path / "struct.mat", {"grid": as_dict()})
    savemat(tmp_path / "loose.mat", {k: v for k, v in as_dict().items() if k != "version"})
    lists = {name: np.asarray(value).tolist() for name, value in as_dict().items()}
    files = [tmp_path / "struct.mat", str(tmp_path / "loose.mat"), two_tables(tmp_path)]
    for source in [triangle().network(), as_dict(), lists, *files]:
        result = otslib.solve(source)
        assert (result.opened, result.cost) == ((3,), pytest.approx(1500))
    assert otslib.solve("five_bus", "SP-OC").opened == (2, 6)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (5, "Pass an Instance"),
        (pd.DataFrame(), "DataFrame is not a network"),
        ({}, "bus is missing"),
    ],
)
def test_anything_else_is_told_what_to_pass(source, message):
    with pytest.raises(otslib.InputError, match=message):
        otslib.solve(source)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("case.py", "raise SystemExit", "would run code"),
        ("net.p", "", "would run code"),
        ("case.mat", "junk", "not a readable .mat"),
        ("net.json", "[1, 2]", "a network is .* pandapower .json"),
        ("case.json", '{"bus": {}, "branch": {}, "per_unit": true}', "PowerModels JSON.*powerio"),
        ("case.RAW", "", "PSS/E.*powerio"),
        ("case.uct", "", "UCTE.*powerio"),
        ("case_EQ.xml", "", "CGMES.*powerio"),
        ("net.json", "{", "not readable JSON"),
        ("net.json", r'{"bus": "{\"\\u005fmodule\": \"mine\"}"}', "module 'mine'"),
        ("net.json", '{"_class": "DataFrame", "_object": "other.json"}', "not readable JSON"),
        ("net.json", '{"bus": 1}', 'pip install "pandapower'),
        ("net.nc", "", 'pip install "pypsa'),
    ],
)
def test_files_that_are_refused(tmp_path, monkeypatch, name, content, message):
    monkeypatch.setattr(optional, "find_spec", lambda _: None)
    (tmp_path / name).write_text(content)
    with pytest.raises(otslib.InputError, match=message):
        otslib.load_network(tmp_path / name)


def test_two_tables_name_a_wrong_cell_and_an_unused_column(tmp_path):
    with pytest.raises(otslib.InputError, match=r"branches.csv, row 4, column T_BUS: there is no"):
        otslib.load_network(two_tables(tmp_path, branches=BRANCHES.replace("1,3,", "1,9,")))
    tapped = BRANCHES.replace("\n", ",0.9\n").replace("RATE_A,0.9", "RATE_A,TAP")
    assert "TAP is left out" in otslib.load_network(two_tables(tmp_path, branches=tapped)).notes[0]


@pytest.mark.parametrize("name", ["tables", "tables.xlsx"])
def test_dc_lines_and_islands_survive_the_table_format(tmp_path, name):
    network = random_case(1, FEATURES).network()
    otslib.write_tables(network, tmp_path / name)
    again = otslib.load_network(tmp_path / name)
    assert len(again.links) == 1
    for table in ("links", "generators", "buses"):
        pd.testing.assert_frame_equal(getattr(again, table), getattr(network, table))


@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-8-sig", "\r\n"), ("cp1252", "\r"), ("utf-16", "\n")]
)
def test_a_text_case_comes_back_with_one_character_changed(tmp_path, encoding, newline):
    row = "\t1\t3\t0\t0.1\t0\t40\t0\t0\t0\t0\t1\t"
    untidy = "% Málaga 1 1 1\n1, 3, 0 0.1 ... 1 1\n0 40 0 0 0 0 {} "

    def content(status):
        text = triangle().text().replace(row, untidy.format(status))
        return text.replace("\n", newline).encode(encoding)

    (tmp_path / "in.m").write_bytes(content(1))
    assert main(["solve", str(tmp_path / "in.m"), "--out", str(tmp_path / "out.m")]) == 0
    assert (tmp_path / "out.m").read_bytes() == content(0)


def test_a_mat_file_and_a_dict_come_back_with_only_the_status_changed(tmp_path):
    case = as_dict() | {"bus_name": np.array(["a", "b", "c"], object), "mine": np.arange(3.0)}
    savemat(tmp_path / "in.mat", {"mpc": case})
    result = otslib.solve(tmp_path / "in.mat")
    result.write_switched(tmp_path / "in.mat", tmp_path / "out.mat")
    expected = case | {"branch": case["branch"].copy()}
    expected["branch"][2, 10] = 0
    np.testing.assert_equal(loadmat(tmp_path / "out.mat", simplify_cells=True)["mpc"], expected)
    np.testing.assert_equal(result.switched(case), expected)
    assert case["branch"][2, 10] == 1


@pytest.mark.parametrize(
    ("out", "message"),
    [
        ("in.m", "exists"),
        ("out.mat", "name a .m file"),
        ("in.m/out.m", "cannot write"),
        ("in.m/tables", "cannot write"),
        ("long" * 99 + ".m", "too long"),
    ],
    ids=range(5),
)
def test_a_wrong_destination_is_refused_before_the_solve(tmp_path, capsys, out, message):
    (tmp_path / "in.m").write_text(triangle().text())
    assert main(["solve", str(tmp_path / "in.m"), "--out", str(tmp_path / out)]) == 2
    printed = capsys.readouterr()
    assert (printed.out, message in printed.err) == ("", True)


def test_a_function_handle_is_met_before_the_solve(tmp_path, capsys):
    savemat(path := tmp_path / "in.mat", {"mpc": as_dict()})
    # SciPy writes no handles, so append one by hand: a struct, wrapped in a matrix of class 16.
    savemat(alone := io.BytesIO(), {"handle": {"inner": 1.0}})
    inner = alone.getvalue()[128:]
    head = struct.pack("<10I", 6, 8, 16, 0, 5, 8, 1, 1, 1, 1) + b"f".ljust(8, b"\0")
    with path.open("ab") as file:
        file.write(struct.pack("<2I", 14, len(head + inner)) + head + inner)
    assert otslib.dcopf(path).status == "optimal"
    assert main(["solve", str(path), "--out", str(tmp_path / "out.mat")]) == 2
    printed = capsys.readouterr()
    assert (printed.out, "function handle" in printed.err) == ("", True)


def test_buses_keep_numbers_from_0(tmp_path):
    case = as_dict()
    case["bus"][:, 0] -= 1
    case["gen"][:, 0] -= 1
    case["branch"][:, :2] -= 1
    buses = "BUS_ID,PD,PMIN,PMAX,COST\n0,0,0,300,10\n1,0,0,0,0\n2,150,0,200,50\n"
    branches = "F_BUS,T_BUS,BR_X,RATE_A\n0,1,0.1,200\n1,2,0.1,200\n0,2,0.1,40\n"
    for source in (case, two_tables(tmp_path, buses, branches)):
        assert otslib.load_network(source).load.to_dict() == {0: 0, 1: 0, 2: 150}


@pytest.fixture(scope="module")
def opened_triangle():
    return otslib.dcopf(as_dict(), [3])


@pytest.mark.parametrize(
    ("matrix", "cell", "value", "message"),
    [("branch", (1, 10), 0, "in line 2"), ("gencost", (0, 5), 11, "costs 1,650.00")],
)
def test_another_network_is_not_handed_over(opened_triangle, matrix, cell, value, message):
    other = as_dict()
    other[matrix][cell] = value
    with pytest.raises(otslib.InputError, match=message):
        opened_triangle.switched(other)


def test_a_file_with_the_wrong_line_open_is_not_written(opened_triangle, tmp_path, monkeypatch):
    (tmp_path / "in.m").write_text(triangle().text())
    right = giving_back._text
    monkeypatch.setattr(giving_back, "_text", lambda path, _: right(path, [2]))
    with pytest.raises(otslib.InputError, match="differs from the result in line 2"):
        opened_triangle.write_switched(tmp_path / "in.m", tmp_path / "out.m")
    assert [path.name for path in tmp_path.iterdir()] == ["in.m"]


def test_after_a_what_if_the_topology_goes_back_with_a_warning(caplog):
    result = otslib.dcopf(otslib.load_network(as_dict()).with_demand({3: 100}), [3])
    assert result.switched(as_dict())["branch"][:, 10].tolist() == [1, 1, 0]
    assert "costs 1,500.00 $/h, and the result 1,000.00" in caplog.text


@pytest.mark.parametrize("content", ["", "% nothing\n", "mpc.branch = [];"])
def test_an_empty_case_is_called_that_also_with_out(tmp_path, capsys, content):
    (tmp_path / "in.m").write_text(content)
    assert main(["solve", str(tmp_path / "in.m"), "--out", str(tmp_path / "out.m")]) == 2
    assert "not a whole MATPOWER case" in capsys.readouterr().err


@pytest.mark.parametrize("left", ["out/.part", "out/.partx1y2/tables", ".out.part"])
def test_what_a_killed_export_left_does_not_block_the_next(tmp_path, left):
    (tmp_path / left).mkdir(parents=True)
    (tmp_path / left / "links.csv").write_text("of another network")
    otslib.write_tables(triangle().network(), tmp_path / "out")
    assert otslib.dcopf(tmp_path / "out").cost == pytest.approx(5100)


def test_a_solver_reads_a_model_with_a_negative_bus_number(tmp_path):
    case = as_dict()
    for numbers in (case["bus"][:, 0], case["gen"][:, 0], case["branch"][:, :2]):
        numbers -= 2
    otslib.write_model(otslib.Instance(otslib.load_network(case), [3]), "SP-OC", tmp_path / "a.lp")
    highs = Highs()
    highs.silent()
    highs.readModel(str(tmp_path / "a.lp"))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(1500)


@pytest.fixture(scope="module")
def of_format_4():
    plain = triangle().network()
    return replace(
        plain,
        buses=plain.buses.assign(inner=[False, True, False]),
        lines=plain.lines.assign(circuits=[2, 1, 1]),
        joined_buses=pd.DataFrame({"bus": [-7], "into": [3], "name": ["busbar"]}),
    )


@pytest.mark.parametrize("name", ["tables", "tables.xlsx"])
def test_circuits_and_the_owners_buses_survive_the_table_format(of_format_4, tmp_path, name):
    otslib.write_tables(of_format_4, tmp_path / name)
    again = otslib.load_network(tmp_path / name)
    assert again.lines.circuits.tolist() == [2, 1, 1]
    assert otslib.dcopf(again).prices.after.to_dict() == pytest.approx({-7: 50, 1: 10, 3: 50})


def test_an_older_format_passes_over_a_column_of_the_users_own(of_format_4, tmp_path):
    otslib.write_tables(of_format_4, folder := tmp_path / "tables")
    (folder / "about.csv").write_text("key,value\nformat_version,3\n")
    assert otslib.load_network(folder).lines.circuits.tolist() == [1, 1, 1]


def test_a_study_keeps_circuits_and_an_older_one_resumes_unless_they_matter(of_format_4, tmp_path):
    append_instances(tmp_path / "new", of_format_4, [otslib.Instance(of_format_4, [3])])
    assert read_instance(tmp_path / "new", 0).network.lines.circuits[1] == 2
    plain = triangle().network()
    append_instances(tmp_path, plain, [otslib.Instance(plain, [3], secure=k) for k in (None, 2)])
    again = [otslib.Instance(of_format_4, [3], secure=k) for k in (None, 2)]
    assert first_changed(tmp_path, again) == 1
