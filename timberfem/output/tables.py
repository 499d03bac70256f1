"""Tables as CSV."""

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any


def csv_text(columns: Mapping[str, Sequence[Any]]) -> str:
    """Columns by their headings. A heading that a spreadsheet would run as a formula stays text."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(f"'{name}" if name.lstrip()[:1] in tuple("=+-@") else name for name in columns)
    writer.writerows(zip(*columns.values(), strict=True))
    return text.getvalue()
