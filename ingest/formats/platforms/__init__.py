"""What each platform sends, flattened into records. Files and live sources share it."""
