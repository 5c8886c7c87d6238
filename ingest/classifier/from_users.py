"""From users' tweets, some of the users labelled, to a classifier and its scores."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
from scipy.special import expit
from threadpoolctl import threadpool_limits

from graph.progress import Progress
from ingest.classifier import hardware
from ingest.classifier.budget import Budget
from ingest.classifier.card import SelfTrained
from ingest.classifier.corpus import Corpus
from ingest.classifier.dataset import Debate
from ingest.classifier.encoder import Encoder
from ingest.classifier.evidence import Calibration, log_loss
from ingest.classifier.examples import UNLABELLED, Examples, Floats, Integers, folds_of, sides_of
from ingest.classifier.fine_tuning import tune_on
from ingest.classifier.fitting import Fitted
from ingest.classifier.metrics import auc
from ingest.classifier.model import Classifier
from ingest.classifier.ngrams import NgramModel
from ingest.classifier.reading import Reading
from ingest.classifier.scratch import scratch_encoder
from ingest.classifier.self_training import SelfTraining
from ingest.classifier.settings import Training
from ingest.classifier.user_blend import Population, Trial, fit_user_blend, held_out_scores

_FOLDS = 5
_ROUNDS = 3
_LITTLE_AUC = 0.02
# Each holds a copy of most of the corpus.
_MOST_THREADS = 3


def fit_users(
    debate: Debate,
    pretrained: Encoder | None,
    settings: Training,
    budget: Budget,
    progress: Progress,
) -> Fitted:
    """Fit both views and their blend. Without `pretrained`, the encoder starts from scratch.

    All of self-training runs once with every label, and once more for each fifth of the labelled
    users, with theirs hidden. Those runs weigh the views and test self-training, and the first
    gives the reported scores. A pretrained encoder stays frozen under a linear head, which takes
    part in every run, unless `epochs` asks for fine-tuning.
    """
    random = np.random.default_rng(settings.seed)
    examples = debate.examples
    progress("Counting the n-grams", 0, None)
    corpus = Corpus.of(examples.texts, examples.authors)
    reading = None
    if pretrained and not settings.epochs:
        reading = Reading.of(pretrained, examples, settings.minutes, budget.part(0.8), progress)
        corpus = replace(corpus, vectors=reading.vectors)

    labels = debate.labels
    folds = np.where(labels == UNLABELLED, UNLABELLED, folds_of(labels, _FOLDS, random))
    runs = [
        SelfTraining(corpus, debate.known * (folds != fold), settings.seed, debate.keyword_share)
        for fold in range(_FOLDS + 1)
    ]
    rounds = 0 if settings.self_train is False else _ROUNDS
    runs = _advanced(runs, rounds, budget.part(0.8 if reading else 0.4), progress)
    self_trained = None
    if len(runs[0].rounds) > 1:
        plain = [run.undone() for run in runs]
        trials = [_trial(each, folds, examples) for each in (runs, plain)]
        self_trained = _verdict(trials[0], trials[1], forced=bool(settings.self_train))
        runs = runs if self_trained.kept else plain
    first, final = runs[0], runs[-1]
    trial, is_held = _trial(runs, folds, examples), folds[examples.authors] == 0
    tested = is_held[examples.labels != UNLABELLED]
    scores = [corpus.scores(run.coefficients) for run in (first, final)]

    if pretrained and reading:
        encoder, head = pretrained, final.coefficients[1]
    else:
        # Fine-tuning is too slow to repeat for each fold, so only the first is held out from it.
        sides = np.where(folds == 0, UNLABELLED, first.taught_sides())
        taught = Examples(examples.texts, sides[examples.authors], examples.authors)
        taught = taught[taught.labels != UNLABELLED]
        encoder = pretrained or scratch_encoder(taught.texts, settings.seed)
        tune_on(encoder, taught, bool(pretrained), settings, random, budget.part(0.6), progress)
        reading = Reading.of(encoder, examples, settings.minutes, budget.part(0.6), progress)
        head = encoder.head_weights * reading.spread
        scores = [np.column_stack([each, reading.vectors @ head]) for each in scores]
        trial = Trial(examples[is_held], scores[0][is_held])
        tested = np.full(len(trial.examples), True)

    progress("Weighing the views", 0, None)
    encoder.set_head(*reading.head(head))
    weights = final.coefficients[0]
    ngrams = NgramModel(corpus.vocabulary, weights, -float(np.mean(corpus.ngrams @ weights)))
    blend = fit_user_blend(trial, _population(final, scores[1]))
    return Fitted(
        Classifier(ngrams, encoder, blend, reading.remembered(head)),
        held_out_scores(trial, tested, _population(first, scores[0])),
        train_size=int(np.sum((examples.labels != UNLABELLED) & ~is_held)),
        model_labels=_model_labels(final, debate),
        self_trained=self_trained and _with_overruled(self_trained, final, debate),
        pro_share=float(expit(final.log_odds).mean()),
    )


def _advanced(
    runs: list[SelfTraining], rounds: int, budget: Budget, progress: Progress
) -> list[SelfTraining]:
    """The runs after their first round, and as many further `rounds` as the budget allows."""
    task, total = "Self-training" if rounds else "Fitting", len(runs) * (1 + rounds)
    with threadpool_limits(1), ThreadPoolExecutor(min(hardware.cores(), _MOST_THREADS)) as pool:
        for done in range(1 + rounds):
            if done and not budget.allows(budget.spent / done):
                break
            progress(task, done * len(runs), total)
            runs = list(pool.map(SelfTraining.advanced, runs))
    return runs


def _trial(runs: list[SelfTraining], folds: Integers, examples: Examples) -> Trial:
    """Each labelled user's texts, as scored by the run that did not know their label."""
    by_run = np.array([run.corpus.scores(run.coefficients) for run in runs[:_FOLDS]])
    rows = np.flatnonzero(examples.labels != UNLABELLED)
    return Trial(examples[rows], by_run[folds[examples.authors[rows]], rows])


def _verdict(trained: Trial, plain: Trial, forced: bool) -> SelfTrained:
    """Self-training goes where it harmed the held-out users, by more than chance or a little.

    It is not asked to show a gain. Its gain is on users unlike the labelled ones, who in return
    lose up to 0.01 of AUC.
    """
    log_odds = []
    for trial in (trained, plain):
        means, counts, labels = trial.by_user()
        log_odds.append(Calibration.fit(means, counts, labels).log_odds(means, counts))
    balance = len(labels) / 2 / np.bincount(labels)[labels]
    harm = balance * (log_loss(log_odds[0], labels) - log_loss(log_odds[1], labels))
    after, before = (auc(each, labels) for each in log_odds)
    harmful = before - after > _LITTLE_AUC and harm.mean() > 2 * harm.std() / np.sqrt(len(harm))
    return SelfTrained(forced or not harmful, len(labels), after, before)


def _population(run: SelfTraining, scores: Floats) -> Population:
    return Population(scores, run.corpus.authors, expit(run.log_odds))


def _model_labels(run: SelfTraining, debate: Debate) -> dict[str, int]:
    """The sides that the teacher or self-training gave to users who have no label."""
    sides = run.taught_sides()
    guessed = np.flatnonzero((sides != UNLABELLED) & ~debate.has_label)
    return {debate.user_ids[user]: int(sides[user]) for user in guessed}


def _with_overruled(verdict: SelfTrained, run: SelfTraining, debate: Debate) -> SelfTrained:
    against = debate.has_label & (sides_of(run.log_odds) != sides_of(debate.known))
    return replace(verdict, overruled=int(against.sum()) if verdict.kept else 0)
