"""Independent random streams, each named by what it is for."""

import hashlib

import numpy as np


def stream(*name: object) -> np.random.Generator:
    """The same numbers for the same name, so that changing one part of a mine leaves the rest."""
    digest = hashlib.blake2b("/".join(map(str, name)).encode(), digest_size=16).digest()
    return np.random.Generator(np.random.SFC64(int.from_bytes(digest, "little")))
