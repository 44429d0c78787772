"""The settings of how an activation's start and end are found."""

from seisvitals.settings.section import Section


class Segmentation(Section):
    pass
