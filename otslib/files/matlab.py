"""The data in a MATLAB case file, found without running it.

``matpowercaseframes`` 2.1.1 is not used because it fails on ragged rows and extra columns,
and passes over code that changes the matrices.
"""

import io
import re
from bisect import bisect_left
from pathlib import Path

from otslib.errors import InputError
from otslib.files.case import Case, Row

PLAIN_SPACES = str.maketrans("\r\t\f\xa0\ufeff\x1a", "\n     ")
NOT_CODE = re.compile(r"""(?P<text>'[^']*'|"[^"]*")|[%#].*|\.\.\..*\n?""")
# The patterns below are for what bare_code leaves.
HEADING = re.compile(r"[\s;,]*function\b(?P<outputs>[^=\n]*)=[^;\n]*")
SCALAR = r"''+|[-+(.\d][-+*/^().\deE ]*|[-+]?(?i:inf|nan|true|false)"
LITERAL = rf"\[(?P<matrix>[^\[\]=]*)\]|\{{(?P<list>[^{{}}=]*)\}}|(?P<scalar>{SCALAR})"
ASSIGNMENT = rf"(?P<name>[\w.]+) *= *(?:{LITERAL}) *(?=[;,\n]|\Z)"
UNCLOSED = re.compile(r"[\w.]+ *= *[\[{][^\[\]{}=]*(=|\Z)")
ROW = re.compile(r"[^\s,;][^;\n]*")
WORD = re.compile(r"[^\s,;]+")
LAST_WORDS = ("return", "end", "endfunction")
DC_LINES = ". First call mpc = toggle_dcline(mpc, 'on'), or savecase drops the DC lines"


def bare_code(text: str) -> str:
    """The file with spaces for its comments, and apostrophes for its texts. Nothing moves."""

    def masked(found: re.Match[str]) -> str:
        return ("'" if found["text"] else " ") * len(found[0])

    lines, depth = [], 0  # of block comments, which may nest
    for line in io.StringIO(text.replace("\r\n", " \n").translate(PLAIN_SPACES)):
        if line.strip() == "%{":
            depth += 1
        lines.append(" " * len(line) if depth else NOT_CODE.sub(masked, line))
        if depth and line.strip() == "%}":
            depth -= 1
    return "".join(lines)


def parse_case(path: Path, text: str) -> Case:
    """Collect every ``mpc.field = literal``, and stop at the first thing that is not one."""
    if not re.search(r"bus\s*[=(]", text):
        raise InputError(f"{path} is not a whole MATPOWER case: mpc.bus is missing")
    code, case = bare_code(text), Case(str(path), path.stem)
    line_ends = [found.start() for found in re.finditer("\n", text)]

    def place(position: int) -> str:
        return f"{path}, line {bisect_left(line_ends, position) + 1}"

    def row(start: int, end: int) -> Row:
        cells = [text[cell.start() : cell.end()] for cell in WORD.finditer(code, start, end)]
        return Row(place(start), list(map(_unquoted, cells)), start)

    prefix, position = "mpc.", 0
    if heading := HEADING.match(code):
        prefix, position = heading["outputs"].strip("[ ]") + ".", heading.end()
        if "baseMVA" in prefix:  # version 1 may return its matrices one by one, and not in a struct
            prefix, case.fields["version"] = "", [Row(place(position), ["1"])]
    assignment = re.compile(rf"[\s;,]*{re.escape(prefix)}{ASSIGNMENT}")
    while found := assignment.match(code, position):
        inside = found.span(str(found.lastgroup))
        rows = [row(*each.span()) for each in ROW.finditer(code, *inside)]
        if found["scalar"]:  # 200 / 2 is one cell
            rows = [rows[0]._replace(cells=["".join(rows[0].cells)])]
        case.fields[found["name"]], position = rows, found.end()

    rest = (word.start() for word in WORD.finditer(code, position) if word[0] not in LAST_WORDS)
    if (start := next(rest, None)) is None:
        return case
    if UNCLOSED.match(code, start):
        raise InputError(f"{place(start)}: this matrix never ends")
    # A statement that edits a matrix says more than the helper lines before it.
    if edit := re.compile(rf"(?m)^ *({re.escape(prefix)}\w+\([^=\n]*=)").search(code, start):
        start = edit.start(1)
    statement = text[start : start + 70].splitlines()[0].strip()
    raise InputError(
        f"{place(start)}: MATLAB code may change the case here, and otslib never runs code: "
        f"{statement!r}. Write plain matrices with MATPOWER's savecase, and load that file"
        + DC_LINES
        * ("dcline" in text)
    )


def _unquoted(cell: str) -> str:
    return cell[1:-1].replace("''", "'") if cell[0] in "'\"" else cell
