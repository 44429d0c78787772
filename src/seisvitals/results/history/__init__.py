"""The finished days, read and stored as one history."""
