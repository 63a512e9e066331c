import tracemalloc
from math import inf
from pathlib import Path

import pandas as pd
import pytest

import otslib
from otslib.files import text
from otslib.files.matlab import parse_case
from tests.support.cases import bus, line, link, triangle, unit

CLEAN = triangle().text()
FIRST_LINE = "\t1\t2\t0\t0.1\t0\t200\t0\t0\t0\t0\t1\t-360\t360;"
FIRST_COST = "\t2\t0\t0\t3\t0\t10\t0;"


@pytest.fixture
def load(tmp_path):
    def load(source, encoding="utf-8"):
        (tmp_path / "case.m").write_bytes(source.encode(encoding))
        return otslib.load_network(tmp_path / "case.m")

    return load


def edited(old, new):
    assert old in CLEAN
    return CLEAN.replace(old, new, 1)


SAME_CASE = {
    "crlf": CLEAN.replace("\n", "\r\n"),
    "commas": CLEAN.replace("0\t", "0, "),
    "trailing tabs": CLEAN.replace(";\n", ";\t\t\n"),
    "no semicolons": CLEAN.replace(";\n", "\n"),
    "rows on one line": CLEAN.replace(";\n\t", "; "),
    "comments": edited(FIRST_LINE, f"% it's ]; 9 9\n{FIRST_LINE} % 5 5 [\n%{FIRST_LINE}"),
    "block comment": edited(FIRST_LINE, f"%{{\n{FIRST_LINE}\n%}}\n{FIRST_LINE}"),
    "continuation": edited("\t0.1\t0\t200", "\t0.1 ... more\n0\t200"),
    "extra columns": edited("360;", "360 1 2 3 4 5 6 7 8 9 10 11 12;"),
    "no angle columns": CLEAN.replace("\t-360\t360", ""),
    "infinite angles": CLEAN.replace("-360\t360", "-Inf\tInf"),
    "cost padding": edited(FIRST_COST, "2 0 0 2 10 0 99 99;"),
    "leading zero costs": edited(FIRST_COST, "2 0 0 5 0 0 0 10 0;"),
    "reactive costs": CLEAN.removesuffix("];\n") + "2 0 0 2 7 7;\n2 0 0 2 7 7;\n];",
    "name list": CLEAN + "mpc.genfuel = {\n'50% gas; }';\n'it''s coal';\n};\nend\n",
    "other struct name": CLEAN.replace("mpc", "grid"),
    "stopped dc line": CLEAN + "mpc.dcline = [1 3 0 10 10];\n",
    "open switch": CLEAN + "mpc.switch = [1 3 0 0 0 9 1];\n",
    "nested block comment": edited(
        FIRST_LINE, f"%{{\n%{{\n%}}\n9 9\n%}}\n%{{ no block\n{FIRST_LINE}"
    ),
    "bus type 0": edited("\t2\t1\t0", "\t2\t0\t0"),
    "version 1 function": CLEAN.replace("mpc.version = '2';", "")
    .replace("mpc.", "")
    .replace("mpc =", "[baseMVA, bus, gen, branch, areas, gencost] ="),
    "unclosed block comment": CLEAN + "%{\nmpc.baseMVA = 1;\n",
    "quotes in comments": edited("baseMVA = 100;", "baseMVA = 100, % it's \"so\nmpc.name = '%';"),
    "fraction": edited("baseMVA = 100", "baseMVA = 200 / 2"),
}


@pytest.mark.parametrize("source", SAME_CASE.values(), ids=SAME_CASE)
def test_spelling_changes_nothing(load, source):
    clean, network = load(CLEAN), load(source)
    for table in ("buses", "lines", "generators"):
        pd.testing.assert_frame_equal(getattr(network, table), getattr(clean, table))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_bus_names_in_any_encoding(load, encoding):
    network = load(CLEAN + "mpc.bus_name = {'Málaga'; 'O''Hare'; '5% b'};", encoding)
    assert network.buses.name.tolist() == ["Málaga", "O'Hare", "5% b"]


REFUSED = {
    f"line {len(CLEAN.splitlines()) + 2}: MATLAB code": CLEAN
    + "k = 1e3;\nmpc.bus(:, 3) = mpc.bus(:, 3) / k;\n",
    "MATLAB code.*scale_load": CLEAN + "mpc = scale_load(2, mpc);\n",
    "MATLAB code.*mpc.bus = ": edited("];", "] * 2;"),
    "MATLAB code.*mpc.gen = ": CLEAN + "mpc.gen = other;\n",
    "MATLAB code.*mpc.branch = ": CLEAN + "mpc.branch = [1 2 3]';\n",
    "mpc.dcline has 5 values": CLEAN + "mpc.dcline = [1 3 1 10 10];\n",
    "rating could bind": CLEAN + "mpc.switch = [1 3 0 0 1 149 1];\n",
    "versions are 1 and 2": edited("'2'", "'3'"),
    "line 14: this row of mpc.branch has 2 values": edited(FIRST_LINE, "lorem ipsum"),
    "MATLAB code.*baseMVA = 1": CLEAN + "return\nmpc.baseMVA = 1;",
    "extra linear constraints": CLEAN + "mpc.A = [1 0 0];\n",
    "non-convex.*negative": edited(FIRST_COST, "2 0 0 3 -1 10 0;"),
    "non-convex.*slope falls": edited(FIRST_COST, "1 0 0 3 0 0 10 200 20 210;"),
    "degree three": edited(FIRST_COST, "2 0 0 4 1 0 10 0;"),
    "line 19, column 7: a value is missing": edited(FIRST_COST, "2 0 0 3 0 10;"),
    r"line 14 \(branch 1\), reactance: zero": edited("\t0.1\t", "\t0\t"),
    "to_bus: there is no such bus": edited("\t1\t2\t0\t0.1", "\t1\t9\t0\t0.1"),
    "has 12 values": edited("\t0.1\t0\t200", "\t0.1\t200"),
    "not formulas": edited("\t200\t", "\t250 - 50\t"),
    "'NaN' is not a number": edited("\t200\t", "\tNaN\t"),
    "'2}00' is not a number": edited("\t200\t", "\t2}00\t"),
    "MATLAB code.*mpc.baseMVA = ;": edited("= 100;", "= ;"),
    "used twice": edited("\t2\t1\t0", "\t1\t1\t0"),
    "no generator costs": CLEAN[: CLEAN.index("mpc.gencost")],
    "never ends": CLEAN.removesuffix("];\n"),
    "not a whole MATPOWER case": "disp('hello')",
    "mpc.bus is missing": "",
}


