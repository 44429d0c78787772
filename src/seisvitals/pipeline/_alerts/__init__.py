"""Delivering alerts: their text, the services that take them, and who has had which."""
