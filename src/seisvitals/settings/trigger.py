"""The settings of the trigger and of its tuning."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from seisvitals.settings.section import Auto, Positive, Section, fixed, setting


class Trigger(Section):
    level: float = setting(5.0, "The STA/LTA ratio of energies that activates a sensor.", gt=1)
    off_level: float = setting(2.0, "The ratio below which an activation ends.", ge=1)
    sta_s: Annotated[float, Field(gt=0, le=10)] | Auto = setting(
        "auto", "The short window; 50 samples, and at least 0.05 s."
    )
    lta_s: Positive | Auto = setting("auto", "The long window; 40 short ones.")
    low_hz: Positive | Auto = setting("auto", "The band's lower edge; rate / 40, at most 10 Hz.")
    high_hz: Positive | Auto = setting("auto", "The band's upper edge; 0.4 × rate.")

    @model_validator(mode="after")
    def _is_ordered(self) -> Self:
        for lower, upper in (("low_hz", "high_hz"), ("sta_s", "lta_s")):
            low, high = fixed(getattr(self, lower)), fixed(getattr(self, upper))
            if low and high and low >= high:
                raise ValueError(f"{lower} must be below {upper}")
        return self
