"""The entry point. Commands import what they need when they run, so that `--help` stays quick."""

import os
import sys
from collections.abc import Sequence

from cyclopts import App, CycloptsError, Group, Parameter, UnusedCliTokensError

from timberfem.cli.batches import batch
from timberfem.cli.inspecting import materials, mesh
from timberfem.cli.plotting import plot
from timberfem.cli.running import run
from timberfem.cli.verifying import verify
from timberfem.details.catalogue import DETAILS
from timberfem.errors import InputError, TimberfemError
from timberfem.version import __version__


def application() -> App:
    app = App(
        name="timberfem",
        help="A finite-element engine for timber. Values are in N, mm and MPa unless they carry a unit, as in 50kN.",
        version=__version__,
        help_format="plaintext",
        default_parameter=Parameter(negative=()),
        result_action="return_value",
    )
    for command in (run, batch, plot, mesh, materials, verify):
        app.command(command)
    details = Group("Details")
    for name, entry in DETAILS.items():
        app.command(f"timberfem.cli.details:{entry.class_name}", name=name, help=entry.purpose, group=details)
    return app


def _dispatch(words: list[str]) -> int:
    app = application()
    commands = [name for name in app if not name.startswith("-")]
    if words and words[0] not in app:  # cyclopts would load every detail to find a suggestion
        from timberfem.inputs.definition import suggestion

        advice = suggestion(words[0], commands, "commands")
        if words[0].lower().endswith(".toml"):
            advice = f"to solve that file, write: timberfem run {words[0]}"
        raise InputError(f"{words[0]!r} is not a command; {advice}")
    try:
        return app(words, exit_on_error=False, print_error=False) or 0
    except UnusedCliTokensError as error:
        raise InputError(
            f"{' '.join(error.unused_tokens or ())!r} belongs to no flag. Give every flag one value, "
            "and write a value with its unit as one word, as in --shear 50kN"
        ) from None
    except CycloptsError as error:
        raise InputError(str(error)) from None


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit with 0 when done, 2 for bad input, and 1 where there is no solution or a case has failed."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a console that cannot show ³ must not lose the results
    try:
        code = _dispatch(list(sys.argv[1:] if arguments is None else arguments))
        sys.stdout.flush()  # so that a closed pipe shows here, and not on exit
        return code
    except TimberfemError as error:
        print(f"timberfem: error: {error}", file=sys.stderr)
        return error.exit_code
    except MemoryError:
        print("timberfem: error: this machine has too little memory for the model; use a coarser mesh", file=sys.stderr)
        return 1
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
