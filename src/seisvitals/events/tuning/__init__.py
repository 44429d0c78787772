"""Trigger levels that tune themselves, replayed from what the scan stored."""
