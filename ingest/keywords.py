"""Finding keywords in profiles and tweets."""

import unicodedata
from collections.abc import Iterable

import regex

from graph.errors import UsageError

# These scripts are written without spaces, so a word in them may touch its neighbours.
_UNSPACED = r"\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}ー"
_LETTER = rf"[[\p{{L}}\p{{M}}\p{{N}}_]--[{_UNSPACED}]]"
_FLAG_HALF = r"\p{Regional_Indicator}"
_SAME_CHARACTER = str.maketrans({"’": "'", "‘": "'", "\ufe0e": None, "\ufe0f": None})


class Keywords:
    """Words, hashtags, phrases and emoji, in any letter case. A final `*` makes a prefix.

    `gop` is found in "GOP voter" and "#gop", but not in "gopher"; `#gop` only in the hashtag.
    A phrase is also found with hyphens, and run together as a hashtag.
    """

    def __init__(self, words: Iterable[str]) -> None:
        patterns = {word: _pattern(word) for word in words}
        self._each = {word: regex.compile(p, regex.V1) for word, p in patterns.items()}
        self._any = regex.compile("|".join(patterns.values()) or "(?!)", regex.V1)

    def found_in(self, text: str) -> list[str]:
        """The keywords that the text holds, as they were given."""
        folded = _fold(text)
        return [word for word, pattern in self._each.items() if pattern.search(folded)]

    def any_in(self, text: str) -> bool:
        """Whether the text holds any of the keywords."""
        return self._any.search(_fold(text)) is not None


def _fold(text: str) -> str:
    if text.isascii():
        return text.lower()
    # NFKC would turn "GOP™" into the one word "GOPTM".
    plain = unicodedata.normalize("NFKC", text.replace("™", " "))
    return plain.casefold().replace("i\u0307", "i").translate(_SAME_CHARACTER)


def _pattern(keyword: str) -> str:
    folded = _fold(keyword).strip()
    stem = folded.rstrip("*").strip()
    if not stem.strip("#@"):
        raise UsageError(f"The keyword {keyword!r} is empty. Give a word, a phrase or an emoji.")
    parts = [regex.escape(part) for part in stem.split()]
    body = r"[\s_\p{Pd}]+".join(parts)
    if len(parts) > 1:
        body = f"(?:{body}|(?<=#){''.join(parts)})"
    if regex.match(_LETTER, stem[0], regex.V1):
        body = f"(?<!{_LETTER}){body}"
    elif regex.match(_FLAG_HALF, stem[0]):
        # A flag is a pair of letters, and must not be found across two neighbouring flags.
        body = f"(?<=(?<!{_FLAG_HALF})(?:{_FLAG_HALF}{{2}})*){body}"
    if not folded.endswith("*") and regex.match(_LETTER, stem[-1], regex.V1):
        body += f"(?!{_LETTER})"
    return body
