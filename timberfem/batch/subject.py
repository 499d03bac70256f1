"""What a batch varies: a detail or a model, with the values that all its cases share."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from timberfem.batch.attachments import FILE_INPUTS, Files, plain
from timberfem.batch.targets import Target, matching, target_of, words_of
from timberfem.details.catalogue import DETAILS
from timberfem.details.common.base import Detail
from timberfem.errors import InputError
from timberfem.inputs.definition import Input, spelled, suggestion
from timberfem.inputs.table_cells import LONGEST_NAME, measures, name_and_unit
from timberfem.inputs.text import blaming, listed_faults, read_toml, with_lines


@dataclass(frozen=True)
class Subject:
    """A model is `whole` by itself. A detail may leave any input to the cases."""

    definition: type[Input]
    values: dict[str, Any]
    whole: Input | None = None
    sources: tuple[Path | None, ...] = ()

    @property
    def title(self) -> str:
        return self.definition._command if issubclass(self.definition, Detail) else "the model"

    @property
    def file_input(self) -> str | None:
        return FILE_INPUTS.get(self.definition.__name__)

    def target(self, name: str) -> Target:
        return target_of(name, self.definition, self.whole)

    def heading(self, header: str) -> tuple[str, str, Target | None]:
        """A column's name, its unit, and the input that it gives. A path that starts at an input must end at one."""
        failure = None
        for name, unit in dict.fromkeys([(header, ""), name_and_unit(header)]):  # material.f_m is not in metres
            if len(name) <= LONGEST_NAME and matching(words_of(name)[0], self.definition.model_fields) is not None:
                try:
                    target = self.target(name)
                except InputError as error:
                    failure = failure if failure and unit.isdecimal() else error
                    continue
                is_word = unit and header[-1] not in "])" and not (target.quantity and measures(unit, target.quantity))
                return name, unit, None if is_word else target  # depth_min is not a depth in minutes
        if failure is not None:
            raise InputError(f"column {header!r}: {failure}")
        return name, unit, None


def subject_of(given: Any, files: Files) -> Subject:
    """From a detail's name, class or instance, a model, or the path of a TOML file."""
    if isinstance(given, str) and (name := spelled(given, DETAILS)) in DETAILS:
        given = DETAILS[name].load()
    if isinstance(given, type) and issubclass(given, Detail):
        return _detail(given, {}, None, files)
    if isinstance(given, Detail):
        return _detail(type(given), plain(given), None, files)
    if isinstance(given, str | os.PathLike):
        return _from_file(Path(given), files)
    from timberfem.model.model import Model

    if not isinstance(given, Model):
        raise InputError(f"a batch varies a detail, a model or a TOML file of one; got {given!r:.80}")
    return Subject(Model, plain(given), given, (given.mesh.path,))


def _from_file(path: Path, files: Files) -> Subject:
    if path.suffix.lower() in (".csv", ".xlsx"):
        raise InputError(f"name the detail or the model file before the table {path}")
    if not path.suffix and not os.path.isfile(path):  # noqa: PTH113, since Path.is_file raises for some names
        raise InputError(f"{str(path)!r} is no detail and no TOML file; {suggestion(str(path), DETAILS, 'details')}")
    values = read_toml(path)
    if "detail" in values:
        if (name := str(values.pop("detail"))) not in DETAILS:
            with blaming(path):
                raise InputError(f"detail: {name!r} is unknown; {suggestion(name, DETAILS, 'details')}")
        return _detail(DETAILS[name].load(), values, path, files)
    from timberfem.model.model import model_from

    model = model_from(values, path)
    return Subject(type(model), plain(model), model, (path, model.mesh.path))


def _detail(definition: type[Detail], values: dict[str, Any], path: Path | None, files: Files) -> Subject:
    if definition.__module__ == "__main__":
        raise InputError(f"the workers cannot import {definition.__name__}; define it in a module, not in the script")
    fields = definition.model_fields
    if faults := [f"{key}: unknown key; {suggestion(key, fields, 'keys')}" for key in values if key not in fields]:
        raise InputError(listed_faults(str(path), with_lines(str(path), faults)))
    if (name := FILE_INPUTS.get(definition.__name__)) in values:
        values = values | {name: files.attached(name, values[name], path.parent if path else Path())}
    return Subject(definition, values, None, (path,))
