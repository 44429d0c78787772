"""The incident report: what the network could record at one time and place."""
