"""Write a set of files so that earlier ones stay whole, whatever goes wrong."""

import json
import os
import uuid
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

from timberfem.errors import InputError

Content: TypeAlias = str | Callable[[Path], None]


def json_text(values: Mapping[str, Any]) -> str:
    return json.dumps(values, indent=2, allow_nan=False) + "\n"


def write_files(
    folder: str | os.PathLike[str], files: Mapping[str, Content], inputs: Iterable[Path | None] = ()
) -> None:
    """Write texts, or call writers, under temporary names, and rename them only when all are complete."""
    folder = Path(folder)
    drafts = {folder / name: folder / f".{uuid.uuid4().hex[:8]}-{name}" for name in files}
    try:
        for source in inputs:
            if source and source.exists() and any(path.exists() and path.samefile(source) for path in drafts):
                raise InputError(f"writing to {folder} would overwrite the input {source}; choose another folder")
        folder.mkdir(parents=True, exist_ok=True)
        if blocked := [path for path in drafts if path.is_dir()]:
            raise InputError(f"cannot write {blocked[0]}: it is a folder")
        try:
            for draft, content in zip(drafts.values(), files.values(), strict=True):
                draft.write_text(content, encoding="utf-8") if isinstance(content, str) else content(draft)
            for path, draft in drafts.items():
                draft.replace(path)
        finally:
            for draft in drafts.values():
                draft.unlink(missing_ok=True)
    except OSError as error:
        cause = "it is a file, not a folder" if folder.is_file() else error.strerror or str(error)
        raise InputError(f"cannot write to {folder}: {cause}") from None
