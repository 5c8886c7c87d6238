"""A chart as a Plotly figure, for the page."""

import html
import textwrap
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stubborn.report.chart import (
    FAINT,
    INK,
    NO_OPINION,
    OPINION_SCALE,
    Axis,
    Chart,
    Mark,
    Series,
)

_FEW_TICKS = 6
_SMALLEST_PLAIN = 0.001
_ROW_LETTERS = 26
_MOST_VERTICES = 500
_MILLISECONDS_A_DAY = 86_400_000


def plotly_figure(chart: Chart) -> dict[str, Any]:
    """The figure's data and layout, ready for JSON. A map's views are in the layout's `meta`."""
    layout: dict[str, Any] = {
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": INK},
        "margin": {"l": 8, "r": 8, "t": 8, "b": 8},
        "legend": {"orientation": "h", "y": 1.01, "yanchor": "bottom", "tracegroupgap": 0},
        "showlegend": chart.has_legend,
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "white", "align": "left", "font": {"color": INK}},
        # Dragging would keep a finger from scrolling the page.
        "dragmode": False,
    }
    if not chart.axes:
        return _map(chart, layout)
    layout["xaxis"] = _axis(chart.axes[0], [series.x for series in chart.series])
    layout["yaxis"] = _axis(chart.axes[1], [series.y for series in chart.series])
    data = [_trace(_thinned(series)) for series in chart.series]
    if chart.axes[0].dates:
        for trace in data:
            trace["x"] = [round(day * _MILLISECONDS_A_DAY) for day in trace["x"]]
    return {"data": data, "layout": layout}


def _map(chart: Chart, layout: dict[str, Any]) -> dict[str, Any]:
    shaded = [series for series in chart.series if series.shades is not None]
    views: dict[str, dict[str, Any]] = {
        view.name: {
            "ticks": list(map(_text, view.ticks)),
            "colours": [_shades(np.asarray(series.shades)[row]) for series in shaded],
        }
        for row, view in enumerate(chart.views)
    }
    data = list(map(_trace, chart.series))
    places = [place for place, series in enumerate(chart.series) if series.shades is not None]
    for place, colours in zip(places, views[""]["colours"], strict=True):
        data[place]["marker"] |= {"color": colours, "coloraxis": "coloraxis"}
    bar = {"orientation": "h", "y": 0, "yanchor": "top", "len": 0.66, "thickness": 10}
    ticks = {"tickvals": [0, 0.5, 1], "ticktext": views[""]["ticks"], "tickangle": 0}
    layout |= {
        "xaxis": {"visible": False},
        "yaxis": {"visible": False, "scaleanchor": "x"},
        "coloraxis": {
            "cmin": 0,
            "cmax": 1,
            "colorscale": OPINION_SCALE,
            "colorbar": bar | ticks | {"outlinewidth": 0},
        },
        "meta": {"views": views, "shaded": places},
    }
    return {"data": [*data, *(_key(series) for series in shaded if series.name)], "layout": layout}


def _axis(axis: Axis, values: list[ArrayLike]) -> dict[str, Any]:
    settings: dict[str, Any] = {
        "title": {"text": _text(axis.label), "standoff": 8},
        "type": "log" if axis.log else "date" if axis.dates else "linear",
        "gridcolor": FAINT,
        "zeroline": False,
        "automargin": True,
        "exponentformat": "none",
    }
    every = np.concatenate([np.ravel(part) for part in values])
    if axis.log and every.size and every.max() > 100 * every.min():
        settings["dtick"] = 1  # Powers of ten only.
    if axis.log and every.size and every.min() < _SMALLEST_PLAIN:
        settings["exponentformat"] = "power"
    if axis.whole and np.ptp(every) <= _FEW_TICKS:
        settings["dtick"] = 1
    if axis.percent:
        settings |= {"tickformat": ".0%", "tickangle": 0}
    if axis.rows:
        settings |= {
            "tickvals": list(range(len(axis.rows))),
            "ticktext": [_text(textwrap.fill(row, _ROW_LETTERS)) for row in axis.rows],
            "tickfont": {"size": 11},
            "ticklabelstandoff": 4,
            "range": [len(axis.rows) - 0.5, -0.5],
        }
    return settings


def _trace(series: Series) -> dict[str, Any]:
    trace: dict[str, Any] = {
        "type": "scatter",
        "name": _text(series.name),
        "legendgroup": series.name,
        "showlegend": bool(series.name) and series.shades is None,
        "x": _numbers(series.x),
        "y": _numbers(series.y),
        "hoverinfo": "x+y+name" if series.name else "skip",
    }
    if series.notes:
        trace |= {"hovertext": list(map(_text, series.notes)), "hoverinfo": "text"}
    if series.keys:
        # The page's own script shows these, as text.
        trace["customdata"] = list(zip(series.notes, series.keys, strict=True))
    marker: dict[str, Any] = {"color": series.colour, "size": _numbers(series.size)}
    if series.shape:
        marker["symbol"] = series.shape.value[0]
    if series.mark is Mark.POINTS:
        outline = {"line": {"color": INK, "width": series.width}, "opacity": series.opacity}
        trace |= {"mode": "markers", "marker": marker | outline}
        if series.labels:
            halo = ", ".join([f"0 0 2px {INK}"] * 4)
            font = {"color": "white", "weight": 700, "size": 13, "shadow": halo}
            labels = list(map(_text, series.labels))
            trace |= {"mode": "markers+text", "text": labels, "textfont": font}
        return trace
    dash = "dash" if series.dashed else "solid"
    trace["opacity"] = series.opacity
    trace["line"] = {"color": series.colour, "width": series.width, "dash": dash}
    if series.mark is Mark.AREA:
        trace |= {"fill": "tozeroy", "fillcolor": f"{series.colour}30"}
    return trace | {"mode": "lines+markers" if series.shape else "lines", "marker": marker}


def _key(series: Series) -> dict[str, Any]:
    """A legend entry for points of many colours, which shows their shape alone."""
    size = min(float(np.min(series.size)) + 3, 14)
    lone = Series(series.name, Mark.POINTS, [np.nan], [np.nan], FAINT, series.shape, size)
    return _trace(replace(lone, width=series.width))


def _thinned(series: Series) -> Series:
    """A plain line with no more vertices than a screen shows, which bounds the page's size."""
    x, y = np.asarray(series.x), np.asarray(series.y)
    if series.mark is Mark.POINTS or series.notes or len(x) <= _MOST_VERTICES:
        return series
    kept = np.linspace(0, len(x) - 1, _MOST_VERTICES).round().astype(int)
    return replace(series, x=x[kept], y=y[kept])


def _text(plain: str) -> str:
    """Plotly reads tags and entities in all that it writes."""
    return html.escape(plain, quote=False).replace("\n", "<br>")


def _shades(values: ArrayLike) -> list[float | str]:
    return [
        NO_OPINION if np.isnan(value) else round(value, 3) for value in np.ravel(values).tolist()
    ]


def _numbers(values: ArrayLike) -> object:
    """Six significant digits, which keeps the page small, and null for NaN."""
    array = np.asarray(values, float)
    short = [None if np.isnan(value) else float(f"{value:.6g}") for value in array.ravel()]
    return short if array.ndim else short[0]
