"""Conditions on parameters, such as `mode == "deep" and depth > 3`. They are parsed and walked, never executed."""

import ast
import operator
from collections.abc import Callable, Mapping
from typing import Any

from routetune_solver.errors import InputError
from routetune_solver.parameters import Value

MAX_LENGTH = 1000
_WORDS = {"true": True, "false": False}


def as_text(value: Value) -> str:
    """A value as TOML spells it, without quotes."""
    return str(value).lower() if isinstance(value, bool) else str(value)


def _equal(left: Value, right: Value) -> bool:
    if isinstance(left, str) or isinstance(right, str):
        return as_text(left) == as_text(right)
    return left == right


_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: lambda left, right: float(left) * float(right),
    ast.Div: operator.truediv,
    ast.USub: operator.neg,
    ast.Not: operator.not_,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: _equal,
    ast.NotEq: lambda left, right: not _equal(left, right),
    ast.In: lambda value, options: any(_equal(value, option) for option in options),
    ast.NotIn: lambda value, options: not any(_equal(value, option) for option in options),
}
_STRUCTURE = (ast.BoolOp, ast.And, ast.Or, ast.BinOp, ast.UnaryOp, ast.Compare, ast.List, ast.Tuple)
_ALLOWED = (*_STRUCTURE, ast.Name, ast.Load, ast.Constant, *_OPERATORS)


class Condition:
    """A comparison with an inactive parameter is unknown, and an unknown condition does not hold."""

    def __init__(self, text: str) -> None:
        self.text = text
        if len(text) > MAX_LENGTH:
            raise InputError(f"a condition may have at most {MAX_LENGTH} characters, not {len(text)}.")
        try:
            self._tree = ast.parse(text.strip(), mode="eval").body
        except (SyntaxError, ValueError, RecursionError, MemoryError):
            raise InputError(f"cannot read the condition {text!r}. An example: mode == 'deep' and depth > 3") from None
        nodes = list(ast.walk(self._tree))
        if not all(isinstance(node, _ALLOWED) for node in nodes):
            raise InputError(
                f"the condition {text!r} may use only names, values, + - * /, comparisons, in, and, or, not."
            )
        self.names = {node.id for node in nodes if isinstance(node, ast.Name)} - set(_WORDS)

    def holds(self, values: Mapping[str, Value]) -> bool:
        try:
            return bool(_evaluate(self._tree, values))
        except ZeroDivisionError:
            return False
        except (TypeError, ValueError, OverflowError, RecursionError) as error:
            raise InputError(f"the condition {self.text!r} cannot be applied to {dict(values)}: {error}.") from None


def _evaluate(node: ast.expr, values: Mapping[str, Value]) -> Any:
    """The node's value, or None for unknown."""
    match node:
        case ast.Constant(value=value):
            return value
        case ast.Name(id=name):
            return _WORDS.get(name, values.get(name))
        case ast.List(elts=elements) | ast.Tuple(elts=elements):
            return [_evaluate(element, values) for element in elements]
        case ast.UnaryOp(op=op, operand=operand):
            return _apply(op, _evaluate(operand, values))
        case ast.BinOp(op=op, left=left, right=right):
            return _apply(op, _evaluate(left, values), _evaluate(right, values))
        case ast.BoolOp(op=op, values=parts):
            return _combine([_evaluate(part, values) for part in parts], decisive=isinstance(op, ast.Or))
        case ast.Compare(left=left, ops=ops, comparators=others):
            terms = [_evaluate(term, values) for term in (left, *others)]
            return _combine([_apply(op, *terms[at : at + 2]) for at, op in enumerate(ops)], decisive=False)
    raise TypeError(f"{ast.unparse(node)} is not supported")


def _apply(op: ast.AST, *operands: Any) -> Any:
    return None if any(operand is None for operand in operands) else _OPERATORS[type(op)](*operands)


def _combine(parts: list[Any], *, decisive: bool) -> bool | None:
    """Three-valued `or` (one True decides) or `and` (one False decides)."""
    if any(part is not None and bool(part) == decisive for part in parts):
        return decisive
    return None if None in parts else not decisive
