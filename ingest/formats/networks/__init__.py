"""Graph files: GML, GraphML and GEXF."""
