"""The errors that users are meant to see, and how a job's log marks them."""

import errno

FAILED = "Failed: "
REFUSED = "Refused: "
TOO_LITTLE = "Too little data: "
DISK_FULL = "the disk is full. Free some space, then give the same command again"
_DISK_FULL_WORDS = ("No space left on device", "Disk quota exceeded", "disk is full")


class InputError(Exception):
    """Bad input. The message names the file, the place and the cure; the command exits 2."""


class TooLittleData(InputError):
    """Sound input that is too short for a study. A daily run says so and goes on."""


def is_disk_full(error: BaseException) -> bool:
    """SQLite and Arrow say it in their own words, and other libraries wrap it in their errors."""
    causes = [*getattr(error, "exceptions", ()), *filter(None, [error.__cause__])]
    return (
        getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT)
        or any(words in str(error) for words in _DISK_FULL_WORDS)
        or any(map(is_disk_full, causes))
    )


def cause_of(error: Exception) -> str:
    if is_disk_full(error):
        return DISK_FULL
    kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
    return kind + " ".join(str(error).split())


def last_words(error: Exception) -> str:
    """The line that a failed job ends its log with."""
    if isinstance(error, InputError):
        return (TOO_LITTLE if isinstance(error, TooLittleData) else REFUSED) + cause_of(error)
    return FAILED + cause_of(error)
