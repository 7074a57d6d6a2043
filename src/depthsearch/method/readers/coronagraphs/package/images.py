"""One of a package's FITS files: a list of numbers, or images that are read one at a time."""

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any, NoReturn

import numpy as np

from depthsearch.errors import InputError, counted
from depthsearch.method.instruments.images import Place, whole_rings
from depthsearch.method.readers.coronagraphs.package.files import PackageFile
from depthsearch.numerics.units import Floats

MAX_SIDE_PIXELS = 4096
MAX_IMAGES = 100_000
_PIXEL_LOD = (0.005, 2.0)
_ROUNDING = 1e-3  # of the peak: resampling leaves pixels a little under 0


class FitsFile:
    def __init__(self, name: str, hdus: Any) -> None:
        self.name = name
        hdu = next((hdu for hdu in hdus if hdu.is_image and hdu.shape), None)
        if hdu is None:
            self.refuse("it holds no image or array")
        self._hdu, self._headers = hdu, (hdu.header, hdus[0].header)
        self.shape: tuple[int, ...] = hdu.shape

    def refuse(self, cause: str) -> NoReturn:
        raise InputError(f"{self.name}: {cause}")

    def card(self, keyword: str) -> float | None:
        """A number in the header; None if it is not there, or is no number."""
        for header in self._headers:
            try:
                value = float(header[keyword])
            except (KeyError, TypeError, ValueError):
                continue
            return value if math.isfinite(value) else None
        return None

    def numbers(self) -> Floats:
        if math.prod(self.shape) > 2 * MAX_IMAGES:
            self.refuse(f"it lists more than the limit of {MAX_IMAGES:,} images")
        with _naming_damage(self.name):
            values = np.array(self._hdu.data, dtype=float)
        if not np.isfinite(values).all():
            self.refuse("some of its values are NaN or infinite")
        return values

    @cached_property
    def pixel_lod(self) -> float:
        scale, (low, high) = self.card("PIXSCALE"), _PIXEL_LOD
        if scale is None:
            self.refuse("its header has no number for PIXSCALE, the width of a pixel in λ/D")
        if not low <= scale <= high:
            self.refuse(f"PIXSCALE is {scale:g}, and must be from {low:g} to {high:g} λ/D")
        return scale

    @cached_property
    def count(self) -> int:
        """How many images it holds."""
        *leading, height, width = (1, 1, *self.shape)
        if len(self.shape) < 2 or sum(size > 1 for size in leading) > 1 or 0 in self.shape:
            self.refuse(f"expected an image or a stack of them, and its shape is {self.shape}")
        if max(height, width) > MAX_SIDE_PIXELS:
            self.refuse(f"images of {width} × {height} are over the limit of {MAX_SIDE_PIXELS}")
        return math.prod(leading)

    @property
    def states_centre(self) -> bool:
        return None not in (self.card("XCENTER"), self.card("YCENTER"))

    @cached_property
    def centre(self) -> Place:
        x, y = self.card("XCENTER"), self.card("YCENTER")
        height, width = self.shape[-2:]
        centre = Place(width / 2 if x is None else x, height / 2 if y is None else y)
        if whole_rings(self.shape, centre) < 2:
            self.refuse(
                f"XCENTER and YCENTER ({centre.x:g}, {centre.y:g}) lie off the image, or at its "
                f"edge. It has {width} × {height} pixels."
            )
        return centre

    def image(self, place: int) -> Floats:
        with _naming_damage(self.name):
            index = np.unravel_index(place, self.shape[:-2]) if len(self.shape) > 2 else ()
            image = np.array(self._hdu.section[(*map(int, index), ...)], dtype=float)
        if bad := int(np.sum(~np.isfinite(image))):
            self.refuse(f"{self.title(place)} has {counted(bad, 'pixel')} of NaN or infinity")
        if image.min() < -_ROUNDING * image.max():
            self.refuse(f"{self.title(place)} has negative pixels, down to {image.min():.3g}")
        return np.maximum(image, 0)

    def title(self, place: int) -> str:
        return f"image {place + 1} of {self.count}" if self.count > 1 else "its image"


@contextmanager
def opened(file: PackageFile) -> Iterator[FitsFile]:
    from astropy.io import fits

    with _naming_damage(file.name):
        hdus = fits.open(file.path, memmap=False)  # mapped pages would count as memory in use
    with hdus:
        with _naming_damage(file.name):
            found = FitsFile(file.name, hdus)
        yield found


@contextmanager
def _naming_damage(name: str) -> Iterator[None]:
    from astropy.io.fits import VerifyError

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except (OSError, ValueError, TypeError, KeyError, IndexError, VerifyError):
        raise InputError(f"{name}: not a FITS file, or one that is damaged or cut short") from None
