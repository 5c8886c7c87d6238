"""Commands that train and run the opinion classifier."""

from pathlib import Path
from typing import Annotated

import typer

from cli.audit_output import show_kept_audits
from cli.model_card import show_card
from cli.options import DEFAULT_TOPIC, AsJson, TopicName
from cli.output import say, show_json, show_next
from cli.session import opened
from ingest.classifier.settings import (
    AUTO,
    DEFAULT_ENCODER,
    DEFAULT_MINUTES,
    Distilling,
    Precision,
)

app = typer.Typer()

_PANEL = "Learn opinions"
_CLAIMS = "Without labels"
_READY = "A ready classifier"

Minutes = Annotated[float, typer.Option(metavar="N", help="The time budget.")]
Seed = Annotated[int, typer.Option(metavar="N", help="The same seed gives the same model.")]


@app.command(rich_help_panel=_PANEL)
def train(
    encoder: Annotated[
        str,
        typer.Option(
            metavar="ID|FOLDER|scratch",
            help="A Hugging Face model, a folder that holds one, or scratch, which needs no "
            "download. auto chooses by the texts' language and number.",
        ),
    ] = DEFAULT_ENCODER,
    source: Annotated[
        Path | None,
        typer.Option(
            "--from",
            metavar="FILE",
            help="Learn from labelled text (text,label or Tweet,Stance), not from labelled users.",
        ),
    ] = None,
    self_train: Annotated[
        bool | None,
        typer.Option(
            "--self-train/--no-self-train",
            help="Let the model label further users. By default on, unless it does harm.",
            show_default=False,
        ),
    ] = None,
    minutes: Minutes = DEFAULT_MINUTES,
    epochs: Annotated[
        int | None,
        typer.Option(metavar="N", help="Fine-tune the transformer for so many passes."),
    ] = None,
    seed: Seed = 0,
    pro_claim: Annotated[
        str | None,
        typer.Option(
            metavar="TEXT",
            help='A sentence true of pro users: "The author supports the ban."',
            rich_help_panel=_CLAIMS,
        ),
    ] = None,
    anti_claim: Annotated[
        str | None,
        typer.Option(
            metavar="TEXT",
            help='Its opposite: "The author opposes the ban."',
            rich_help_panel=_CLAIMS,
        ),
    ] = None,
    teacher: Annotated[
        str,
        typer.Option(
            metavar="ID|FOLDER",
            help="The entailment model that judges tweets against the claims.",
            rich_help_panel=_CLAIMS,
        ),
    ] = AUTO,
    from_topic: Annotated[
        str | None,
        typer.Option(
            metavar="TOPIC",
            help="Copy this other topic's classifier, and train nothing.",
            rich_help_panel=_READY,
        ),
    ] = None,
    as_is: Annotated[
        bool,
        typer.Option(
            "--as-is",
            help="--encoder is a fine-tuned sequence classifier or a saved model: use it without "
            "training.",
            rich_help_panel=_READY,
        ),
    ] = False,
    pro_class: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Its class for opinion 1.", rich_help_panel=_READY),
    ] = None,
    anti_class: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Its class for opinion 0.", rich_help_panel=_READY),
    ] = None,
    topic: TopicName = DEFAULT_TOPIC,
    as_json: AsJson = False,
) -> None:
    """Train the topic's opinion classifier, from labelled users or from two claims.

    A fifth of the labelled users are held out to measure it. They are easier than the rest.

    Example: stubborn train --encoder scratch
    """
    card = opened(topic).train(
        encoder,
        from_=source,
        self_train=self_train,
        minutes=minutes,
        epochs=epochs,
        seed=seed,
        as_is=as_is,
        pro_class=pro_class,
        anti_class=anti_class,
        from_topic=from_topic,
        pro_claim=pro_claim,
        anti_claim=anti_claim,
        teacher=teacher,
    )
    if as_json:
        show_json(card.to_dict())
    else:
        show_card(card.raw)
        show_kept_audits([], topic)
        show_next("score", topic)


@app.command(rich_help_panel=_PANEL)
def score(
    scheduler: Annotated[
        str | None,
        typer.Option(metavar="ADDRESS", help="Score on this Dask scheduler's workers."),
    ] = None,
    precision: Annotated[
        Precision, typer.Option(help="auto takes bfloat16 where it is faster and harmless.")
    ] = Precision.AUTO,
    topic: TopicName = DEFAULT_TOPIC,
    as_json: AsJson = False,
) -> None:
    """Give each tweet an opinion, and each user the mean of their tweets'.

    Only tweets that the current classifier has not scored are read, so it is safe to stop.

    Example: stubborn score
    """
    result = opened(topic).score(scheduler=scheduler, precision=precision)
    if as_json:
        show_json(result.to_dict())
        return
    if result.scored:
        say(
            f"Scored {result.scored:,} tweets ({result.distinct:,} distinct texts) "
            f"in {result.seconds:.1f} s."
        )
    else:
        say("No tweet is left to score.")
    show_next("equilibrium", topic)


@app.command(rich_help_panel=_PANEL)
def distil(
    tweets: Annotated[
        int, typer.Option(metavar="N", help="The most tweets to learn from.")
    ] = Distilling.tweets,
    minutes: Minutes = DEFAULT_MINUTES,
    seed: Seed = 0,
    undo: Annotated[bool, typer.Option("--undo", help="Go back to the teacher.")] = False,
    topic: TopicName = DEFAULT_TOPIC,
    as_json: AsJson = False,
) -> None:
    """Replace the classifier with a compact student that scores large topics far faster.

    Example: stubborn distil
    """
    card = opened(topic).distil(tweets=tweets, minutes=minutes, seed=seed, undo=undo)
    if as_json:
        show_json(card.to_dict())
    else:
        show_card(card.raw)
        show_next("score", topic)


@app.command(rich_help_panel=_PANEL)
def model(topic: TopicName = DEFAULT_TOPIC, as_json: AsJson = False) -> None:
    """Show the topic's classifier: its encoder, its data and its scores.

    Example: stubborn model
    """
    card = opened(topic).model()
    if as_json:
        show_json(card.to_dict())
    else:
        show_card(card.raw)
        show_kept_audits([kept.raw for kept in (card.audit, card.pooled_audit) if kept], topic)
        say(f"Saved in {card.folder}")
