"""The options that every command takes."""

from typing import Annotated

import typer

DEFAULT_TOPIC = "default"

TopicName = Annotated[
    str,
    typer.Option("--topic", envvar="STUBBORN_TOPIC", metavar="NAME", help="The topic to work on."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document on standard output.")]
