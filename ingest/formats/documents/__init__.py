"""JSON in all its layouts: lines, arrays, single documents, the personal archive."""
