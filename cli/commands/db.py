"""`stubborn db`: the private Neo4j."""

from pathlib import Path
from typing import Annotated

import typer

from cli.feedback import progress_bars, tell
from cli.options import DEFAULT_TOPIC, AsJson, TopicName
from cli.output import say, show_facts, show_json
from graph.errors import StubbornError
from stubborn.wording import counted

app = typer.Typer(
    help="Start, stop, browse, back up or restore the private Neo4j, which holds every topic.",
    epilog="Example: stubborn db status",
    no_args_is_help=True,
)


@app.command()
def start(topic: TopicName = DEFAULT_TOPIC, as_json: AsJson = False) -> None:
    """Start the private server. Any command that needs it does so too.

    Example: stubborn db start
    """
    from graph.connection import connect

    with progress_bars() as progress, connect(progress):
        pass
    status(topic, as_json)


@app.command()
def stop(topic: TopicName = DEFAULT_TOPIC, as_json: AsJson = False) -> None:
    """Stop the private server. What it stores is kept.

    Example: stubborn db stop
    """
    from graph.server import control

    with progress_bars() as progress:
        stopped = control.stop(progress)
    if as_json:
        show_json({"running": False, "stopped": stopped})
    else:
        say("Stopped the private Neo4j." if stopped else "The private Neo4j was not running.")


@app.command()
def status(topic: TopicName = DEFAULT_TOPIC, as_json: AsJson = False) -> None:
    """Show which server commands use, and whether it runs.

    Example: stubborn db status
    """
    from graph.connection import own_server
    from graph.database import Database
    from graph.server import control

    if address := own_server():
        with Database(address) as database:
            database.check()
        facts: dict[str, object] = {"running": True, "private": False, "uri": address.uri}
    else:
        facts = {**vars(control.status()), "private": True}
    if as_json:
        show_json(facts)
    else:
        show_facts(
            {
                {"uri": "URI", "pid": "Process"}.get(name, name.replace("_", " ").capitalize()): (
                    str(value) if name == "pid" else value
                )
                for name, value in facts.items()
                if value is not None
            }
        )


@app.command()
def browse(
    open_browser: Annotated[
        bool, typer.Option("--open/--no-open", help="Open the page in your web browser.")
    ] = True,
    topic: TopicName = DEFAULT_TOPIC,
    as_json: AsJson = False,
) -> None:
    """Open Neo4j Browser on this machine, and show how to sign in.

    Example: stubborn db browse
    """
    from graph.server import control

    _require_private("Open that server's own Neo4j Browser")
    with progress_bars() as progress:
        address = control.start_for_browsing(progress)
    server = control.status()
    url = f"{server.browser}?dbms=bolt://{address.username}@{address.uri.removeprefix('bolt://')}"
    if as_json:
        show_json({**vars(server), "url": url, "username": address.username})
        return
    show_facts({"Neo4j Browser": url, "Connect URL": address.uri, "Username": address.username})
    say(f"To sign in, copy the password from the file {server.password_file}")
    if open_browser and typer.launch(url):
        tell("No web browser could be opened. Paste the address into one on this machine.")


@app.command()
def backup(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The zip file to write.")],
    topic: TopicName = DEFAULT_TOPIC,
    as_json: AsJson = False,
) -> None:
    """Save every topic, model and the pseudonym key in one file. The server pauses meanwhile.

    Example: stubborn db backup study.zip
    """
    from graph.server.backup import backup

    _require_private("Back it up with neo4j-admin, and copy the models folder of STUBBORN_HOME")
    with progress_bars() as progress:
        result = backup(file, progress)
    if as_json:
        show_json(result)
    else:
        say(f"Wrote {result.file} ({result.bytes / 1e6:,.1f} MB).")


@app.command()
def restore(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A file from `db backup`.")],
    replace: Annotated[
        bool, typer.Option("--replace", help="Move aside the topics that are stored now.")
    ] = False,
    topic: TopicName = DEFAULT_TOPIC,
    as_json: AsJson = False,
) -> None:
    """Bring back every topic and model from a backup. Forgotten accounts stay forgotten.

    Example: stubborn db restore study.zip
    """
    from graph.server.backup import restore

    _require_private("Restore it with neo4j-admin")
    with progress_bars() as progress:
        result = restore(file, replace, progress)
    if as_json:
        show_json(result)
        return
    say(f"Restored {file} into {result.home}.")
    for name, accounts in result.forgotten.items():
        say(
            f"Forgotten accounts stay forgotten: {counted(accounts, 'account')} of the topic "
            f"{name!r} in the backup {'was' if accounts == 1 else 'were'} left out."
        )
    if not result.forgotten:
        say("The backup holds no account that this home knows to be forgotten.")
    if result.replaced:
        say(f"What was there is kept in {result.replaced}. Delete it when you no longer need it.")


def _require_private(way_out: str) -> None:
    from graph.connection import own_server

    if own_server():
        raise StubbornError(
            f"This command serves the private server, and NEO4J_URI names another. {way_out}, "
            "or unset NEO4J_URI."
        )
