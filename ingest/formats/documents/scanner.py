"""Reading JSON that is not laid out in lines, without holding more than one record."""

import json
import re
from collections.abc import Iterator
from typing import Any

from ingest.formats import limits
from ingest.formats.errors import Damage
from ingest.formats.reading import OVERSIZED, rejection
from ingest.problems import Rejection

DECODER = json.JSONDecoder(strict=False)

RECORD_LISTS = (
    *("users", "accounts", "nodes", "tweets", "posts", "statuses", "follows", "edges", "links"),
    *("data", "records", "rows", "results", "items", "entries", "messages"),
)
"""The keys under which a wrapping object keeps its records."""

REMARK = r"```\w*|(?://|#).*"
BETWEEN = re.compile(rf"(?:[\s,;\x1e]++|{REMARK})*+")
"""What may stand between values: separators, comments and the fence of pasted code."""

_STRUCTURE = re.compile(r'"(?:[^"\\]++|\\.)*+"?|[\[\]{}]', re.DOTALL)
_SCALAR_END = re.compile(r"[,\]\n]")
_RECORD_LIST = re.compile(rf'"(?:{"|".join(RECORD_LISTS)})"\s*:\s*(?=\[)')
_CUT_OFF = "the file ends in the middle of a record, so it is cut off; get a whole copy"


def unreadable(error: Exception) -> str:
    """Why a record could not be decoded."""
    if isinstance(error, RecursionError):
        return "the record is nested too deep: the limit is about a thousand levels"
    fault = error.msg.removesuffix(" at") if isinstance(error, json.JSONDecodeError) else error
    return f"the record is cut off or is not valid JSON ({fault}); mend or remove it"


class _Unfinished(Damage):
    """The value at hand does not end within the file, or within the limit."""


class Scanner:
    """A window on the text, which moves forward value by value."""

    def __init__(self, source: str, chunks: Iterator[str]) -> None:
        self._source = source
        self._chunks = chunks
        self._window = ""
        self._at = 0
        self._line = 1
        self._damage: Damage | None = None

    def values(self, start: int) -> Iterator[tuple[int, Any] | Rejection]:
        """The values from this position on, with outer arrays opened."""
        self._widen()
        self._move(start)
        while first := self._peek():
            if first == "[":
                yield from self._elements()
                continue
            try:
                yield self._value()
            except _Unfinished as fault:
                yield from self._inner_records(fault)
        if self._damage:
            raise Damage(str(self._damage), self._line)

    def _elements(self) -> Iterator[tuple[int, Any] | Rejection]:
        self._move(self._at + 1)
        while (first := self._peek()) != "]":
            if not first:
                raise Damage(str(self._damage or _CUT_OFF), self._line)
            yield self._value()
        self._move(self._at + 1)

    def _inner_records(self, fault: Damage) -> Iterator[tuple[int, Any] | Rejection]:
        """Stream the lists within an object that cannot be taken whole, such as {"tweets": […]}."""
        if not _RECORD_LIST.search(self._window, self._at):
            raise fault
        while True:
            if found := _RECORD_LIST.search(self._window, self._at):
                self._move(found.end())
                yield from self._elements()
            elif len(self._window) - self._at > limits.RECORD_CHARACTERS:
                raise Damage(OVERSIZED, self._line)
            elif not self._widen():
                break
        if str(fault) != OVERSIZED:
            raise Damage(str(fault), self._line)
        self._move(len(self._window))

    def _value(self) -> tuple[int, Any] | Rejection:
        line = self._line
        while True:
            try:
                value, end = DECODER.raw_decode(self._window, self._at)
            except (ValueError, RecursionError) as error:
                if (
                    len(self._window) - self._at <= limits.RECORD_CHARACTERS
                    and self._is_near_end(error)
                    and self._widen()
                ):
                    continue
                end = self._end_of_value()
                content = self._window[self._at : end]
                self._move(end)
                return rejection(self._source, line, unreadable(error), content)
            # A number at the window's edge may go on.
            if isinstance(value, dict | list | str) or _SCALAR_END.search(self._window, end):
                self._move(end)
                return line, value
            if not self._widen():
                raise _Unfinished(str(self._damage or _CUT_OFF), line)

    def _is_near_end(self, error: Exception) -> bool:
        """Whether more text may be all that the value lacks."""
        if not isinstance(error, json.JSONDecodeError):
            return False
        return error.msg.startswith("Unterminated") or len(self._window) - error.pos < len(
            '"\\ud83d\\ude00"'
        )

    def _end_of_value(self) -> int:
        """Where a value ends that cannot be decoded, judged by its brackets."""
        while len(self._window) - self._at <= limits.RECORD_CHARACTERS:
            if self._window[self._at] in "[{":
                depth = 0
                for token in _STRUCTURE.finditer(self._window, self._at):
                    depth += (token[0] in "[{") - (token[0] in "]}")
                    if not depth:
                        return token.end()
            elif end := _SCALAR_END.search(self._window, self._at + 1):
                return end.start()
            if not self._widen():
                raise _Unfinished(str(self._damage or _CUT_OFF), self._line)
        raise _Unfinished(OVERSIZED, self._line)

    def _peek(self) -> str:
        """The first character of the next value, or nothing at the end of the text."""
        while True:
            if between := BETWEEN.match(self._window, self._at):
                self._move(between.end())
            if self._at < len(self._window) or not self._widen():
                return self._window[self._at : self._at + 1]

    def _move(self, position: int) -> None:
        self._line += self._window.count("\n", self._at, position)
        self._at = position

    def _widen(self) -> bool:
        """Double what is left of the window, so that a long value is not decoded over and over."""
        parts, added = [self._window[self._at :]], 0
        try:
            for chunk in self._chunks:
                parts.append(chunk)
                added += len(chunk)
                if added and added >= min(len(parts[0]), limits.RECORD_CHARACTERS - len(parts[0])):
                    break
        except Damage as damage:
            self._damage = damage
        if added:
            self._window, self._at = "".join(parts), 0
        return added > 0
