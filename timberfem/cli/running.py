"""Solve a model or a detail, and hand over its results."""

from pathlib import Path
from typing import TYPE_CHECKING

from timberfem.cli.options import Export, Json, Output, print_json
from timberfem.details.catalogue import DETAILS
from timberfem.errors import InputError

if TYPE_CHECKING:
    from timberfem.details.detail import Detail


def run(file: Path, /, *, output: Output = None, json: Json = False, export: Export = None) -> None:
    """Solve a model file, or a file with the inputs of a detail.

    Parameters
    ----------
    file
        A TOML file.
    """
    from timberfem.inputs.definition import suggestion
    from timberfem.inputs.text import read_toml
    from timberfem.model.model import model_from
    from timberfem.output.files import write_files

    values = read_toml(file)
    if "detail" in values:
        name = str(values.pop("detail"))
        if name not in DETAILS:
            raise InputError(f"{file}: detail: {name!r} is unknown; {suggestion(name, DETAILS, 'details')}")
        run_detail(DETAILS[name].load().parse(values, str(file)), output, json, export, [file])
        return
    if export is not None:
        raise InputError(f"--export is for details, and {file} is a model already")
    model = model_from(values, file)
    try:
        results = model.solve()
    except InputError as error:
        raise type(error)(f"{file}: {error}") from None
    print_json(results.to_dict()) if json else print(results)
    if output is not None:
        write_files(output, results._files(), [file, model.mesh.path])


def run_detail(detail: "Detail", output: Path | None, json: bool, export: Path | None, inputs: list[Path]) -> None:
    results = detail.solve()
    print_json(results.to_dict()) if json else print(results)
    if export is not None:
        results._export(export, inputs)
    if output is not None:
        results._write(output, inputs)
