"""Where the public data sets are, for benchmarks and tests alike. See docs/data.md."""

import os
from pathlib import Path

VARIABLE = "STUBBORN_DATA"
DEFAULT = Path(__file__).resolve().parents[2] / "shared" / "data"


def data_folder() -> Path:
    """The folder that STUBBORN_DATA names, which must exist, or the default, which need not."""
    named = os.environ.get(VARIABLE)
    if not named:
        return DEFAULT
    folder = Path(named).expanduser().resolve()
    if not folder.is_dir():
        raise NotADirectoryError(
            f"{VARIABLE} names {folder}, which is not a folder. Correct it, or unset it."
        )
    return folder
