"""Checking a past day against its record."""
