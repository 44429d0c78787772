"""Finding waveforms by their headers, and reading them back in bounded memory."""
