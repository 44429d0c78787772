"""The checksum of a file: XXH3, which is far quicker than any disk."""

from pathlib import Path

import xxhash


def file_checksum(path: Path) -> str:
    digest = xxhash.xxh3_64()
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            digest.update(block)
    return digest.hexdigest()
