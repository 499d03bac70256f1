import contextlib
import io
import random
import zipfile

import numpy as np
import openpyxl
import pytest

import timberfem as tf
from timberfem.errors import InputError
from timberfem.inputs import units
from timberfem.inputs.tables import read_table

SLIP, FORCE = [0, 0.25, 1.125], [0, 140.5, 1250]
PLAIN = "slip [mm],force [N]\n0,0\n0.25,140.5\n1.125,1250\n"


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "Prüfung 1.CSV"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(path, **options)

    return read


def record(table):
    return [
        table.numbers(table.column(name), quantity).tolist()
        for name, quantity in (("slip", units.LENGTH), ("force", units.FORCE))
    ]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append(row)
    book.save(path)
    return path


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        *(PLAIN.replace("\n", "\r\n").encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le")),
        ("Prüfung bei 20 °C\n" + PLAIN).encode("cp1252"),
        "Test 4, spruce, 2019\nthickness;16\n;;\nSLIP ; Force;\nmm;kN;\n\n0;0;\n0,25;0,1405;\n;;\n1,125;1,25;\n",
        "sep=|\nslip|force\n0|0\n0.25|140.5\n1.125|1250",
        "slip (cm)\tforce in kN\n0\t0\n0,025\t0,1405\n0,1125\t1,25\n",
        "slip / µm;force_daN\n0;0\n250;14,05\n1125;125\n",
        "A title\n  slip [mm]   force [N]\n  0   0\n  0,25   140,5\n  1,125   1250\n",
        "# slip force\n0.0e+00 0.0e+00\n# a remark\n2.5e-01 1.405e+02\n1.125e+00 1.25e+03\n",
        '"slip","force"\n"0","0"\n"0,25","140,5"\n"1,125","1.250,0"\n',
        'slip,force\n0,0\n0.25,140.5\n1.125,"1,250.00"\n',
        "slip;force\n0;0\n0,25;140,5\n1,125;1\N{NO-BREAK SPACE}250\n",
        "slip;force\n[mm];[N]\n0;0\n0.25;140.5\n1.125;1'250\n",
        "slip,force\n0 mm,0\n0.25mm,140.5 N\n1.125,1.25 kN\n",
        f"```csv\n{PLAIN}```\n",
        "| slip | force |\n|---|---:|\n| 0 | 0 |\n| 0.25 | 140.5 |\n| 1.125 | 1250 |\n",
        "slip   force\n----   -----\n0   0\n0.25   140.5\n1.125   1250\n============\n",
        ";slip;force\n;0;0\n;0,25;140,5\n;1,125;1250\nSumme:;1,375;1390,5\n",
        ("Испытание балки\n" + PLAIN + "# конец\n").encode("cp1251"),
        ("Größe „äöüß“\n" + PLAIN).encode("cp1252"),
        ";;\n;slip;force\n;0;0\n;0,25;140,5\n;1,125;1250\n",
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(read, content):
    assert record(read(content)) == [pytest.approx(SLIP), pytest.approx(FORCE)]


def test_it_keeps_rows_separator_and_decimal_mark(read):
    table = read('Title\n\nname;slip\n"two\nlines";0,5\n\nb;\n')
    assert [row.number for row in table.rows] == [4, 7]
    assert (table.separator, table.decimal, table.titles[0].cells) == (";", ",", ("Title",))
    assert table.numbers(table.column(2), units.LENGTH) == pytest.approx([0.5, np.nan], nan_ok=True)


def test_cells_for_an_input_carry_their_column_s_unit(read):
    table = read(
        "width;160\nMaterial;Net Depth;shear [kN];span_m\nC24;;;\ngl 24h;0,42 m;50,5;6\n",
        expected=lambda cell: cell.lower() in ("material", "net depth", "shear [kn]", "span_m", "width"),
    )
    values = [[table.value(row, column) for column in table.columns] for row in table.rows]
    assert values == [["C24", "", "", ""], ["gl 24h", "0.42 m", "50.5 kN", "6 m"]]
    assert table.column("net_depth").index == 1


@pytest.mark.parametrize(
    ("cells", "mark", "value"), [("1;1,250", ",", 1.25), ("1;1,250", ".", 1250), ("0,5;1.250", ",", 1250)]
)
def test_an_ambiguous_number_needs_the_decimal_mark(read, cells, mark, value):
    with pytest.raises(InputError, match=r"row 2, column 2 \('force'\): '1.250' is ambiguous: it may be 1250 or 1.25"):
        record(read(f"slip;force\n{cells}\n"))
    assert record(read(f"slip;force\n{cells}\n", decimal=mark))[1] == [value]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "no rows"),
        ("slip,force\n", "no rows"),
        ("slip,force\n0,0\n0,25,140\n", "row 3 has 3 cells.*decimal comma"),
        ("slip,force\n0,0\n1,1\nn/a,n/a\n2,2\n3,3\n4,4\n", "row 4.*'n/a' is not a number"),
        ("slip,force\n0,0\n1,nan\n2,1e999\n", r"(?s)2 faults.*row 3.*row 4"),
        ("slip [kN],force\n0,0\n", "is a force, but this is a length"),
        ("slip,force [stone]\n0,0\n", "unknown unit"),
        ("slip,force [N]\nmm,kN\n0,0\n", "a second unit"),
        ("slip,forse\n0,0\n", "did you mean 'forse'"),
        ("slip,force,Force\n0,0,1\n", "the same name"),
        ('slip,force\n0,0\n1,"2\n3,4\n', "row 3: a quote"),
        (b"\xd0\xcf\x11\xe0....", "save it as .xlsx"),
        ("slip,force,name\n0,0,Балка\n".encode("cp1251"), "line 2 is not text in a known encoding"),
        (b"PK\x03\x04....", "not a readable .xlsx"),
    ],
)
def test_faults_are_named(read, content, words):
    with pytest.raises(InputError, match=words):
        record(read(content))


