"""The paths by which release 0.1.0 knew `stubborn.report`."""
