"""Times between failures, their Weibull fit, and the chance of a clean spell."""
