"""Noticing that a user's own graph.py, or the like, hides one of the product's packages."""

import sys
from importlib.util import find_spec
from pathlib import Path

PACKAGES = ("analytics", "graph", "ingest", "stubborn")
"""The library's packages. It never imports `cli`, so a user's own cli.py does it no harm."""


def require_own_packages() -> None:
    """Raise ImportError unless each of the names leads to the package beside this one."""
    installed = Path(__file__).parents[1]
    for name in PACKAGES:
        found = _location(name)
        if found and found.resolve() != (installed / name).resolve():
            raise ImportError(
                f"Python takes {found} for the package `{name}`, which Stubborn Agents needs from "
                f"{installed}. Rename it, for example to my_{found.name}, or run from another "
                "folder, and start Python again. If it came with another distribution, give "
                "Stubborn Agents an environment of its own.",
                name=name,
                path=str(found),
            )


def _location(name: str) -> Path | None:
    """The file or the folder that `import name` gives, found without running it."""
    module = sys.modules.get(name)
    spec = getattr(module, "__spec__", None) if module else find_spec(name)
    if spec is None:
        return None
    place = next(iter(spec.submodule_search_locations or ()), spec.origin)
    return Path(place) if place else None
