"""Rewording advice that names a command's flags, for someone who writes a config file."""

import re

from ingest.sources.sections import plain_key

_KEYS = {"kind": "holds", "column": "columns"}
_SWITCHES = ("reverse", "allow_unmatched")
_COMMANDS = {"dry_run": "`stubborn ingest FILE --dry-run`"}
_FLAG = re.compile(
    r"""
    `stubborn[^`]*`  # a whole command, whose flags stay
    | (?<![^\s(])--(?:
        column\ (?P<pair>'\w+=[^']*' | \w+="[^"]*" | \w+=\S*?(?=[.,;:)]*(?:\s|$)))
        | (?P<flag>[a-z-]+)
          (?:\ (?P<value>users|follows|tweets|(?:day|month)-first|comma|point|[A-Z]{3,})\b)?
    )
    """,
    re.VERBOSE,
)


def in_keys(message: str) -> str:
    """The message, with each flag and its value as a config file writes them."""
    return _FLAG.sub(_as_key, message).replace("} columns = {", ", ")


def _as_key(found: re.Match[str]) -> str:
    if found["pair"]:
        field, _, header = found["pair"].strip("'").partition("=")
        header = header.strip('"')
        return f'columns = {{{field} = "{header}"}}'
    if not found["flag"]:
        return found[0]
    key = _KEYS.get(found["flag"], plain_key(found["flag"]))
    if found["value"]:
        return f'{key} = "{found["value"]}"'
    return f"{key} = true" if key in _SWITCHES else _COMMANDS.get(key, key)
