"""Sources that are asked again and again for what is new: a folder, and three platforms."""
