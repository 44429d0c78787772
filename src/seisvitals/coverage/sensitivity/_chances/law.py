"""What all sensors share: how the chance of a record depends on magnitude and distance."""

from dataclasses import dataclass

import numpy as np

from seisvitals._core.arrays import Floats

# The term that an event's sensors share is normal. These are its values, in standard deviations.
NODES = np.linspace(-2.8, 2.8, 9)
NODE_WEIGHTS = np.exp(-(NODES**2) / 2) / np.exp(-(NODES**2) / 2).sum()
# A location is never exact, so no sensor gains from being nearer than this share of the usual.
_NEAREST_SHARE = 0.1


@dataclass(frozen=True)
class Law:
    """chance = ceiling × logistic((magnitude + shared term − threshold − loss) / fade)

    A sensor has its own threshold and ceiling. All terms but the ceiling are in magnitude units.
    """

    reference_m: float
    spreading: float
    attenuation: float
    fade: float
    shared_sd: float

    @property
    def width(self) -> float:
        """The standard deviation of one sensor's fade, with the shared term."""
        return float(np.hypot(self.fade * np.pi / np.sqrt(3), self.shared_sd))

    def loss(self, distance_m: Floats) -> Floats:
        logarithmic, linear = distance_terms(distance_m, self.reference_m)
        return self.spreading * logarithmic + self.attenuation * linear

    def curve(self, excess: Floats) -> Floats:
        """The logistic, of the magnitude's excess over the threshold and the loss."""
        return 1 / (1 + np.exp(np.clip(excess / -self.fade, -30, 30)))


def distance_terms(distance_m: Floats, reference_m: float) -> tuple[Floats, Floats]:
    ratio = np.hypot(distance_m / reference_m, _NEAREST_SHARE)
    return np.log10(ratio), ratio - 1
