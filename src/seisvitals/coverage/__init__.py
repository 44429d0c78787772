"""Verdicts on the mine: what it can detect where, where sensors should go, and what to repair."""
