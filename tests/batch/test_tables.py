"""Tables in and out, by the command."""

import json
import math
import shlex
import shutil
from pathlib import Path

import openpyxl
import pandas
import pytest

import timberfem as tf
from tests.batch.stand_in import Square
from timberfem.cli.main import main

EXAMPLES = Path(__file__).parents[2] / "examples"
RODS = "width,core_diameter,spacing\n160,12,250\n"
pytestmark = pytest.mark.usefixtures("solved")


def batch(line, table=None, encoding="utf-8"):
    if table is not None:
        Path("cases.csv").write_text(table, encoding=encoding)
    return main(["batch", *shlex.split(line)])


def section(**values):
    return tf.details.ReinforcedSection(**{"width": 160, "core_diameter": 12, "spacing": 250} | values).solve()


def test_rows_keep_their_order_and_own_columns_and_a_wrong_one_stops_no_other(read, capsys):
    table = "id,Width [m],core-diameter,spacing,material,material.E90,material.f_m,crossed,remark\n"
    table += '007,0.16,12,250,C24,400,30,TRUE,"a, b"\n2,-1,12,250,,,,,\n3,0.2,12,30 cm,,,,,\n4,0.2,12,wide,,,,,\n'
    assert batch("reinforced-section cases.csv -o out/results.csv", table) == 1
    rows = read("out/results.csv")
    assert [list(row.values())[:9] for row in rows] == [list(row.values()) for row in read("cases.csv")]
    assert [row["status"] for row in rows] == ["ok", "failed", "ok", "failed"]
    assert float(rows[0]["eta_tau"]) == section(material={"grade": "C24", "E90": 400}, crossed=True).eta_tau
    assert float(rows[2]["timber.tau"]) == section(width=200, spacing=300).timber.tau
    assert "material.grade = GL24h" in rows[2]["assumed"]
    assert (rows[1]["eta_tau"], rows[1]["message"][:6], rows[3]["message"][:8]) == ("", "width:", "spacing:")
    assert "4 cases, 2 ok, 2 failed" in capsys.readouterr().out


