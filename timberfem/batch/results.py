"""The results of a batch."""

import html
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from timberfem.batch.cases import Cases
from timberfem.batch.tabulating import FAILED, OK
from timberfem.batch.writing import Filled, write_table
from timberfem.errors import InputError
from timberfem.inputs.definition import suggestion
from timberfem.output.records import Record
from timberfem.output.text import bullets, section, table

_FRACTILE = 0.05
_SHOWN = 10  # rows


class BatchResults:
    """A row for each case, in their order. `results["load_factor"]` is a column, and `results[0]` a row."""

    warnings: list[str]  # of the table as a whole
    reused: int  # the number of cases that were taken from an earlier run

    def __init__(
        self,
        title: str,
        columns: list[Filled],
        result_names: list[str],
        cases: Cases,
        inputs: Sequence[Path | None],
        warnings: list[str],
        reused: int,
    ) -> None:
        self._title, self._columns, self._result_names = title, columns, result_names
        self._style, self._rows, self._inputs = cases.style, cases.rows, inputs
        self.warnings, self.reused = warnings, reused

    @property
    def columns(self) -> list[str]:
        """The headers."""
        return [column.header for column in self._columns]

    @property
    def failed(self) -> dict[int, str]:
        """The reason of each case that failed, by its place from 0."""
        pairs = zip(self._column("status").values, self._column("message").values, strict=True)
        return {row: message for row, (status, message) in enumerate(pairs) if status == FAILED}

    def __len__(self) -> int:
        return len(self._columns[0].values)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return (self[row] for row in range(len(self)))

    def __getitem__(self, key: str | int) -> Any:
        """A column as an array, with NaN in the gaps between numbers; or a row as a dictionary."""
        if isinstance(key, str):
            return _array(self._column(key).values)
        return {column.header: column.values[key] for column in self._columns}

    def statistics(self, name: str) -> Record:
        """Of a column, over the cases that are ok. The fractiles are those of the sample, and need 20 cases."""
        values = self[name]
        if values.dtype != float:
            raise InputError(f"the column {name!r} does not hold numbers")
        values = values[(self["status"] == OK) & ~np.isnan(values)]
        if not len(values):
            raise InputError(f"no case has a value of {name!r}")
        mean, deviation = values.mean(), values.std(ddof=1) if len(values) > 1 else None
        enough = len(values) * _FRACTILE >= 1
        low, high = np.quantile(values, [_FRACTILE, 1 - _FRACTILE], method="weibull") if enough else (None, None)
        return Record(
            {
                "count": len(values),
                "left_out": len(self) - len(values),
                "mean": mean,
                "deviation": deviation,
                "cov": deviation / abs(mean) if mean and deviation is not None else None,
                "fractile_5": low,
                "fractile_95": high,
                "min": values.min(),
                "max": values.max(),
            }
        )

    def to_pandas(self) -> Any:
        """The table as a pandas DataFrame."""
        try:
            import pandas
        except ImportError:
            raise InputError("to_pandas needs pandas; install it with: pip install pandas") from None
        frame = pandas.DataFrame({place: column.values for place, column in enumerate(self._columns)})
        return frame.set_axis(self.columns, axis="columns")

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the table as .csv or .xlsx."""
        write_table(Path(path), self._columns, self._style, self._inputs)

    def plot(
        self, x: str, y: str | Sequence[str], *, by: str | None = None, file: str | os.PathLike[str] | None = None
    ) -> Any:
        """Show results against an input, with a curve for each value of `by`; or save that as a `file`.

        Returns a matplotlib figure.
        """
        from timberfem.batch.plotting import study_chart
        from timberfem.output.pictures.album import Album
        from timberfem.output.pictures.content import Pictures

        def labelled(name: str) -> tuple[str, Any]:
            column = self._column(name)
            return column.header + (f" [{column.implied_unit}]" if column.implied_unit else ""), self[name]

        ys = list(map(labelled, [y] if isinstance(y, str) else y))
        chart = study_chart(self._title, labelled(x), ys, labelled(by) if by else None, self["status"] == OK)
        return Album(Pictures(charts={"study": chart})).plot(None, None, file, None)

    def __str__(self) -> str:
        failed = self.failed
        counts = f"{len(self) - len(failed)} ok" + (f", {len(failed)} failed" if failed else "")
        counts += f"; {self.reused} from an earlier run" if self.reused else ""
        reasons: list[tuple[str, ...]] = [
            (f"case {row + 1}" + (f" (row {self._rows[row]})" if self._rows else ""), reason)
            for row, reason in list(failed.items())[:_SHOWN]
        ]
        reasons += [(f"and {len(failed) - _SHOWN} more",)] * (len(failed) > _SHOWN)
        warned = sum(map(bool, self._column("warnings").values))
        warnings = self.warnings + [f"the column 'warnings' has more to say of {warned} of the cases"] * bool(warned)
        head = f"Batch of {self._title}: {len(self)} case{'s' * (len(self) > 1)}, {counts}"
        return "\n".join([head, *section("Failed", table(reasons)), *section("Warnings", bullets(warnings))])

    __repr__ = __str__

    def _repr_html_(self) -> str:
        def line(tag: str, cells: Sequence[Any]) -> str:
            texts = (f"{cell:.5g}" if isinstance(cell, float) else "" if cell is None else str(cell) for cell in cells)
            return "<tr>" + "".join(f"<{tag} nowrap>{html.escape(text)}</{tag}>" for text in texts) + "</tr>"

        rows = [line("td", [column.values[row] for column in self._columns]) for row in range(min(len(self), _SHOWN))]
        return f"<pre>{html.escape(str(self))}</pre><table>{line('th', self.columns)}{''.join(rows)}</table>"

    def _column(self, name: str) -> Filled:
        for key in ("header", "name"):
            for column in self._columns:
                if getattr(column, key) == name:
                    return column
        raise InputError(f"there is no column {name!r}; {suggestion(name, self.columns, 'columns')}")


def _array(values: Sequence[Any]) -> Any:
    kinds = set(map(type, values)) - {type(None)}
    if kinds <= {int, float}:
        return np.array(values, dtype=float)
    return np.fromiter(values, dtype=object, count=len(values))
