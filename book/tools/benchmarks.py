"""Write the tables of the contributing page from the stored output of the benchmarks.

The lines between <!-- benchmark NAME --> and <!-- end --> come from results/NAME.json.
"""

import json
import re
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
PAGE, RESULTS = ROOT / "book/reference/contributing.md", ROOT / "tests/benchmarks/results"
BLOCK = re.compile(r"(<!-- benchmark (\w+) -->\n).*?(?=<!-- end -->)", re.DOTALL)


def shown(column: list[Any]) -> list[str]:
    """The numbers of a column all get the same decimals."""
    decimals = max((len(str(v).partition(".")[2]) for v in column if type(v) is float), default=0)
    return [v if isinstance(v, str) else f"{v:,.{decimals}f}" for v in column]


def table(name: str) -> str:
    stored = json.loads((RESULTS / f"{name}.json").read_text("utf-8"))
    rows, machine = stored["rows"], stored["machine"]
    columns = [[heading, "---", *shown([row[heading] for row in rows])] for heading in rows[0]]
    lines = "".join(f"| {' | '.join(cells)} |\n" for cells in zip(*columns, strict=True))
    return (
        f"{lines}\nMeasured on {machine['processor']} with {machine['cores']} cores, "
        f"and HiGHS {machine['highspy']}.\n"
    )


def with_tables(page: str) -> str:
    return BLOCK.sub(lambda block: block[1] + table(block[2]), page)


def write_benchmarks() -> None:
    PAGE.write_text(with_tables(PAGE.read_text("utf-8")), "utf-8")


if __name__ == "__main__":
    write_benchmarks()
