"""Keeping text from being run as a formula by the spreadsheet that opens a CSV file."""

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


def inert(text: str) -> str:
    """The text, behind an apostrophe where a spreadsheet would evaluate it."""
    return f"'{text}" if text.lstrip(" ").startswith(_FORMULA_STARTS) else text
