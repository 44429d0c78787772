"""Verdicts on sensors: data quality, faults, reliability, the ranking, and change across days."""
