"""The report: one HTML file that needs nothing else."""

import logging
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import jinja2
from plotly.offline import get_plotlyjs

from analytics.choices import Goal
from analytics.study import sketch
from analytics.study.overview import Overview, overview
from analytics.study.scope import Scope, goal_of, scope_of
from graph.arguments import AnyPath, as_path
from graph.files import replacing
from graph.progress import Progress, silent
from graph.pseudonyms import pseudonymiser
from graph.runs import Run
from graph.spelling import action
from graph.topic import Topic
from stubborn import wording
from stubborn.report import result_charts, tables, user_charts
from stubborn.report.chart import Chart
from stubborn.report.interactive import plotly_figure
from stubborn.report.naming import Naming
from stubborn.report.settings import Presentation

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Written:
    """The page and its figures. `run` is None where the targets were chosen for the report."""

    path: Path
    bytes: int
    run: str | None
    stale: bool
    figures: tuple[Path, ...]
    unfinished_loads: tuple[str, ...] = ()


def report(
    topic: Topic,
    path: AnyPath,
    run: str | None = None,
    goal: Goal | None = None,
    scope: Scope | None = None,
    presentation: Presentation = Presentation(),
    progress: Progress = silent,
) -> Written:
    """Write one HTML page of a topic's findings, which works offline.

    It is about the run named, or the latest with these settings, or else ten targets that are
    chosen now and not stored.

    Parameters
    ----------
    topic : Topic
        An open topic.
    path : path
        The page to write. It is replaced whole or not at all.
    run : str, optional
        The run to report on.
    goal, scope : Goal and Scope, optional
        By default those of the latest run.
    presentation : Presentation, optional
        Pseudonyms, and figures as files.
    progress : callable, optional
        Called with a task's name, the units done and the total.

    Returns
    -------
    Written
        The page's path and size, its run, and the paths of its figures.

    Raises
    ------
    UsageError
        If a run is named together with settings that are not its own.

    Examples
    --------
    >>> from graph.topic import open_topic
    >>> with open_topic("demo") as topic:
    ...     written = report(topic, "town.html")
    >>> written.run, written.stale
    ('run-1', False)
    """
    path = as_path(path, "path")
    with replacing(path) as draft:
        found = overview(topic, run, goal, scope, progress)
        progress("Drawing", 0, None)
        naming = Naming(pseudonymiser(topic) if presentation.pseudonymise else None)
        charts = _charts(topic, found, naming)
        draft.write_text(_render(topic.name, found, charts, naming), encoding="utf-8")
        figures: tuple[Path, ...] = ()
        if presentation.figures:
            # Matplotlib is slow to import, and the page does without it.
            from stubborn.report.pictures import save_pictures

            figures = save_pictures(charts, presentation.figures, presentation.figure_format)
    if found.run.stale:
        log.warning(
            "The data changed since %s, so the report marks it as stale. Run %s again for current "
            "targets.",
            found.run.id,
            action("optimize"),
        )
    unfinished = found.study.basis.unfinished_loads
    return Written(path, path.stat().st_size, found.run.id, found.run.stale, figures, unfinished)


def _other_goals(found: Overview) -> list[Run]:
    """The latest run for each objective but that of the report's own."""
    latest = {run.parameters.objective: run for run in found.runs}
    return [run for objective, run in latest.items() if objective != found.run.parameters.objective]


def _charts(topic: Topic, found: Overview, naming: Naming) -> list[Chart]:
    users = user_charts.UserCharts(topic, found, naming)
    charts = [
        users.agreement(),
        *map(result_charts.densities, [found.run, *_other_goals(found)]),
        *map(result_charts.curves, found.comparisons),
        *users.centrality(),
        users.network(),
        *map(result_charts.approach, found.trajectories),
    ]
    return [chart for chart in charts if chart]


def _render(topic_name: str, found: Overview, charts: list[Chart], naming: Naming) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("stubborn.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["grouped"] = "{:,}".format
    environment.globals.update(
        found=found,
        charts={chart.name: chart for chart in charts},
        naming=naming,
        words=wording,
        tables=tables,
        goal_of=goal_of,
        scope_of=scope_of,
    )
    return environment.get_template("page.html").render(
        topic=topic_name,
        made=datetime.now(UTC),
        other_goals=_other_goals(found),
        most_points=user_charts.MOST_POINTS,
        sketch=sketch,
        figures={chart.name: plotly_figure(chart) for chart in charts},
        plotly=get_plotlyjs(),
    )
