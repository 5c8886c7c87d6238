"""What a chart shows, apart from the library that draws it."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

from numpy.typing import ArrayLike

# Okabe and Ito's palette, which holds for each kind of colour blindness.
BLUE, ORANGE, GREEN, PURPLE, SKY = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#56b4e9"
INK, GREY, FAINT = "#1d2733", "#6b7580", "#e3e7eb"
OPINION_SCALE = ("#b34700", "#f0a860", "#f3f0ea", "#74b0d8", "#08508c")


class Mark(Enum):
    """How a series is drawn. A NaN breaks a line."""

    LINE = auto()
    AREA = auto()
    POINTS = auto()


class Shape(Enum):
    """A point's shape, as Plotly and as Matplotlib call it."""

    CIRCLE = ("circle", "o")
    SQUARE = ("square", "s")
    DIAMOND = ("diamond", "D")
    TRIANGLE = ("triangle-up", "^")
    STAR = ("star", "*")


@dataclass(frozen=True, eq=False)
class Series:
    """One set of marks. It is in the legend if it has a name.

    `size` is a point's diameter and `width` that of a line or an outline, in pixels. Points with
    `opinions` take their colours from those. `notes` are plain text, shown on hovering.
    """

    name: str
    mark: Mark
    x: ArrayLike
    y: ArrayLike
    colour: str = GREY
    shape: Shape | None = None
    size: ArrayLike = 7
    width: float = 2
    dashed: bool = False
    opacity: float = 1
    opinions: ArrayLike | None = None
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Axis:
    """`whole` keeps the ticks on whole numbers."""

    label: str
    log: bool = False
    whole: bool = False


@dataclass(frozen=True)
class Chart:
    """`name` names its file. A chart without axes is a map, drawn to one scale."""

    name: str
    title: str
    series: Sequence[Series]
    axes: tuple[Axis, Axis] | None = None
