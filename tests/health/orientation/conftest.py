import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from seisvitals.health._orientation.motions import Motions, unit
from seisvitals.health._orientation.network import Sensor

SURVEY = Rotation.from_euler("zyx", [40, 25, -70], degrees=True).as_matrix()


@pytest.fixture
def sensor():
    """sensor(mixing) has channels that hold `mixing` of what its surveyed axes should record."""

    def build(
        mixing=None,
        *,
        axes=SURVEY,
        events=40,
        blasts=0,
        seed=0,
        around=0,
        ground=None,
        scatter=0.07,
    ):
        rng = np.random.default_rng(seed)
        offsets_m = rng.normal(around, 200, (events, 3))
        motion = unit(ground(offsets_m) if ground else offsets_m)
        motion += rng.normal(0, scatter, motion.shape)
        motion[-(events // 10) or events :] = rng.normal(size=(events // 10, 3))  # S waves
        blast = np.where(np.arange(events) < blasts, 1 + np.arange(events), 0)
        signs = np.where(blast, 1, rng.choice([-1, 1], events))[:, None]
        recorded = signs * motion @ (axes if mixing is None else mixing @ axes).T
        times_ns = 10**9 * np.arange(events)
        return Sensor(axes, Motions(times_ns, offsets_m, unit(recorded), blast, np.sign(blast)))

    return build
