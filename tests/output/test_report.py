import os
import re
import shutil
import subprocess

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread
from numpy.testing import assert_allclose

import timberfem as tf
from tests.support import TIMBER, rectangle
from timberfem.cli.main import main
from timberfem.meshes.extrusion import extrude
from timberfem.output.pictures import screens, space
from timberfem.output.pictures.album import Album
from timberfem.output.vtu import VtuFile

NAME = "<script>document.title = 'ran'</script> $\\x$ & ü"


@pytest.fixture(scope="module")
def model():
    return tf.Model(
        mesh=rectangle(),
        materials={"timber": TIMBER.replace(density=400)},
        sections=[tf.PlaneStress(on="body", material="timber", thickness=100)],
        supports=[tf.Support(name=NAME, on="left", ux=0, uy=0)],
        loads=[
            tf.Load(on="top", line_load=(0, -5), case=NAME),
            tf.Load(gravity=True, case=NAME),
            tf.Load(on="right", force=(900, 0)),
        ],
        lines=[tf.Line(name="across", start=(200, 0), end=(200, 200))],
    )


@pytest.fixture(scope="module")
def results(model):
    return model.solve()


@pytest.fixture(scope="module")
def folder(results, tmp_path_factory):
    results.write(path := tmp_path_factory.mktemp("out"), report=True)
    return path


@pytest.fixture(scope="module")
def block():
    return tf.Model(
        mesh=extrude(rectangle("quad", 2, 1), [np.array([0, 100])]),
        materials={"timber": TIMBER.replace(G_rolling=60, nu_cross=0.4)},
        sections=[tf.Solid(on="body", material="timber")],
        supports=[tf.Support(on={"x": 0}, ux=0, uy=0, uz=0)],
        loads=[tf.Load(on={"x": 400}, force=(0, 0, -1000))],
    ).solve()


def test_the_report_stands_alone_and_keeps_its_order(folder):
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert re.findall(r'<section id="(\w+)', page) == [
        "answer",
        "model",
        "inputs",
        "pictures",
        "mesh",
        "warnings",
        "method",
    ]
    assert {link[:5] for link in re.findall(r'(?:src|href)="([^#"][^"]*)', page)} == {"data:"}
    assert "<script" not in page and "&lt;script&gt;" in page
    assert "line_load = [0, -5] N/mm" in page and tf.__version__ in page


def test_a_browser_shows_names_as_text_and_every_picture(folder, tmp_path):
    if (browser := shutil.which("chromium")) is None:
        pytest.skip("needs chromium")
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    flags += " --disable-component-update --disable-sync --window-size=900,4000 --hide-scrollbars --dump-dom"
    flags += " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    files = [f"--user-data-dir={tmp_path / 'profile'}", f"--screenshot={tmp_path / 'page.png'}"]
    command = [browser, *flags.split(), *files, (folder / "report.html").as_uri()]
    page = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=180, check=True).stdout
    assert "<title>Model of 400 x 200 mm" in page
    assert "reaction &lt;script&gt;document.title = 'ran'&lt;/script&gt; $\\x$ &amp; ü" in page
    red, _, blue = imread(tmp_path / "page.png")[..., :3].reshape(-1, 3).T
    assert (red > blue + 0.2).sum() > 5000  # only the fields are red


def test_a_report_that_no_longer_fits_is_removed_but_a_foreign_one_stays(results, folder, tmp_path):
    shutil.copy(folder / "report.html", tmp_path)
    results.write(tmp_path)
    assert not (tmp_path / "report.html").exists()
    (tmp_path / "report.html").write_text("mine")
    results.write(tmp_path)
    assert (tmp_path / "report.html").read_text() == "mine"


def test_marks_show_where_and_which_way(results):
    marks = results._album.pictures.marks
    assert_allclose(marks[NAME].weight, [[200, 100, 0, 0, -1, 0]], atol=1e-9)
    assert_allclose(np.array(marks[NAME].forces)[:, 1:], [[200, 0, 0, -1, 0]] * 9, atol=1e-9)
    assert {(row[0], *row[3:]) for row in marks["main"].supports} == {(0, 1, 0, 0), (0, 0, 1, 0)}
    assert {(round(row[0]), *row[3:]) for row in marks["main"].forces} == {(400, 1, 0, 0)}


