"""The options that every command takes."""

from typing import Annotated

import typer

from stubborn.wording import DEFAULT_TOPIC as DEFAULT_TOPIC

TopicName = Annotated[
    str,
    typer.Option("--topic", envvar="STUBBORN_TOPIC", metavar="NAME", help="The topic to work on."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON document on standard output.")]
