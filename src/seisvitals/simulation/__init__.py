"""Simulated mines, and faults planted in real recordings, with the truth written beside them."""
