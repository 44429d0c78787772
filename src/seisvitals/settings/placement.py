"""The settings of a placement study."""

from seisvitals.settings.section import Section, setting


class Placement(Section):
    count: int | None = setting(None, "How many sensors to add.", ge=1)
