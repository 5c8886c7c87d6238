"""The real workload: a real follower graph with real posting rates, and harder kinds of it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from analytics.network import Network
from benchmarks.harness import DATA, has_data


@dataclass(frozen=True)
class Variant:
    """`kept` is the share of follows kept, before any are made mutual."""

    name: str = "ego-Twitter"
    stubborn_share: float = 0.05
    lognormal_rates: bool = False
    mutual: bool = False
    kept: float = 1


HARDER = (
    Variant("1% stubborn", stubborn_share=0.01),
    Variant("lognormal(2) rates", lognormal_rates=True),
    Variant("every follow mutual", mutual=True),
    Variant("a quarter of the follows, mutual", mutual=True, kept=0.25),
)


def is_present() -> bool:
    return has_data("ego_twitter") and has_data("gilets_jaunes")


def ego_twitter(variant: Variant, quick: bool) -> Network:
    """Rates are drawn from the Gilets Jaunes sample, and random users are stubborn at 0 or 1."""
    pairs = np.loadtxt(
        DATA / "ego_twitter/follows.txt.gz", np.int64, max_rows=100_000 if quick else None
    )
    ids, ends = np.unique(pairs, return_inverse=True)
    ends = ends[np.random.default_rng(1).random(len(ends)) < variant.kept]
    users, random = len(ids), np.random.default_rng(0)
    follows = sparse.csr_array((np.ones(len(ends)), tuple(ends.T)), (users, users))
    if variant.lognormal_rates:
        rates = random.lognormal(0, 2, users)
    else:
        rates = random.choice(pd.read_csv(DATA / "gilets_jaunes/network.csv")["rate"], users)
    stubborn = random.random(users) < variant.stubborn_share
    return Network.from_matrix(
        follows + follows.T if variant.mutual else follows,
        ids=ids,
        rates=rates,
        opinions=np.where(stubborn, random.integers(2, size=users), 0.5),
    )
