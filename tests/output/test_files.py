import math
from contextlib import nullcontext
from pathlib import Path

import pytest

from timberfem.errors import InputError, SolutionError
from timberfem.output.files import json_text, write_files


def contents(folder):
    return {path.name: path.read_text(encoding="utf-8") for path in folder.iterdir() if path.is_file()}


def test_texts_and_writers_replace_their_files_and_no_others(tmp_path):
    write_files(tmp_path / "a/b", {"one": "old", "other": "kept"})
    write_files(tmp_path / "a/b", {"one": "N/mm²", "two": lambda path: path.write_text("2")})
    assert contents(tmp_path / "a/b") == {"one": "N/mm²", "two": "2", "other": "kept"}


@pytest.mark.parametrize(
    ("failure", "raised"), [(OSError(28, "No space left"), InputError), (KeyboardInterrupt(), KeyboardInterrupt)]
)
def test_a_failure_halfway_leaves_all_earlier_files_as_they_were(tmp_path, failure, raised):
    def fail(path):
        path.write_text("half")
        raise failure

    write_files(tmp_path, {"one": "old", "two": "old"})
    with pytest.raises(raised):
        write_files(tmp_path, {"one": "new", "two": fail})
    assert contents(tmp_path) == {"one": "old", "two": "old"}


def test_a_folder_in_the_way_stops_all_files(tmp_path):
    (tmp_path / "two").mkdir()
    with pytest.raises(InputError, match="it is a folder"):
        write_files(tmp_path, {"one": "new", "two": "new"})
    assert contents(tmp_path) == {}


def test_an_input_is_not_overwritten_under_another_spelling(tmp_path):
    write_files(tmp_path, {"mesh.msh": "input"})
    with pytest.raises(InputError, match="would overwrite"):
        write_files(tmp_path / ".." / tmp_path.name, {"mesh.msh": "new"}, [None, tmp_path / "mesh.msh"])
    assert contents(tmp_path) == {"mesh.msh": "input"}


@pytest.mark.parametrize("value", [math.nan, math.inf])
def test_json_refuses_a_number_that_is_not_finite(value):
    with pytest.raises(SolutionError, match=r"probes\.tip\.u is not a finite number"):
        json_text({"probes": {"tip": {"u": [0.0, value]}}})


def test_an_outdated_file_goes_unless_it_is_an_input(tmp_path):
    (old := tmp_path / "old").write_text("mine")
    with pytest.raises(InputError, match="overwrite the input"):
        write_files(tmp_path, {"one": "new"}, [old], outdated=["old"])
    assert contents(tmp_path) == {"old": "mine"}
    write_files(tmp_path, {"one": "new"}, outdated=["old", "absent"])
    assert contents(tmp_path) == {"one": "new"}


@pytest.mark.parametrize("failing", range(7))
def test_no_moment_of_the_exchange_shows_a_mix_and_a_failure_undoes_it(tmp_path, monkeypatch, failing):
    old, new = {"gone": "old", "one": "old", "last": "old"}, {"one": "new", "added": "new", "last": "new"}
    write_files(tmp_path, old)
    rename, seen = Path.replace, []

    def watched(source, target):
        """What is seen here is what a kill would leave."""
        seen.append({name: text for name, text in contents(tmp_path).items() if not name.startswith(".")})
        if len(seen) == failing + 1:
            raise PermissionError(13, "another program holds the file")
        return rename(source, target)

    monkeypatch.setattr(Path, "replace", watched)
    with pytest.raises(InputError, match="another program") if failing < 6 else nullcontext():
        write_files(tmp_path, new, outdated=["gone"])
    assert contents(tmp_path) == (old if failing < 6 else new)
    assert all(len(set(state.values())) <= 1 and ("last" not in state or state in (old, new)) for state in seen)
