import pytest

from timberfem.errors import InputError
from timberfem.inputs.text import read_toml


@pytest.fixture
def read(tmp_path):
    def write_and_read(content):
        (path := tmp_path / "model.toml").write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_toml(path)

    return write_and_read


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_files_read_the_same_however_they_were_saved(read, encoding, line_end):
    text = line_end.join(["format = 1", 'on = "Größe"', 'E = "3 N/mm²"', ""])
    assert read(text.encode(encoding)) == {"on": "Größe", "E": "3 N/mm²"}


@pytest.mark.parametrize(
    "line", ['on = "Балка"'.encode("cp1251"), 'on = "木梁"'.encode("gbk"), b'on = "\xe4 \xc3\xa4"']
)
def test_other_code_pages_are_refused_and_not_guessed(read, line):
    with pytest.raises(InputError, match=r"line 2 .* UTF-8"):
        read(b"format = 1\n" + line)


@pytest.mark.parametrize("line", ["", "format = 1", 'format = "1"'])
def test_the_format_may_be_left_out(read, line):
    assert read(line) == {}


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("format = 2", "reads format 1"),
        ("format = true", "reads format 1"),
        ("shear = 50 kN", "a unit in quotes"),
        ("force = [0, -10kN]", "a unit in quotes"),
        ("nu = 0,45", "decimals with a point"),
        ("nu = .45", "a digit on each side"),
        ("grade = C24", "text in quotes"),
        ("grade = \N{LEFT DOUBLE QUOTATION MARK}C24\N{RIGHT DOUBLE QUOTATION MARK}", "straight quotes"),
        ("gravity = True", "small letters"),
        ("width\N{NO-BREAK SPACE}= 1", "special space"),
        ("depth = 1", "given twice"),
        (r'mesh = "C:\Users\beam.msh"', "single quotes"),
        (r'mesh = "meshes\beam.msh"', "single quotes"),
        ("at = [1, 2", r"at = \[1, 2"),
    ],
)
def test_common_slips_are_explained(read, line, words):
    with pytest.raises(InputError, match=f"(?s)model.toml: .*{words}"):
        read(f"depth = 600\n{line}\n")
