"""The bounds on input, each far above what real collectors write."""

MEGABYTE = 1 << 20

RECORD_CHARACTERS = 32 * MEGABYTE
"""One line, row, JSON value or XML element. A full page of the X API takes about 2 MB."""

TEXT_CHARACTERS = 200_000
"""One tweet or profile text. X allows 25,000."""

ID_CHARACTERS = 1_000
"""One id or handle, which has to fit in a key of Neo4j's index."""

NESTING = 200
"""Levels of XML or GML. JSON stops where Python's parser does, at about a thousand."""

EXPANSION = 500
"""Bytes unpacked for each byte stored, once there are more than `EXPANSION_ALLOWANCE`."""

EXPANSION_ALLOWANCE = 16 * MEGABYTE

PACKING_DEPTH = 3
"""Archives within archives, and layers of compression."""

SMALL_FILE_BYTES = 4 * MEGABYTE
"""A file that is read whole, such as a configuration."""

CONTENT_SHOWN = 500
"""Characters of a rejected record that its rejection repeats."""

COLUMNS = 1_000
"""Distinct keys that are kept when JSON objects or graph nodes are read as a table."""
