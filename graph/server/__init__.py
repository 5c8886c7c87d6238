"""The private Neo4j: its jars, configuration, process and backups."""
