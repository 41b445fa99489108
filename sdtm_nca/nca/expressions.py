"""Evaluates and rewrites the text of a formula: names, numbers, + − * /, exp and ln."""

import ast
import operator
import re
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import numpy as np

from sdtm_nca.nca.quantity import Quantity

_OPERATIONS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}
_FUNCTIONS = {"exp": np.exp, "ln": np.log}
NAME = re.compile(r"\b[A-Za-z]\w*\b(?!\()")


@cache
def parsed(text: str) -> ast.expr:
    return ast.parse(text, mode="eval").body


def names_in(text: str) -> list[str]:
    return list(dict.fromkeys(NAME.findall(text)))


def evaluate(text: str, quantities: Mapping[str, Quantity]) -> Quantity:
    def value_of(node: ast.expr) -> Any:
        match node:
            case ast.Name(name):
                return quantities[name]
            case ast.BinOp(left, operation, right):
                return _OPERATIONS[type(operation)](value_of(left), value_of(right))
            case ast.UnaryOp(ast.USub(), operand):
                return -value_of(operand)
            case ast.Call(ast.Name(name), [ast.Constant(int(number))]):
                return float(_FUNCTIONS[name](number))
            case ast.Call(ast.Name(name), [argument]):
                inner = value_of(argument)
                return inner.with_value(_FUNCTIONS[name](inner.value))
        return ast.literal_eval(node)

    result: Quantity = value_of(parsed(text))
    return result


def written(text: str, in_full: Callable[[str], str | None]) -> str:
    """With some names replaced by their formulas, in brackets where those are needed."""
    return ast.unparse(parsed(NAME.sub(lambda name: f"({in_full(name[0]) or name[0]})", text)))
