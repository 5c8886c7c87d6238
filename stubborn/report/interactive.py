"""A chart as a Plotly figure, for the page."""

import html
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from stubborn.report.chart import FAINT, INK, OPINION_SCALE, Axis, Chart, Mark, Series

_FEW_TICKS = 6
_SMALLEST_PLAIN = 0.001


def plotly_figure(chart: Chart) -> dict[str, Any]:
    """The figure's data and layout, ready for JSON."""
    layout: dict[str, Any] = {
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": INK},
        "margin": {"l": 8, "r": 8, "t": 8, "b": 8},
        "legend": {"orientation": "h", "y": 1.01, "yanchor": "bottom", "tracegroupgap": 0},
        "showlegend": sum(bool(series.name) for series in chart.series) > 1,
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "white", "align": "left", "font": {"color": INK}},
    }
    if chart.axes:
        # Dragging would keep a finger from scrolling the page.
        layout["dragmode"] = False
        layout["xaxis"] = _axis(chart.axes[0], [series.x for series in chart.series])
        layout["yaxis"] = _axis(chart.axes[1], [series.y for series in chart.series])
    else:
        layout["dragmode"] = "pan"
        layout["xaxis"] = {"visible": False}
        layout["yaxis"] = {"visible": False, "scaleanchor": "x"}
        layout["coloraxis"] = _opinion_colours()
    keys = [_key(series) for series in chart.series if series.opinions is not None]
    return {"data": [*map(_trace, chart.series), *keys], "layout": layout}


def _axis(axis: Axis, values: list[ArrayLike]) -> dict[str, Any]:
    settings: dict[str, Any] = {
        "title": {"text": axis.label, "standoff": 8},
        "type": "log" if axis.log else "linear",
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
    return settings


def _opinion_colours() -> dict[str, Any]:
    stops = np.linspace(0, 1, len(OPINION_SCALE)).tolist()
    return {
        "cmin": 0,
        "cmax": 1,
        "colorscale": list(zip(stops, OPINION_SCALE, strict=True)),
        "colorbar": {
            "orientation": "h",
            "y": 0,
            "yanchor": "top",
            "len": 0.6,
            "thickness": 10,
            "outlinewidth": 0,
            "tickvals": [0, 0.5, 1],
            "ticktext": ["0 against", "0.5", "1 in favour"],
        },
    }


def _trace(series: Series) -> dict[str, Any]:
    trace: dict[str, Any] = {
        "type": "scatter",
        "name": series.name,
        "legendgroup": series.name,
        "showlegend": bool(series.name) and series.opinions is None,
        "x": _numbers(series.x),
        "y": _numbers(series.y),
        "hoverinfo": "x+y+name" if series.name else "skip",
    }
    if series.notes:
        # Plotly reads tags in hover text, so a profile's text must be escaped for it too.
        notes = [html.escape(note, quote=False).replace("\n", "<br>") for note in series.notes]
        trace |= {"text": notes, "hoverinfo": "text"}
    marker: dict[str, Any] = {"color": series.colour, "size": _numbers(series.size)}
    if series.shape:
        marker["symbol"] = series.shape.value[0]
    if series.opinions is not None:
        marker |= {"color": _numbers(series.opinions), "coloraxis": "coloraxis"}
    if series.mark is Mark.POINTS:
        outline = {"line": {"color": INK, "width": series.width}, "opacity": series.opacity}
        return trace | {"mode": "markers", "marker": marker | outline}
    dash = "dash" if series.dashed else "solid"
    trace["opacity"] = series.opacity
    trace["line"] = {"color": series.colour, "width": series.width, "dash": dash}
    if series.mark is Mark.AREA:
        trace |= {"fill": "tozeroy", "fillcolor": f"{series.colour}30"}
    return trace | {"mode": "lines+markers" if series.shape else "lines", "marker": marker}


def _key(series: Series) -> dict[str, Any]:
    """A legend entry for points of many colours, which shows their shape alone."""
    size = float(np.min(series.size)) + 2
    return _trace(replace(series, x=[np.nan], y=[np.nan], size=size, opinions=None, notes=()))


def _numbers(values: ArrayLike) -> object:
    """Six significant digits, which keeps the page small, and null for NaN."""
    array = np.asarray(values, float)
    short = [None if np.isnan(value) else float(f"{value:.6g}") for value in array.ravel()]
    return short if array.ndim else short[0]
