"""Neo4j: the private server, the schema and every Cypher statement."""
