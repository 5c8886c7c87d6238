"""Running a config file. It joins `ingest` and `analytics`, which never import each other."""
