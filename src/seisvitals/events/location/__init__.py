"""Where events happened, how well that is known, and whose clock disagrees."""
