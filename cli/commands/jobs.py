"""Commands that run a topic's config file, once or on its schedule, and show the history."""

from __future__ import annotations

import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cli.feedback import tell
from cli.options import DEFAULT_TOPIC, AsJson, TopicName
from cli.output import say, show_json, show_next, show_table
from cli.session import working_on
from graph.errors import StubbornError, UsageError
from stubborn.wording import counted, moment

if TYPE_CHECKING:
    from graph.jobs import JobRun
    from ingest.jobs.config import Config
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
    from ingest.jobs.config_file import require_inputs
    from stubborn.pipeline.steps import check

    config = check(file)
    topic = _topic_of(config, topic, context)
    if check_only:
        # A real run goes on without them, since its other steps may still work.
        require_inputs(file, config)
        settings = config.model_dump(mode="json", by_alias=True, serialize_as_any=True)
        if as_json:
            show_json(settings | {"topic": topic})
        else:
            say(f"{file} is in order: topic {topic!r}, {counted(len(config.sources), 'source')}.")
        return
    try:
        with _stopping_on_sigterm():
            done = _run_once(file, topic)
    except _Terminated:
        raise typer.Exit(128 + signal.SIGTERM) from None
    if as_json:
        show_json({"topic": topic} | vars(done))
    else:
        steps = ((step.name, step.status, step.summary) for step in done.steps)
        show_table(["Step", "Status", "Result"], steps, f"Job {done.number} of the topic {topic!r}")
    if failures := _failures(done):
        raise StubbornError(failures)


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
    if files:
        _serve(files, topic, context, as_json)
        return
    from ingest.jobs.history import history

    with working_on(topic) as (opened, _):
        past = history(opened, last)
    if as_json:
        show_json({"topic": topic} | vars(past))
    elif past.runs:
        _show_history(past)
    else:
        say(f"No job has run on the topic {topic!r}. `stubborn topics` lists the others.")
        show_next("run CONFIG.toml", topic)


def _serve(files: list[Path], topic: str, context: typer.Context, as_json: bool) -> None:
    from ingest.jobs.schedule import Job, serve
    from stubborn.pipeline.steps import check

    runs = {"runs": 0, "failed": 0}

    def work(file: Path, name: str) -> None:
        done = _run_once(file, name)
        runs["runs"] += 1
        tell(f"{moment(done.started_at)}: job {done.number} of {name!r} {_in_brief(done)}")
        if failures := _failures(done):
            runs["failed"] += 1
            tell(failures, "red")

    scheduled = []
    for file in dict.fromkeys(files):
        config = check(file)
        if config.schedule is None:
            raise UsageError(
                f'{file} has no schedule. Add [schedule] with every = "1h", '
                "or do it once with `stubborn run`."
            )
        name = _topic_of(config, topic, context)
        scheduled.append(Job(str(file), config.schedule, partial(work, file, name)))
    with suppress(KeyboardInterrupt), _stopping_on_sigterm():
        tell(f"Running {counted(len(scheduled), 'job')} on schedule. Ctrl-C stops.")
        serve(scheduled)
    if as_json:
        show_json(runs)
    else:
        say(f"Stopped after {counted(runs['runs'], 'run')}, of which {runs['failed']:,} failed.")


def _run_once(file: Path, topic: str) -> JobRun:
    from stubborn.pipeline.steps import run

    # A connection for each run, which also starts the private server again if it has stopped.
    with working_on(topic) as (opened, progress):
        return run(opened, file, progress)


def _topic_of(config: Config, topic: str, context: typer.Context) -> str:
    """`--topic` wins over the file, and the file over STUBBORN_TOPIC."""
    source = context.get_parameter_source("topic")
    return topic if source and source.name == "COMMANDLINE" else config.topic or topic


@contextmanager
def _stopping_on_sigterm() -> Iterator[None]:
    def stop(*_: object) -> None:
        raise _Terminated

    previous = signal.signal(signal.SIGTERM, stop)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, previous)


def _failures(done: JobRun) -> str:
    return "\n".join(f"{step.name} failed: {step.error}" for step in done.steps if step.error)


def _in_brief(done: JobRun) -> str:
    steps = [f"{step.name} {step.status}" for step in done.steps if step.status != "unchanged"]
    return f"{done.status}: {', '.join(steps) or 'nothing new'}"


def _show_history(past: History) -> None:
    rows = (
        (
            done.number,
            moment(done.started_at),
            done.finished_at and round((done.finished_at - done.started_at).total_seconds()),
            Path(done.config).name,
            _in_brief(done),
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
