"""The `stubborn` command, its terminal output and the HTML report."""
