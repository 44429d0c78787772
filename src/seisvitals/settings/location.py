"""The settings of event location."""

from seisvitals.settings.section import Section


class Location(Section):
    pass
