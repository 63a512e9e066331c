import errno
import os
import tracemalloc
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest
from hypothesis import given

import otslib
from otslib.files import text
from otslib.files.table_format import read_demand
from tests.support.cases import FEATURES, cases, random_case, triangle

NAMES = ["=SUM(A1)", "a_$b", '\'-Málaga, "Süd"']
DEMAND = "bus,demand\n1,0.5\n2,1250\n3,12.25\n"


def assert_same(one, other):
    assert one.switchable == other.switchable
    for table in ("buses", "lines", "generators", "cost_points"):
        frames = (getattr(i.network, table) for i in (one, other))
        pd.testing.assert_frame_equal(*frames, check_index_type=False)


@pytest.mark.parametrize("name", ["folder", "book.xlsx"])
@given(case=cases)
def test_what_is_written_reads_back(tmp_path_factory, name, case):
    path, instance = tmp_path_factory.mktemp("case") / name, case.instance()
    otslib.write_tables(instance, path)
    assert_same(otslib.load_instance(path), instance)


def test_names_stay_text(tmp_path):
    network = triangle().network()
    named = replace(network, buses=network.buses.assign(name=NAMES), name="@home")
    for path in (tmp_path / "folder", tmp_path / "book.xlsx"):
        otslib.write_tables(named, path)
        again = otslib.load_network(path)
        assert (again.buses.name.tolist(), again.name) == (NAMES, "@home")
    assert ",'=SUM(A1)" in (tmp_path / "folder/buses.csv").read_text("utf-8")
    otslib.dcopf(named).write_tables(tmp_path / "result.xlsx")
    for book in ("book.xlsx", "result.xlsx"):
        cells = [cell for row in openpyxl.load_workbook(tmp_path / book)["buses"] for cell in row]
        assert [cell.data_type for cell in cells if cell.value == NAMES[0]] == ["s"]


def test_nothing_is_overwritten(tmp_path):
    (tmp_path / "buses.csv").write_text("mine")
    with pytest.raises(otslib.InputError, match="exists already"):
        otslib.write_tables(triangle().network(), tmp_path)
    assert (tmp_path / "buses.csv").read_text() == "mine"


def test_a_cost_may_have_a_dollar_sign_and_a_power_may_not(tmp_path):
    otslib.write_tables(triangle().network(), tmp_path)
    units = tmp_path / "generators.csv"
    units.write_text('bus,p_max,cost\n1,9,$10\n1,9,"$1,200.50"\n2,9,-$3.25\n2,9,7 $/MWh\n')
    assert otslib.load_network(tmp_path).generators.cost.tolist() == [10, 1200.5, -3.25, 7]
    units.write_text("bus,p_max,cost\n1,$9,10\n")
    with pytest.raises(otslib.InputError, match=r"column p_max: '\$9' is not a number"):
        otslib.load_network(tmp_path)


@pytest.fixture
def demand(tmp_path):
    def read(content):
        path = tmp_path / "demand.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_demand(path, triangle().network()).to_dict()

    return read


SAME_DEMAND = {
    "byte-order mark": DEMAND.encode("utf-8-sig"),
    "utf-16 with tabs": DEMAND.replace(",", "\t").encode("utf-16"),
    "code page and title": f"Año 2026, día 3\n\n{DEMAND}".encode("cp1252"),
    "decimal commas": DEMAND.replace(",", ";").replace(".", ","),
    "quoted decimal commas": 'bus,demand\n1,"0,5"\n2,1250\n3,"12,25"\n',
    "thousands": "bus;demand\n1;0,5\n2;1.250\n3;12,25\n",
    "headings": DEMAND.replace("bus,demand", " BUS , Demand (MW)"),
    "blank rows": DEMAND.replace("\n", "\r\n,\r\n\r\n"),
    "reordered": "demand,note,bus\n12.25,x,3\n0.5,,1\n1.25e3,,2.0",
    "separator line": "sep=;\n" + DEMAND.replace(",", ";"),
}


@pytest.mark.parametrize("content", SAME_DEMAND.values(), ids=SAME_DEMAND)
def test_a_file_as_people_save_it(demand, content):
    assert demand(content) == {1: 0.5, 2: 1250, 3: 12.25}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('bus,demand\n1,"1,250"\n', "row 2, column demand: '1,250' may be a fraction or thousands"),
        ("bus;demand\n1;1.250\n", "row 2, column demand: '1.250' may be a fraction"),
        ("bus,demand\n1,0,5\n", "row 2, column 3: there are more cells"),
        ("bus,demand\n\n1,n/a\n", "row 3, column demand: 'n/a' is not a number"),
        ("bus,demand\n1,\n", "row 2, column demand: the cell is empty"),
        ("bus,demand\n1,inf\n", "row 2, column demand: must be finite"),
        ("bus,demand\n1.5,2\n", "row 2, column bus: '1.5' is not a whole number"),
        ("bus,demand\n7,2\n", "row 2, column bus: the network has no such bus"),
        ("bus,demand\n1,2\n1,3\n", "row 3, column bus: this bus has a demand already"),
        ("bus,demand (kW)\n1,2\n", "must be in MW"),
        ("bus,demand,Demand\n1,2,3\n", "appears twice"),
        ('bus,demand,note\n1,2,"a\n2,3,\n', "never closed"),
        ('bus,demand,note\n1,2,"\n2,3,\n', "row 2: a quotation mark is never closed"),
        ("bus,load\n1,2\n", "found no demand"),
        ("bus,demand\n", "no demands"),
        ("", "needs a header row"),
    ],
)
def test_a_wrong_cell_is_located(demand, content, message):
    with pytest.raises(otslib.InputError, match=f"demand.csv.*{message}"):
        demand(content)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "Buses.CSV").write_text("bus,demand\n10,0\n20,30\n")
    (tmp_path / "generators.csv").write_text("bus,p_max,cost\n10,100,2\n")
    return tmp_path


