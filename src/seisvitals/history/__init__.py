"""All the finished days together: each sensor against its own past."""
