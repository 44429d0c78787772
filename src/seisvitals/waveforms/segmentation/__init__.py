"""Finding where the events in a record start and end (Kucharczyk et al. 2016)."""
