"""The dictionary with which NetworkX ends each line of an edge list: `a b {'weight': 3}`."""

import re
from collections.abc import Sequence

from ingest.formats.options import ReadOptions
from ingest.formats.tables.grid import Batch, Row
from ingest.formats.weights import weight_column

# NumPy prints a number as `np.float64(0.5)`.
_ENTRY = re.compile(r"[{ ]'([^']*)': (?:np\.\w+\()?'?((?<=')[^']*|[^,)}]*)")


def weight_key(sample: Batch, options: ReadOptions) -> str | None:
    """The key that holds the weights in these first rows, if one does."""
    rows = [dict(_ENTRY.findall(data)) for data in sample.edge_data.values()]
    keys = list(dict.fromkeys(key for row in rows for key in row))

    def values(column: int) -> Sequence[str]:
        return [row[keys[column]] for row in rows if keys[column] in row]

    column = weight_column(keys, values, options)
    return None if column is None else keys[column]


def with_column(batch: Batch, header: Row, key: str) -> Batch:
    """The batch with one more column, for this key. A row that is too short stays so."""
    values = {data: dict(_ENTRY.findall(data)).get(key, "") for data in {*batch.edge_data.values()}}
    rows = [
        [*row, values.get(batch.edge_data.get(line, ""), "")] if len(row) >= len(header) else row
        for line, row in batch
    ]
    return Batch(batch.lines, rows, [*header, key])
