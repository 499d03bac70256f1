"""Read text and TOML files as editors really save them."""

import codecs
import tomllib
from pathlib import Path
from typing import Any

from timberfem.errors import InputError

FORMAT = 1  # of model, detail and result files

_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path) -> str:
    """The text of a file in UTF-8, UTF-16 or the western Windows code page, with plain line ends."""
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    encodings = [encoding for mark, encoding in _MARKS if raw.startswith(mark)][:1] or ["utf-8", "cp1252"]
    if len(encodings) > 1 and b"\0" in raw[:2]:
        encodings = ["utf-16-be" if raw[0] == 0 else "utf-16-le"]
    for encoding in encodings:
        try:
            return raw.decode(encoding).replace("\r\n", "\n").replace("\r", "\n")
        except UnicodeDecodeError:
            continue
    raise InputError(f"{path}: is not a text file in a known encoding; save it as UTF-8")


def read_toml(path: Path) -> dict[str, Any]:
    """The keys of a model or detail file, less its `format`, which is checked."""
    try:
        values = tomllib.loads(read_text(path))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not valid TOML: {error}") from None
    version = values.pop("format", FORMAT)
    if version != FORMAT or isinstance(version, bool):
        raise InputError(f"{path}: format = {version!r}, but this release of timberfem reads format {FORMAT}")
    return values