@pytest.mark.parametrize(("variable", "value"), [("TIMBERFEM_MAX_ROWS", "3"), ("TIMBERFEM_MAX_TABLE_BYTES", "10")])
def test_limits_hold_for_text_and_workbooks(read, tmp_path, monkeypatch, variable, value):
    book = workbook(tmp_path / "a.xlsx", data=[["slip", "force"], [0, 0], [1, 2], [2, 3]]).read_bytes()
    monkeypatch.setenv(variable, value)
    for content in (PLAIN, book):
        with pytest.raises(InputError, match=f"the limit is {value}.*{variable}"):
            read(content)


def test_the_size_that_a_workbook_claims_does_not_count_but_its_cells_do(read, tmp_path, monkeypatch):
    def changed(old, new):
        buffer = io.BytesIO()
        with zipfile.ZipFile(path) as source, zipfile.ZipFile(buffer, "w") as copy:
            for name in source.namelist():
                copy.writestr(name, source.read(name).replace(old, new))
        return buffer.getvalue()

    path = workbook(tmp_path / "a.xlsx", data=[["slip", "force"], *zip(SLIP, FORCE, strict=True)])
    assert record(read(changed(b"A1:B4", b"A1:XFD1048576"))) == [SLIP, FORCE]
    monkeypatch.setenv("TIMBERFEM_MAX_ROWS", "1000")
    with pytest.raises(InputError, match="1,001 rows"):
        read(changed(b'<row r="4"', b'<row r="4000000000"'))
    monkeypatch.setenv("TIMBERFEM_MAX_TABLE_BYTES", "1e6")
    with pytest.raises(InputError, match="cells or more"):
        read(changed(b'<c r="B', b'<c r="XFD'))


def test_a_workbook(tmp_path):
    rows = [["Title"], [], [None, "slip", "force"], [None, "mm", "N"], [None, 0, 0], [None, 0.25, "140,5"]]
    path = workbook(tmp_path / "a.XLSX", notes=[["words"]], first=[*rows, [None, 1.125, 1250]], second=rows)
    table = read_table(path)
    assert record(table) == [SLIP, FORCE]
    assert (table.sheet, table.separator, table.rows[0].number) == ("first", None, 5)
    assert "'second'" in table.warnings[0]
    assert len(read_table(path, sheet="Second").rows) == 2
    with pytest.raises(InputError, match="did you mean 'first'"):
        read_table(path, sheet="frist")


def test_a_formula_with_no_value_is_not_an_empty_cell(tmp_path):
    path = workbook(tmp_path / "a.xlsx", data=[["slip", "force"], [0, 0], [1, "=2*A3"], [2, 5]])
    with pytest.raises(InputError, match=r"row 3.*=2\*A3"):
        record(read_table(path))


def test_damaged_files_give_only_our_errors(read, tmp_path):
    chance, read_whole = random.Random(9), 0
    book = workbook(tmp_path / "a.xlsx", data=[["slip", "force"], [0, 0], [1, 2]]).read_bytes()
    for original, count in ((b"Title\nslip;force\nmm;[N]\n0;0\n0,25;140,5\n1,125;1 250\n", 600), (book, 20)):
        for _ in range(count):
            damaged = bytearray(original[: chance.randint(1, 2 * len(original))])
            for _ in range(chance.randint(0, 4)):
                damaged[chance.randrange(len(damaged))] = chance.choice(b'\0\xff\n\t ";,.#e-[]1')
            with contextlib.suppress(InputError):
                read_whole += bool(record(read(bytes(damaged))))
    assert read_whole > 50


@pytest.mark.parametrize("separator", ["\t", ";", " | "])
def test_a_number_in_a_name_does_not_split_it(tmp_path, separator):
    path = tmp_path / "cases.txt"
    path.write_text("name,width,depth\nBeam 12,160,600\nBeam 13,140,560\n".replace(",", separator))
    assert [list(row.cells) for row in read_table(path).rows] == [["Beam 12", "160", "600"], ["Beam 13", "140", "560"]]


def test_a_record_gives_the_faults_of_all_its_columns(tmp_path):
    (path := tmp_path / "a.csv").write_text("slip,force\n0,0\n1,inf\nn/a,300\n3,400\n")
    with pytest.raises(InputError, match=r"(?s)row 4, column 1 \('slip'\).*row 3, column 2 \('force'\)"):
        tf.details.TestRecord(file=path).solve()
