"""Every setting: its type, default and meaning, and how it is read."""
