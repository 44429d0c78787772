"""From the scanned records to events, indicators and noisy flags."""
