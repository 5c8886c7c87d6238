"""Commands that choose targets and test the choice: optimize, compare, robustness and runs."""

from typing import Annotated

import typer

from analytics.choices import Checks, Method, Objective
from cli.analysis_options import (
    PANEL,
    Against,
    ChosenMethod,
    ChosenObjective,
    ModelOptions,
    SearchOptions,
    Seed,
    TargetCount,
    with_option_groups,
)
from cli.options import DEFAULT_TOPIC, AsJson, TopicName
from cli.output import say, show_facts, show_json, show_next, show_table
from cli.run_output import run_document, show_run, show_runs
from cli.session import working_on
from stubborn import wording

app = typer.Typer()

_ROWS_SHOWN = 10


@app.command(rich_help_panel=PANEL)
@with_option_groups
def optimize(
    model: ModelOptions,
    pool: SearchOptions,
    k: TargetCount = 10,
    objective: ChosenObjective = None,
    method: ChosenMethod = Method.GREEDY,
    against: Against = None,
    topic: TopicName = DEFAULT_TOPIC,
    as_json: AsJson = False,
) -> None:
    """Choose the users whom an agent should reach, and store them as a run.

    Example: stubborn optimize -k 10 --objective threshold --topic demo
    """
    from analytics.study.targets import optimize, starting_point

    search = pool.search(method)
    with working_on(topic) as (opened, progress):
        goal, scope = starting_point(opened, against)
        goal, scope = model.goal(objective, goal), model.scope(scope)
        run = optimize(opened, k, goal, search, scope, against, progress)
    if as_json:
        show_json(run_document(run))
    else:
        show_run(run)
        show_next("report -o report.html", topic)


@app.command(rich_help_panel=PANEL)
@with_option_groups
def compare(
    model: ModelOptions,
    pool: SearchOptions,
    k: TargetCount = 10,
    objective: Annotated[
        list[Objective] | None,
        typer.Option(help="What the agents want; repeatable.", show_default="all four"),
    ] = None,
    topic: TopicName = DEFAULT_TOPIC,
    as_json: AsJson = False,
) -> None:
    """Compare all methods: the objective against the number of targets.

    Example: stubborn compare -k 10 --objective mean --topic demo
    """
    from analytics.study.comparison import compare

    goals = [model.goal(chosen) for chosen in dict.fromkeys(objective or Objective)]
    search = pool.search()
    with working_on(topic) as (opened, progress):
        comparisons = compare(opened, k, goals, search, model.scope(), progress)
    if as_json:
        show_json({"comparisons": comparisons, "unfinished_loads": comparisons[0].unfinished_loads})
        return
    counts = sorted({0, 1, *(k * row // _ROWS_SHOWN for row in range(_ROWS_SHOWN + 1))})
    for comparison in comparisons:
        curves = comparison.curves
        show_table(
            ["Targets", *(curve.method for curve in curves)],
            ([count, *(curve.values[count] for curve in curves)] for count in counts),
            wording.aim(comparison.goal),
        )
        say()
    show_next("report -o report.html", topic)


@app.command(rich_help_panel=PANEL)
@with_option_groups
def robustness(
    model: ModelOptions,
    pool: SearchOptions,
    k: TargetCount = 10,
    objective: ChosenObjective = None,
    method: ChosenMethod = Method.GREEDY,
    margin: Annotated[
        list[float] | None,
        typer.Option(
            metavar="M",
            help="Try the stubborn intervals from 0 to M and from 1-M to 1; repeatable.",
            show_default=", ".join(map(str, Checks.margins)),
        ),
    ] = None,
    rate_factor: Annotated[
        list[float] | None,
        typer.Option(
            metavar="F",
            help="Try F times the agents' rate; repeatable.",
            show_default=", ".join(map(str, Checks.rate_factors)),
        ),
    ] = None,
    samples: Annotated[
        int, typer.Option(metavar="N", help="How many random sub-networks to try.")
    ] = Checks.samples,
    sample_size: Annotated[
        int, typer.Option(metavar="N", help="The users in each; half of all at most.")
    ] = Checks.sample_size,
    seed: Seed = Checks.seed,
    topic: TopicName = DEFAULT_TOPIC,
    as_json: AsJson = False,
) -> None:
    """See how equilibrium and targets move with the settings, and on random sub-networks.

    Example: stubborn robustness -k 5 --samples 3 --topic demo
    """
    from analytics.study.comparison import robustness

    checks = Checks(
        margins=tuple(margin or Checks.margins),
        rate_factors=tuple(rate_factor or Checks.rate_factors),
        samples=samples,
        sample_size=sample_size,
        seed=seed,
    )
    goal, search = model.goal(objective), pool.search(method)
    with working_on(topic) as (opened, progress):
        found = robustness(opened, k, goal, search, checks, model.scope(), progress)
    if as_json:
        show_json(found)
        return
    show_table(
        ["Variation", "Solved", "Mean", "Correlation", "Before", "After", "Same", "Kept"],
        (
            (
                *(one.label, one.solved, *map(wording.figure, (one.mean, one.correlation))),
                *(wording.amount(goal, value) for value in (one.before, one.after)),
                *map(wording.percent, (one.overlap, one.retained)),
            )
            for one in found.variations
        ),
        f"{wording.aim(goal)}: from {wording.amount(goal, found.before)} to "
        f"{wording.amount(goal, found.after)} with {wording.counted(k, 'target')} as it stands",
    )
    say(wording.ROBUSTNESS_KEY)
    for variation in found.variations:
        if variation.problem:
            say(f"No answer for {variation.label}: {variation.problem}")


@app.command(rich_help_panel=PANEL)
def runs(
    run: Annotated[
        str | None, typer.Argument(metavar="[RUN]", help="A run's id, or latest, to show in full.")
    ] = None,
    topic: TopicName = DEFAULT_TOPIC,
    as_json: AsJson = False,
) -> None:
    """List the stored runs, or show one. A run is stale once the data has changed.

    Example: stubborn runs latest --topic demo
    """
    from graph.runs import find_run, runs

    with working_on(topic) as (opened, _):
        found = runs(opened) if run is None else [find_run(opened, run)]
        if not found:
            opened.warn_if_misspelt()
    if as_json:
        documents = list(map(run_document, found))
        show_json({"runs": documents} if run is None else documents[0])
    elif run is not None:
        show_facts(wording.parameters(found[0]))
        say()
        show_run(found[0])
    elif found:
        show_runs(found)
    else:
        say("There are no runs yet.")
        show_next("optimize -k 10", topic)
