"""What is measured on samples: the trigger, the scan, segments, spectra and noise."""
