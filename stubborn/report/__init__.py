"""The HTML report, and its figures as files."""
