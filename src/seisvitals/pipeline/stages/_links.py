"""What a study's page may link to."""

from seisvitals.inputs.settings.schema import Settings
from seisvitals.results.stores.paths import HISTORY_PAGE


def has_days(settings: Settings) -> bool:
    """Whether there is a history page, or will be one by the end of this run."""
    return bool(settings.archive) or (settings.out / HISTORY_PAGE).is_file()
