"""Daily health reports for a mine's seismic sensor network."""

__version__ = "0.1.0"
