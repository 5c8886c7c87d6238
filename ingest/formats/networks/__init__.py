"""Graph files: GML, GraphML, GEXF, Pajek and Matrix Market."""
