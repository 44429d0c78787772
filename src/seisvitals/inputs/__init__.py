"""Users' files: the archive, the tables, the network that they describe, and the settings."""
