"""Values that vary with position, typed as arithmetic. The text is parsed and walked, and never run as code."""

import ast
import re
import warnings
from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from pydantic import Field, GetCoreSchemaHandler, PlainValidator, field_validator
from pydantic_core import CoreSchema

from timberfem import limits
from timberfem.arrays import Floats, point_text
from timberfem.errors import InputError
from timberfem.inputs.definition import Input, Measured, suggestion
from timberfem.inputs.units import NUMBER, Quantity, plain_signs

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
        try:
            _evaluate(text, np.ones((1, 3)))
        except limits.LimitError as error:
            raise ValueError(str(error)) from None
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
    if not (usable := np.abs(values) <= 1e30).all():
        where = point_text(positions[~usable][0])
        raise InputError(f"the formula {value.formula!r} has no finite value at {where}")
    return values


def _evaluate(text: str, positions: Floats) -> Floats:
    names = {"x": positions[..., 0], "y": positions[..., 1], "z": positions[..., 2], "pi": np.pi}

    def walk(node: ast.expr, depth: int = 0) -> Any:
        limits.NESTING.check(depth, "has at least")
        match node:
            case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
                return np.float64(NUMBER.parse(number))
            case ast.Name(id=name):
                if name not in names:
                    raise ValueError(f"{name!r} is unknown; a formula knows x, y, z and pi")
                return names[name]
            case ast.BinOp(op=operator) if type(operator) in _OPERATORS:
                terms = []  # a long sum is no nesting
                while isinstance(node, ast.BinOp) and type(node.op) in _OPERATORS:
                    terms.append((_OPERATORS[type(node.op)], node.right))
                    node = node.left
                value = walk(node, depth + 1)
                for operation, term in reversed(terms):
                    value = operation(value, walk(term, depth + 1))
                return value
            case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
                return _OPERATORS[type(sign)](walk(operand, depth + 1))
            case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
                if name not in _FUNCTIONS:
                    raise ValueError(f"the function {name!r} is unknown; {suggestion(name, _FUNCTIONS, 'functions')}")
                if len(arguments) != _FUNCTIONS[name].nin:
                    hint = "; write decimals with a point" * bool(re.search(r"\d,\d", text))
                    raise ValueError(f"{name} takes {_FUNCTIONS[name].nin} value(s), not {len(arguments)}{hint}")
                return _FUNCTIONS[name](*(walk(argument, depth + 1) for argument in arguments))
            case ast.Tuple():
                raise ValueError(f"{text!r:.100} has a stray comma; write decimals with a point")
        raise ValueError(f"{ast.unparse(node)!r:.100} is not arithmetic")

    try:
        if "#" in text or "\0" in text:  # Python would drop the rest as a comment
            raise SyntaxError
        source = " ".join(plain_signs(text).split()).replace("^", "**")
        source = re.sub(r"[·\N{MULTIPLICATION SIGN}]", "*", source).replace("²", "**2").replace("³", "**3")
        with warnings.catch_warnings(action="ignore"):  # about Python's own syntax
            tree = ast.parse(source, mode="eval")
        with np.errstate(all="ignore"):
            return walk(tree.body)
    except (SyntaxError, RecursionError, MemoryError, OverflowError):
        raise ValueError(f"{text!r:.100} cannot be read as arithmetic") from None
