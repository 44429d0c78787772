"""Each activation's indicators, and the thresholds that flag it as noisy."""
