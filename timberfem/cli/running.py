"""Solve a model or a detail, and hand over its results.

Folders are checked before solving, and written before printing: a mistyped one wastes no solution, and a reader that
closes the pipe loses no file.
"""

from pathlib import Path
from typing import TYPE_CHECKING

from timberfem.cli.options import Export, Json, NoReport, Output
from timberfem.details.catalogue import DETAILS
from timberfem.errors import IncompleteError, InputError
from timberfem.output.files import check_folder, json_text

if TYPE_CHECKING:
    from timberfem.details.common.base import Detail
    from timberfem.output.records import Record


def run(
    file: Path, /, *, output: Output = None, no_report: NoReport = False, json: Json = False, export: Export = None
) -> None:
    """Solve a model file, or a file with the inputs of a detail.

    Parameters
    ----------
    file
        A TOML file.
    """
    from timberfem.inputs.definition import suggestion
    from timberfem.inputs.text import read_toml

    if file.suffix.lower() in (".msh", ".geo"):
        raise InputError(f"{file}: run takes a model file, which names its mesh with a line such as mesh = 'beam.msh'")
    values = read_toml(file)
    if "detail" in values:
        name = str(values.pop("detail"))
        if name not in DETAILS:
            raise InputError(f"{file}: detail: {name!r} is unknown; {suggestion(name, DETAILS, 'details')}")
        run_detail(DETAILS[name].load().parse(values, str(file)), output, not no_report, json, export, [file])
        return
    if export is not None:
        raise InputError(f"--export is for details, and {file} is a model already")
    from timberfem.model.model import model_from

    model = model_from(values, file)
    check_folder(output)
    failure = None
    try:
        results = model.solve()
    except IncompleteError as error:
        failure, results = error, error.results
    except InputError as error:
        raise type(error)(f"{file}: {error}") from None
    text = _printed(results, json)
    if output is not None:
        results._write(output, [file, model.mesh.path], not no_report)
    print(text, end="")
    if failure is not None:
        raise failure


def run_detail(
    detail: "Detail", output: Path | None, report: bool, json: bool, export: Path | None, inputs: list[Path]
) -> None:
    check_folder(output)
    check_folder(export)
    try:
        results = detail.solve()
    except IncompleteError as error:  # the steps that converged are those of its model
        if output is not None:
            error.results._write(output, inputs, report)
        raise
    text = _printed(results, json)
    if export is not None:
        results._export(export, inputs)
    if output is not None:
        results._write(output, inputs, report)
    print(text, end="")


def _printed(results: "Record", json: bool) -> str:
    text = json_text(results.to_dict())  # also for the summary, since it refuses results that are not finite
    return text if json else f"{results}\n"
