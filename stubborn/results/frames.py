"""Rows as DataFrames in which no id and no whole number turns into a float."""

import dataclasses
from collections.abc import Mapping, Sequence
from enum import Enum
from typing import Any, get_args

import pandas as pd

from stubborn.results.documents import Rows, plain

# With a gap, pandas would make floats of whole numbers, and objects of switches.
_WITH_GAPS: dict[type, Any] = {int: "Int64", bool: "boolean", float: "float64"}


def frame_of(table: Rows) -> pd.DataFrame:
    """A DataFrame of objects with the same keys."""
    return frame(table.columns, [[row[name] for name in table.columns] for row in table.rows])


def frame(columns: Mapping[str, Any], rows: Sequence[Sequence[object]]) -> pd.DataFrame:
    """`columns` gives each one's annotation, which decides the type of one that has no value."""
    return pd.DataFrame(
        {
            name: _series([row[index] for row in rows], annotation)
            for index, (name, annotation) in enumerate(columns.items())
        }
    )


def _series(values: list[object], annotation: Any) -> Any:
    kinds = set(map(type, values))
    has_gaps = type(None) in kinds or not values
    kinds = (kinds - {type(None)}) or set(get_args(annotation) or [annotation]) - {type(None)}
    if any(map(_is_own_type, kinds)):
        values = list(map(plain, values))
    if has_gaps and len(kinds) == 1 and (dtype := _WITH_GAPS.get(next(iter(kinds)))):
        return pd.Series(values, dtype=dtype)
    return pd.Series(values)


def _is_own_type(kind: object) -> bool:
    """Such a value goes into a cell as the dict, list or text that JSON has for it."""
    return isinstance(kind, type) and (
        dataclasses.is_dataclass(kind) or issubclass(kind, Enum | tuple)
    )
