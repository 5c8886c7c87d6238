"""Commands for the defender's questions: impact and what-if."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cli.analysis_options import (
    PANEL,
    Against,
    ChosenObjective,
    ModelOptions,
    Top,
    listed_accounts,
    listed_targets,
    with_option_groups,
)
from cli.options import DEFAULT_TOPIC, AsJson, TopicName
from cli.output import say, show_json, show_table
from cli.run_output import run_document, show_accounts, show_run
from cli.session import working_on
from graph.errors import UsageError
from stubborn import wording

if TYPE_CHECKING:
    from analytics.study.results import Effect, Removals

app = typer.Typer()

_Listed = Annotated[
    Path | None, typer.Option("--from", metavar="FILE", help="A file that lists ids or handles.")
]


@app.command(rich_help_panel=PANEL)
@with_option_groups
def impact(
    model: ModelOptions,
    user: Annotated[
        list[str] | None, typer.Option(metavar="ID", help="An id or a handle; repeatable.")
    ] = None,
    bots: Annotated[bool, typer.Option("--bots", help="Every user flagged as a bot.")] = False,
    listed: _Listed = None,
    rank: Annotated[
        bool, typer.Option("--rank", help="Also rank the stubborn ones among these accounts.")
    ] = False,
    top: Top = 10,
    topic: TopicName = DEFAULT_TOPIC,
    as_json: AsJson = False,
) -> None:
    """Compare the equilibrium with some accounts and without them.

    With no account named, rank all stubborn accounts by the effect of removing each.

    Example: stubborn impact --top 5 --topic demo
    """
    from analytics.study.accounts import Accounts
    from analytics.study.defence import impact, rank_removals

    named = user or bots or listed
    accounts = Accounts(user or (), listed_accounts(listed), bots) if named else None
    effect = removals = None
    with working_on(topic) as (opened, progress):
        if accounts:
            effect = impact(opened, accounts, top, model.goal().threshold, model.scope(), progress)
        if rank or not accounts:
            removals = rank_removals(opened, accounts, top, model.scope(), progress)
    if as_json:
        show_json((vars(effect) if effect else {}) | (vars(removals) if removals else {}))
        return
    if effect:
        _show_effect(effect, top)
    if removals:
        _show_removals(removals)


@app.command(rich_help_panel=PANEL)
@with_option_groups
def what_if(
    model: ModelOptions,
    user: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ID", help="A target's id or handle; repeatable. ID=0 or ID=1 sets its agent."
        ),
    ] = None,
    listed: _Listed = None,
    objective: ChosenObjective = None,
    against: Against = None,
    save: Annotated[
        bool, typer.Option("--save", help="Store it as a run, to report on or to counter.")
    ] = False,
    topic: TopicName = DEFAULT_TOPIC,
    as_json: AsJson = False,
) -> None:
    """See what targets of your own choosing would do.

    Example: stubborn what-if --user 12 --user 40 --topic demo
    """
    targets = [*map(_target, user or ()), *listed_targets(listed)]
    if not targets:
        raise UsageError("Name the targets with --user ID or --from FILE.")
    from analytics.study.targets import starting_point, what_if

    with working_on(topic) as (opened, progress):
        goal, scope = starting_point(opened, against)
        goal, scope = model.goal(objective, goal), model.scope(scope)
        run = what_if(opened, targets, goal, scope, against, save, progress)
    if as_json:
        show_json(run_document(run))
    else:
        show_run(run)


def _target(text: str) -> tuple[str, int | None]:
    return (text[:-2], int(text[-1])) if text.endswith(("=0", "=1")) else (text, None)


def _show_effect(effect: "Effect", top: int) -> None:
    say(wording.impact_finding(effect), "bold")
    show_table(
        ["", "With", "Without"],
        [
            ("Mean", effect.with_accounts, effect.without_accounts),
            ("Variance", effect.variance_with, effect.variance_without),
            (f"Above {effect.threshold:g}", effect.above_with, effect.above_without),
        ],
    )
    if effect.moved:
        show_accounts(
            ["Id", "Handle", "With", "Without"],
            ((m.id, m.handle, m.with_accounts, m.without_accounts) for m in effect.moved),
            "\nWho moves most",
        )
    if lost := effect.became_unreachable:
        more = " and others; --json lists all" if len(lost) > top else ""
        say(
            f"\nWithout them, no stubborn user reaches {wording.counted(len(lost), 'more user')}: "
            f"{', '.join(lost[:top])}{more}."
        )


def _show_removals(removals: "Removals") -> None:
    if not removals.ranking:
        say("None of these accounts is stubborn, so there is nothing to rank.")
        return
    show_accounts(
        ["Id", "Handle", "Opinion", "HIC", "Change in mean", "Become unreachable"],
        (
            (one.id, one.handle, one.opinion, one.hic, one.effect, one.became_unreachable)
            for one in removals.ranking
        ),
        "\nStubborn accounts, by the effect of removing each alone",
    )
