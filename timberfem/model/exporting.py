"""Write a model as files."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

import tomli_w

from timberfem.inputs.text import FORMAT
from timberfem.meshes.msh_writer import msh_text
from timberfem.output.files import Content, write_files

if TYPE_CHECKING:
    from timberfem.model.model import Model


def export(model: "Model", folder: str | os.PathLike[str]) -> None:
    """Write model.toml and mesh.msh, unless that would overwrite the model's own file or mesh."""
    write_files(folder, model_files(model), [model.mesh.path, Path(model._source) if model._source else None])


def model_files(model: "Model") -> dict[str, Content]:
    values = {"format": FORMAT} | model.given() | {"mesh": "mesh.msh"}
    return {"mesh.msh": msh_text(model.mesh), "model.toml": _toml(values)}


def _toml(values: dict[str, Any]) -> str:
    """Lists of tables as [[tables]] with one key to a line, as people write them; tomli_w would fold or nest them."""
    lists = {key: value for key, value in values.items() if isinstance(value, list)}
    parts = [tomli_w.dumps({key: value for key, value in values.items() if key not in lists})]
    for key, entries in lists.items():
        parts += [f"[[{key}]]\n" + "".join(f"{_pair(*pair)}\n" for pair in entry.items()) for entry in entries]
    return "\n".join(parts)


def _pair(key: str, value: Any) -> str:
    return f"{tomli_w.dumps({key: 0}).removesuffix('0' + chr(10))}{_inline(value)}"


def _inline(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(_pair(*pair) for pair in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(map(_inline, value)) + "]"
    return tomli_w.dumps({"v": value}).removeprefix("v = ").strip()
