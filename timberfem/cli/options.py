"""Options that several commands have."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from cyclopts import Parameter

from timberfem.output.files import json_text

Json = Annotated[
    bool, Parameter(name="--json", help="Print one JSON object in place of the summary.", show_default=False)
]
Output = Annotated[Path | None, Parameter(name=("--output", "-o"), help="A folder for the result files.")]
Export = Annotated[Path | None, Parameter(name="--export", help="A folder for the mesh and model file of a detail.")]


def print_json(values: Mapping[str, Any]) -> None:
    print(json_text(values), end="")
