"""A topic's config file, its schedule, and the history of its runs."""
