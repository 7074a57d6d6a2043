"""A FITS or `.npy` file that holds one image."""

import io
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from depthsearch.errors import InputError
from depthsearch.io.tables.formats.arrays import NUMPY_SIGNATURE, load_npy
from depthsearch.io.tables.formats.detect import naming_faults, unpacked
from depthsearch.io.tables.formats.fits import headings_of
from depthsearch.numerics.units import Singles

MAX_IMAGE_SIDE = 4096


class Picture(NamedTuple):
    pixels: Singles
    """(row, column)"""
    cards: dict[str, Any]
    """The value of each card in its own header or the file's first."""


def read_picture(path: Path, holds_limits: Callable[[list[str]], bool]) -> Picture | None:
    """None if the file holds something else, such as a curve.

    ``holds_limits`` tells from a table's headings whether it is more than an image's metadata.
    """
    data = unpacked(path)
    if data.startswith(NUMPY_SIGNATURE):
        with naming_faults(path, "NumPy"):
            array = load_npy(data)
            return Picture(_pixels(array), {}) if _is_image(array.shape) else None
    if not data.startswith(b"SIMPLE  ="):
        return None
    from astropy.io import fits

    with naming_faults(path, "FITS"), fits.open(io.BytesIO(data)) as hdus:
        tables = [hdu for hdu in hdus if isinstance(hdu, fits.BinTableHDU | fits.TableHDU)]
        if any(holds_limits(headings_of(table.header)) for table in tables):
            return None
        images = [hdu for hdu in hdus if getattr(hdu, "shape", ())]
        hdu = next((each for each in images if each.name == "SCI"), images[0] if images else None)
        if hdu is None or not _is_image(hdu.shape):
            return None
        cards = {key: value for each in (hdus[0], hdu) for key, value in each.header.items()}
        return Picture(_pixels(hdu.data), cards)


def _is_image(shape: tuple[int, ...]) -> bool:
    sides = [size for size in shape if size != 1]
    size = "×".join(map(str, sides))
    if len(sides) > 2:
        raise InputError(f"it is a cube of {size}. Give each plane a file of its own.")
    if len(sides) < 2 or 2 in sides:
        return False
    if max(sides) > MAX_IMAGE_SIDE:
        raise InputError(f"its image is {size}, and the limit is {MAX_IMAGE_SIDE:,} pixels a side")
    return True


def _pixels(array: Any) -> Singles:
    return np.squeeze(array).astype(np.float32, order="C")
