"""Each sensor's own chance of recording an event (after Schorlemmer and Woessner 2008)."""
