"""Naming faults: what is wrong with which axis, since when, and what to check."""
