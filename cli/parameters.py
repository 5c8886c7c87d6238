"""Reading `--param NAME=VALUE` for a Cypher statement."""

import json
import re

from graph.errors import UsageError

_TEXT_PROPERTY = r"\b(?:id|topic|handle|handle_key|name|description|text|model|retweeted)`?"
_COMPARED = r"\s*(?::|=|<>|IN\b|CONTAINS\b|STARTS WITH\b|ENDS WITH\b)[\s\[]*"
_EXACT_INTEGERS = 2**53


def read_parameters(assignments: list[str], cypher: str) -> dict[str, object]:
    """Each value as JSON where it is JSON, and as text otherwise.

    Ids look like numbers and are text, so a number stays text where its name ends in `id`, or
    the statement compares it with a text property.
    """
    parameters: dict[str, object] = {}
    for assignment in assignments:
        name, equals, text = assignment.partition("=")
        name = name.strip().removeprefix("$")
        if not (name and equals):
            raise UsageError(f"Write --param as NAME=VALUE, not {assignment!r}.")
        parameters[name] = _value(text, _is_text(name, cypher))
    return parameters


def _is_text(name: str, cypher: str) -> bool:
    parameter = rf"\${re.escape(name)}\b"
    compared = rf"{_TEXT_PROPERTY}{_COMPARED}{parameter}|{parameter}\s*=\s*\w+\.{_TEXT_PROPERTY}\b"
    return bool(re.search(r"(^|_)ids?$", name, re.I) or re.search(compared, cypher, re.I))


def _value(text: str, is_text: bool) -> object:
    try:
        value = json.loads(
            text,
            parse_int=str if is_text else _integer,
            parse_float=str if is_text else float,
            parse_constant=str,
        )
    except (ValueError, RecursionError):
        return text
    return text if is_text and not isinstance(value, str | list) else value


def _integer(digits: str) -> int | str:
    return int(digits) if abs(int(digits)) < _EXACT_INTEGERS else digits
