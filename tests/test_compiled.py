import os
import subprocess
import sys

import numba
from numba.core import caching

from timberfem.compiled import kernel

SCRIPT = """
from timberfem.compiled import kernel

def double(x):
    return 2 * x

double.__module__ = "timberfem.compiled"
double = kernel(double)
print(double(21), double(0.25))
"""


def run(*arguments, cache):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, env=environment, check=True)
    assert done.stdout == "42 0.5\n"
    return done.stderr


def test_only_the_first_run_compiles_and_it_says_so_once(tmp_path):
    (script := tmp_path / "script.py").write_text(SCRIPT)
    assert run(script, cache=tmp_path / "cache").count("compiling") == 1
    assert run(script, cache=tmp_path / "cache") == ""


def test_kernels_work_where_numba_finds_no_place_for_a_cache(tmp_path):
    assert "set NUMBA_CACHE_DIR" in run("-c", SCRIPT, cache=tmp_path)


def test_kernels_work_where_the_disk_is_too_full_for_their_cache(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    def double(x):
        return 2 * x

    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(caching.IndexDataCacheFile, "save", full)
    assert kernel(double)(21) == 42
