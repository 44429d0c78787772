"""What a sensor's status in the ranking means."""

FAULTY_STATUSES = ("fault", "no_data", "unreadable")
