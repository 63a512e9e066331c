"""The data in a MATLAB case file, found without running it.

``matpowercaseframes`` 2.1.1 is not used because it fails on ragged rows and extra columns,
and passes over code that changes the matrices.
"""

import re
from collections.abc import Iterator
from itertools import islice, takewhile
from pathlib import Path

from otslib.errors import InputError
from otslib.files.case import Case, Row

# Repeats are bounded, so that a huge file of junk costs no more than its first line.
TOKEN = re.compile(
    r"""[^\S\r\n]*(?:(?P<end>[;\r\n][\s;]*|\Z)|(?P<comma>,)"""
    r"""|(?P<skipped>[%#][^\r\n]*|\.\.\.[^\r\n]*\r?\n?|[\ufeff\x1a])"""
    r"""|(?P<word>'(?:[^'\r\n]|''){0,9999}'|"[^"\r\n]*"|[\[\]{}=]"""
    r"""|(?:[^\s,;\[\]{}=%#.\x1a]{1,99}|\.(?!\.\.)){1,20}))"""
)
BLOCK_MARK = re.compile(r"%([{}])[ \t]*(?=[\r\n]|\Z)")
SCALAR = re.compile(r"'.*'|\".*\"|[-+*/^().\deE]+|[-+]?(?i:inf|nan|true|false)")
NUMERIC = re.compile(r"[-+(.\d]|(?i:inf|nan)$")
LAST_WORDS = ("return", "end", "endfunction")
MATRICES = ("bus", "gen", "branch", "gencost")
DC_LINES = ". First call mpc = toggle_dcline(mpc, 'on'), or savecase drops the DC lines"
MOST_WORDS, MOST_CELLS, NEARBY = 50, 100_000, 1_000_000  # of a statement; of a row; characters

Token = tuple[str, int]  # a word, or ";" or ","; and where it starts


def tokens(text: str, position: int = 0) -> Iterator[Token]:
    """The words and separators from here on, without comments. A line break is a ";"."""
    while found := TOKEN.match(text, position):
        kind, position = str(found.lastgroup), found.end()
        if kind != "skipped":
            yield ";" if kind == "end" else found[kind], found.start(kind)
        elif found[kind].startswith("%{"):
            position = max(position, _after_block_comment(text, found.start(kind)))
        if kind == "end" and position == len(text):
            return


def _after_block_comment(text: str, start: int) -> int:
    """Where the block that opens here closes. Blocks nest, and a mark stands alone on its line."""
    depth = 0
    for mark in BLOCK_MARK.finditer(text, start):
        before = text[max(mark.start() - 200, 0) : mark.start()].rstrip(" \t")
        is_alone = before[-1:] in "\r\n"
        if not depth and not (is_alone and mark.start() == start):
            return start
        depth += is_alone * (1 if mark[1] == "{" else -1)
        if not depth:
            return mark.end()
    return len(text) if depth else start


def parse_case(path: Path, text: str) -> Case:
    """Collect every ``mpc.field = literal``, and stop at the first thing that is not one."""
    return _Parser(path, text).case()


class _Parser:
    def __init__(self, path: Path, text: str) -> None:
        self._path, self._text, self._tokens = path, text, tokens(text)
        self._prefix, self._counted, self._line = "mpc.", 0, 1

    def case(self) -> Case:
        case, has_ended = Case(str(self._path), self._path.stem), False
        for word, start in self._tokens:
            if word in (";", ","):
                continue
            if word in LAST_WORDS:
                has_ended = True
            elif word.startswith("function") and not case.fields:
                outputs = self._words_until("=")
                self._words_until(";")
                # Version 1 may return its matrices one by one, and not in a struct.
                self._prefix = "" if "baseMVA" in outputs else "".join(outputs).strip("[]") + "."
                if not self._prefix:
                    case.fields["version"] = [Row(self._place(start), ["1"])]
            else:
                target = "".join([word, *self._words_until("=", ";")])
                name = re.fullmatch(re.escape(self._prefix) + r"([\w.]+)", target)
                if has_ended or not name:
                    raise self._refusal(start)
                case.fields[name[1]] = self._literal(name[1], start)
        return case

    def _words_until(self, *ends: str) -> list[str]:
        words = (word for word, _ in self._tokens)
        return list(islice(takewhile(lambda word: word not in ends, words), MOST_WORDS))

    def _literal(self, name: str, statement: int) -> list[Row]:
        first, start = next(self._tokens, (";", statement))
        if first in ("[", "{"):
            rows = self._rows(name, "]" if first == "[" else "}", statement)
            if self._words_until(";", ","):
                raise self._refusal(statement)
            return rows
        if not SCALAR.fullmatch(value := "".join([first, *self._words_until(";", ",")])):
            raise self._refusal(statement)
        return [Row(self._place(start), [value], start)]

    def _rows(self, name: str, closing: str, statement: int) -> list[Row]:
        rows: list[Row] = []
        cells: list[str] = []
        for word, start in self._tokens:
            if word == closing:
                return rows
            if word == "=":
                break
            if word == ";":
                cells = []
            elif word == "[" and closing == "]":
                raise self._refusal(statement)
            elif word != ",":
                if not cells:
                    rows.append(Row(self._place(start), cells, start))
                cells.append(word)
                if name in MATRICES and (len(cells) > MOST_CELLS or not NUMERIC.match(cells[0])):
                    if word.startswith(self._prefix or "?"):  # the next statement has begun
                        break
                    place = f"{self._path}, {rows[-1].place}"
                    raise InputError(f"{place}: {word[:40]!r} does not start a row of numbers")
        raise InputError(f"{self._path}, {self._place(statement)}: this matrix never ends")

    def _place(self, position: int) -> str:
        if position < self._counted:
            self._counted, self._line = 0, 1
        self._line += self._text.count("\n", self._counted, position)
        self._counted = position
        return f"line {self._line}"

    def _refusal(self, start: int) -> InputError:
        text, prefix = self._text, self._prefix
        if f"{prefix}bus" not in text:
            return InputError(f"{self._path} is not a MATPOWER case: it does not set {prefix}bus")
        # A statement that edits a matrix says more than the helper lines before it.
        edit = re.compile(rf"^[ \t]*({re.escape(prefix)}\w+\([^=\n]{{0,200}}=)", re.MULTILINE)
        if found := edit.search(text, start, start + NEARBY):
            start = found.start(1)
        code = text[start : start + 70].split("\n")[0].strip()
        return InputError(
            f"{self._path}, {self._place(start)}: MATLAB code may change the case here, and otslib "
            f"never runs code: {code!r}. Write plain matrices with MATPOWER's savecase, and load "
            "that file" + DC_LINES * ("dcline" in text)
        )
