"""Read the pages of the manual and do what they say. docs/architecture.md lists what a page may hold."""

import io
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tomllib
from contextlib import redirect_stderr, redirect_stdout
from decimal import Decimal
from pathlib import Path
from typing import NamedTuple
from unittest import mock

from pydantic import TypeAdapter

import timberfem as tf
from timberfem.cli.main import main
from timberfem.details.catalogue import DETAILS

ROOT = Path(__file__).parents[1]
PAGES = [path.relative_to(ROOT).as_posix() for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md")))]

# The only commands that are not run: they install, benchmark, run the tests or need a cluster.
EXEMPT = re.compile(
    r"pip install|apt-get install|python -m venv|timberfem completion \w+ --install"
    r"|python -m benchmarks"
    r"|pytest|\.ci/run|timberfem verify|python tools/|mkdocs "
    r"|dask |timberfem batch .* --scheduler"
)

FENCED = re.compile(r"(?:^<!-- (file|adds to): (\S+) -->\n+)?^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
NUMBER = re.compile(r"(?<![\w.])(-?\d+(?:\.\d+)?(?:e[-+]?\d+)?)")


class Block(NamedTuple):
    mark: str  # "file", "adds to" or nothing
    name: str
    language: str
    text: str


def text_of(page):
    return (ROOT / page).read_text(encoding="utf-8")


def blocks_of(page):
    return [Block(*found) for found in FENCED.findall(text_of(page))]


def prose_of(page):
    return FENCED.sub("", text_of(page))


def commands_of(text):
    for line in text.replace("\\\n", " ").splitlines():
        for command in line.split("&&"):
            if words := shlex.split(command, comments=True):
                yield words


def agrees(shown, printed):
    """Whether a printed number rounds to the one that is shown."""
    half_a_digit = Decimal("0.5").scaleb(Decimal(shown).as_tuple().exponent)
    return abs(Decimal(shown) - Decimal(printed)) <= half_a_digit


def same_line(shown, printed):
    ours, theirs = (NUMBER.split(" ".join(line.split())) for line in (shown, printed))
    return ours[::2] == theirs[::2] and all(map(agrees, ours[1::2], theirs[1::2]))


def check_output(shown, printed):
    """The lines that are shown were printed, in this order. Others may lie between them."""
    remaining = iter(printed.splitlines())
    for line in shown.splitlines():
        if line.strip() not in ("", "..."):
            assert any(same_line(line, other) for other in remaining), f"{line!r} is not in:\n{printed}"


def run_command(words):
    settings = {}
    while re.fullmatch(r"[A-Z_]+=.*", words[0]):
        settings.update([words.pop(0).split("=", 1)])
    program, *arguments = words
    if EXEMPT.match(" ".join(words)):
        return
    with mock.patch.dict(os.environ, settings):
        if program == "timberfem":
            with redirect_stderr(io.StringIO()) as errors:
                code = main(arguments)
            assert code == 0, f"{shlex.join(words)}\n{errors.getvalue()}"
        elif program == "gmsh":  # in a process of its own, since it ends the one that it runs in
            script = Path(sysconfig.get_path("scripts")) / "gmsh"
            subprocess.run([sys.executable, script, *arguments], check=True, capture_output=True, timeout=120)
        elif program == "python":
            (script,) = arguments
            run_python(Path(script).read_text(encoding="utf-8"), {"__name__": "__main__", "__file__": script})
        elif program == "cat":
            print(Path(*arguments).read_text(encoding="utf-8-sig"))
        else:
            {"cd": os.chdir, "cp": shutil.copy}[program](*arguments)


def run_python(source, namespace):
    """A comment that starts with a number says what its line prints."""
    lines = source.splitlines()

    def checked_print(*values, **options):
        print(*values, **options)
        if promise := re.search(r"  # ([-\[(]*\d[^:;]*)", lines[sys._getframe(1).f_lineno - 1]):
            shown, printed = NUMBER.findall(promise[1]), NUMBER.findall(" ".join(map(str, values)))
            assert len(shown) == len(printed), f"{promise[1]!r}, but it prints {values}"
            assert all(map(agrees, shown, printed)), f"{promise[1]!r}, but it prints {values}"

    namespace["print"] = checked_print
    exec(compile(source, "<snippet>", "exec"), namespace)


def merged(base, fragment):
    """Tables are merged and entries such as [[loads]] added. All else is replaced, and so are the sections."""
    whole = dict(base)
    for key, value in fragment.items():
        if isinstance(value, dict) and isinstance(base.get(key), dict):
            value = merged(base[key], value)
        elif isinstance(value, list) and "mesh" in base and key != "sections":
            value = base.get(key, []) + value
        whole[key] = value
    return whole


def run_toml(block):
    values = tomllib.loads(block.text)
    if block.mark == "adds to":
        base = Path(block.name)
        values = merged(tomllib.loads(base.read_text(encoding="utf-8")), values)
        del values["format"]
        if "detail" in values:
            print(DETAILS[values.pop("detail")].load().parse(values).solve())
        else:
            print(tf.Model.parse(values | {"mesh": tf.read_mesh(base.with_name(values["mesh"]))}).solve())
    elif "format" in values:
        Path("snippet.toml").write_text(block.text, encoding="utf-8")
        run_command(["timberfem", "run", "snippet.toml"])
    else:
        for key, value in values.items():
            field = tf.Model.model_fields[key]
            TypeAdapter(field.rebuild_annotation()).validate_python(value)


def follow(page):
    """Do all that a page says, in the present folder."""
    namespace, printed = {"__name__": "__main__"}, ""
    for block in blocks_of(page):
        if block.mark == "file":
            Path(block.name).write_text(block.text, encoding="utf-8")
        elif block.language == "text":
            check_output(block.text, printed)
        elif block.language:
            with redirect_stdout(io.StringIO()) as output:
                if block.language == "python":
                    run_python(block.text, namespace)
                elif block.language == "toml":
                    run_toml(block)
                else:
                    assert block.language == "sh", f"nothing checks a block of {block.language}"
                    for words in commands_of(block.text):
                        run_command(words)
            printed = output.getvalue() or printed
