"""Charts as PNG or SVG files, drawn by Matplotlib with no browser."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from graph.files import replacing
from stubborn.report.chart import FAINT, INK, OPINION_SCALE, Chart, Mark, Series, Shape

_POINTS_PER_PIXEL = 0.75
_DOTS_PER_INCH = 200
_OPINIONS = ScalarMappable(Normalize(0, 1), LinearSegmentedColormap.from_list("", OPINION_SCALE))


def save_pictures(charts: Iterable[Chart], folder: Path, suffix: str) -> tuple[Path, ...]:
    """Write a file for each chart into the folder, which is made if need be."""
    folder.mkdir(parents=True, exist_ok=True)
    paths = []
    for chart in charts:
        paths.append(folder / f"{chart.name}.{suffix}")
        with replacing(paths[-1]) as draft:
            _figure(chart).savefig(draft, dpi=_DOTS_PER_INCH)
    return tuple(paths)


def _figure(chart: Chart) -> Figure:
    figure = Figure(figsize=(6, 4) if chart.axes else (7, 7.5), layout="constrained")
    plot = figure.subplots()
    plot.set_title(chart.title, loc="left")
    for layer, series in enumerate(chart.series, 2):
        _draw(plot, series, layer)
    if chart.axes:
        x, y = chart.axes
        plot.set(xlabel=x.label, xscale="log" if x.log else "linear")
        plot.set(ylabel=y.label, yscale="log" if y.log else "linear")
        for axis, ruler in ((x, plot.xaxis), (y, plot.yaxis)):
            if axis.whole:
                ruler.set_major_locator(MaxNLocator(integer=True))
        plot.grid(color=FAINT)
        plot.spines[["top", "right"]].set_visible(False)
    else:
        plot.set_aspect("equal")
        plot.set_axis_off()
        figure.colorbar(_OPINIONS, ax=plot, label="Opinion", shrink=0.5)
    if sum(bool(series.name) for series in chart.series) > 1:
        legend = figure.legend(loc="outside lower center", ncols=5, frameon=False, columnspacing=1)
        if not chart.axes:
            # Colour stands for opinion, so the keys show shape alone.
            for key in filter(None, legend.legend_handles):
                key.set(facecolor=FAINT, sizes=[60])
    return figure


def _draw(plot: Axes, series: Series, layer: int) -> None:
    size = np.asarray(series.size) * _POINTS_PER_PIXEL
    width = series.width * _POINTS_PER_PIXEL
    marker = series.shape.value[1] if series.shape else None
    if series.mark is Mark.POINTS:
        shades = None if series.opinions is None else _OPINIONS.to_rgba(np.asarray(series.opinions))
        plot.scatter(
            series.x,
            series.y,
            # Matplotlib's star fills less of its box than Plotly's.
            s=size**2 * (2.5 if series.shape is Shape.STAR else 1),
            c=series.colour if shades is None else shades,
            marker=marker,
            edgecolors=INK,
            linewidths=width,
            alpha=series.opacity,
            label=series.name,
            zorder=layer,
        )
        return
    plot.plot(
        series.x,
        series.y,
        color=series.colour,
        marker=marker,
        markersize=float(size),
        linewidth=width,
        linestyle="--" if series.dashed else "-",
        alpha=series.opacity,
        label=series.name,
        zorder=layer,
    )
    if series.mark is Mark.AREA:
        plot.fill_between(series.x, series.y, color=series.colour, alpha=0.19, zorder=layer)