def test_the_command_draws_the_same_from_stored_results(results, folder, tmp_path, capsys):
    assert isinstance(results.plot("tau", case=NAME, file=tmp_path / "a.png"), Figure)
    assert main(["plot", str(folder), "tau", "--case", NAME, "-o", str(tmp_path / "b.png")]) == 0
    assert (imread(tmp_path / "a.png") == imread(tmp_path / "b.png")).all()
    assert main(["plot", str(folder / "results.json"), "--list"]) == 0
    assert {"line across", "sigma_90", "stress_xy", "mesh"} <= set(capsys.readouterr().out.splitlines())


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("sigma90 -o a.png", "did you mean 'sigma_90'"),
        ("--case mian -o a.png", "did you mean 'main'"),
        ("-o a.doc", "must end in"),
        ("--scale -1 -o a.png", "0 or more"),
    ],
)
def test_the_command_names_what_is_wrong(folder, words, cause, capsys):
    assert main(["plot", str(folder), *words.split()]) == 2
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize("name", ["pictures.json", "results.vtu"])
def test_a_damaged_file_is_named(folder, name, tmp_path, capsys):
    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    (tmp_path / name).write_bytes((folder / name).read_bytes()[:500])
    assert main(["plot", str(tmp_path), "-o", str(tmp_path / "a.png")]) == 2
    assert f"{name} is damaged" in capsys.readouterr().err


def test_a_line_is_drawn_with_its_own_values_in_each_case(results):
    for name, case in results.cases.items():
        for figure in (results.plot("line across", case=name), case.plot("line across")):
            assert_allclose(figure.axes[0].lines[0].get_ydata(), case.lines.across.grain_stress.sigma_0)


def test_a_case_never_shows_the_mode_of_another(model):
    loads = [tf.Load(on="right", force=(-900, 0)), tf.Load(on="right", force=(0, 0), case="idle")]
    column = model.replace(loads=loads, analysis={"type": "buckling", "modes": 1}).solve()
    assert "mode_1" in column._album.names("main")
    with pytest.raises(tf.InputError, match="field 'mode_1'"):
        column.plot("mode_1", case="idle")
    album = model.replace(analysis={"type": "modal", "modes": 1}).solve()._album  # a vibration is of no case
    assert album._content(album.choose("mode_1", NAME), None).title == "mode_1"


def test_a_report_and_the_grid_share_their_arrays(block, tmp_path, monkeypatch):
    made = []
    grid = block._field_files()["results.vtu"]
    counted = VtuFile(lambda: made.append(1) or grid.pieces())
    monkeypatch.setattr(block, "_field_files", lambda: {"results.vtu": counted})
    monkeypatch.setattr(Album, "image", lambda album, picture: ("image/png", bytes(len(album.grid.points))))
    block.write(tmp_path, report=True)
    assert len(made) == 1


def test_a_notebook_gets_the_summary_and_a_picture(results):
    page = results.cases.main._repr_html_()
    assert "-0.9000, 0 kN" in page and "data:image/png" in page and "<script" not in page


def test_pyvista_gets_the_arrays(block):
    grid = block.to_pyvista()
    assert_allclose(grid.volume, 400 * 200 * 100)
    assert grid["displacement"][:, 2].min() < 0


def test_a_solid_is_rendered_off_screen(block, tmp_path):
    if not screens.can_render():
        pytest.skip("needs OpenGL")
    block.plot("sigma_0", file=tmp_path / "a.png")
    red, _, blue = imread(tmp_path / "a.png")[..., :3].reshape(-1, 3).T
    assert (red > blue + 0.2).mean() > 0.01 and (blue > red + 0.2).mean() > 0.005


def test_without_opengl_only_the_plot_fails(block, tmp_path, monkeypatch):
    monkeypatch.setattr(space, "can_render", lambda: False)
    with pytest.raises(tf.SolutionError, match="libosmesa6"):
        block.plot(file=tmp_path / "a.png")
    block.write(tmp_path, report=True)
    assert "data:image/png" in (tmp_path / "report.html").read_text(encoding="utf-8")
