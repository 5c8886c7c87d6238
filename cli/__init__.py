"""The `stubborn` command: it parses, calls the package `stubborn`, and prints."""
