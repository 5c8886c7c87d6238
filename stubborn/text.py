"""Users' text, made safe to show."""

import re

# Control and direction-override characters would let a profile rewrite the terminal.
_UNPRINTABLE = re.compile("[\x00-\x09\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(value: object) -> str:
    """The value as text that a terminal or a page shows and never obeys."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], str(value))
