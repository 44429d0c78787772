"""The s-index, as published and with its gaps closed, and the ranking by it."""
