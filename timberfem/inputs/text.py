"""Read text and TOML files as editors really save them."""

import codecs
import locale
import os
import re
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from timberfem import limits
from timberfem.errors import InputError
from timberfem.inputs.toml_syntax import BACKSLASH, UNREADABLE, SyntaxFaults, key_lines, parse_toml

FORMAT = 1  # of model, detail and result files
UNKNOWN_ENCODING = "is not text in a known encoding; save the file as UTF-8"

_FAULTS_SHOWN = 30
_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What Windows-1252 would garble: letters in UTF-8, bytes that it does not have, and words of another script.
_NOT_WESTERN = re.compile(rb"[\xc2\xc3][\x80-\xbf]|[\x81\x8d\x8f\x90\x9d]")
_RUN = re.compile(rb"[\x80-\xff]{3,}")
_IN_WESTERN_RUNS = "äöüÄÖÜßéèçåøØ²³°µ·±§„“”«»…\N{EN DASH}\N{MULTIPLICATION SIGN}\xa0".encode("cp1252")
_FENCE = re.compile(r"^```\w*[ \t]*$", re.MULTILINE)  # comes along from a web page


def read_bytes(path: Path, limit: limits.Limit) -> bytes:
    """Reads no more than the limit, also from a pipe, which has no size."""
    try:
        with path.open("rb") as file:
            limit.check(size := os.fstat(file.fileno()).st_size, f"{path}: has")
            raw = file.read() if size else file.read(limit.value + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', error)}") from None
    limit.check(len(raw), f"{path}: has at least")
    return raw


def decoded(raw: bytes) -> str:
    """Text in Unicode or a Windows code page, with plain line ends. What cannot be told becomes `UNREADABLE`."""
    encoding = next((encoding for mark, encoding in _MARKS if raw.startswith(mark)), None)
    if encoding is None and b"\0" in raw[:2]:
        encoding = "utf-16-be" if raw[0] == 0 else "utf-16-le"
    for candidate in [encoding] if encoding else _encodings(raw):
        with suppress(UnicodeDecodeError):
            text = raw.decode(candidate)
            break
    else:
        text = raw.decode(encoding or "utf-8", "replace").replace("\N{REPLACEMENT CHARACTER}", UNREADABLE)
    text = text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")
    return _FENCE.sub("", text) if "```" in text else text


def _encodings(raw: bytes) -> Iterator[str]:
    yield "utf-8"
    if re.fullmatch(r"cp(?!1252)\d+", own := locale.getencoding()):  # Windows outside western Europe
        yield own
    if not _NOT_WESTERN.search(raw) and not any(run.translate(None, _IN_WESTERN_RUNS) for run in _RUN.findall(raw)):
        yield "cp1252"


def read_text(path: Path) -> str:
    """The text of a small file."""
    text = decoded(read_bytes(path, limits.MODEL_BYTES))
    if UNREADABLE in text:
        line = text.count("\n", 0, text.index(UNREADABLE)) + 1
        raise InputError(f"{path}: line {line} {UNKNOWN_ENCODING}")
    return text


def read_toml(path: Path) -> dict[str, Any]:
    """The keys of a model or detail file, less its `format`, which is checked. Its comments may be in any encoding."""
    raw = read_bytes(path, limits.MODEL_BYTES)
    if "\0" in (text := decoded(raw)):
        raise InputError(f"{path}: is not a text file, so it cannot be a model or a detail in TOML")
    try:
        values = parse_toml(text, f"{path}:")
    except SyntaxFaults as error:
        garbled = (re.sub(r"`.*", UNKNOWN_ENCODING, fault) if UNREADABLE in fault else fault for fault in error.args)
        raise InputError(listed_faults(str(path), list(garbled))) from None
    if faults := format_faults(values.pop("format", FORMAT)) or list(_misread(values, "")):
        raise InputError(listed_faults(str(path), with_lines(str(path), faults)).replace(UNREADABLE, "?"))
    if isinstance(name := values.get("detail"), str):
        values["detail"] = re.sub(r"[\s_]+", "-", name.strip().lower())
    return values


def format_faults(version: Any) -> list[str]:
    """What is wrong with the `format` of a model, a detail or stored results: nothing, if this release reads it."""
    if version in (FORMAT, str(FORMAT)) and not isinstance(version, bool):
        return []
    advice = "; update timberfem" if isinstance(version, int) and version > FORMAT else ""
    return [f"format = {version!r:.80}, but this release of timberfem reads format {FORMAT}{advice}"]


def _misread(value: Any, key: str) -> Iterator[str]:
    """Values that are valid TOML, and cannot be what was meant."""
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _misread(UNREADABLE if UNREADABLE in name else item, f"{key}.{name}".removeprefix("."))
    elif isinstance(value, list):
        for number, item in enumerate(value, 1):
            yield from _misread(item, f"{key}[{number}]")
    elif isinstance(value, str) and UNREADABLE in value:
        yield f"{key}: {UNKNOWN_ENCODING}"
    elif isinstance(value, str) and not key.endswith("formula") and re.search(r"[\x00-\x1f]", value):  # "a\beam.msh"
        yield f"{key}: {value!r:.80} holds a control character. {BACKSLASH}"
    elif isinstance(value, int) and abs(value) > 1e30:
        yield f"{key}: is far too large"


def folded(name: str) -> str:
    """The same for any letter case, and for accents that are stored apart from their letters, as on macOS."""
    return unicodedata.normalize("NFC", name).casefold()


def path_from(folder: Path, typed: str) -> Path:
    """A path as Windows or macOS would find it: with either slash, in any letter case and any form of its accents."""

    path = folder / typed.replace("\\", "/")
    found = Path(path.anchor)
    for part in path.parts[bool(path.anchor) :]:
        alike = []
        if not os.path.lexists(found / part):
            with suppress(OSError, ValueError):
                alike = [entry.name for entry in found.iterdir() if folded(entry.name) == folded(part)]
        found /= alike[0] if len(alike) == 1 else part
    return found


def listed_faults(source: str, faults: list[str]) -> str:
    """One message for all faults of a file."""
    lead = f"{source}: " if source else ""
    if len(faults) == 1:
        return lead + faults[0]
    more = [f"and {len(faults) - _FAULTS_SHOWN} more"] * (len(faults) > _FAULTS_SHOWN)
    return "\n  ".join([f"{lead}{len(faults)} faults", *faults[:_FAULTS_SHOWN], *more])


def with_lines(source: str, faults: list[str], labels: Mapping[str, str] | None = None) -> list[str]:
    """If `source` is a TOML file, put the faults in its order, and before each the line of the key that starts it.

    `labels` gives the keys of faults that start in other ways.
    """
    lines: dict[str, int] = {}
    if os.path.isfile(source):  # noqa: PTH113, since Path.is_file raises for some names
        with suppress(InputError):
            lines = key_lines(decoded(read_bytes(Path(source), limits.MODEL_BYTES)))

    def line_of(fault: str) -> int:
        first, *others = fault[:300].split(": ")
        others = [re.sub(r"^row (\d+)$", r"[\1]", other) for other in others]
        key = ".".join([(labels or {}).get(first, first), *others]).replace(
            ".[", "["
        )  # "sections[1]: grain: ..." is about sections[1].grain
        ends = [end.start() for end in re.finditer(r"[.\[ ,]|$", key)]
        return next((lines[key[:end]] for end in reversed(ends) if key[:end] in lines), 0)

    placed = sorted(((line_of(fault), fault) for fault in faults), key=lambda pair: pair[0])
    return [f"line {line}: {fault}" if line else fault for line, fault in placed]


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Put a TOML file, and the line if the message starts with a key, before any fault found within."""
    try:
        yield
    except InputError as error:
        if not str(error).startswith(f"{path}: "):
            error.args = (listed_faults(str(path), with_lines(str(path), [str(error)])),)
        raise
