"""Calling PyPSA and pandapower, which may be missing, talkative, or fail in any way."""

import logging
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from otslib.errors import InputError

VERSIONS = {"pypsa": "pypsa>=1.4,<2", "pandapower": "pandapower>=3.5,<4"}


@contextmanager
def using(package: str, source: object, verb: str = "read") -> Iterator[Any]:
    """The package, kept quiet. Whatever goes wrong in it becomes an error about the source."""
    if find_spec(package) is None:
        raise InputError(
            f'reading {source} needs {package}; run: pip install "{VERSIONS[package]}"'
        )
    before = logging.root.manager.disable
    logging.disable(logging.WARNING)
    try:
        with warnings.catch_warnings(action="ignore"):
            yield import_module(package)
    except InputError:
        raise
    except Exception as error:
        cause = f"{type(error).__name__}: {str(error)[:200]}"
        raise InputError(f"{package} cannot {verb} {source} ({cause})") from None
    finally:
        logging.disable(before)
