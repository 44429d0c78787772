"""The sensors of a network, and which waveform channels belong to each."""
