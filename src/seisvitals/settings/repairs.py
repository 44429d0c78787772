"""The settings of the repair priority."""

from seisvitals.settings.section import Section


class Repairs(Section):
    pass
