"""What a sensor's status and note in the ranking mean."""

FAULTY_STATUSES = ("fault", "no_data", "unreadable")
MAINTENANCE = "Maintenance:"
"""In a sensor's note, what follows this tells of a calibration or a change, and is no doubt."""


def doubt_in(note: str) -> str:
    """The part of a sensor's note that says why its `s` is missing or provisional."""
    return note.partition(MAINTENANCE)[0].strip()
