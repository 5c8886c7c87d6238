"""The public surface as plain data: the names in docs/python.md, and every command's flags."""

import dataclasses
import enum
import importlib
import inspect
import re
import typing
from pathlib import Path

from cli.reference import commands

PAGE = Path(__file__).parents[2] / "docs" / "python.md"


def public_names():
    """What the tables of docs/python.md list, by dotted name."""
    rows = re.findall(r"^\| `([\w.]+)` \| (.*) \|$", PAGE.read_text("utf-8"), re.M)
    return {
        f"{module}.{name}": getattr(importlib.import_module(module), name)
        for module, names in rows
        for name in re.findall(r"`(\w+)`", names)
    }


def surface():
    """Each name with its arguments in order (`?` marks an optional one), or its members."""
    found = {}
    for name, thing in public_names().items():
        _describe(name, thing, found)
    for name, command in commands():
        options = (p for p in command.params if p.param_type_name == "option")
        found[f"stubborn {name} has"] = [f for p in options for f in (*p.opts, *p.secondary_opts)]
    return found


def _describe(name, thing, found):
    if isinstance(thing, enum.EnumType):
        found[f"{name} has"] = [member.value for member in thing]
    elif inspect.isfunction(thing) or dataclasses.is_dataclass(thing):
        parameters = inspect.signature(thing).parameters.values()
        found[f"{name} takes"] = [p.name + "?" * (p.default is not p.empty) for p in parameters]
        found[f"{name} has"] = _fields(inspect.signature(thing, eval_str=True).return_annotation)
    else:
        found[f"{name} has"] = [member for member in vars(thing) if not member.startswith("_")]


def _fields(kind):
    """The fields of a result, and of the dataclasses within it, as dotted paths."""
    if not dataclasses.is_dataclass(kind):
        return [field for argument in typing.get_args(kind) for field in _fields(argument)]
    if kind.__name__ == "Model":
        return ["network", "stubborn", "solved"]
    return [
        path
        for field in dataclasses.fields(kind)
        for path in (field.name, *(f"{field.name}.{inner}" for inner in _fields(field.type)))
    ]
