"""`stubborn export`."""

from pathlib import Path
from typing import Annotated

import typer

from cli.options import DEFAULT_TOPIC, AsJson, TopicName
from cli.output import say, show_json
from cli.session import opened
from stubborn.export import Content

app = typer.Typer()


@app.command(rich_help_panel="Share")
def export(
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE",
            help="A table (.csv, .parquet, .xlsx), or the network for Gephi (.gexf, .graphml).",
        ),
    ],
    what: Annotated[Content, typer.Option(help="What a table holds.")] = Content.USERS,
    run: Annotated[
        str | None, typer.Option(metavar="RUN", help="Whose targets; by default the latest run's.")
    ] = None,
    with_rate: Annotated[
        bool, typer.Option("--with-rate", help="Leave out accounts that have no posting rate.")
    ] = False,
    pseudonymise: Annotated[
        bool,
        typer.Option("--pseudonymise", help="Replace ids and handles by keyed hashes; drop names."),
    ] = False,
    topic: TopicName = DEFAULT_TOPIC,
    as_json: AsJson = False,
) -> None:
    """Write users, targets, follows or the whole network to a file.

    Example: stubborn export targets.xlsx --what targets
    """
    result = opened(topic).export(
        file, what, run=run, with_rate=with_rate, pseudonymise=pseudonymise
    )
    if as_json:
        show_json(result.to_dict())
    elif result.content == "network":
        say(f"Wrote the network of {result.rows:,} users to {result.file}.")
    else:
        say(f"Wrote {result.rows:,} {result.content} to {result.file}.")
