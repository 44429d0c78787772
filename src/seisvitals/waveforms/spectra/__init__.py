"""Power spectra, and the lines in them."""
