import json
import shlex
import shutil
from pathlib import Path
from typing import NamedTuple

import pytest

from timberfem.cli.main import main

EXAMPLES = Path(__file__).parents[2] / "examples"


class Outcome(NamedTuple):
    code: int
    out: str
    err: str

    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)

    def refusal(self, code=2):
        """The message of a command that must have failed without printing a result."""
        assert (self.code, self.out) == (code, "")
        assert "timberfem: error: " in self.err
        return self.err


@pytest.fixture
def timberfem(tmp_path, monkeypatch, capsys):
    """Runs a command line in a folder that holds `notch.toml`, and `beam.toml` with its mesh."""
    shutil.copy(EXAMPLES / "notch.toml", tmp_path)
    shutil.copy(EXAMPLES / "beam_with_hole.msh", tmp_path)
    shutil.copy(EXAMPLES / "beam_with_hole.toml", tmp_path / "beam.toml")
    monkeypatch.chdir(tmp_path)
    return lambda line: Outcome(main(shlex.split(line)), *capsys.readouterr())
