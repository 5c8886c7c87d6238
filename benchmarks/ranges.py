"""Resampling: how often a range holds the true value, and how long it takes."""

import logging
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from analytics import gallery
from analytics.choices import StubbornRule
from analytics.impact import effect_of
from analytics.model import build_model
from analytics.network import Network
from analytics.resampling import Evidence, Resampler
from analytics.targeting import optimize, what_if
from benchmarks.harness import DATA, Row, has_data, main, run_stubborn, temporary_server, timed
from benchmarks.solver import real

RESAMPLES = 40
RULE = StubbornRule(share=0.1)
# A tweet's opinion is drawn from a beta distribution around its author's. At 0.5 this gives it a
# standard deviation of 0.22.
_CONCENTRATION = 4


def observed(truth: Network, tweets_each: float, seed: int) -> tuple[Network, Evidence]:
    """What a collector would hold of a debate: the users who tweeted, as their tweets show them."""
    random = np.random.default_rng([seed, 2])
    days = tweets_each / truth.rates.mean()
    counts = random.poisson(truth.rates * days)
    authors = np.repeat(np.arange(truth.size), counts)
    centres = truth.opinions[authors].clip(0.001, 0.999)
    tweets = pd.Series(random.beta(_CONCENTRATION * centres, _CONCENTRATION * (1 - centres)))
    by_author, counts = tweets.groupby(authors), counts[counts > 0]
    network = replace(
        truth.subnetwork(np.unique(authors)),
        rates=counts / days,
        opinions=by_author.mean().to_numpy(),
    )
    return network, Evidence(counts, counts, by_author.var().to_numpy())


def held(tweets_each: float, resistance: float, seed: int) -> dict[str, bool]:
    """Whether each range holds the model's answer for the true rates and opinions."""
    truth = replace(gallery.two_camps(800, 12_000, 0.2, seed), flags=np.full(800, np.nan))
    network, evidence = observed(truth, tweets_each, seed)
    true, model = (build_model(each, RULE, resistance) for each in (truth, network))
    resampler = Resampler(model, RESAMPLES, seed, evidence)

    plan = what_if(model, [target.id for target in optimize(model, 10).targets])
    moved = true.state_with([each for each in plan.placements if true.is_solved(each.id)])
    accounts = network.ids[np.argsort(-network.opinions)[:40]]
    pairs = {
        "mean": (true.state.opinions.mean(), resampler.mean()),
        "gain": (moved.opinions.mean() - true.state.opinions.mean(), resampler.gain(plan)),
        "effect": (effect_of(true, truth.positions(accounts)), resampler.effect(accounts)),
    }
    return {
        name: bool(found.interval and found.interval[0] <= value <= found.interval[1])
        for name, (value, found) in pairs.items()
    }


def coverage(quick: bool) -> Iterator[Row]:
    logging.disable(logging.WARNING)
    debates = 3 if quick else 100
    for tweets_each, resistance in product((50, 10, 2), (0, 0.5)):
        hits: Counter[str] = Counter()
        for seed in range(debates):
            hits.update(held(tweets_each, resistance, seed))
        shares = ", ".join(f"{name} {count / debates:.0%}" for name, count in hits.items())
        yield Row(f"Ranges that hold, {tweets_each} tweets a user, resistance {resistance}", shares)


def gilets_jaunes(quick: bool) -> Iterator[Row]:
    if not has_data("gilets_jaunes"):
        return
    with temporary_server():
        run_stubborn("ingest", DATA / "gilets_jaunes/network.csv")
        command = ("optimize", "-k", 10, "--resamples", RESAMPLES)
        seconds = min(run_stubborn(*command).seconds for _ in range(1 if quick else 2))
    yield Row(
        "`optimize -k 10 --resamples 40`, Gilets Jaunes sample, whole command",
        f"{seconds:.1f} s",
        target="at most 10 s",
        met=seconds <= 10,
    )


def ego_twitter(quick: bool) -> Iterator[Row]:
    if not real.is_present():
        return
    network = real.ego_twitter(real.Variant(), quick)
    optimize(build_model(network), 1)  # Loads the kernels.
    one, plan = timed(lambda: optimize(build_model(network), 10))
    seconds, _ = timed(lambda: Resampler(build_model(network), RESAMPLES).gain(plan))
    yield Row(
        "40 resamples of 10 targets, ego-Twitter, from a `Network`",
        f"{seconds:.1f} s",
        f"one such run: {one:.2f} s",
        f"{seconds / one:.1f} times",
        "at most 25",
        seconds <= 25 * one,
    )


if __name__ == "__main__":
    main({part.__name__: part for part in (coverage, gilets_jaunes, ego_twitter)})
