"""A trigger's design: the band and the windows that suit a sample rate."""

from dataclasses import dataclass, replace
from functools import cached_property

from seisvitals._core.spans import NS

LEAD_IN_NS = 30 * NS
"""How much of the day before the scan reads, to see an event at midnight whole."""
BLOCKS_PER_STA = 5
BLOCKS_PER_TICK = 25


def lower_band_edge_hz(rate_hz: float) -> float:
    """Below this lie ocean swell and drift, which would swamp every sum of power."""
    return min(rate_hz / 40, 10.0)


@dataclass(frozen=True)
class TriggerDesign:
    rate_hz: float
    low_hz: float
    high_hz: float
    block: int
    """Samples in a block, the trigger's step."""
    lta_s: float
    level: float
    off_level: float
    choose: str = "level"
    """What self-tuning may choose beside the level: `windows`, `band` or `both`."""

    @cached_property
    def block_s(self) -> float:
        return self.block / self.rate_hz

    @cached_property
    def sta_s(self) -> float:
        return BLOCKS_PER_STA * self.block_s

    @cached_property
    def lead(self) -> int:
        """The first samples, whose trend the band-pass is settled on."""
        return round(0.3 * self.rate_hz / self.low_hz)

    @property
    def hold_s(self) -> float:
        """A trigger this soon after the last is the same activation: the S wave after the P."""
        return 6 * self.sta_s

    @property
    def longest_s(self) -> float:
        """What lasts longer is a new noise level, not an event."""
        return 100 * self.sta_s

    @property
    def shortest_record_s(self) -> float:
        return 20 * self.sta_s

    @property
    def segment(self) -> int:
        """Samples in a segment of the background spectrum: bins of 0.5 Hz or finer."""
        return max(256, 1 << (round(2 * self.rate_hz) - 1).bit_length())

    @property
    def variants(self) -> list["TriggerDesign"]:
        """This trigger, then those that may be chosen instead. Every rate has as many."""
        plain = replace(self, choose="level")
        variants = [plain]
        if self.choose in ("windows", "both"):
            for block in (max(self.block // 2, 1), 2 * self.block):
                variants.append(replace(plain, block=block, lta_s=self.lta_s * block / self.block))
        if self.choose in ("band", "both"):
            # Each leaves out a third of the octaves, at one end.
            third = (self.high_hz / self.low_hz) ** (1 / 3)
            variants.append(replace(plain, high_hz=self.high_hz / third))
            variants.append(replace(plain, low_hz=self.low_hz * third))
        return variants


def design_trigger(
    rate_hz: float,
    *,
    level: float = 5.0,
    off_level: float = 2.0,
    sta_s: float | None = None,
    lta_s: float | None = None,
    low_hz: float | None = None,
    high_hz: float | None = None,
    choose: str = "level",
) -> TriggerDesign:
    """Fill in what is not given. A band that this rate cannot hold is cut down to one it can."""
    sta_s = sta_s or max(50 / rate_hz, 0.05)
    high_hz = min(high_hz or rate_hz, 0.4 * rate_hz)
    low_hz = min(low_hz or lower_band_edge_hz(rate_hz), high_hz / 2)
    block = max(1, round(sta_s * rate_hz / BLOCKS_PER_STA))
    lta_s = max(lta_s or 40 * sta_s, 2 * sta_s)
    return TriggerDesign(
        rate_hz, low_hz, high_hz, block, lta_s, level, min(off_level, level), choose
    )