@pytest.mark.parametrize(("message", "source"), REFUSED.items(), ids=REFUSED)
def test_refusals_name_their_cause(load, message, source):
    with pytest.raises(otslib.InputError, match=message):
        load(source)


def test_an_island_that_nothing_supplies_is_named():
    case = triangle()
    case.buses += [bus(8, 5), bus(9)]
    case.lines.append(line(8, 9, 0.1, 0))
    with pytest.raises(otslib.InputError, match="nothing can serve the load at bus 8"):
        case.network()


def test_rows_out_of_service_keep_the_numbers_of_the_others():
    case = triangle()
    case.lines.insert(0, line(1, 3, 0, 0, on=0))
    case.units.insert(0, unit(3, 999, 1, square=-1, on=0))
    case.lines[1]["rating"] = 0
    network = case.network()
    assert network.lines.rating.to_dict() == {2: inf, 3: 200, 4: 40}
    assert network.generators.index.tolist() == [2, 3]


def test_a_file_above_the_size_limit_is_refused(tmp_path):
    with (tmp_path / "huge.m").open("wb") as file:
        file.truncate(text.MAX_BYTES * 2)
    with pytest.raises(otslib.InputError, match="more than 100 MB, which is the limit"):
        otslib.load_network(tmp_path / "huge.m")


JUNK = ["lorem ipsum\n", "x", "'"]


@pytest.mark.parametrize("start", ["", "function mpc = x\n"])
@pytest.mark.parametrize("junk", JUNK)
def test_junk_is_refused_unparsed(start, junk):
    source = start + junk * (5_000_000 // len(junk))
    tracemalloc.start()
    with pytest.raises(otslib.InputError):
        parse_case(Path("junk.m"), source)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < len(source)


@pytest.mark.parametrize("junk", JUNK)
def test_no_pattern_gets_lost_in_an_endless_matrix(load, junk):
    with pytest.raises(otslib.InputError, match="line 1: this matrix never ends"):
        load("mpc.bus = [\n" + junk * 500_000)


STORED_FLOWS = CLEAN.replace("-360\t360", "1.5\t2.5\t-1.5\t-2.5")


@pytest.mark.parametrize(
    ("version", "unit_columns", "is_old"),
    [("'1'", 21, True), ("", 10, True), ("", 21, False), ("'2'", 10, False)],
)
def test_stored_flows_of_version_1_are_no_angle_limits(load, version, unit_columns, is_old):
    source = STORED_FLOWS.replace("mpc.version = '2';", version and f"mpc.version = {version};")
    for most in (300, 200):
        source = source.replace(f"\t1\t{most}\t0;", f"\t1\t{most}\t0{' 0' * (unit_columns - 10)};")
    network = load(source)
    assert network.lines.angle_max.tolist() == [inf if is_old else 2.5] * 3
    assert any("version 1" in note for note in network.notes) == is_old


def test_a_curve_is_straightened_only_if_rounding_explains_its_dent(load):
    result = otslib.dcopf(load(edited(FIRST_COST, "1 0 0 3 0 0 100 1000.01 300 3000;")))
    assert (result.cost, "straightened" in result.notes[0]) == (pytest.approx(5100), True)
    with pytest.raises(otslib.InputError, match="slope falls"):
        load(edited(FIRST_COST, "1 0 0 3 0 0 100 1001 300 3000;"))


def test_a_closed_switch_makes_one_bus_of_two(load):
    result = otslib.solve(load(CLEAN + "mpc.switch = [3 1 0 0 1 150 1];"))
    assert result.cost == pytest.approx(1500)
    assert "one bus of 1 and 3" in result.notes[0]
    assert "short out line 3" in result.notes[1]


@pytest.mark.parametrize(
    "field", ["storage", "if.lims", "reserves.req", "softlims.RATE_A", "novel"]
)
def test_no_field_is_dropped_in_silence(load, field):
    assert load(CLEAN + f"mpc.{field} = [];").notes == ()
    (note,) = otslib.dcopf(load(CLEAN + f"mpc.{field} = [1 2 3];")).notes
    assert f"mpc.{field.split('.')[0]}" in note


@pytest.mark.parametrize(
    ("points", "cost"),
    [([(0, 0), (100, 900), (100, 900), (300, 3100)], 1450), ([(150, 70), (150, 70)], 70)],
)
def test_a_curve_may_repeat_a_point(points, cost):
    case = triangle()
    case.units[0]["points"] = points
    assert otslib.dcopf(case.network(), [3]).cost == pytest.approx(cost)


def test_dc_lines_come_with_a_word_on_toggle_dcline(load):
    case = triangle()
    case.links.append(link(1, 3, 0, 10))
    assert "toggle_dcline" in case.network().notes[0]
    with pytest.raises(otslib.InputError, match=r"savecase.*toggle_dcline"):
        load(case.text() + "mpc.bus(:, 3) = 0;")
