"""How a report is presented. Nothing heavy is imported, so the command line can use these."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path


class FigureFormat(StrEnum):
    """The kinds of file that a figure can be saved as."""

    PNG = "png"
    SVG = "svg"


@dataclass(frozen=True)
class Presentation:
    """`figures` is a folder that also gets each chart as a file."""

    pseudonymise: bool = False
    figures: Path | None = None
    figure_format: FigureFormat = FigureFormat.PNG
