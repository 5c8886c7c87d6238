"""Lists and objects that a data frame wrote into single cells."""

import ast
import json
import re
import warnings
from contextlib import suppress
from typing import Any

from ingest.formats import limits

_OPENING = re.compile(r"""\[\s*['"{\]]|\{\s*['"}]|[A-Z]\w*\(\w+=""")


def literal(cell: str) -> list[Any] | dict[str, Any] | None:
    """The list or object in a cell, as JSON or as Python prints it. Nothing is evaluated."""
    if not _OPENING.match(cell):
        return None
    with suppress(ValueError, RecursionError):
        decoded: list[Any] | dict[str, Any] = json.loads(cell, strict=False)
        return decoded
    if len(cell) <= limits.TEXT_CHARACTERS:
        with (
            suppress(SyntaxError, ValueError, RecursionError, MemoryError),
            warnings.catch_warnings(action="ignore"),
        ):
            value = _value(ast.parse(cell, mode="eval").body)
            return value if isinstance(value, list | dict) else None
    return None


def _value(node: ast.expr | None) -> Any:
    """Unlike `ast.literal_eval`, this passes over a `datetime.datetime(…)` among the values."""
    match node:
        case ast.Constant(value=str() | int() | float() as constant):
            return constant
        case ast.List(elts=elements):
            return list(map(_value, elements))
        case ast.Dict(keys=keys, values=values):
            return {str(_value(k)): _value(v) for k, v in zip(keys, values, strict=True)}
        case ast.Call(args=[], keywords=keywords) if keywords:
            return {str(keyword.arg): _value(keyword.value) for keyword in keywords}
    return None
