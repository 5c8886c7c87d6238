"""Opinions pooled from what a user wrote, how much they wrote, and the company that they keep."""

import numpy as np
from scipy import sparse
from scipy.special import expit, logit

from analytics.arrays import Floats, Indices, Mask

# The log-odds of a labelled user, and the most that an opinion counts for.
_LABELLED = 3.0
# The log-odds of a user's text grow with this power of their number of tweets.
_GROWTH = 0.25
# An account with few followers says little about them, as if it had this many neutral ones too.
_NEUTRAL_FOLLOWERS = 2


def pool(
    opinions: Floats, tweets: Indices, labels: Floats, given: Mask, company: sparse.csr_array
) -> Floats:
    """Each user's pooled opinion. Every user has an opinion, a label or both.

    `opinions` are the means of `tweets` scored tweets, or NaN. Those marked as `given` come from
    the input and have no tweets: they are evidence on others, and are returned unchanged. A label
    is 1, 0 or NaN. Row i of `company` is True for each account that user i follows or retweets.
    Its first columns are the users themselves, in the same order, and its diagonal is empty.
    """
    own = logit(opinions).clip(-_LABELLED, _LABELLED) * tweets.clip(min=1) ** _GROWTH
    labelled = ~np.isnan(labels) & ~given
    own[labelled] = _LABELLED * (2 * labels[labelled] - 1)

    followers = np.ones(len(own)) @ company
    weights = (followers > 1) / (followers - 1 + _NEUTRAL_FOLLOWERS)
    # Each account speaks through its other followers, so the user's own part is taken out again.
    others = company @ (weights * (own @ company)) - own * (company @ weights)
    accounts = company @ (followers > 1).astype(float)
    return np.where(given, opinions, expit(own + others / np.sqrt(accounts.clip(min=1))))
