"""The maintenance log against the faults: what is accepted, what was mended, and what to tell."""
