"""A short text that changes when a method does, so that a study never pools two of one name."""

import ast
import dis
import linecache
import os
import sys
import sysconfig
from collections.abc import Iterator, Mapping, Set
from contextlib import suppress
from dataclasses import fields, is_dataclass, replace
from enum import Enum, EnumType
from hashlib import sha256
from importlib import import_module
from inspect import isfunction
from pathlib import Path
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
import pandas as pd

import otslib
from otslib.methods.names import PROPOSED, built_in

# Raise a revision when new runs would be unlike the stored ones. A refactoring needs none.
REVISIONS = {"FAST": 1, "SIEVE": 1}
PAPER_REVISION = 1

INSTALLED = [folder for folder in sys.path if folder and any(Path(folder).glob("*.dist-info"))]
FOLDERS = [sysconfig.get_path("stdlib"), *otslib.__path__, *INSTALLED]
LIBRARIES = (
    "<frozen",
    *(f"{Path(folder)}{os.sep}" for folder in FOLDERS),
)  # all else is a reader's


def fingerprint(method: otslib.Method) -> str:
    """The revision of a built-in method, or a digest of all that a reader's method holds."""
    if built_in(method.name):
        return f"revision {REVISIONS.get(method.name, PAPER_REVISION)}"
    return Digests().of(method)


class Digests:
    """Digests of values by what they hold, never by where or when they were made."""

    def __init__(self) -> None:
        self._met: dict[int, tuple[object, str]] = {}  # keeping a value keeps its id its own
        for ours in map(otslib.get_method, (PROPOSED, *REVISIONS)):
            for name, part in vars(ours).items():
                if callable(function := getattr(part, "func", part)):  # it counts by its revision
                    self._met[id(function)] = function, f"{ours.name} {name} {fingerprint(ours)}"

    def of(self, value: Any) -> str:
        if id(value) not in self._met:
            self._met[id(value)] = value, "itself"  # ends a recursion
            self._met[id(value)] = value, sha256(ascii(self._held(value)).encode()).hexdigest()[:16]
        return self._met[id(value)][1]

    def _held(self, value: Any) -> object:
        match value:
            case None | int() | str() | bytes():
                return value
            case float():
                return f"{value:.10e}"  # the last digits of a computed number vary by machine
            case Enum():
                return value.name, self.of(value.value)
            case Path():
                return value.as_posix()
            case np.ndarray() | np.generic():
                return self._held(value.tolist())
            case pd.DataFrame() | pd.Series() | pd.Index():
                return self.of([value.to_numpy(), *getattr(value, "axes", [])])
            case list() | tuple() | EnumType():
                return [self.of(item) for item in value if not _is_docstring(item)]
            case Set():
                return sorted(map(self.of, value))
            case Mapping():
                return [self.of((key, value[key])) for key in sorted(value, key=self.of)]
            case ast.AST():  # each new Python adds empty fields
                parts = {n: part for n, part in ast.iter_fields(value) if part not in (None, [])}
                return type(value).__name__, self.of(parts)
            case CodeType():
                return self.of(_syntax(value) or [value.co_code, value.co_names, value.co_consts])
            case FunctionType() if not value.__code__.co_filename.startswith(LIBRARIES):
                defaults = value.__defaults__, value.__kwdefaults__
                return self.of([value.__code__, defaults, _closure(value), _globals(value)])
            case type() if is_readers_module(sys.modules.get(value.__module__)):
                return self.of([value.__bases__, _written_in(value)])
            case type() | ModuleType():
                return value.__name__
            case _ if hasattr(value, "__wrapped__"):  # as by functools.cache
                return self.of(value.__wrapped__)
            case FunctionType():  # a library's counts by name, so that the library can be upgraded
                return value.__name__, self.of(_closure(value))
            case property():
                return self.of(value.fget)
            case otslib.Result() if value.time_bounds or value.time_solve:
                return self._held(replace(value, time_bounds=None, time_solve=None))
            case _ if is_dataclass(value):
                return self.of([type(value), [getattr(value, f.name, None) for f in fields(value)]])
        with suppress(Exception):  # the reader's object may raise anything
            return self.of(value.__reduce_ex__(4))  # what pickle would keep, as of a partial
        return type(value).__name__


def is_readers_module(module: object) -> bool:
    file = getattr(module, "__dict__", {}).get("__file__")
    return module is sys.modules["__main__"] or bool(file and not file.startswith(LIBRARIES))


def _globals(function: FunctionType) -> dict[str, Any]:
    """The globals that a function reads, and what it takes from the reader's own modules."""
    steps = [step for code in _nested(function.__code__) for step in dis.get_instructions(code)]
    names = {step.argval for step in steps if step.opcode in dis.hasname}
    read = {step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")}
    used = {name: value for name, value in function.__globals__.items() if name in read}
    modules = [value for value in used.values() if isinstance(value, ModuleType)]
    for name in (step.argval for step in steps if step.opname == "IMPORT_NAME"):
        with suppress(ImportError, ValueError):  # it is relative, or only the workers have it
            modules.append(import_module(name))
    for module in filter(is_readers_module, modules):
        for name in names.intersection(vars(module)):
            used[f"{module.__name__}.{name}"] = found = getattr(module, name)
            if isinstance(found, ModuleType) and found not in modules:
                modules.append(found)
    return used


def _closure(function: FunctionType) -> list[Any]:
    return [cell.cell_contents for cell in function.__closure__ or () if cell != CellType()]


def _written_in(kind: type) -> dict[str, Any]:
    """A class's members, less those that Python adds, since they vary with its version."""
    return {
        name: member
        for name, member in vars(kind).items()
        if not name.startswith("__")
        or (isfunction(member) and member.__code__.co_qualname == f"{kind.__qualname__}.{name}")
    }


def _syntax(code: CodeType) -> list[ast.AST]:
    """The function's syntax tree, which every Python shares. Empty if there is no source."""
    linecache.checkcache(file := code.co_filename)
    source = "".join(linecache.getlines(file))
    with suppress(SyntaxError):
        # A file that was edited since its import no longer says what will run.
        if not Path(file).is_file() or code in _nested(compile(source, file, "exec")):
            return [node for node in ast.walk(ast.parse(source)) if _defines(node, code)]
    return []


def _defines(node: ast.AST, code: CodeType) -> bool:
    if isinstance(node, ast.FunctionDef) and node.name == code.co_name:
        return min([node.lineno, *(d.lineno for d in node.decorator_list)]) == code.co_firstlineno
    if isinstance(node, ast.Lambda) and node.lineno == code.co_firstlineno:  # a line may have two
        start, end = (node.lineno, node.col_offset), (node.end_lineno, node.end_col_offset)
        return any(start < (line, at) < end for line, _, at, _ in code.co_positions() if at)
    return False


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _is_docstring(node: object) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
