"""The tables that the page carries, so that they can be had when it is sent alone."""

import base64
import gzip
from collections.abc import Sequence
from pathlib import Path

_MOST_PACKED_BYTES = 3_000_000
_BEST_PACKING = 20  # a larger file than could fit is not read


def packed_tables(paths: Sequence[Path], left_out: list[str]) -> dict[str, str]:
    """By file name, gzipped and in base 64. The smallest go first, while there is room."""
    packed = {}
    room = _MOST_PACKED_BYTES
    for path in sorted(paths, key=lambda path: path.stat().st_size):
        if path.stat().st_size < _BEST_PACKING * room:
            content = gzip.compress(path.read_bytes(), compresslevel=3, mtime=0)
            if len(content) <= room:
                packed[path.name] = base64.b64encode(content).decode()
                room -= len(content)
        if path.name not in packed:
            left_out.append(f"{path.name} is too large to carry, so its link needs the folder.")
    return packed
