"""What the topic's methods return: attributes, DataFrames, JSON and a view for notebooks."""
