"""The placement branch. `study` runs it, and the others read its inputs or write its tables."""
