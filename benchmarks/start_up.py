"""Whole processes of the timberfem command, beside the least that any program on the same libraries must take.

`help` sets `timberfem --help` beside a process that imports numpy. `notch` sets `timberfem notch --json` beside one
that imports numba and calls one cached function. All are warm: an untimed run first fills numba's cache and writes the
bytecode, as an installer does. A ratio of 0.625 means that timberfem takes 1.6 times as long.
"""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from functools import cache
from pathlib import Path

from benchmarks.definition import Benchmark, Contender, Size

NOTCH = "notch --json --width 160 --depth 600 --net-depth 420 --shear 50kN --support-distance 300"
TIMBER = "--material.grade GL24h --material.E90 510 --material.nu 0.45"
LOAD_FACTOR = 59.25 / 50  # extrapolated from three nested meshes of an independent program

BARE = {
    "help": "import numpy",
    "notch": "import numba\n\n@numba.njit(cache=True)\ndef twice(x):\n    return 2 * x\n\ntwice(1.0)",
}


@cache
def _folder():
    return tempfile.TemporaryDirectory(prefix="timberfem-start-up-")


def _output(command):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}
    environment["PYTHONPYCACHEPREFIX"] = _folder().name
    return subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout


_warm_up = cache(_output)


def with_timberfem(task, threads):
    script = shutil.which("timberfem", path=sysconfig.get_path("scripts"))
    words = ["--help"] if task == "help" else f"{NOTCH} {TIMBER}".split()
    command = (*([script] if script else [sys.executable, "-m", "timberfem"]), *words)
    _warm_up(command)

    def run():
        output = _output(command)
        return b"Usage" in output if task == "help" else abs(json.loads(output)["load_factor"] / LOAD_FACTOR - 1) < 5e-3

    return run


def with_bare_python(task, threads):
    script = Path(_folder().name, f"bare_{task}.py")
    if not script.exists():  # writing it again would outdate numba's cache
        script.write_text(BARE[task])
    _warm_up(command := (sys.executable, script))
    return lambda: _output(command) == b""


benchmark = Benchmark(
    title="A whole process, beside one that imports numpy (help) or calls one cached numba function (notch)",
    answer="1 if the output is right",
    tolerance=0,
    sizes=[
        Size("help", "help", expected=1, repeats=9, speed_targets={"bare Python": 1 / 2.5}),
        Size("notch", "notch", expected=1, repeats=9, speed_targets={"bare Python": 1 / 1.6}),
    ],
    contenders=[
        Contender("timberfem", "timberfem", with_timberfem),
        Contender("bare Python", "numba", with_bare_python),
    ],
)