def test_the_least_that_a_user_must_write(folder):
    rows = "From bus,To bus,Reactance,Rating,In service\n10,20,.1,5,no\n\n10,20,.1,0,\n"
    (folder / "lines.csv").write_text(rows)
    result = otslib.solve(otslib.load_instance(folder))
    assert (result.cost, result.flows.to_dict()) == (60, {2: 30})


def test_a_broken_rule_names_file_row_and_column(folder):
    rows = "Lines\nfrom_bus,to_bus,reactance,rating\n10,20,.1,5\n\n10,21,.1,5\n"
    (folder / "lines.csv").write_text(rows)
    with pytest.raises(otslib.InputError, match=r"lines.csv, row 5, column to_bus: there is no"):
        otslib.load_network(folder)


def test_a_misspelt_column_is_pointed_out(folder, caplog):
    (folder / "lines.csv").write_text("from_bus,to_bus,reactance,rating,swichable\n10,20,.1,5,1\n")
    otslib.load_network(folder)
    assert "did you mean switchable?" in caplog.text


def test_a_later_format_is_refused(folder):
    (folder / "lines.csv").write_text("from_bus,to_bus,reactance,rating\n10,30,.1,5\n")
    (folder / "about.csv").write_text("key,value\nformat_version,5\n")
    with pytest.raises(otslib.InputError, match="format version 5"):
        otslib.load_network(folder)


@pytest.mark.parametrize(
    ("table", "headings"),
    [
        ("about", "key,value"),
        ("links", "from_bus,to_bus,p_max,name"),
        ("cost_points", "generator,power,cost"),
    ],
)
def test_an_optional_table_may_hold_only_its_headings(tmp_path, table, headings):
    otslib.write_tables(otslib.load_instance("five_bus"), tmp_path / "case")
    (tmp_path / "case" / f"{table}.csv").write_text(f"{headings}\n")
    assert otslib.dcopf(otslib.load_network(tmp_path / "case")).cost == pytest.approx(6600)


def test_an_uncomputed_formula_is_not_an_empty_cell(tmp_path):
    otslib.write_tables(random_case(1, FEATURES).instance(), tmp_path / "case.xlsx")
    book = openpyxl.load_workbook(tmp_path / "case.xlsx")
    book["buses"]["C3"] = "=B3/10"
    book.save(tmp_path / "case.xlsx")
    with pytest.raises(otslib.InputError, match="sheet buses, row 3, column shunt: '=B3/10'"):
        otslib.load_network(tmp_path / "case.xlsx")


def test_a_damaged_workbook_is_refused(tmp_path):
    (tmp_path / "case.xlsx").write_text("bus,demand")
    with pytest.raises(otslib.InputError, match="not a readable"):
        otslib.load_network(tmp_path / "case.xlsx")


@pytest.mark.parametrize("is_there", [False, True])
def test_a_full_disk_leaves_no_part_of_a_folder(tmp_path, monkeypatch, is_there):
    network, room = random_case(1, FEATURES).network(), [None] * 3

    def fsync(_):
        if not room:
            raise OSError(errno.ENOSPC, "No space left on device")
        room.pop()

    if is_there:
        (tmp_path / "out").mkdir()
    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        patch.setattr(os, "fsync", fsync)
        otslib.write_tables(network, tmp_path / "out")
    assert [path.name for path in tmp_path.rglob("*")] == ["out"] * is_there
    otslib.write_tables(network, tmp_path / "out")
    assert len(otslib.load_network(tmp_path / "out").links) == 1


def test_stray_cells_far_to_the_right_take_no_memory(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "MAX_BYTES", 1_000_000)  # so much is set aside to read any file
    otslib.write_tables(triangle().network(), path := tmp_path / "book.xlsx")
    book = openpyxl.load_workbook(path)
    book["buses"]["XFD1"] = "remark"
    for number in range(4, 500):
        book["buses"].cell(number + 1, 1, number)
        book["buses"].cell(number + 1, 2, 0)
    book.save(path)
    tracemalloc.start()
    network = otslib.load_network(path)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert (len(network.buses), peak < 10e6) == (499, True)  # full rows would take 65 MB


def test_a_demand_file_may_name_its_buses(tmp_path):
    network = triangle().network()
    named = replace(network, buses=network.buses.assign(name=["007", "north", "1.0"]))
    (tmp_path / "demand.csv").write_text("bus,demand\n007,5\nnorth,6\n3,7\n")
    assert read_demand(tmp_path / "demand.csv", named).to_dict() == {1: 5, 2: 6, 3: 7}
