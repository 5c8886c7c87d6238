"""Commands that run a topic's config file, once or on its schedule, and show the history."""

from __future__ import annotations

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cli.options import DEFAULT_TOPIC, AsJson, TopicName
from cli.output import say, show_json, show_next, show_table
from cli.session import opened
from stubborn.results.result import Result
from stubborn.wording import counted, job_in_brief, moment

if TYPE_CHECKING:
    from graph.jobs import JobRun
    from ingest.jobs.history import History

app = typer.Typer()

_PANEL = "Automate"


class _Terminated(KeyboardInterrupt):
    """SIGTERM, which unwinds the work just as Ctrl-C does."""


@app.command(rich_help_panel=_PANEL)
def run(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="CONFIG.toml", help="The topic's config file.")],
    check_only: Annotated[
        bool, typer.Option("--check", help="Only check the file, and show its settings.")
    ] = False,
    topic: TopicName = DEFAULT_TOPIC,
    as_json: AsJson = False,
) -> None:
    """Fetch, learn and analyse as a config file says, once. Only new work is done.

    Example: stubborn run topic.toml
    """
    from stubborn.topic.automation import JobFailedError

    try:
        with _stopping_on_sigterm():
            result = opened(_if_typed(topic, context)).run(file, check=check_only)
    except _Terminated:
        raise typer.Exit(128 + signal.SIGTERM) from None
    except JobFailedError as error:
        _show_job(error.result, as_json)
        raise
    if check_only and not as_json:
        sources = counted(len(result.sources), "source")
        say(f"{file} is in order: topic {result.topic!r}, {sources}.")
    else:
        _show_job(result, as_json)


@app.command(rich_help_panel=_PANEL)
def jobs(
    context: typer.Context,
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[CONFIG.toml]...", help="Config files to run on their schedules."),
    ] = None,
    last: Annotated[int, typer.Option(min=1, metavar="N", help="How many runs to list.")] = 10,
    topic: TopicName = DEFAULT_TOPIC,
    as_json: AsJson = False,
) -> None:
    """Run config files on their schedules until stopped. With none, show history and errors.

    Example: stubborn jobs --topic demo
    """
    with _stopping_on_sigterm():
        result = opened(_if_typed(topic, context)).jobs(*files or (), last=last)
    if as_json:
        show_json(result.to_dict())
    elif files:
        say(f"Stopped after {counted(result.runs, 'run')}, of which {result.failed:,} failed.")
    elif result.raw.runs:
        _show_history(result.raw)
    else:
        say(f"No job has run on the topic {topic!r}. `stubborn topics` lists the others.")
        show_next("run CONFIG.toml", topic)


def _if_typed(topic: str, context: typer.Context) -> str | None:
    """`--topic` wins over the file, and the file over STUBBORN_TOPIC."""
    source = context.get_parameter_source("topic")
    return topic if source and source.name == "COMMANDLINE" else None


@contextmanager
def _stopping_on_sigterm() -> Iterator[None]:
    def stop(*_: object) -> None:
        raise _Terminated

    previous = signal.signal(signal.SIGTERM, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)


def _show_job(result: Result[JobRun], as_json: bool) -> None:
    if as_json:
        show_json(result.to_dict())
        return
    steps = ((step.name, step.status, step.summary) for step in result.raw.steps)
    title = f"Job {result.number} of the topic {result.topic!r}"
    show_table(["Step", "Status", "Result"], steps, title)


def _show_history(past: History) -> None:
    rows = (
        (
            done.number,
            moment(done.started_at),
            done.finished_at and round((done.finished_at - done.started_at).total_seconds()),
            Path(done.config).name,
            job_in_brief(done),
        )
        for done in past.runs
    )
    show_table(["Job", "Started", "Seconds", "File", "Result"], rows)
    if past.last_errors:
        say()
        say("Last errors", "bold")
    for last in past.last_errors:
        since = ", has worked since" if last.resolved else ""
        say(f"{last.step} (job {last.run}, {moment(last.at)}{since}): {last.error}")
