"""Driving Snakemake, and what the Snakefile needs of the library."""
