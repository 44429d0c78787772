"""The settings of the sensitivity map."""

from seisvitals.settings.section import Section


class Sensitivity(Section):
    pass
