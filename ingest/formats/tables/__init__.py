"""Rows and columns, however they were saved."""
