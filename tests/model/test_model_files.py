"""Model files as people save and mistype them."""

import random
import shutil
from pathlib import Path

import pytest

import timberfem as tf
from timberfem.cli.main import main
from timberfem.meshes.checking.building import build_mesh

EXAMPLES = Path(__file__).parents[2] / "examples"
BEAM = (EXAMPLES / "beam_with_hole.toml").read_text()


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(EXAMPLES / "beam_with_hole.msh", ".")

    def edited(*changes, encoding="utf-8", text=BEAM):
        for old, new in changes:
            assert old in text
            text = text.replace(old, new, 1)
        Path("beam.toml").write_bytes(text.encode(encoding))
        return tf.read_model("beam.toml")

    return edited


def faults(action):
    with pytest.raises(tf.InputError) as raised:
        action()
    return [line.strip() for line in str(raised.value).splitlines()]


def line_of(words):
    return f"line {BEAM[: BEAM.index(words)].count(chr(10)) + 1}"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_from_windows_is_the_same_model(read, encoding):
    Path("Träger 1").mkdir()
    shutil.copy("beam_with_hole.msh", "Träger 1/Größe A.msh")
    changes = [
        ('"beam_with_hole.msh"', r"'Träger 1\größe a.MSH'"),
        ("GL24h", "gl 24h"),
        ("plane_stress", "Plane Stress"),
        ("= 160", '= "0,16 m"'),
        ("-4 kN/m", "\N{EN DASH}4,0\N{NO-BREAK SPACE}kN/m"),
    ]
    saved, clean = read(*changes, encoding=encoding, text=BEAM.replace("\n", "\r\n")), read()
    assert (saved.mesh.points == clean.mesh.points).all()
    assert saved.given() | {"mesh": None} == clean.given() | {"mesh": None}


def test_faults_of_values_names_and_groups_come_at_once_with_their_lines(read):
    changes = {
        '"GL24h"': ('"GL25h"', "materials.glulam.grade: unknown grade"),
        'on = "timber"': ('on = "timbre"', "sections[1].on: the mesh has no group 'timbre'"),
        'material = "glulam"': ('material = "gluelam"', "sections[1].material: there is no material"),
        "thickness = 160": ("thickness = nan", "sections[1].thickness: must be a finite number"),
        'on = "right"': ("at = [5900.5, 1]", "supports[2].at: no node lies at"),
        'on = "top"': ("on = { y = 9000 }", "loads[2].on: no node lies at this position"),
        "[combinations.ultimate]": ("[combinations.ultimate]", "combinations.ultimate: no load has the case 'snwo'"),
        "at = [3000, 0]": ("at = [30000, 0]", "probes[1].at: (30000, 0) lies outside the body"),
    }
    head, *found = faults(
        lambda: read(("snow = 1.5", "snwo = 1.5"), *((old, new) for old, (new, _) in changes.items()))
    )
    assert head == "beam.toml: 8 faults"
    for fault, (old, (_, words)) in zip(found, changes.items(), strict=True):
        assert fault.startswith(f"{line_of(old)}: {words}")


def test_all_unknown_groups_are_given_when_solving(read):
    model = read(('"left_bearing"', '"left_baering"'), ('on = "top"', 'on = ["roof", "top", 99]'))
    (head, *found), top = faults(model.solve), 'on = "top"'
    assert head == "beam.toml: 3 faults"
    assert [fault.split(";")[0] for fault in found] == [
        f"{line_of('left_bearing')}: rigid[1].on: the mesh has no group 'left_baering'",
        *(f"{line_of(top)}: loads[2].on: the mesh has no group {name!r}" for name in ("roof", 99)),
    ]


def test_a_fault_that_only_building_shows_has_its_line_and_names_the_file_once(read, capsys):
    read(('on = "rim"', 'on = "top"'))
    assert main(["run", "beam.toml"]) == 2
    line = BEAM[: BEAM.rindex("[[probes]]")].count("\n") + 1
    assert capsys.readouterr().err.startswith(f"timberfem: error: beam.toml: line {line}: probe 'rim': `on` selects")


def test_a_detail_file_gives_its_lines(read, capsys):
    Path("notch.toml").write_text('detail = "Notch"\nwidth = 0\ndepth = inf\n[material]\nE9O = 300\n')
    assert main(["run", "notch.toml"]) == 2
    assert [line.split(": ")[:2] for line in capsys.readouterr().err.splitlines()[1:]] == [
        ["  net_depth", "is missing"],
        ["  line 2", "width"],
        ["  line 3", "depth"],
        ["  line 5", "material.E9O"],
    ]


