"""When each axis recorded, and the usual figures of data quality."""
