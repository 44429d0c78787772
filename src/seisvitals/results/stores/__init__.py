"""Results on disk: where they lie, and writing and reading them."""
