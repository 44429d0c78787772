"""The STA/LTA trigger that finds activations in continuous data."""
