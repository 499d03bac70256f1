import pytest

from timberfem.errors import InputError
from timberfem.inputs.text import path_from, read_toml
from timberfem.inputs.toml_syntax import key_lines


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
    with pytest.raises(InputError, match=r"line 2: on: .* UTF-8"):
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
        (r'file = ["a.csv", "tests\b.csv"]', "single quotes"),
        ("ux = \N{MINUS SIGN}5", "plain -"),
        ("force = [0, -10,5]", "-10,5 is ambiguous"),
        ("force = [0, 1,000]", "separator of thousands"),
        ("span = 12 000", "separator of thousands"),
        ("[materials.Lärche]", "name with such letters in quotes"),
        ("[materials.my timber]", "name with spaces in quotes"),
        (f"rows = 0x{'f' * 5000}", "far too large"),
        ("at = [1, 2", r"at = \[1, 2"),
    ],
)
def test_common_slips_are_explained(read, line, words):
    with pytest.raises(InputError, match=f"model.toml: line 2: .*{words}"):
        read(f"depth = 600\n{line}\n")


def test_all_slips_of_a_file_are_given_at_once(read):
    with pytest.raises(InputError, match=r"3 faults\n  line 1: .*point.*\n  line 3: .*quotes.*\n  line 4: .*ambiguous"):
        read("nu = 0,4\nwidth = 160\nshear = 50 kN\nat = [1,5, 2]\n")


def test_lists_without_spaces_and_commas_in_text_are_no_slips(read):
    values = read('a = [1,5,2]\nb = [[1,5], [2,5]]\nc = "[1,5, 2]" # [1,5, 2]\nd = [0,0, 1]')
    assert values == {"a": [1, 5, 2], "b": [[1, 5], [2, 5]], "c": "[1,5, 2]", "d": [0, 0, 1]}


def test_comments_may_be_in_any_code_page_and_a_code_fence_is_no_part_of_the_file(read):
    assert read('```toml\n# Балка\ndetail = "Roof Beam"  # крыша\n```\n'.encode("cp1251")) == {"detail": "roof-beam"}


def test_the_code_page_of_the_user_s_windows_is_known(read, monkeypatch):
    monkeypatch.setattr("locale.getencoding", lambda: "cp1251")
    assert read('on = "Балка"'.encode("cp1251")) == {"on": "Балка"}


@pytest.mark.parametrize(
    "text",
    ["a = " + "[" * 10**5, "a = " + "{a=" * 60 + "1" + "}" * 60, "a." * 10**5 + "a = 1", '["a".' * 10**4],
    ids=["lists", "tables", "keys", "headings"],
)
def test_deep_nesting_is_refused(read, text):
    with pytest.raises(InputError, match=r"levels of nesting.*TIMBERFEM_MAX_NESTING"):
        read(text)


def test_a_large_file_is_refused(read, monkeypatch):
    monkeypatch.setenv("TIMBERFEM_MAX_MODEL_BYTES", "10")
    with pytest.raises(InputError, match="has 11 bytes, and the limit is 10"):
        read("depth = 600")


def test_a_path_is_found_as_on_windows_and_macos(tmp_path):
    (path := tmp_path / "Tra\N{COMBINING DIAERESIS}ger 1" / "beam.msh").parent.mkdir()
    path.touch()
    assert path_from(tmp_path, r"Träger 1\Beam.MSH").samefile(path)
    assert path_from(tmp_path, r"other\beam.msh") == tmp_path / "other/beam.msh"


def test_every_key_has_its_line():
    text = """\
        note = '''two
        [lines]''' # [not.a.table]
        [[sections]]
        [[sections]]
        layers = [
            { thickness = 40, at = [1, "a = [b"] },  # ]

            { thickness = 20 },
        ]
        [[sections.hinges]]
        on.x = 0
        [ materials . "GL 24.h" ]
        E0=1
    """
    expected = {
        "sections[1]": 3,
        "sections[2].layers[1].at[2]": 6,
        "sections[2].layers[2].thickness": 8,
        "sections[2].hinges[1].on.x": 11,
        "materials.GL 24.h.E0": 13,
    }
    assert expected.items() <= key_lines(text).items()
    assert not {"lines", "not", "a"} & key_lines(text).keys()
