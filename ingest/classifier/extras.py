"""Whether the optional packages are installed, found out without loading them."""

from importlib.util import find_spec

from graph.errors import MissingExtraError

_PACKAGES = {
    "classify": (
        "py3langid",
        "safetensors",
        "sklearn",
        "tokenizers",
        "torch",
        "transformers",
        "wordsegment",
    ),
    "cluster": ("distributed",),
}


def require_extra(extra: str, purpose: str) -> None:
    """Raise MissingExtraError unless the extra is installed."""
    if not all(map(find_spec, _PACKAGES[extra])):
        raise MissingExtraError(purpose, extra)
