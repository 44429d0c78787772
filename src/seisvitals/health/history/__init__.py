"""Each sensor against its own past: faults followed across days, and slow declines."""
