"""Lists all that timberfem promises to keep. `python -m tests.public_api` writes the list to public_api.txt."""

import dataclasses
import inspect
from pathlib import Path
from types import ModuleType

import timberfem
from timberfem.cli.main import application
from timberfem.details.catalogue import DETAILS
from timberfem.details.common.base import DetailResults
from timberfem.inputs.definition import Input, choices_of, parts_of, quantity_of
from timberfem.inputs.formula import Formula
from timberfem.model.parts.base_analysis import BaseAnalysis
from timberfem.model.parts.directions import Curved
from timberfem.model.parts.places import Position
from timberfem.model.parts.section import Section
from timberfem.model.results.cases import CaseResults
from timberfem.model.results.histories import SteppedResults
from timberfem.output.records import Record

SNAPSHOT = Path(__file__).with_suffix(".txt")
UNEXPORTED = {"a position": Position, "a formula": Formula, "a curved direction": Curved, "a record": Record}
UNEXPORTED |= {"a case's results": CaseResults, "a nonlinear case's results": SteppedResults}
UNEXPORTED |= {"a detail's results": DetailResults}
NOT_CALLED = (timberfem.Mesh, timberfem.Results, timberfem.batch.BatchResults)  # users only get them from functions


def lines():
    """A heading for each module, class and command, and an indented line for each of its members."""
    exported = dict(_exported(timberfem))
    for module in (value for value in (timberfem, *exported.values()) if isinstance(value, ModuleType)):
        yield f"module {module.__name__}"
        yield from (f"    {_member(name, getattr(module, name))}" for name in sorted(module.__all__))
    # Any other class goes by the first place where users meet it, so its own name may change.
    names = {kind: name for name, kind in (exported | UNEXPORTED).items() if inspect.isclass(kind)}
    for kind in (waiting := list(names)):
        for step, inner in _inner_classes(kind):
            if inner not in names:
                names[inner] = f"{names[kind]}.{step}"
                waiting.append(inner)
    for kind, name in names.items():
        yield f"class {name}"
        yield from (f"    {line}" for line in _class_lines(kind, names))
    yield from _command_lines()


def tables_of(field):
    """The inputs that a field takes as a table."""
    kinds = [part for part in parts_of([field]) if _is_input(part)]
    exported = [kind for name in timberfem.__all__ if _is_input(kind := getattr(timberfem, name))]
    for base in (Section, BaseAnalysis):  # their `type` chooses the class
        if base in kinds:
            return [kind for kind in exported if issubclass(kind, base)]
    return list(dict.fromkeys(kinds))


def _inner_classes(kind):
    for name, field in getattr(kind, "model_fields", {}).items():
        yield from ((name, table) for table in tables_of(field))
    if inspect.isclass(returned := getattr(getattr(kind, "solve", None), "__annotations__", {}).get("return")):
        yield "solve()", returned


def _is_input(kind):
    return isinstance(kind, type(Input)) and issubclass(kind, Input)


def _exported(module):
    for name in sorted(module.__all__):
        yield f"{module.__name__}.{name}", (value := getattr(module, name))
        if isinstance(value, ModuleType):
            yield from _exported(value)


def _member(name, value):
    if inspect.isclass(value) or not callable(value):
        return name
    returned = value.__annotations__.get("return")
    if returned in NOT_CALLED or not (dataclasses.is_dataclass(returned) or hasattr(returned, "_fields")):
        return name + _signature(value)
    given = {*getattr(returned, "__dataclass_fields__", ()), *_attributes(returned)}
    return f"{name}{_signature(value)} gives {', '.join(sorted(own for own in given if not own.startswith('_')))}"


def _signature(function):
    given = inspect.signature(function).parameters.values()
    bare = [parameter.replace(annotation=parameter.empty) for parameter in given if parameter.name != "self"]
    return str(inspect.Signature(bare))


def _attributes(kind):
    own = [base for base in kind.__mro__ if base.__module__.startswith("timberfem")]
    return sorted({name for base in own for name in vars(base) if not name.startswith(("_", "model_"))})


def _class_lines(kind, names):
    if kind is timberfem.Mesh:  # it is only handed on
        return
    if issubclass(kind, BaseException):
        yield from (f"caught by {base.__name__}" for base in kind.__mro__[1:-2])
    if _is_input(kind):
        yield from (_field(kind, name, names) for name in sorted(kind.model_fields))
    elif "__init__" in vars(kind) and kind not in NOT_CALLED and not issubclass(kind, Record):
        yield f"made with {_signature(kind)}"
    declared = [] if _is_input(kind) else [name for name in inspect.get_annotations(kind) if not name.startswith("_")]
    for name in sorted({*_attributes(kind), *declared}):
        if _is_input(kind) and name in vars(Input):
            continue
        value = getattr(kind, name, None)
        yield f".{name}" + (_signature(value) if callable(value) else "")
    if _is_input(kind):
        yield ", ".join(f".{name}{_signature(getattr(kind, name))}" for name in _attributes(Input))


def _field(kind, name, names):
    field = kind.model_fields[name]
    tables = [names[own].removeprefix("timberfem.") for own in tables_of(field)]
    quantity = None if tables else quantity_of(kind, name)
    unit = f" [{quantity.unit}]" if quantity and quantity.unit else ""
    value = field.get_default(call_default_factory=True)
    default = "required" if field.is_required() else f"= {value.given() if isinstance(value, Input) else value!r}"
    takes = dict.fromkeys([*map(repr, choices_of(field.annotation)), *tables])
    return f"{name}{unit} {default}" + (f"; takes {', '.join(takes)}" if takes else "")


def _command_lines():
    app = application()
    for name in sorted(name for name in app if not name.startswith("-")):
        yield f"command {name}"
        arguments = app[name].assemble_argument_collection(default_parameter=app.default_parameter)
        flags = [" ".join(argument.names) for argument in arguments]
        if name in DETAILS:  # the flags of a nested table follow from its fields
            flags = [flag for flag in flags if "." not in flag]
        yield from (f"    {flag}" for flag in flags if not flag.startswith("-"))
        yield from (f"    {flag}" for flag in sorted(flags) if flag.startswith("-"))


if __name__ == "__main__":
    SNAPSHOT.write_text("\n".join(lines()) + "\n", encoding="utf-8")
