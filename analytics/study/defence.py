"""What some accounts do to a topic's opinions, and whose removal would matter most."""

from analytics import impact as removing
from analytics.choices import DEFAULT_THRESHOLD
from analytics.store import Topic, names_of
from analytics.study.accounts import Accounts, covered_ids
from analytics.study.archive import keep
from analytics.study.loading import load_study
from analytics.study.results import Effect, Moved, Removal, Removals
from analytics.study.scope import Scope
from graph.arguments import as_settings
from graph.progress import Progress, silent


def impact(
    topic: Topic,
    accounts: Accounts,
    top: int = 20,
    threshold: float = DEFAULT_THRESHOLD,
    scope: Scope = Scope(),
    progress: Progress = silent,
) -> Effect:
    """The equilibrium with these accounts and without them, and the `top` users who move most."""
    accounts = as_settings(Accounts, accounts)
    study = load_study(topic, scope, progress)
    ids = covered_ids(topic, study, accounts)
    progress("Solving with and without the accounts", 0, None)
    found = removing.impact(study.model, ids, threshold, top)
    names = names_of(topic, (move.id for move in found.moved))
    effect = Effect(
        accounts=found.accounts,
        bots=set(ids) == set(study.model.network.ids[study.bots]),
        compared=found.compared,
        with_accounts=found.with_accounts,
        without_accounts=found.without_accounts,
        variance_with=found.variance_with,
        variance_without=found.variance_without,
        above_with=found.above_with,
        above_without=found.above_without,
        threshold=threshold,
        error_bound=found.error_bound,
        moved=tuple(Moved(**vars(move), handle=names[move.id].handle) for move in found.moved),
        became_unreachable=found.became_unreachable,
        removed=tuple(ids),
    )
    return keep(topic, study, effect, [*ids, *names, *found.became_unreachable])


def rank_removals(
    topic: Topic,
    among: Accounts | None = None,
    top: int = 20,
    scope: Scope = Scope(),
    progress: Progress = silent,
) -> Removals:
    """The stubborn accounts whose removal, each alone, would move the mean opinion most."""
    among = None if among is None else as_settings(Accounts, among)
    study = load_study(topic, scope, progress)
    ids = None if among is None else covered_ids(topic, study, among)
    found = removing.rank_removals(study.model, top, ids, progress)
    names = names_of(topic, (removal.id for removal in found))
    removals = Removals(tuple(Removal(**vars(one), handle=names[one.id].handle) for one in found))
    return keep(topic, study, removals, names)
