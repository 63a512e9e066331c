"""The tables of the paper's first author: buses.csv, with a unit per bus, and branches.csv."""

from pathlib import Path

from otslib.files.mending import tidy_network
from otslib.files.sheets import csv_files, read_csv_sheet
from otslib.grid.network import Network
from otslib.grid.schema import COLUMNS, Column

BUSES = {"BUS_ID": "bus", "PD": "demand", "PMIN": "p_min", "PMAX": "p_max", "COST": "cost"}
BRANCHES = {"F_BUS": "from_bus", "T_BUS": "to_bus", "BR_X": "reactance", "RATE_A": "rating"}
KINDS = {**COLUMNS["buses"], **COLUMNS["generators"], **COLUMNS["lines"]}
# These would change the answer. The authors' own results are without the taps.
UNUSED = ("TAP", "SHIFT", "GS")


def read_two_tables(folder: Path) -> Network:
    files = csv_files(folder, ("buses", "branches"))
    unused, status = dict.fromkeys(UNUSED, Column(float, 0.0)), {"BR_STATUS": Column(bool, True)}
    buses, lines = (
        read_csv_sheet(file)
        .placed({theirs: KINDS[ours] for theirs, ours in names.items()} | unused | status)
        .rename(columns=names)
        for file, names in ((files["buses"], BUSES), (files["branches"], BRANCHES))
    )
    notes = [
        f"The column {name} is left out. To use it, give the network as a MATPOWER case."
        for rows in (buses, lines)
        for name in UNUSED
        if name in rows and not rows[name].isin([0, 1] if name == "TAP" else [0]).all()
    ]
    lines = lines.set_axis(range(1, len(lines) + 1))
    lines = lines[lines.BR_STATUS] if "BR_STATUS" in lines else lines
    buses = buses.assign(p_min=buses.get("p_min", 0.0)).set_index("bus", drop=False)
    units = buses[(buses.p_max != 0) | (buses.p_min != 0)]  # each has its bus's number
    tables = {"buses": buses, "lines": lines, "generators": units}
    words = {ours: f"column {theirs}" for theirs, ours in (BUSES | BRANCHES).items()}
    return tidy_network(folder, folder.resolve().name, notes, tables, words)
