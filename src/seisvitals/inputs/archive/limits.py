"""Sizes past which a waveform file or a day is refused, all well above real use."""

GIB = 1 << 30
MAX_RATE_HZ = 200_000.0
MAX_CHANNELS = 10_000
MAX_PIECES = 500_000
"""In one file."""
MAX_WHOLE_FILE_BYTES = 2 * GIB
"""Unpacked, of a format that is read whole."""
MAX_MINISEED_BYTES = 64 * GIB
MAX_JUNK_BYTES = 64 << 20
"""In a row, within miniSEED, before the search for another record is given up."""
MAX_BUNDLE_MEMBERS = 10_000


class PastLimit(ValueError):
    """The message is the reason that the report gives for the file."""
