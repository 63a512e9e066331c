"""DC lines with no limit, against enumeration by SCIP."""

from math import inf

import pytest

import otslib
from otslib.grid.balance import transfer_range
from tests.support.cases import bus, line, link, triangle, unit
from tests.support.oracle import all_costs


def with_links(*links, unrated=()):
    """The triangle, with a second island that has a dear unit and a load."""
    case = triangle()
    case.buses += [bus(4), bus(5, 30)]
    case.units.append(unit(5, 50, 70))
    case.lines.append(line(4, 5, 0.1, 0))
    for number in unrated:
        case.lines[number - 1]["rating"] = 0
    case.links += links
    return case


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        (with_links(link(1, 4, -inf, inf)), [-20, 30]),  # what the second island spares or takes
        (with_links(link(1, 4, 0, inf, share=0.25, loss=3)), [0, 44]),
        (with_links(link(2, 3, -inf, inf)), [-290, 390]),  # bus 3, with lines of 240 MW
        (with_links(link(2, 3, -inf, inf), unrated=[1]), [-240, 390]),  # and buses 1 and 2 as one
        (with_links(link(2, 3, -inf, inf), unrated=[2]), [-inf, inf]),  # power may circle
    ],
)
def test_the_balance_limits_a_dc_line(case, expected):
    assert transfer_range(case.network()).loc[1].tolist() == pytest.approx(expected)


@pytest.mark.parametrize("method", ["FAST", "BT-RC-N(1)"])
def test_unlimited_dc_lines_beside_unrated_lines(method):
    links = link(2, 3, 0, inf, price=30), link(1, 4, -inf, inf, share=0.1)
    case = with_links(*links, unrated=[1])
    result = otslib.solve(case.instance(), method)
    assert (result.opened, result.cost) == ((3,), pytest.approx(min(all_costs(case).values())))
