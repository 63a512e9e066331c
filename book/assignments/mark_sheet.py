"""The marks as a CSV file that a spreadsheet opens safely."""

import re
from pathlib import Path

import pandas as pd

FORMULA = re.compile(r"'*\s*[=+\-@]")


def write_marks(path: Path, rows: list[dict[str, object]]) -> None:
    """Replace the file in one step, so that a crash leaves the old one or the new one."""
    text = pd.DataFrame(rows).map(_as_text).to_csv(index=False, lineterminator="\n")
    draft = path.with_name(f".{path.name}.part")
    encoding = "ascii" if text.isascii() else "utf-8-sig"  # Excel needs the mark to read UTF-8
    draft.write_bytes(text.encode(encoding, errors="replace"))
    draft.replace(path)


def _as_text(cell: object) -> object:
    """The apostrophe stops a spreadsheet from running a student's text as a formula."""
    return f"'{cell}" if isinstance(cell, str) and FORMULA.match(cell) else cell
