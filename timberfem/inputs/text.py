"""Read text and TOML files as editors really save them."""

import codecs
import re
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

# What Windows-1252 would garble: words of another script, letters in UTF-8, and bytes that it does not have.
_NOT_WESTERN = re.compile(rb"[\x80-\xff]{3}|[\xc2\xc3][\x80-\xbf]|[\x81\x8d\x8f\x90\x9d]")

_BACKSLASH = "Write a path with / in place of \\, or put it in single quotes"
# What a line that is no TOML may look like, and how to mend it.
_SLIPS = (
    (r"[\u2018-\u201f]", 'Use straight quotes (")'),
    (r"[\xa0\u2000-\u200b\u202f\ufeff]", "It holds a special space; type an ordinary one"),
    (r"[\u2212\u2013]", "Use a plain - as the minus sign"),
    (r'"[^"]*\\', _BACKSLASH),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true and false in small letters"),
    (r"=\s*[+-]?\d+,\d", "Write decimals with a point, and no separator of thousands"),
    (r"[=\[,]\s*[+-]?(\.\d|\d+\.(?!\d))", "A decimal point needs a digit on each side"),
    (r"[=\[,]\s*[+-]?[\d.]+(e[+-]?\d+)?+\s*[a-zA-Z%°]", 'Put a value with a unit in quotes, as in "50 kN"'),
    (r"=\s*(?!true|false)[a-zA-Z]", "Put text in quotes"),
)


def read_text(path: Path) -> str:
    """The text of a file in UTF-8, UTF-16 or the western Windows code page, with plain line ends."""
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    encoding = next((encoding for mark, encoding in _MARKS if raw.startswith(mark)), None)
    if encoding is None and b"\0" in raw[:2]:
        encoding = "utf-16-be" if raw[0] == 0 else "utf-16-le"
    try:
        text = raw.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding or _NOT_WESTERN.search(raw):
            line = raw.count(b"\n", 0, error.start) + 1
            raise InputError(f"{path}: line {line} is not text in a known encoding; save the file as UTF-8") from None
        text = raw.decode("cp1252")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def read_toml(path: Path) -> dict[str, Any]:
    """The keys of a model or detail file, less its `format`, which is checked."""
    text = read_text(path)
    try:
        values = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: is not valid TOML: {error}{_faulty_line(text, str(error))}") from None
    for key, value in values.items():
        if isinstance(value, str) and re.search(r"[\x00-\x1f]", value):  # "meshes\beam.msh" is valid, and wrong
            raise InputError(f"{path}: {key}: {value!r} holds a control character. {_BACKSLASH}")
    version = values.pop("format", FORMAT)
    if version not in (FORMAT, str(FORMAT)) or isinstance(version, bool):
        raise InputError(f"{path}: format = {version!r}, but this release of timberfem reads format {FORMAT}")
    return values


def _faulty_line(text: str, message: str) -> str:
    """The line that tomllib's message points at, with advice if the slip is a common one."""
    place = re.search(r"at line (\d+)|at end of document", message)
    if place is None:
        return ""
    line = (text.split("\n")[int(place[1]) - 1] if place[1] else text.rstrip().rpartition("\n")[2])[:200]
    advice = next((advice for pattern, advice in _SLIPS if re.search(pattern, line.partition("#")[0])), "")
    if "overwrite" in message or "twice" in message:
        advice = "The key is given twice"
    shown = "".join(character if character.isprintable() else " " for character in line).strip()
    return "".join(f"\n  {part}" for part in (shown, advice) if part)
