"""The weights of follows: which column or attribute holds them, and what its values give."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from statistics import median

from graph.records import Follows
from ingest.formats.errors import BadRecord
from ingest.formats.numbers import is_missing, parse_weight, possible_number
from ingest.formats.options import DecimalMark, ReadOptions
from ingest.formats.tables import contents, names
from ingest.formats.tables.names import candidates, locate
from ingest.problems import BadWeights, Item

# Years, spreadsheets' days and Unix times all lie above the first, and the last two above both.
_LARGEST_MEDIAN = 1_000
_LARGEST_WEIGHT = 10_000_000
_FEWEST_TIMES = 10


def weight_column(
    header: Sequence[str], values: Callable[[int], Sequence[str]], options: ReadOptions
) -> int | None:
    """Which of an edge list's columns, or of its edges' attributes, holds the weights."""
    given = locate(header, {"weight": ()}, options.columns)
    if given or options.columns.get("weight") == "":
        return given.get("weight")
    columns = candidates(header, names.WEIGHT)
    # Where each row is a tweet, `retweet_count` tells how far that tweet spread.
    if not candidates(header, (*names.OF_A_TWEET, *names.TWEETS["text"])):
        counts = candidates(header, names.COUNT)
        columns += [column for column in counts if contents.are_numbers(values(column))]
    return next(iter(columns), None)


def are_plainly_weights(values: Sequence[str]) -> bool:
    """Whether a column with no name holds weights, and not times, signs or flags."""
    read = [possible_number(value) for value in values if not is_missing(value)]
    numbers = [number for number in read if number is not None]
    if 2 * len(numbers) <= len(read) or min(numbers) < 0 or set(numbers) == {0, 1}:
        return False
    # Times that count from the start of the data are whole, rise, and seldom repeat.
    are_elapsed = (
        len(numbers) >= _FEWEST_TIMES
        and all(number.is_integer() for number in numbers)
        and all(earlier <= later for earlier, later in pairwise(numbers))
        and 2 * len(set(numbers)) > len(numbers)
    )
    are_small = 0 < median(numbers) < _LARGEST_MEDIAN and max(numbers) < _LARGEST_WEIGHT
    return are_small and not are_elapsed


def weighted(
    follows: Follows,
    texts: Sequence[str],
    mark: DecimalMark | None,
    source: str,
    line_of: Callable[[str], int],
) -> Iterator[Item]:
    """The follows with the weights that these texts give, and then the count of bad ones.

    A bad weight never costs a follow, which is of use to every analysis that ignores weights.
    """
    weights: dict[str, float | None] = {}
    faults: dict[str, str] = {}
    for text in dict.fromkeys(texts):
        try:
            weights[text] = parse_weight(text, mark)
        except BadRecord as error:
            weights[text], faults[text] = None, str(error)
    given = list(map(weights.__getitem__, texts)) if any(weights.values()) else None
    yield Follows(follows.followers, follows.followees, given)
    if faults:
        first = next(iter(faults))
        yield BadWeights(source, faults[first], line_of(first), sum(t in faults for t in texts))
