"""The tweets behind an account's opinion."""

from dataclasses import dataclass

from graph.arguments import as_text
from graph.derived import refresh_derived
from graph.errors import StubbornError, UsageError
from graph.lookup import find_users
from graph.opinions import Account, ScoredTweet, account, extreme_tweets
from graph.spelling import setting
from graph.topic import Topic


@dataclass(frozen=True)
class Explanation:
    """An account, and its tweets that lean furthest each way."""

    account: Account
    pro: list[ScoredTweet]
    anti: list[ScoredTweet]


def explain(topic: Topic, user: str | int, top: int = 5) -> Explanation:
    """Why the account with this id or handle has its opinion: up to `top` tweets a side."""
    user = as_text(user, "user")
    if top < 1:
        raise UsageError(f"{setting('top')} must be at least 1, not {top}.")
    topic.require_data()
    refresh_derived(topic)
    user_id = find_users(topic, [user]).get(user)
    if user_id is None:
        raise StubbornError(
            f"The topic {topic.name!r} has no account {user!r}. Give an id or a handle."
        )
    return Explanation(
        account(topic, user_id),
        pro=extreme_tweets(topic, user_id, pro=True, limit=top),
        anti=extreme_tweets(topic, user_id, pro=False, limit=top),
    )
