"""A study's results against one of its inputs."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from timberfem.arrays import Bools
from timberfem.errors import InputError
from timberfem.output.pictures.content import Chart, Curve

Labelled: TypeAlias = tuple[str, Any]
_MOST_GROUPS = 20
_MOST_JOINED = 200  # points of a curve; more are taken for random draws


def study_chart(title: str, x: Labelled, ys: Sequence[Labelled], by: Labelled | None, ok: Bools) -> Chart:
    """Points are joined where each value of x has one. A case that failed leaves a gap."""
    for label, values in (x, *ys):
        if not all(isinstance(value, int | float | None) for value in values[ok]):
            raise InputError(f"the column {label!r} does not hold numbers; a column of names can go to `by`")
    keys = np.array([f"{key:g}" if isinstance(key, float) else str(key) for key in by[1]] if by else [""] * len(ok))
    groups = list(dict.fromkeys(keys))
    if by and len(groups) > _MOST_GROUPS:
        raise InputError(f"{by[0]!r} has {len(groups)} values, and a plot takes {_MOST_GROUPS} at most")
    along, curves = _numbers(x[1]), []
    heights = [(label, np.where(ok, _numbers(values), np.nan)) for label, values in ys]
    for group in groups:
        rows = np.flatnonzero(keys == group)
        rows = rows[np.argsort(along[rows], kind="stable")]
        joined = len(set(along[rows])) == len(rows) <= _MOST_JOINED
        for place, (label, values) in enumerate(heights):
            name = ", ".join([label] * (len(ys) > 1) + ([f"{by[0]} = {group}"] if by else []))
            style: Any = ("dashed" if place else "marked") if joined and len(rows) > 1 else "points"
            curves.append(Curve(x=along[rows], y=values[rows], label=name, style=style))
    failed = f" ({(~ok).sum()} of {len(ok)} cases failed)" if not ok.all() else ""
    return Chart(title=f"Study of {title}{failed}", x_label=x[0], y_label=", ".join(dict(ys)), curves=curves)


def _numbers(values: Any) -> Any:
    return np.array([value if isinstance(value, int | float) else np.nan for value in values], dtype=float)
