"""Checking a past day against its record, and saying what changed when a day is redone."""
