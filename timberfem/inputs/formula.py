"""Values that vary with position, typed as arithmetic. The text is parsed and walked, and never run as code."""

import ast
import re
from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from pydantic import Field, GetCoreSchemaHandler, PlainValidator, field_validator
from pydantic_core import CoreSchema

from timberfem.arrays import Floats, point_text
from timberfem.errors import InputError
from timberfem.inputs.definition import Input, Measured, suggestion
from timberfem.inputs.units import Quantity

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
_FUNCTIONS: dict[str, np.ufunc] = {
    **{name: getattr(np, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh", "exp", "log", "sqrt")},
    **{name: getattr(np, name) for name in ("abs", "sign", "hypot", "radians")},
    **{name: getattr(np, f"arc{name[1:]}") for name in ("asin", "acos", "atan", "atan2")},
    "min": np.minimum,
    "max": np.maximum,
}


class Formula(Input):
    """A value as a function of x, y and z."""

    formula: str = Field(max_length=2000, description="Arithmetic in x, y, z (mm) and pi; angles are in radians.")

    @field_validator("formula")
    @classmethod
    def _is_arithmetic(cls, text: str) -> str:
        _evaluate(text, np.ones((1, 3)))
        return text


class _MeasuredOrFormula(Measured):
    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return PlainValidator(self._parse).__get_pydantic_core_schema__(source, handler)

    def _parse(self, value: Any) -> float | Formula:
        if isinstance(value, dict | Formula):
            return Formula.model_validate(value)
        if isinstance(value, str) and re.search(r"\b([xyz]|pi)\b", value):
            raise ValueError(f'a value that varies is written {{ formula = "{value}" }}')
        return self.quantity.parse(value)


def varying(quantity: Quantity) -> Measured:
    """Marks a field as either a constant of some quantity or a formula."""
    return _MeasuredOrFormula(quantity)


Varying = Annotated[float | Formula, "a constant or a formula"]


def values_at(value: Varying, positions: Floats) -> Floats:
    """A constant or a formula at positions [..., 3]."""
    if not isinstance(value, Formula):
        return np.full(positions.shape[:-1], value)
    values = np.broadcast_to(_evaluate(value.formula, positions), positions.shape[:-1])
    if not np.isfinite(values).all():
        where = point_text(positions[~np.isfinite(values)][0])
        raise InputError(f"the formula {value.formula!r} has no finite value at {where}")
    return values


def _evaluate(text: str, positions: Floats) -> Floats:
    names = {"x": positions[..., 0], "y": positions[..., 1], "z": positions[..., 2], "pi": np.pi}

    def walk(node: ast.expr) -> Any:
        match node:
            case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
                return np.float64(number)
            case ast.Name(id=name):
                if name not in names:
                    raise ValueError(f"{name!r} is unknown; a formula knows x, y, z and pi")
                return names[name]
            case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
                return _OPERATORS[type(operator)](walk(left), walk(right))
            case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
                return _OPERATORS[type(sign)](walk(operand))
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
                if name not in _FUNCTIONS:
                    raise ValueError(f"the function {name!r} is unknown; {suggestion(name, _FUNCTIONS, 'functions')}")
                if len(arguments) != _FUNCTIONS[name].nin:
                    raise ValueError(f"{name} takes {_FUNCTIONS[name].nin} value(s), not {len(arguments)}")
                return _FUNCTIONS[name](*map(walk, arguments))
            case ast.Tuple():
                raise ValueError(f"{text!r:.100} has a stray comma; write decimals with a point")
        raise ValueError(f"{ast.unparse(node)!r} is not arithmetic")

    try:
        if "#" in text:  # Python would drop the rest as a comment
            raise SyntaxError
        source = " ".join(text.split()).replace("^", "**").replace("\N{MINUS SIGN}", "-")
        with np.errstate(all="ignore"):
            return walk(ast.parse(source, mode="eval").body)
    except (SyntaxError, RecursionError, MemoryError, OverflowError):
        raise ValueError(f"{text!r:.100} cannot be read as arithmetic") from None
