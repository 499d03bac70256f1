"""Solve a model or a detail, and hand over its results.

Folders are checked before solving, and written before printing: a mistyped one wastes no solution, and a reader that
closes the pipe loses no file.
"""

import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

from timberfem.cli.options import Export, Json, NoReport, Output
from timberfem.details.catalogue import DETAILS
from timberfem.errors import IncompleteError, InputError
from timberfem.output.files import check_folder, json_text, write_files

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
    from timberfem.inputs.text import blaming, read_toml

    if file.suffix.lower() in (".msh", ".geo"):
        raise InputError(f"{file}: run takes a model file, which names its mesh with a line such as mesh = 'beam.msh'")
    values = read_toml(file)
    if "detail" in values:
        name = str(values.pop("detail"))
        if name not in DETAILS:
            with blaming(file):
                raise InputError(f"detail: {name!r} is unknown; {suggestion(name, DETAILS, 'details')}")
        run_detail(DETAILS[name].load().parse(values, str(file)), output, not no_report, json, export, [file])
        return
    if export is not None:
        raise InputError(f"--export is for details, and {file} is a model already")
    from timberfem.model.model import model_from

    model = model_from(values, file)
    check_folder(output)
    inputs = [file, model.mesh.path]
    try:
        results = model.solve()
    except IncompleteError as error:
        text = _printed(error.results, json)
        failure = _with_steps_written(error, output, inputs, not no_report)
        print(text, end="")
        raise failure from None
    text = _printed(results, json)
    if output is not None:
        with _tidy_on_termination():
            results._write(output, inputs, not no_report)
    print(text, end="")


def run_detail(
    detail: "Detail", output: Path | None, report: bool, json: bool, export: Path | None, inputs: list[Path]
) -> None:
    from timberfem.inputs.text import blaming

    check_folder(output)
    check_folder(export)
    try:
        with blaming(inputs[0]) if inputs else nullcontext():
            results = detail.solve()
    except IncompleteError as error:  # the steps that converged are those of its model
        raise _with_steps_written(error, output, [*inputs, *detail._input_files()], report) from None
    text, inputs = _printed(results, json), [*inputs, *detail._input_files()]
    with _tidy_on_termination():
        if output is not None:
            model = {} if export is None else {str(export.absolute() / k): v for k, v in results._model_files().items()}
            results._write(output, inputs, report, model)
        elif export is not None:
            write_files(export, results._model_files(), inputs)
    print(text, end="")


def _with_steps_written(
    error: IncompleteError, output: Path | None, inputs: Sequence[Path | None], report: bool
) -> IncompleteError:
    if output is None:
        return error
    with _tidy_on_termination():
        place = error.results._write_incomplete(output, inputs, report)
    if place == output:
        return error
    kept = f"The earlier results in {output} are kept; the steps that converged are in {place}"
    return IncompleteError(f"{error}. {kept}", error.results)


@contextmanager
def _tidy_on_termination() -> Iterator[None]:
    """Let `kill` and a closed terminal end the process by an exception, as Ctrl-C does, so that writing is undone."""
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    may = threading.current_thread() is threading.main_thread()
    numbers = [number for number in numbers if may and signal.getsignal(number) == signal.SIG_DFL]
    for number in numbers:
        signal.signal(number, lambda caught, _: sys.exit(128 + caught))
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)


def _printed(results: "Record", json: bool) -> str:
    text = json_text(results.to_dict())  # also for the summary, since it refuses results that are not finite
    return text if json else f"{results}\n"
