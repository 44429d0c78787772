"""Seeded numerical studies that measure how well the methods work."""
