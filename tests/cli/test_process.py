"""What only a process of its own can show."""

import json
import os
import shutil
import subprocess
import sys
from importlib import metadata

import pytest

HEAVY = {"dask", "gmsh", "llvmlite", "matplotlib", "meshio", "numba", "pyvista", "scipy", "vtkmodules"}


def test_importing_and_asking_for_help_load_nothing_heavy():
    script = """
import sys, timberfem
assert "numpy" not in sys.modules
from timberfem.cli.main import main
for words in ([], ["--help"], ["--version"], ["run", "--help"], ["notch", "--help"]):
    assert main(words) == 0
assert main(["noch"]) == 2
print(*sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    loaded = done.stdout.splitlines()[-1].decode().split()
    assert "timberfem.details.notch.detail" in loaded
    assert not HEAVY.intersection(loaded)


def test_standard_output_is_one_json_object_and_nothing_else(timberfem):
    command = [sys.executable, "-m", "timberfem", "run", "notch.toml", "--json"]
    done = subprocess.run(command, capture_output=True, check=True)
    assert json.loads(done.stdout) == timberfem("run notch.toml --json").json()


def test_bad_input_exits_with_2_and_one_line_on_a_console_of_plain_ascii(tmp_path):
    command = [sys.executable, "-m", "timberfem", "run", "träger.toml"]
    done = subprocess.run(command, capture_output=True, cwd=tmp_path, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (2, b"", 1)


def test_a_closed_pipe_gives_no_traceback():
    reading, writing = os.pipe()
    os.close(reading)
    buffered = {name: value for name, value in os.environ.items() if name != "PYTHONUNBUFFERED"}
    command = [sys.executable, "-m", "timberfem", "materials", "C24"]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, env=buffered)
    os.close(writing)
    assert (done.returncode, done.stderr) == (1, b"")


def test_the_version_is_the_installed_one(timberfem):
    assert timberfem("--version") == (0, metadata.version("timberfem") + "\n", "")


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("bash"), reason="needs bash")
def test_an_installed_script_completes_commands_and_flags_in_bash(timberfem, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.delenv("XDG_DATA_HOME", raising=False)
    assert timberfem("completion bash --install").code == 0
    script = """
source ~/.bashrc
completer=$(complete -p timberfem | sed 's/.*-F \\([^ ]*\\).*/\\1/')
offer() { COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); COMP_LINE="$*"; $completer; echo "${COMPREPLY[*]}"; }
offer timberfem no
offer timberfem notch --net
offer timberfem run --js
"""
    done = subprocess.run(["bash", "-c", script], capture_output=True, text=True)
    assert done.stdout.splitlines() == ["notch", "--net-depth", "--json"]


def test_completion_names_the_shells_that_it_knows(timberfem):
    assert "zsh" in timberfem("completion csh").refusal()
    assert "timberfem completion" in timberfem("--install-completion").refusal()
