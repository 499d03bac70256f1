"""Write a set of files so that earlier ones stay whole, whatever goes wrong."""

import json
import math
import os
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeAlias

from timberfem.errors import InputError, SolutionError

Content: TypeAlias = str | Callable[[Path], None]


def json_text(values: Mapping[str, Any]) -> str:
    """Strict JSON. A number that is not finite is no result, and is refused."""
    if key := next(_not_finite(values), None):
        raise SolutionError(f"the result {key} is not a finite number; check the sizes and units of the inputs")
    return json.dumps(values, indent=2, allow_nan=False) + "\n"


def _not_finite(value: Any, key: str = "") -> Iterator[str]:
    if isinstance(value, Mapping):
        for name, item in value.items():
            yield from _not_finite(item, f"{key}.{name}" if key else name)
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _not_finite(item, key)
    elif isinstance(value, float) and not math.isfinite(value):
        yield key


def check_folder(folder: Path | None) -> None:
    """Refuse a folder that could not be made or written to, without touching anything."""
    if folder is None:
        return
    nearest = next((path for path in (folder, *folder.parents) if os.path.lexists(path)), folder)
    if not os.path.isdir(nearest):  # noqa: PTH112, since Path.is_dir raises where it may not look
        raise InputError(f"cannot write to {folder}: {nearest} is a file, not a folder")
    if not os.access(nearest, os.W_OK):
        raise InputError(f"cannot write to {folder}: you have no permission to write to {nearest}")


def write_files(
    folder: str | os.PathLike[str],
    files: Mapping[str, Content],
    inputs: Iterable[Path | None] = (),
    outdated: Iterable[str] = (),
) -> None:
    """Write texts, or call writers, under temporary names, and rename them only when all are complete.

    The `outdated` files, which would no longer match the new ones, are then removed.
    """
    check_folder(folder := Path(folder))
    drafts = {folder / name: folder / f".{uuid.uuid4().hex[:8]}-{name}" for name in files}
    gone = [folder / name for name in outdated]
    try:
        for source in inputs:
            if source and source.exists() and any(path.exists() and path.samefile(source) for path in (*drafts, *gone)):
                raise InputError(f"writing to {folder} would overwrite the input {source}; choose another folder")
        folder.mkdir(parents=True, exist_ok=True)
        if blocked := [path for path in drafts if path.is_dir()]:
            raise InputError(f"cannot write {blocked[0]}: it is a folder")
        try:
            for draft, content in zip(drafts.values(), files.values(), strict=True):
                draft.write_text(content, encoding="utf-8") if isinstance(content, str) else content(draft)
            for path, draft in drafts.items():
                draft.replace(path)
            for path in gone:
                path.unlink(missing_ok=True)
        finally:
            for draft in drafts.values():
                draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror or error}") from None
