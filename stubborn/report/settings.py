"""How a report is presented. Nothing heavy is imported, so the command line can use these."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

from graph.arguments import as_choice, as_path, optional, set_fields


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

    def __post_init__(self) -> None:
        set_fields(
            self,
            figures=optional(as_path, self.figures, "figures"),
            figure_format=as_choice(FigureFormat, self.figure_format, "figure format"),
        )
