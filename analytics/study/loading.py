"""From a topic to the model of it, with an error or a warning for whatever is missing."""

import logging
from dataclasses import dataclass

import numpy as np

from analytics.arrays import Mask
from analytics.errors import NetworkError
from analytics.model import Model, build_model
from analytics.network import Network, quoted_ids
from analytics.store import Basis, Census, Snapshot, Topic, export_network
from analytics.study.scope import Scope, recorded
from graph.progress import Progress, silent
from graph.spelling import action, setting

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Study:
    """A topic's model at one revision. `bots` marks the users that the input flagged."""

    model: Model
    bots: Mask
    census: Census
    basis: Basis


def load_study(topic: Topic, scope: Scope = Scope(), progress: Progress = silent) -> Study:
    """Export the topic and build its model."""
    snapshot = export_network(topic, scope.min_tweets, scope.retweets_as_follows, progress)
    network = Network.from_csr(
        snapshot.indptr,
        snapshot.followees,
        ids=snapshot.ids,
        rates=snapshot.rates,
        opinions=snapshot.opinions,
        flags=snapshot.flags,
    )
    _tell_of_gaps(snapshot.census, has_model=snapshot.state.model is not None)
    _require_follows(network, snapshot.census, scope)
    model = build_model(network, scope.rule)
    return Study(model, snapshot.bots, snapshot.census, _basis(model, snapshot, scope))


def _require_follows(network: Network, census: Census, scope: Scope) -> None:
    if not network.size:
        raise NetworkError(
            f"No account has {scope.min_tweets:,} tweets or a given rate. "
            f"Lower {setting('min_tweets')}."
        )
    if not census.follows:
        raise NetworkError(
            "The topic holds no retweets that name the account retweeted. Ingest tweets that do, "
            f"or leave out {setting('retweets_as_follows')}."
            if scope.retweets_as_follows
            else f"The topic holds no follows. Add them with {action('ingest', files='FILE')}, or "
            f"let retweets stand in for them with {setting('retweets_as_follows', True)}."
        )
    # Where all get rate 1, the ends of unmatched follows are covered too, so only an opinion
    # tells a known user from one of those.
    with_opinion = ~np.isnan(network.opinions)
    known = with_opinion if census.equal_rates and with_opinion.any() else slice(None)
    if np.diff(network.follows.indptr)[known].any() or network.followers[known].any():
        return
    links = "retweet links" if scope.retweets_as_follows else "follows"
    fewer = f", or lower {setting('min_tweets')}" if census.too_few_tweets else ""
    ids = network.ids[known]
    raise NetworkError(
        f"The {links} match no user: none of the {census.follows:,} joins two of the "
        f"{len(ids):,} users with {'an opinion' if census.equal_rates else 'a rate or tweets'} "
        f"({quoted_ids(ids)}). Check that all files name accounts by the same ids or "
        f"handles{fewer}."
    )


def _tell_of_gaps(census: Census, has_model: bool) -> None:
    if census.equal_rates:
        log.warning("No account has a rate or a tweet, so every user gets rate 1.")
    if census.opinion_only:
        log.warning(
            "Accounts with an opinion but no rate and no tweet are left out: %s of them. Give "
            "them a rate to cover them.",
            f"{census.opinion_only:,}",
        )
    if census.from_text and census.unscored:
        learning = "" if has_model else f"{action('label')}, {action('train')}, then "
        log.warning(
            "%s tweets are not scored, so opinions leave them out. Run %s.",
            f"{census.unscored:,}",
            learning + action("score"),
        )
    if census.from_text and census.outdated:
        log.warning(
            "%s tweets were scored by an older model. Run %s to bring them up to date.",
            f"{census.outdated:,}",
            action("score"),
        )


def _basis(model: Model, snapshot: Snapshot, scope: Scope) -> Basis:
    return Basis(
        revision=snapshot.state.revision,
        model=snapshot.state.model,
        equal_rates=snapshot.census.equal_rates,
        users=model.network.size,
        follows=int(model.network.follows.nnz),
        stubborn=int(model.stubborn.sum()),
        solved=int(model.solved.sum()),
        unreachable=int(model.unreachable.sum()),
        unfinished_loads=snapshot.unfinished_loads,
        **recorded(scope),
    )