def test_a_german_table_comes_back_as_one(read):
    table = "Träger 2024\n\nTräger;width;core_diameter;spacing\n;cm;mm;m\nÜ1;16,5;12;0,25\n"
    assert batch("reinforced-section cases.csv -o results.csv", table, "cp1252") == 0
    assert Path("results.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    (row,) = read("results.csv", ";")
    assert (row["Träger"], row["width [cm]"]) == ("Ü1", "16,5")
    assert row["eta_tau"] == repr(section(width=165).eta_tau).replace(".", ",")


def test_an_ambiguous_number_fails_its_row(read):
    assert batch("reinforced-section cases.csv -o results.csv", "width;core_diameter;spacing\n160;12;1.250\n") == 1
    assert "ambiguous" in read("results.csv", ";")[0]["message"]


def test_formulas_stay_text_and_negative_numbers_stay_numbers(read):
    table = "=head,width,core_diameter,spacing,tau\n=1+1,160,12,250,-1.5\n@A1,160,12,250,-2 MPa\n-2+3,160,12,250,\n"
    assert batch("reinforced-section cases.csv -o results.csv", table) == 0
    shown = [(row["'=head"], row["tau"]) for row in read("results.csv")]
    assert shown == [("'=1+1", "-1.5"), ("'@A1", "-2 MPa"), ("'-2+3", "")]
    assert batch("reinforced-section cases.csv -o results.xlsx") == 0
    sheet = openpyxl.load_workbook("results.xlsx").active
    assert [(cell.value, cell.data_type) for cell in sheet["A"][:2]] == [("=head", "s"), ("=1+1", "s")]
    assert sheet["E2"].value == -1.5


def test_a_workbook_keeps_its_numbers_and_texts():
    book = openpyxl.Workbook()
    book.active.append(["id", "width [m]", "core_diameter", "spacing", "relaxation"])
    book.active.append(["007", 0.125, 12, 250, 0.25])
    book.active["E2"].number_format = "0%"
    book.save("cases.xlsx")
    assert batch("reinforced-section cases.xlsx -o results.xlsx") == 0
    row = dict(zip(*openpyxl.load_workbook("results.xlsx").active.values, strict=True))
    assert list(row.values())[:6] == ["007", 0.125, 12, 250, 0.25, "ok"]
    assert row["eta_total"] == pytest.approx(section(width=125, relaxation=0.25).eta_total, rel=1e-14)


def test_a_result_fills_the_gaps_of_its_input_in_the_unit_of_that_column():
    cases = [{"side": 50, "perimeter [m]": None}, {"side": 25, "perimeter [m]": 0.1}]
    results = tf.batch.run(Square, cases)
    assert results["perimeter"].tolist() == [0.2, 0.1]
    assert [name for name in results.columns if "perimeter" in name] == ["perimeter [m]"]
    differing = tf.batch.run(Square, [{"side": 50, "perimeter": 7}])[0]
    assert (differing["perimeter"], differing["perimeter (result)"]) == (7, 200)


def test_an_own_column_named_like_a_result_is_kept_under_another_name():
    row = tf.batch.run(Square, [{"side": 3, "area": 8.5, "status": "built"}])[0]
    assert [row[name] for name in ("area (given)", "area", "status (given)", "status")] == [8.5, 9, "built", "ok"]


def test_the_end_of_a_name_is_a_unit_only_if_it_fits_the_input():
    row = tf.batch.run(Square, [{"side_cm": 3, "side_min": 1}])[0]
    assert (row["area"], row["side_min"]) == (900, 1)


def test_pandas_goes_in_and_comes_out():
    frame = pandas.DataFrame({"name": ["a", "b"], "side [cm]": [1, 2], "perimeter": [40, math.nan]})
    out = tf.batch.run(Square, frame, results=["area", "perimeter"]).to_pandas()
    assert list(out.columns) == [*frame.columns, "status", "message", "area", "warnings", "assumed"]
    assert (out["area"].tolist(), out["perimeter"].tolist()) == ([100, 400], [40, 80])
    Path("cases.csv").write_text("id;side;mass\n01;1,5;2,5\n02;2 cm;\n")
    out = tf.batch.run(Square, "cases.csv").to_pandas()
    assert (out["id"].tolist(), out["side"].tolist(), out["mass"].sum()) == (["01", "02"], [1.5, 20], 2.5)


@pytest.mark.parametrize(("header", "meant"), [("angle2", "angle"), ("E90", "material.E90")])
def test_a_column_that_looks_like_an_input_is_pointed_out(header, meant, read, capsys):
    assert batch("reinforced-section cases.csv -o results.csv", f"{header},{RODS}".replace("\n1", "\n3,1")) == 0
    assert f"did you mean {meant!r}" in read("results.csv")[0]["warnings"]
    assert "was not used" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("line", "table", "words"),
    [
        ("reinforced-section cases.csv -o cases.csv", RODS, "would overwrite the input"),
        ("reinforced-section cases.csv -o link.csv", RODS, "would overwrite the input"),
        ("reinforced-section cases.csv -o results.toml", RODS, ".csv or .xlsx"),
        ("reinforced-section cases.csv -o cases.csv/results.csv", RODS, "not a folder"),
        ("reinforced-section cases.csv --jobs 0", RODS, "jobs must be"),
        ("reinforced-section cases.csv --vary width=1", RODS, "either a table"),
        ("reinforced-section cases.csv --goal eta_tau=1", RODS, "go together"),
        ("reinforced-section lost.csv", RODS, "cannot be read"),
        ("reinforced-sections cases.csv", RODS, "did you mean 'reinforced-section'"),
        ("reinforced-section cases.csv", "width,spacing\n1,2\n", "needs a column for core_diameter"),
        ("reinforced-section cases.csv", "a,b\n1,2\n", "no column names an input"),
        ("reinforced-section cases.csv", "width,Width [m]\n1,2\n", "the same input"),
        ("reinforced-section cases.csv", "width [kN]\n1\n", "is a force"),
        ("reinforced-section cases.csv", "width,material.E9O\n1,2\n", "did you mean 'E90'"),
        ("reinforced-section --vary width=1:2", RODS, "no range"),
        ("reinforced-section --vary width=normal(1,0.1)", RODS, "--draws"),
    ],
)
def test_what_is_wrong_for_all_rows_is_refused_before_any_is_solved(line, table, words, capsys, solved):
    Path("link.csv").symlink_to("cases.csv")
    assert batch(line, table) == 2
    assert words in capsys.readouterr().err
    assert not solved
    assert sorted(path.name for path in Path().iterdir()) == ["cases.csv", "link.csv"]
    assert Path("cases.csv").read_text() == table


