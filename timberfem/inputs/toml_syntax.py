"""TOML as people type it: its values, the causes of common slips, and the line of each key."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate
from typing import Any

from timberfem import limits

UNREADABLE = "\udcff"  # stands for a byte in an unknown encoding; no decoded text holds it
BACKSLASH = "Write a path with / in place of \\, or put it in single quotes"
_MOST_SLIPS = 20  # each costs one more reading

# What a line that is no TOML may look like, and how to mend it.
_SLIPS = (
    (r"[\u2018-\u201f\xab\xbb]", 'Use straight quotes (")'),
    (r"[\xa0\u2000-\u200b\u202f\u3000\ufeff]", "It holds a special space; type an ordinary one"),
    (r"[\u2212\u2010-\u2015]", "Use a plain - as the minus sign"),
    (r'"[^"]*\\', BACKSLASH),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true and false in small letters"),
    (r"=\s*[+-]?[\d.]+[, ']\d|\d,0\d", "Write decimals with a point, and no separator of thousands"),
    (r"[=\[,]\s*[+-]?(\.\d|\d+\.(?!\d))", "A decimal point needs a digit on each side"),
    (r"[=\[,]\s*[+-]?[\d.]+(e[+-]?\d+)?+\s*[a-zA-Z%°]", 'Put a value with a unit in quotes, as in "50 kN"'),
    (r"=\s*(?!true|false)[a-zA-Z]", "Put text in quotes"),
    (
        r"""^[^"'=]*[^\x00-\x7f][^"'=]*(=|\]\s*$)""",
        'Put a name with such letters in quotes, as in [materials."Lärche"]',
    ),
    (r"^\s*\[+[\w.-]+ +\w", 'Put a name with spaces in quotes, as in [materials."my timber"]'),
    (r"=\s*\[[^\]]*;", "Put commas between the values of a list"),
)
# A string that is not closed ends with its line, or with the file, so that no text is searched twice.
_STRING = (
    r'''"""(?:[^"\\]|\\[\s\S]?|"(?!""))*+"{0,5}|\'\'\'(?:[^']|'(?!''))*+'{0,5}|"(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'?'''
)
_NO_CODE = re.compile(rf"{_STRING}|#.*")
_TOKEN = re.compile(rf"""#.*|[\n\[\]{{}},=]|(?:{_STRING}|[^\s\[\]{{}},=#"']|[ \t](?=[ \t]?[^\s\[\]{{}},=#]))++""")
_WHOLE_NUMBERS = re.compile(r"\[[\s\d,+-]*+\]")


class SyntaxFaults(Exception):
    """Why a text is no TOML, with a fault for each line."""


def parse_toml(text: str, subject: str) -> dict[str, Any]:
    """`subject` names the text where it is past a limit."""
    import tomllib  # a command with flags starts faster without

    code = _NO_CODE.sub(lambda found: "\n" * found[0].count("\n") + "s" * (found[0][0] != "#"), text)
    check_nesting(code, subject)
    lines, faults = text.split("\n"), list(_decimal_commas(code))
    while len(faults) < _MOST_SLIPS:
        try:
            values = tomllib.loads("\n".join(lines))
        except (ValueError, RecursionError) as error:
            place = re.search(r" \(at (?:line (\d+).*|end of document)\)", str(error))
            if place is None:
                faults.append((0, "is not valid TOML: it holds a number or a nesting that is far too large"))
                break
            number = int(place[1]) if place[1] else "\n".join(lines).rstrip().count("\n") + 1
            line, cause = lines[number - 1][:200], str(error)[: place.start()][:200]
            faults.append((number, _explained(line, cause)))
            if not re.fullmatch(r"[^=\[{]+=.*", line) or _depths(line)[-1] or not place[1] or len(text) > 1e6:
                break  # without this line, those after it would mean something else
            lines[number - 1] = ""
        else:
            if not faults:
                return values
            break
    raise SyntaxFaults(*(f"line {number}: {fault}" if number else fault for number, fault in sorted(faults)))


def check_nesting(code: str, subject: str) -> None:
    """Brackets and dotted keys, which Python's readers follow by recursion or in quadratic time."""
    dotted = (key.count(".") for key in re.findall(r"(?<![\w. \t-])[\w \t-]*+(?:\.[\w \t-]*+){9,}+", code))
    limits.NESTING.check(max(*_depths(code), *dotted, 0), f"{subject} has")


def key_lines(text: str) -> dict[str, int]:
    """The line of every key, table and entry of a valid file, under names such as `sections[1].thickness`."""
    lines: dict[str, int] = {}
    entries = Counter[str]()
    opened: list[tuple[str, str]] = []  # the brackets of a value, each with its name
    number, table, key, heading = 1, "", "", 0
    for token in _TOKEN.findall(text):
        in_list = bool(opened) and opened[-1][0] == "["
        if token in "\n,":
            key, heading = "", 0
        elif token[0] == "#" or token == "=":
            continue
        elif token in "]}":
            del opened[-1:]
        elif token == "[" and not opened and not key:
            heading += 1
        elif heading:
            table = ""
            for place, word in enumerate(words := _words(token), 1):
                table = f"{table}.{word}".removeprefix(".")
                entries[table] += heading == 2 and place == len(words)
                lines.setdefault(table, number)
                table += f"[{entries[table]}]" if entries[table] else ""
                lines.setdefault(table, number)
        elif key or in_list:
            if in_list:
                entries[name := opened[-1][1]] += 1
                lines[key := f"{name}[{entries[name]}]"] = number
            if token in "[{":
                opened.append((token, key))
                key = ""
        else:
            key = opened[-1][1] if opened else table
            for word in _words(token):
                lines.setdefault(key := f"{key}.{word}".removeprefix("."), number)
        number += token.count("\n")
    return lines


def _words(key: str) -> list[str]:
    return [word.strip("\"'") for word in re.findall(r""""(?:[^"\\]|\\.)*"|'[^']*'|[\w-]+""", key)]


def _depths(code: str) -> list[int]:
    return list(accumulate((1 if bracket in "[{(" else -1 for bracket in re.findall(r"[][{}()]", code)), initial=0))


def _decimal_commas(code: str) -> Iterator[tuple[int, str]]:
    """[0, -10,5] is valid, and has three values. Commas with and without a space after them give it away."""
    found = (match for match in _WHOLE_NUMBERS.finditer(code) if re.search(r"\d, +[\d+-]", match[0]))
    doubts = ((match, pair) for match in found if (pair := re.search(r"(?<![\d,+-])[+-]?\d++,[1-9]\d*", match[0])))
    for _, (match, pair) in zip(range(_MOST_SLIPS), doubts, strict=False):
        yield (
            code.count("\n", 0, match.start() + pair.start()) + 1,
            f"{pair[0]:.40} is ambiguous in a list. Write decimals with a point, or put a space after each comma",
        )


def _explained(line: str, cause: str) -> str:
    advice = next((advice for pattern, advice in _SLIPS if re.search(pattern, line.partition("#")[0])), cause)
    if "overwrite" in cause or "twice" in cause:
        advice = "The key is given twice"
    shown = "".join(
        character if character.isprintable() or character == UNREADABLE else " " for character in line
    ).strip()
    return f"`{shown}` is not valid TOML. {advice}"
