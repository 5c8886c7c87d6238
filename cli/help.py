"""How `--help` is laid out."""

import inspect
from typing import Any

from typer.core import TyperGroup, TyperOption


class Commands(TyperGroup):
    """A group whose commands' paragraphs fit the terminal, and whose flags ask for no value."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        for command in self.commands.values():
            paragraphs = inspect.cleandoc(command.help or "").split("\n\n")
            command.help = "\n\n".join(text.replace("\n", " ") for text in paragraphs)
            for parameter in command.params:
                if isinstance(parameter, TyperOption) and parameter.is_flag:
                    parameter.metavar = ""
