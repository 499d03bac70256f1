"""Write a set of files so that earlier ones stay whole, whatever goes wrong."""

import json
import math
import os
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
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
    """Write texts, or call writers, under temporary names, and put them in place only when all are complete.

    Their paths count from the folder. The `outdated` files, which would not match the new ones, go in the same step.
    After any exception all is as it was. The last of the `files` is there only while all the others are.
    """
    folder, mark = Path(folder), uuid.uuid4().hex[:8]
    drafts = {path: path.with_name(f".new-{mark}-{path.name}") for path in (folder / name for name in files)}
    touched = list(dict.fromkeys([*reversed(drafts), *(folder / name for name in outdated)]))
    for parent in (parents := dict.fromkeys(path.parent for path in drafts)):
        check_folder(parent)
    try:
        for source in inputs:
            if source and source.exists() and any(path.exists() and path.samefile(source) for path in touched):
                raise InputError(f"writing to {folder} would overwrite the input {source}; choose another folder")
        if blocked := [path for path in drafts if path.is_dir()]:
            raise InputError(f"cannot write {blocked[0]}: it is a folder")
        for parent in parents:
            parent.mkdir(parents=True, exist_ok=True)
        try:
            for draft, content in zip(drafts.values(), files.values(), strict=True):
                draft.write_text(content, encoding="utf-8") if isinstance(content, str) else content(draft)
                with draft.open("rb+") as file:  # some file systems tell of a full disk only now
                    os.fsync(file.fileno())
            present = [path for path in touched if os.path.lexists(path) and not path.is_dir()]
            alone = len(touched) == 1  # one rename is whole by itself
            _exchange(drafts, {} if alone else {path: path.with_name(f".old-{mark}-{path.name}") for path in present})
        finally:
            _remove(drafts.values())
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror or error}") from None


def _exchange(drafts: Mapping[Path, Path], aside: Mapping[Path, Path]) -> None:
    """All earlier files move aside before the first new one moves in, so that not even a kill leaves a mix."""
    try:
        for path, earlier in aside.items():
            path.replace(earlier)
        for path, draft in drafts.items():
            draft.replace(path)
    except BaseException:  # such as Ctrl-C, or on Windows a file that another program holds open
        if aside or len(drafts) > 1:
            _remove(path for path, draft in reversed(list(drafts.items())) if not draft.exists())
        for path, earlier in reversed(list(aside.items())):
            if os.path.lexists(earlier):
                earlier.replace(path)
        raise
    _remove(aside.values())


def _remove(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()
