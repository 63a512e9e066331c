"""pandapower's JSON files, read without running any code that they ask for."""

import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from otslib.errors import InputError
from otslib.files.optional import using
from otslib.files.refusals import unknown_form
from otslib.files.text import read_text

# pandapower imports any module that a file names, and importing a module runs it.
HARMLESS_MODULE = re.compile(
    r"builtins|numpy|pandas(\.core\.(frame|series))?|shapely|networkx|geopandas\.geodataframe"
    r"|pandapower\.(auxiliary|network|(control|timeseries|protection)(\.[a-zA-Z]\w*)*)"
)


def read_pandapower(path: Path) -> Any:
    text = read_text(path)
    try:
        content = json.loads(text)
        _check_modules(path, content)
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not readable JSON ({error})") from None
    keys = content.keys() if isinstance(content, dict) else set()
    if not keys & {"bus", "_class"} or keys & {"branch", "per_unit"}:  # the latter are PowerModels'
        raise unknown_form(path)
    with using("pandapower", path) as pandapower:
        return pandapower.from_json_string(text, convert=True)


def _check_modules(path: Path, content: Any) -> None:
    if isinstance(content, str) and content.lstrip()[:1] in ("{", "["):  # tables nest as text
        with suppress(json.JSONDecodeError):
            _check_modules(path, json.loads(content))
    elif isinstance(content, dict):
        if not HARMLESS_MODULE.fullmatch(module := str(content.get("_module", "builtins"))):
            raise InputError(f"{path} asks for the module {module!r}, and otslib never runs code")
        if content.get("_class") in ("DataFrame", "Series") and "_object" in content:
            json.loads(str(content["_object"]))  # pandas would take other text for an address
        _check_modules(path, list(content.values()))
    elif isinstance(content, list):
        for item in content:
            _check_modules(path, item)
