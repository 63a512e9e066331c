"""Reading a user's file as text, whatever program saved it."""

import codecs
import json
from pathlib import Path
from typing import Any

from otslib.errors import InputError

MAX_BYTES = 100_000_000


def _as_on_windows(error: Any) -> tuple[str, int]:
    """Excel saves the letters of a name in the code page of Windows."""
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("windows", _as_on_windows)


def check_size(path: Path, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{path} holds more than {MAX_BYTES / 1e6:.0f} MB, which is the limit")


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    check_size(path, len(content))
    return content


def read_json(path: Path) -> Any:
    try:
        return json.loads(read_text(path))
    except json.JSONDecodeError as error:
        raise InputError(f"{path} is damaged: {error}") from None


def read_text(path: Path) -> str:
    """The file's text, with every line ending as a newline."""
    content = read_bytes(path)
    text = content.decode(json.detect_encoding(content), "windows")
    if "\0" in text:
        raise InputError(f"{path} is not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a")