def test_the_command_makes_a_grid_and_prints_it(capsys):
    assert batch("reinforced-section --vary 'width [m]=0.1:0.3:0.1' --vary core_diameter=8,12 --vary spacing=250") == 0
    lines = capsys.readouterr().out.splitlines()
    assert [line.split(",")[:2] for line in lines[1:]] == [[w, d] for w in ("0.1", "0.2", "0.3") for d in ("8", "12")]


def test_the_command_draws_cases_and_gives_their_statistics(read, capsys):
    Path("rods.toml").write_text('detail = "reinforced-section"\nwidth = 160\ncore_diameter = 12\nspacing = 250\n')
    line = "rods.toml --vary 'material.G=lognormal(650, 10 %)' --draws 39 --seed 4 -o results.csv"
    assert batch(f"{line} --json") == 0
    statistics = json.loads(capsys.readouterr().out)["statistics"]["eta_tau"]
    values = sorted(float(row["eta_tau"]) for row in read("results.csv"))
    assert (statistics["mean"], statistics["fractile_5"]) == pytest.approx((sum(values) / 39, values[1]))
    assert batch(line) == 0
    assert "5 %" in capsys.readouterr().out


def test_the_command_solves_for_an_input(read):
    table = "width,core_diameter,spacing [m]\n160,12,\n"
    line = "reinforced-section cases.csv -o results.csv --solve-for spacing=10cm:2m --goal eta_tau=1.1"
    assert batch(line, table) == 0
    assert section(spacing=read("results.csv")[0]["spacing [m]"] + " m").eta_tau == pytest.approx(1.1, rel=1e-4)


def test_columns_build_a_list_of_tables():
    layers = {f"layers.{number}.thickness [cm]": value for number, value in ((3, 4), (1, 4), (2, 2))}
    layers |= {"layers[1].angle": 0, "layers[2].angle": 90, "layers[3].angle": 0, "radius [m]": 20}
    cases = [layers, layers | {"layers.2.thickness [cm]": None, "layers[2].angle": None}]
    results = tf.batch.run("cold-bending", [*cases, {"layers": "40/20/40", "radius [m]": 20}])
    assert results.failed == {1: "layers.3.angle: layers.2 is missing"}
    assert [value for name, value in results[0].items() if not name.startswith("layers")] == [
        value for name, value in results[2].items() if not name.startswith("layers")
    ]


def test_a_file_in_a_cell_counts_from_the_table_and_is_part_of_the_case(solved):
    Path("lab").mkdir()
    shutil.copy(EXAMPLES / "embedment_test.csv", "lab/a.csv")
    Path("lab/cases.csv").write_text("file,thickness,diameter\na.csv,40,8\nb.csv,40,8\n")
    results = tf.batch.run("test-record", "lab/cases.csv", output="results.csv")
    alone = tf.details.TestRecord(file="lab/a.csv", thickness=40, diameter=8).solve()
    assert results["specimens.1.force_max"][0] == alone.specimens[0].force_max
    assert "b.csv: cannot be read" in results.failed[1]
    with pytest.raises(tf.InputError, match="overwrite"):
        results.write("lab/a.csv")
    Path("lab/a.csv").write_text("slip,force\n")
    assert "a.csv" in tf.batch.run("test-record", "lab/cases.csv", output="results.csv").failed[0]
