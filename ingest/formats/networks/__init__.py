"""Graph files: GML, GraphML, GEXF, GDF, Pajek and Matrix Market."""