def test_every_faulty_row_of_a_climate_has_its_line(read):
    climate = (
        '[analysis]\ntype = "Creep"\ndays = 9\nlaws.glulam = "toratti"\nmoisture = [\n[0, 12],\n[5, 0.2],\n[nan, 9]]\n'
    )
    _, first, second = faults(lambda: read(("[materials.glulam]", f"{climate}[materials.glulam]")))
    assert first.startswith("line 11: analysis.moisture: row 2: is in per cent")
    assert second.startswith("line 12: analysis.moisture: row 3: must be a finite number")


@pytest.mark.parametrize(
    "analysis",
    [
        {"type": "nonlinear", "max_steps": 4},
        {"type": "nonlinear", "history": [1, 0, 1, 0]},
        {"type": "creep", "days": 9, "laws": {"glulam": "toratti"}, "times": [1, 2, 3, 4]},
        {"type": "moisture", "days": 9, "initial_moisture": 12, "surfaces": [], "times": [1, 2, 3, 4]},
    ],
)
def test_steps_have_a_limit(read, monkeypatch, analysis):
    model = read()
    monkeypatch.setenv("TIMBERFEM_MAX_STEPS", "3")
    with pytest.raises(tf.InputError, match=r"analysis\.\w+: makes 4 steps, and the limit is 3"):
        model.replace(analysis=analysis)


def test_sizes_that_look_like_metres_get_a_warning(read):
    assert "sections[1].thickness = 0.16 mm is very small" in "".join(read(("= 160", "= 0.16")).solve().warnings)
    assert not read()._size_doubts()
    roof = tf.Model(
        mesh=build_mesh([[0, 0], [30, 0], [30, 2], [0, 2]], {"quad": [[0, 1, 2, 3]]}, {}),
        materials={"glulam": "GL24h"},
        sections=[tf.PlaneStress(material="glulam", thickness=200)],
    )
    assert "was it drawn in metres" in roof._size_doubts()[0]


def mutations(text, count, seed):
    chance = random.Random(seed)
    values = [
        "nan",
        "-inf",
        "0",
        "-1",
        "1e308",
        "true",
        '""',
        "[]",
        "{}",
        "[[1, 2], 3]",
        "[{}]",
        "2020-01-01",
        "'1,250'",
    ]
    values += ['{ formula = "9^9^9^9" }', '{ formula = "((x" }', "{ x = [0, 1e30] }", "1" * 400, '{ law = "gap" }']
    for _ in range(count):
        lines = text.split("\n")
        for place in chance.sample(range(len(lines)), chance.randint(1, 3)):
            line, cut = lines[place], chance.randint(0, len(lines[place]))
            replaced = f"{line.partition('=')[0]}= {chance.choice(values)}" if "=" in line else line
            spoilt = line[:cut] + chance.choice("[]{}\"'\\=,.#\0ä") + line[cut + 1 :]
            lines[place] = chance.choice([replaced] * 5 + [spoilt, "", chance.choice(lines)])
        yield "\n".join(lines)[: chance.randint(0, 8 * len(text))]


def test_damaged_files_give_only_our_errors(read, monkeypatch):
    mesh, outcomes = read().mesh, []
    monkeypatch.setattr("timberfem.model.model.read_mesh", lambda path: mesh)
    for text in mutations(BEAM, 150, seed=9):
        try:
            outcomes.append(bool(read(text=text)))
        except tf.InputError as error:
            outcomes.append(not str(error).startswith("beam.toml: ") and pytest.fail(str(error)))
    assert 5 < sum(outcomes) < 100


def test_a_backbone_that_powershell_saved_is_read(read):
    Path("joints").mkdir()
    Path("joints/a.json").write_text('{"curve": {"slip": [0, 2, 9], "force": [0, 5e3, 8e3]}}', encoding="utf-16")
    wall = {"panels": 2, "panel_width": 1250, "height": 2500, "thickness": 100, "connectors": 4, "drift": 20}
    wall |= {"base_stiffness": 100, "hold_down_stiffness": 1e4, "backbone": r"joints\a.json"}
    assert tf.details.ShearWall.parse(wall, "wall.toml").backbone == ((2, 5e3), (9, 8e3))
    for damaged in ("[" * 10**5, '{"slip": [1, NaN], "force": [1, 2]}', '{"slip": [[1]], "force": 2}'):
        Path("joints/a.json").write_text(damaged)
        with pytest.raises(tf.InputError, match=r"wall\.toml: backbone: "):
            tf.details.ShearWall.parse(wall, "wall.toml")
