"""Options that several commands have."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from cyclopts import Group, Parameter

from timberfem.output.files import json_text

_OUTPUT = Parameter(group=Group("Output", sort_key=1), show_default=False)

Json = Annotated[bool, _OUTPUT, Parameter(name="--json", help="Print one JSON object in place of the summary.")]
Output = Annotated[Path | None, _OUTPUT, Parameter(name=("--output", "-o"), help="A folder for the result files.")]
NoReport = Annotated[bool, _OUTPUT, Parameter(name="--no-report", help="Leave report.html out of that folder.")]
Export = Annotated[
    Path | None, _OUTPUT, Parameter(name="--export", help="A folder for the mesh and model file of a detail.")
]


def print_json(values: Mapping[str, Any]) -> None:
    print(json_text(values), end="")
