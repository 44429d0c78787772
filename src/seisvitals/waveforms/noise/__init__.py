"""The three noise indicators of Neira et al. (2018), and their thresholds."""
