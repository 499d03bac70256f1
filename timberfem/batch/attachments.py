"""Inputs that name files. They travel with their case, so workers need no shared disk and a change is noticed."""

import hashlib
import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from timberfem import limits
from timberfem.errors import InputError
from timberfem.inputs.definition import Input
from timberfem.inputs.text import path_from, read_bytes
from timberfem.meshes.mesh import Mesh

FILE_INPUTS = {"Model": "mesh", "TestRecord": "file", "ShearWall": "backbone"}


@dataclass(frozen=True, eq=False)
class Attachment:
    name: str
    content: bytes


@dataclass
class Files:
    """Reads each file once, and remembers which were read."""

    read: dict[Path, Mesh | Attachment] = field(default_factory=dict)
    _digests: dict[Mesh | Attachment, str] = field(default_factory=dict)

    def attached(self, key: str, value: Any, folder: Path) -> Any:
        """The value of the input `key`, with the files in place of their paths, which count from `folder`."""
        if isinstance(value, list) and key == "file":
            found = [self.attached(key, item, folder) for item in value]
            return [file for item in found for file in (item if isinstance(item, list) else [item])]
        if not isinstance(value, str):
            return value
        path = path_from(folder, value)
        if key == "file" and "*" in value:
            from timberfem.details.test_record.detail import _matching

            return [self._file(key, match) for match in _matching(str(path))]
        return self._file(key, path / "results.json" if key == "backbone" and os.path.isdir(path) else path)  # noqa: PTH112

    def digest(self, value: Any) -> str:
        """Changes with anything in plain values, and with the content of their meshes and attachments."""
        return hashlib.blake2b(json.dumps(value, default=self._digest).encode(), digest_size=16).hexdigest()

    def _file(self, key: str, path: Path) -> Mesh | Attachment:
        from timberfem.meshes.readers import read_mesh

        if path not in self.read:
            try:
                self.read[path] = (
                    read_mesh(path) if key == "mesh" else Attachment(path.name, read_bytes(path, limits.TABLE_BYTES))
                )
            except InputError as error:
                raise InputError(f"{key}: {error}") from None
        return self.read[path]

    def _digest(self, value: Any) -> Any:
        if isinstance(value, np.ndarray):
            return [value.shape, hashlib.blake2b(value.tobytes()).hexdigest()]
        if not isinstance(value, Mesh | Attachment):
            raise InputError(f"{value!r:.60} is no number, text, list or table")
        if value not in self._digests:
            if isinstance(value, Attachment):
                parts: list[Any] = [value.name, np.frombuffer(value.content, np.uint8)]
            else:
                groups = {name: [dict(g.cells), str(g.numbers), g.node_set] for name, g in value.groups.items()}
                parts = [value.points, dict(value.cells), groups, dict(value.turned), value.warnings, value.repairs]
            self._digests[value] = self.digest(parts)
        return self._digests[value]


def plain(value: Any) -> Any:
    """What a user gave in Python, as a file would hold it."""
    if type(value) in (str, float, int):
        return value
    if isinstance(value, Input):
        value = value.given()
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def unpacked(value: Any, folder: Path) -> Any:
    """Write attachments to `folder`, and put their paths in their place."""
    if isinstance(value, list):
        return [unpacked(item, folder) for item in value]
    if not isinstance(value, Attachment):
        return value
    path = folder / value.name
    while path.exists():  # two records of one name
        path = path.parent / "other" / value.name
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(value.content)
    return str(path)
