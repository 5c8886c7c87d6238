"""The options that the analysis commands share, declared once as groups."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

from analytics.choices import (
    DEFAULT_ABOVE,
    DEFAULT_BELOW,
    DEFAULT_THRESHOLD,
    Goal,
    Method,
    Objective,
    Search,
    StubbornRule,
    require_agent,
)
from analytics.study.scope import Scope

T = TypeVar("T", Goal, Scope)

PANEL = "Analyse"

TargetCount = Annotated[
    int, typer.Option("-k", "--targets", min=1, metavar="N", help="How many targets to choose.")
]
ChosenObjective = Annotated[
    Objective | None, typer.Option(help="What the agents want.", show_default="mean")
]
ChosenMethod = Annotated[Method, typer.Option(help="How targets are chosen.")]
Against = Annotated[
    str | None,
    typer.Option(
        metavar="RUN",
        help="Hold this run's agents in place. Its settings and the opposite goal become defaults.",
    ),
]
Top = Annotated[int, typer.Option(min=1, metavar="N", help="How many users to list.")]
Seed = Annotated[int, typer.Option(metavar="N", help="The same seed gives the same result.")]


def _option(panel: str, *names: str, metavar: str | None = None, **settings: Any) -> Any:
    return typer.Option(*names, metavar=metavar, rich_help_panel=panel, **settings)


_model = functools.partial(_option, "The model")
_pool = functools.partial(_option, "Who may be targeted")


@dataclass(frozen=True)
class ModelOptions:
    """Each is None unless given, so that a stored run can supply the rest."""

    stubborn_below: Annotated[
        float | None,
        _model(metavar="X", help="Opinions up to X are stubborn.", show_default=str(DEFAULT_BELOW)),
    ] = None
    stubborn_above: Annotated[
        float | None,
        _model(metavar="Y", help="Opinions from Y are stubborn.", show_default=str(DEFAULT_ABOVE)),
    ] = None
    stubborn_share: Annotated[
        float | None,
        _model(metavar="S", help="Instead, this share of users on each side is stubborn."),
    ] = None
    min_tweets: Annotated[
        int | None,
        _model(metavar="N", help="Tweets a user needs, if no rate was given.", show_default="1"),
    ] = None
    retweets_as_follows: Annotated[
        bool | None,
        _model(
            "--retweets-as-follows/--stored-follows",
            help="Let retweets stand in for follows.",
            show_default=False,
        ),
    ] = None
    threshold: Annotated[
        float | None,
        _model(metavar="T", help="Count opinions above T.", show_default=str(DEFAULT_THRESHOLD)),
    ] = None
    agent_rate: Annotated[
        float | None,
        _model(metavar="P", help="The agents' posting rate.", show_default="solved users' mean"),
    ] = None
    agent_opinion: Annotated[
        float | None,
        _model(metavar="0|1", help="1 raises the mean or count, 0 lowers it.", show_default="1"),
    ] = None

    def __post_init__(self) -> None:
        # Wrong usage is refused before a server is started.
        self.scope()
        self.goal()

    @property
    def scope_flags(self) -> str:
        """The options that set the scope, as typed, for a command that is suggested next."""
        names = ("stubborn_below", "stubborn_above", "stubborn_share", "min_tweets")
        given = {name: value for name in names if (value := getattr(self, name)) is not None}
        flags = "".join(f" --{name.replace('_', '-')} {value}" for name, value in given.items())
        return flags + (" --retweets-as-follows" if self.retweets_as_follows else "")

    def scope(self, base: Scope = Scope()) -> Scope:
        """`base`, changed by what was given."""
        rule = StubbornRule(self.stubborn_below, self.stubborn_above, self.stubborn_share)
        return _changed(
            base,
            rule=None if rule == StubbornRule() else rule,
            min_tweets=self.min_tweets,
            retweets_as_follows=self.retweets_as_follows,
        )

    def goal(self, objective: Objective | None = None, base: Goal = Goal()) -> Goal:
        """`base`, changed by what was given."""
        if self.agent_opinion is not None:
            require_agent(self.agent_opinion)
        return _changed(
            base,
            objective=objective,
            threshold=self.threshold,
            agent_rate=self.agent_rate,
            agent_opinion=None if self.agent_opinion is None else int(self.agent_opinion),
        )


@dataclass(frozen=True)
class SearchOptions:
    """The users among whom a method chooses."""

    exclude: Annotated[
        list[str] | None, _pool(metavar="ID", help="Never this id or handle; repeatable.")
    ] = None
    exclude_from: Annotated[
        Path | None, _pool(metavar="FILE", help="Never the accounts that this file lists.")
    ] = None
    candidate: Annotated[
        list[str] | None, _pool(metavar="ID", help="Only this id or handle; repeatable.")
    ] = None
    candidates_from: Annotated[
        Path | None,
        _pool(
            "--candidates-from",
            "--candidates",
            metavar="FILE",
            help="Only the accounts that this file lists.",
        ),
    ] = None
    shortlist: Annotated[
        int, _pool(metavar="N", min=1, help="greedy-hic chooses among the N most central users.")
    ] = Search().shortlist

    def search(self, method: Method = Method.GREEDY) -> Search:
        """The search, with the files read."""
        candidates = [*(self.candidate or ()), *listed_accounts(self.candidates_from)]
        exclude = [*(self.exclude or ()), *listed_accounts(self.exclude_from)]
        limited = self.candidate or self.candidates_from
        return Search(method, self.shortlist, candidates if limited else None, exclude)


def listed_accounts(path: Path | None) -> list[str]:
    """The ids and handles in a file, if one was given."""
    return [reference for reference, _ in listed_targets(path)]


def listed_targets(path: Path | None) -> list[tuple[str, int | None]]:
    """The same, each with its agent where the file has that column."""
    if path is None:
        return []
    from ingest.formats.lists import read_accounts

    return [(account.reference, account.agent) for account in read_accounts(path)]


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of each dataclass parameter as options, and pass them as one value."""
    groups: dict[str, Any] = {}
    flat: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        if dataclasses.is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation
            flat += inspect.signature(groups[name]).parameters.values()
        else:
            flat.append(parameter)

    @functools.wraps(command)
    def grouped(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group(**{f.name: given.pop(f.name) for f in dataclasses.fields(group)})
        command(**given)

    signature = inspect.Signature([p.replace(kind=p.KEYWORD_ONLY) for p in flat])
    grouped.__signature__ = signature  # type: ignore[attr-defined]
    grouped.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return grouped


def _changed(base: T, **given: Any) -> T:
    return replace(base, **{name: value for name, value in given.items() if value is not None})
