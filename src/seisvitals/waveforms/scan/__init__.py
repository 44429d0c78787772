"""The one pass over the samples: triggering, cutting records, spectra and counters."""
