"""The entry point. Commands import what they need when they run, so that `--help` stays quick."""

import atexit
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module

from cyclopts import App, CycloptsError, Group, Parameter, UnusedCliTokensError

from timberfem.details.catalogue import DETAILS
from timberfem.errors import InputError, TimberfemError
from timberfem.version import __version__

# The module of each command.
_COMMANDS = {
    "run": "running",
    "batch": "batches",
    "plot": "plotting",
    "mesh": "inspecting",
    "materials": "inspecting",
    "verify": "verifying",
    "completion": "completing",
}


def application(only: str | None = None) -> App:
    """With all commands, or with `only` one, which starts faster."""
    app = App(
        name="timberfem",
        help="A finite-element engine for timber. Values are in N, mm and MPa unless they carry a unit, as in 50kN.",
        version=__version__,
        help_format="plaintext",
        default_parameter=Parameter(negative=()),
        result_action="return_value",
    )
    for name, module in _COMMANDS.items():
        if only in (None, name):
            app.command(getattr(import_module(f"timberfem.cli.{module}"), name))
    details = Group("Details")
    for name, entry in DETAILS.items():
        if only in (None, name):
            app.command(f"timberfem.cli.details:{entry.class_name}", name=name, help=entry.purpose, group=details)
    return app


def _dispatch(words: list[str]) -> int:
    commands = [*_COMMANDS, *DETAILS]
    app = application(words[0] if words and words[0] in commands else None)
    # cyclopts would load every detail to find a suggestion. Its completion scripts may call __complete.
    if words and words[0] not in app and words[0] != "__complete":
        from timberfem.inputs.definition import suggestion

        advice = suggestion(words[0], commands, "commands")
        if words[0].lower().endswith(".toml"):
            advice = f"to solve that file, write: timberfem run {words[0]}"
        elif "completion" in words[0]:
            advice = "for shell completion, see: timberfem completion --help"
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


def _spare_the_collector(words: list[str]) -> None:
    """Imports make some 300,000 objects that live to the end, so searching them for cycles is a waste."""
    atexit.register(gc.freeze)
    if not words or words[0] not in ("batch", "verify"):  # these go through many models, which must be freed in time
        gc.set_threshold(500_000)


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit with 0 when done, 2 for bad input, and 1 where there is no solution or a case has failed."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    if arguments is None:  # the process is ours
        _spare_the_collector(words)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a console that cannot show ³ must not lose the results
    try:
        code = _dispatch(words)
        sys.stdout.flush()  # so that a closed pipe shows here, and not on exit
        return code
    except TimberfemError as error:
        print(f"timberfem: error: {error}", file=sys.stderr)
        return error.exit_code
    except MemoryError:
        print("timberfem: error: this machine has too little memory for the model; use a coarser mesh", file=sys.stderr)
        return 1
    except OSError as error:
        if not isinstance(error, BrokenPipeError):  # there the reader, such as `head`, has seen enough
            print(f"timberfem: error: {error}", file=sys.stderr)
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or what is left would fail again on exit
        return 1
