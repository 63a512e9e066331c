"""Reading a user's file as text, whatever program saved it."""

import codecs
import json
import logging
from pathlib import Path
from typing import Any

from otslib.errors import InputError

MAX_BYTES = 100_000_000
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark starts the same
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

log = logging.getLogger(__name__)


def check_size(path: Path, size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{path} holds {size / 1e6:.0f} MB; the limit is {MAX_BYTES / 1e6:.0f} MB")


def read_bytes(path: Path) -> bytes:
    try:
        check_size(path, path.stat().st_size)
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)  # a pipe has no size to check beforehand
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
    try:
        text = content.decode(encoding_of(content))
    except UnicodeDecodeError:
        # Only names can differ between code pages; digits are the same in all of them.
        log.warning("%s is not UTF-8, so any names in it are read as Windows-1252", path)
        text = content.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(f"{path} is not a text file")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a")


def encoding_of(content: bytes) -> str:
    for mark, encoding in BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    if b"\0" in content[:2]:  # UTF-16 without a mark
        return "utf-16-be" if content[0] == 0 else "utf-16-le"
    return "utf-8"
