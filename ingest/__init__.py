"""Files and live sources in, labels, the classifier and scheduled jobs."""
