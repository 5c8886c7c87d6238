"""Results on standard output: one JSON document, or text and tables for a person."""

import dataclasses
import json
import math
import re
import shlex
import sys
from collections.abc import Iterable, Mapping, Sequence
from enum import Enum

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from cli.options import DEFAULT_TOPIC

# Control and direction-override characters would let a profile rewrite the terminal.
_UNPRINTABLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_PIPED_WIDTH = 200


def printable(value: object) -> str:
    """The value as text that a terminal shows and never obeys."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], str(value))


def say(message: str = "", style: str = "") -> None:
    """Print a line of plain text."""
    _console().print(Text(printable(message), style), soft_wrap=True)


def show_table(columns: Sequence[str], rows: Iterable[Sequence[object]], title: str = "") -> None:
    """Print rows under a header. Cells fold in a narrow terminal, so no digit is cut off."""
    rows = list(rows)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, column in enumerate(columns):
        numeric = any(type(row[index]) in (int, float) for row in rows)
        table.add_column(
            Text(printable(column)), justify="right" if numeric else "left", overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text(_cell(value)) for value in row))
    if title:
        say(title, "bold")
    _console().print(table)


def show_facts(facts: Mapping[str, object]) -> None:
    """Print names beside their values."""
    table = Table.grid(padding=(0, 2))
    table.add_column(style="bold")
    table.add_column(overflow="fold")
    for name, value in facts.items():
        table.add_row(Text(printable(name)), Text(_cell(value)))
    _console().print(table)


def command_line(command: str, topic: str) -> str:
    """A `stubborn` command for this topic, ready to paste."""
    suffix = "" if topic == DEFAULT_TOPIC else f" --topic {shlex.quote(topic)}"
    return f"stubborn {command}{suffix}"


def show_next(command: str, topic: str) -> None:
    """Name the command to run next."""
    say(f"Next: {command_line(command, topic)}", "cyan")


def show_json(document: object) -> None:
    """Print dataclasses, mappings and sequences as JSON. NaN and infinity become null."""
    sys.stdout.write(json.dumps(_plain(document), indent=2, allow_nan=False) + "\n")


def _console() -> Console:
    return Console(highlight=False, width=None if sys.stdout.isatty() else _PIPED_WIDTH)


def _cell(value: object) -> str:
    match value:
        case None:
            return ""
        case bool():
            return "yes" if value else "no"
        case int():
            return f"{value:,}"
        case float():
            return "" if math.isnan(value) else f"{value:.6g}"
    return printable(value)


def _plain(value: object) -> object:
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if dataclasses.is_dataclass(value):
        return {f.name: _plain(getattr(value, f.name)) for f in dataclasses.fields(value)}
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if hasattr(value, "tolist"):
        return _plain(value.tolist())
    return value.isoformat() if hasattr(value, "isoformat") else str(value)
