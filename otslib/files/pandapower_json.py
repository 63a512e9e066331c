"""pandapower's JSON files, read without running any code that they ask for."""

import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from otslib.errors import InputError
from otslib.files.optional import using
from otslib.files.refusals import needs_converting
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
    if isinstance(content, dict) and ("per_unit" in content or {"bus", "branch"} <= set(content)):
        raise needs_converting(path, "PowerModels JSON")
    if not (isinstance(content, dict) and ("bus" in content or "_class" in content)):
        raise InputError(f"{path} is JSON, but not a pandapower net")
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
