"""The bytes of mesh files, and text that is put together from several of them."""

import codecs
import re
from bisect import bisect_right
from collections.abc import Callable, Iterator
from pathlib import Path

from timberfem import limits
from timberfem.errors import MeshError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WORKING_SPACE = 5  # no reader gets by with less memory than so many times a file's size

Include = tuple[int, int, str]  # where the text to be replaced starts and ends, and the name of the file


def check_size(size: float, subject: str) -> None:
    limits.FILE_BYTES.check(size, f"{subject} has")
    limits.check_memory(_WORKING_SPACE * size, "reading it")


def content(path: Path) -> bytes:
    """The bytes of a file; text without its byte-order mark, in an encoding that extends ASCII."""
    check_size(path.stat().st_size, "the file")
    data = path.read_bytes()
    encoding = next((encoding for mark, encoding in _MARKS.items() if data.startswith(mark)), None)
    if encoding is None and data[:4].count(0) == 2 and data[:4:2] != data[1:4:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    data = data.decode(encoding, errors="replace").encode() if encoding else data.removeprefix(codecs.BOM_UTF8)
    return data if b"\n" in data[:4096] else data.replace(b"\r", b"\n")


def decoded(name: bytes) -> str:
    """In UTF-8, or else in the western Windows code page."""
    try:
        return name.decode()
    except UnicodeDecodeError:
        return name.decode("cp1252", errors="replace")


def quoted(text: bytes) -> str:
    """The start of some text, fit for a message."""
    return repr(decoded(text.strip()[:40]))


class Deck:
    """A text file with the files that it includes. Each line follows a line feed, and lines count from 0."""

    def __init__(self, path: Path, includes: Callable[[bytes], Iterator[Include]]) -> None:
        self._path, self._includes = path, includes
        self._files: dict[Path, tuple[bytes, list[tuple[int, int, Path]]]] = {}
        self._sizes: dict[Path, int] = {}
        check_size(self._load(path, ()), "with all that it includes, the file")
        self._pieces: list[bytes] = []
        self._origins: list[tuple[int, Path, int]] = []  # a line here, and the file and line that it comes from
        self._lines = 0
        self._join(path)
        self.text = b"".join([b"\n", *self._pieces])
        del self._files, self._pieces

    def error(self, line: int, fault: object) -> MeshError:
        first, path, own = self._origins[bisect_right(self._origins, line, key=lambda origin: origin[0]) - 1]
        return MeshError(f"line {own + line - first}{'' if path == self._path else f' of {path}'}: {fault}")

    def _load(self, path: Path, above: tuple[Path, ...]) -> int:
        """Read each file once, and return the size that it has with all that it includes."""
        if path in self._sizes:
            return self._sizes[path]
        limits.NESTING.check(len(above), "its included files have")
        text = content(path).replace(b"\r\n", b"\n").replace(b"\r", b"\n").rstrip(b"\x1a")
        text += b"" if text.endswith(b"\n") else b"\n"
        size, found, chain = len(text) + 4096, [], (*above, path.resolve())  # a file costs time, even if it is empty
        for start, end, name in self._includes(text):
            other = self._find(name, path)
            if other is None or other.resolve() in chain:
                line = text.count(b"\n", 0, start) + 1
                fault = "is not there. Check its path" if other is None else "includes itself. Break the loop"
                raise MeshError(f"line {line}{f' of {path}' if above else ''}: the included file {name!r} {fault}.")
            found.append((start, end, other))
            size += self._load(other, chain)
        self._files[path], self._sizes[path] = (text, found), size
        return size

    def _find(self, name: str, including: Path) -> Path | None:
        """Beside the main file or the including one. A name from Windows may have the wrong letter case."""
        for folder in (self._path.parent, including.parent):
            path = folder / name.replace("\\", "/")
            try:
                if path.is_file():
                    return path
                alike = [other for other in path.parent.iterdir() if other.name.lower() == path.name.lower()]
            except (OSError, ValueError):
                continue
            if len(alike) == 1 and alike[0].is_file():
                return alike[0]
        return None

    def _join(self, path: Path) -> None:
        text, includes = self._files[path]
        position, line = 0, 1
        for start, end, other in [*includes, (len(text), len(text), None)]:
            self._origins.append((self._lines, path, line))
            self._pieces.append(text[position:start])
            self._lines += text.count(b"\n", position, start)
            position, line = end, line + text.count(b"\n", position, end)
            if other is not None:
                self._join(other)


def lines_starting(pattern: bytes, text: bytes) -> Iterator[re.Match[bytes]]:
    """Matches at the starts of lines, in any letter case. In the text, each ends one byte before its `end()`."""
    return re.finditer(b"\n" + pattern, b"\n" + text, re.IGNORECASE)  # many times as fast as ^
