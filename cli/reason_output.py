"""An account's place in a run, and the differences between two runs, on standard output."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cli.output import say, show_table
from cli.run_output import show_accounts, show_grounds, show_runs
from stubborn import run_wording

if TYPE_CHECKING:
    from analytics.study.account_in_run import AccountInRun
    from analytics.study.differences import Differences

_LABELS = {"model": "classifier", "users": "users covered", "follows": "follows covered"}
_ITEMS_SHOWN = 3


def show_account(found: AccountInRun) -> None:
    """Print why an account is a target, who follows it, and whom it moves."""
    headline, *others = run_wording.account_findings(found)
    say(headline, "bold")
    for line in others:
        say(line)
    if found.top_followers:
        show_accounts(
            ["Id", "Handle", "Role", "Followers"],
            ((one.id, one.handle, one.role, one.followers) for one in found.top_followers),
            "\nTheir most followed followers",
        )
    for reason in found.reasons:
        if reason.moves:
            show_accounts(
                ["Id", "Handle", "Before", "After"],
                ((move.id, move.handle, move.before, move.after) for move in reason.moves),
                f"\nWhom target {reason.rank} moves most, with any earlier targets in place",
            )
        else:
            say(f"\nTarget {reason.rank} moves nobody else.")
    say()
    show_grounds(found.basis)


def show_differences(found: Differences) -> None:
    """Print what differs between two runs, and what each achieves."""
    runs = [found.first, found.second]
    names = [str(run.id) for run in runs]
    for line in run_wording.differences_finding(found):
        say(line, "bold")
    say()
    fates = {"kept": found.kept, "gained": found.gained, "lost": found.lost}
    show_accounts(
        ["Target", "Id", "Handle", *names],
        (
            (
                fate,
                user.id,
                user.handle,
                _pick(user.first_rank, user.first_agents),
                _pick(user.second_rank, user.second_agents),
            )
            for fate, users in fates.items()
            for user in users
        ),
    )
    for heading, rows in (("Setting", found.settings), ("Data or coverage", found.data)):
        if rows:
            say()
            show_table(
                [heading, *names],
                ((_LABELS.get(r.name, r.name), _value(r.first), _value(r.second)) for r in rows),
            )
    say()
    show_runs(runs)
    for run in runs:
        if run.basis.fit:
            say(f"{run.id}: {run.basis.fit}")


def _pick(rank: int | None, agents: tuple[int, ...]) -> str:
    return "" if rank is None else f"rank {rank}, agent {' and '.join(map(str, agents))}"


def _value(value: object) -> object:
    if not isinstance(value, tuple):
        return "none" if value is None else value
    more = f" and {len(value) - _ITEMS_SHOWN:,} more" * (len(value) > _ITEMS_SHOWN)
    return ", ".join(value[:_ITEMS_SHOWN]) + more or "none"
