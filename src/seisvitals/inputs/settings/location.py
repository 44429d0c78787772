"""The settings of event location and of the clock test."""

from typing import Annotated

from pydantic import Field, field_validator

from seisvitals.inputs.settings.section import Auto, Section, setting


class Location(Section):
    p_velocity_m_s: Annotated[float, Field(ge=300, le=9000)] | Auto = setting(
        "auto", "The P velocity for location, repairs and placement. `auto` fits it to each day."
    )
    p_over_s: Annotated[float, Field(ge=1.2, le=5)] | Auto = setting(
        "auto", "The P velocity divided by the S velocity. `auto` fits it to each day."
    )
    highest_z_m: float | None = setting(
        None, "No event lies above this z. A flat array needs it to tell above from below."
    )
    clock_limit_s: float = setting(
        0.014, "A clock this far off is a fault. The default finds an error of 20 ms.", gt=0, le=60
    )
    crs: str | None = setting(
        None, "The reference system of x and y, such as EPSG:32719, to put events.xml on the globe."
    )

    @field_validator("crs")
    @classmethod
    def _is_projected(cls, crs: str | None) -> str | None:
        if crs is not None:
            from pyproj import CRS, exceptions

            try:
                is_projected = CRS(crs).is_projected
            except exceptions.CRSError:
                is_projected = False
            if not is_projected:
                raise ValueError("give a projected system: a code such as EPSG:32719, or its WKT")
        return crs
