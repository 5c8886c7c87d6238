"""The commands. Each parses its arguments, calls a library function and prints."""
