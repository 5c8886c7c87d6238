"""`stubborn demo`."""

import os
import shlex
import sys
from pathlib import Path
from shutil import which
from typing import Annotated

import typer

from cli.options import AsJson, TopicName
from cli.output import say, show_json
from cli.run_output import show_run
from cli.session import opened
from stubborn.wording import command_line

app = typer.Typer()

_TO_TRY = (
    "centrality --top 5 --resistance 0.5",
    "optimize -k 5 --objective min-variance --resistance 0.5",
    "explain 12 --run run-1",
    "optimize -k 5 --against run-1",
    "export users.xlsx",
)


@app.command(rich_help_panel="Bring data in")
def demo(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="Where to write the report.")
    ] = Path("stubborn-demo.html"),
    files: Annotated[
        Path | None, typer.Option(metavar="FOLDER", help="Keep the generated CSV files here.")
    ] = None,
    topic: TopicName = "demo",
    as_json: AsJson = False,
) -> None:
    """Generate a small debate and take it through every step, to targets and a report.

    Example: stubborn demo
    """
    result = opened(topic).demo(output, files=files)
    if as_json:
        show_json(result.to_dict())
        return
    say()
    show_run(result.raw.run)
    say(f"\nAll of this data is generated. The report is {result.report.resolve()}")
    say("Next, try:", "cyan")
    if os.name == "posix" and sys.prefix != sys.base_prefix and not which("stubborn"):
        say(f"  source {shlex.quote(str(Path(sys.prefix, 'bin', 'activate')))}", "cyan")
    for command in _TO_TRY:
        say(f"  {command_line(command, topic)}", "cyan")
    say("  stubborn db stop", "cyan")
