"""The first step of the diagnosis: rows of numbers that describe the day, and accuse nobody."""
