"""What a chart shows, apart from the library that draws it. All its text is plain."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

from numpy.typing import ArrayLike

# Okabe and Ito's palette, which holds for each kind of colour blindness.
BLUE, ORANGE, GREEN, PURPLE, SKY = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#56b4e9"
INK, GREY, FAINT = "#1d2733", "#6b7580", "#e3e7eb"
# Steep in the middle, where most opinions lie, so that a slight lean already has a colour.
OPINION_SCALE = (
    (0.0, "#7a2600"),
    (0.22, "#d55e00"),
    (0.41, "#f5a847"),
    (0.5, "#d6d2cb"),
    (0.59, "#62b5e8"),
    (0.78, "#0f6cb8"),
    (1.0, "#06265c"),
)
NO_OPINION = "#ffffff"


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

    `size` is a point's diameter and `width` that of a line or an outline, in pixels. `shades` has
    a row for each view of a map, with each point's place on the colour scale, or NaN. `labels` are
    written on the points, `notes` are shown on hovering, and a search finds a point by its `keys`.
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
    shades: ArrayLike | None = None
    labels: Sequence[str] = ()
    notes: Sequence[str] = ()
    keys: Sequence[Sequence[str]] = ()


@dataclass(frozen=True)
class Axis:
    """`whole` keeps the ticks on whole numbers, and `rows` names the places 0, 1, … downwards.

    With `dates`, a value is a number of days since 1970.
    """

    label: str
    log: bool = False
    whole: bool = False
    percent: bool = False
    dates: bool = False
    rows: Sequence[str] = ()


@dataclass(frozen=True)
class View:
    """One colouring of a map. `ticks` name the places 0, 0.5 and 1 of its scale."""

    name: str
    label: str
    ticks: tuple[str, str, str]


@dataclass(frozen=True)
class Chart:
    """`name` names its file. A chart with `views` in place of axes is a map, drawn to one scale.

    A map opens in the view that has no name.
    """

    name: str
    title: str
    series: Sequence[Series]
    axes: tuple[Axis, Axis] | None = None
    views: Sequence[View] = ()

    @property
    def rows(self) -> int:
        """How many named rows it must have room for."""
        return len(self.axes[1].rows) if self.axes else 0

    @property
    def has_legend(self) -> bool:
        """A lone series needs none, and nor do named rows."""
        return not self.rows and sum(bool(series.name) for series in self.series) > 1
