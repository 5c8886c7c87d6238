"""`stubborn demo`."""

import os
import shlex
import sys
from pathlib import Path
from shutil import which
from typing import Annotated

import typer

from cli.options import AsJson, TopicName
from cli.output import command_line, say, show_json
from cli.run_output import run_document, show_run
from cli.session import working_on
from ingest.classifier.extras import require_extra

app = typer.Typer()

_TO_TRY = (
    "centrality --top 5",
    "optimize -k 5 --objective min-variance",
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
    require_extra("classify", "The demo")
    with working_on(topic) as (opened, progress):
        progress("Loading the libraries", 0, None)
        from stubborn.demonstration import demo

        result = demo(opened, output, files, progress)
    if as_json:
        show_json(
            run_document(result.run) | {"topic": topic, "generated": True, "report": result.report}
        )
        return
    say()
    show_run(result.run)
    say(f"\nAll of this data is generated. The report is {result.report.resolve()}")
    say("Next, try:", "cyan")
    if os.name == "posix" and sys.prefix != sys.base_prefix and not which("stubborn"):
        say(f"  source {shlex.quote(str(Path(sys.prefix, 'bin', 'activate')))}", "cyan")
    for command in _TO_TRY:
        say(f"  {command_line(command, topic)}", "cyan")
    say("  stubborn db stop", "cyan")
