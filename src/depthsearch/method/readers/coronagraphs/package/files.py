"""Find a yield input package's five FITS files, unpack them, and read them with checks.

A package is a folder or a zip archive, and each of its files may be compressed with gzip. A file
holds either a list of numbers or a stack of images, which are read one at a time.
"""

import gzip
import math
import re
import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import IO, Any, NamedTuple, NoReturn

import numpy as np

from depthsearch.errors import InputError, abridge, counted, joined
from depthsearch.method.instruments.images import PixelPosition, count_whole_rings
from depthsearch.numerics.units import Floats

MAX_UNPACKED_BYTES = 4_000_000_000
"""The greatest total size of a package's files once they are unpacked."""
PARTS = (
    "offax_psf",
    "offax_psf_offset_list",
    "stellar_intens",
    "stellar_intens_diam_list",
    "sky_trans",
)
"""The standard names of a package's files: a planet's images and their offsets, the star's images
and its diameters, and the transmission of extended light."""
_FILE_NAME = re.compile(rf"(?i)({'|'.join(PARTS)})(?:_?(\d+))?\.(?:fits?|fts)(?:\.gz)?")
"""Matches the name of a package's file, and captures its part and any number after that."""
_GZIP_START = b"\x1f\x8b"
"""The first bytes of every gzip file."""
_BLOCK_BYTES = 1 << 22
"""How many bytes are unpacked at a time."""
MAX_SIDE_PIXELS = 4096
"""The greatest width or height of an image."""
MAX_IMAGES = 100_000
"""The greatest number of images that a list of offsets or diameters may describe."""
_PIXEL_LOD_RANGE = (0.005, 2.0)
"""The least and the greatest width of a pixel that is accepted, in λ/D."""
_NEGATIVE_TOLERANCE = 1e-3
"""How far under 0 a pixel may be, as a fraction of the peak. Resampling leaves such pixels."""


# Finding and unpacking the files.


class PackageFile(NamedTuple):
    """One file of a package, ready to be read."""

    name: str
    """The file's path as the user knows it, for messages."""
    path: Path
    """Where the unpacked file can be read, which may be in a temporary folder."""


def is_package(path: str) -> bool:
    """Return whether a path is a folder or a zip file, and so is read as a yield input package."""
    location = Path(path)
    return location.is_dir() or (location.suffix.lower() == ".zip" and location.is_file())


def part_of(name: str) -> str | None:
    """Return which of PARTS a file's name says that it is; None if it is no part of a package."""
    match = _FILE_NAME.fullmatch(PurePosixPath(name).name)
    return match[1].lower() if match else None


def _file_number(name: str) -> int:
    """Return the number at the end of a package file's name, or −1 if there is none.

    With a reference star, the files of starlight are numbered, and the first is the target's.
    """
    match = _FILE_NAME.fullmatch(PurePosixPath(name).name)
    return int(match[2]) if match and match[2] else -1


def files_on_disk(path: str) -> list[str]:
    """Return the paths of the files that make up a package: its zip, or those in its folder."""
    if not Path(path).is_dir():
        return [path]
    return [str(Path(path, name)) for name in _topmost_parts(_list_folder(Path(path)))]


def _list_folder(folder: Path) -> list[str]:
    """List the files in a folder and its immediate subfolders, as paths relative to the folder."""
    paths = [*folder.glob("*"), *folder.glob("*/*")]
    return [file.relative_to(folder).as_posix() for file in paths if file.is_file()]


def _topmost_parts(names: list[str]) -> list[str]:
    """Return the paths that name parts of a package, from the highest level that has any."""
    part_names = sorted(name for name in names if part_of(name) and "__MACOSX" not in name)
    depth = min((name.count("/") for name in part_names), default=0)
    return [name for name in part_names if name.count("/") == depth]


def _choose_files(package: str, names: list[str]) -> dict[str, str]:
    """Choose one of the paths `names` for each of PARTS, in that order.

    Raises InputError if a part is missing or ambiguous, or if the paths hold several packages.
    """
    part_names = _topmost_parts(names)
    folders = sorted({str(PurePosixPath(name).parent) for name in part_names})
    if len(folders) > 1:
        raise InputError(f"{package}: it holds several packages ({abridge(folders)}). Give one.")
    if missing := [f"{part}.fits" for part in PARTS if part not in map(part_of, part_names)]:
        raise InputError(f"{package}: a yield input package needs {joined(missing)}, not found")
    by_part = {}
    for part in PARTS:
        first, *others = sorted(
            (name for name in part_names if part_of(name) == part), key=_file_number
        )
        if others and _file_number(others[0]) == _file_number(first):
            raise InputError(f"{package}: it has both {first} and {others[0]}. Keep one.")
        by_part[part] = first
    return by_part


@contextmanager
def unpack_package(package: str) -> Iterator[dict[str, PackageFile]]:
    """Provide a package's files by part, for the length of a `with` block.

    Compressed files are unpacked into a temporary folder. They are named there after their part,
    and never by a name from the archive.
    """
    with ExitStack() as stack:
        unpacker = _Unpacker(package, Path(stack.enter_context(tempfile.TemporaryDirectory())))
        archive = None
        with _reporting_unreadable(package):
            if not Path(package).is_dir():
                archive = stack.enter_context(zipfile.ZipFile(package))
            names = archive.namelist() if archive else _list_folder(Path(package))
        # A zip that was made on Windows may separate its folders with backslashes.
        chosen = _choose_files(package, [name.replace("\\", "/") for name in names])
        as_stored = {name.replace("\\", "/"): name for name in names}
        if archive:
            unpacker.check_room(
                sum(archive.getinfo(as_stored[name]).file_size for name in chosen.values())
            )
        files = {}
        for part, name in chosen.items():
            path = Path(package, name.lstrip("/"))
            with _reporting_unreadable(str(path)):
                if archive:
                    with archive.open(as_stored[name]) as member:
                        files[part] = PackageFile(str(path), unpacker.copy(member, part))
                else:
                    files[part] = PackageFile(str(path), unpacker.unpack_if_gzipped(path, part))
        yield files


class _Unpacker:
    """Unpacks a package's files into a folder, and refuses more than MAX_UNPACKED_BYTES.

    Bytes are counted as they are unpacked, since a compressed file need not state its size.
    """

    def __init__(self, package: str, folder: Path) -> None:
        """Prepare to unpack the package at the path `package` into `folder`."""
        self._package = package
        self._folder = folder
        self._bytes = 0

    def check_room(self, more_bytes: int) -> None:
        """Raise InputError if `more_bytes` would take the package over the limit on its size."""
        if self._bytes + more_bytes > MAX_UNPACKED_BYTES:
            limit = f"{MAX_UNPACKED_BYTES / 1e9:g} GB"
            raise InputError(f"{self._package}: unpacked, it is over the limit of {limit}")

    def _count(self, more_bytes: int) -> None:
        """Add bytes to the total so far, and refuse the package if that passes the limit."""
        self.check_room(more_bytes)
        self._bytes += more_bytes

    def unpack_if_gzipped(self, path: Path, part: str) -> Path:
        """Return where a file on disk can be read: at `path`, or in an unpacked copy."""
        with path.open("rb") as file:
            if _is_gzipped(file):
                return self.copy(file, part)
        self._count(path.stat().st_size)
        return path

    def copy(self, file: IO[bytes], part: str) -> Path:
        """Copy an open file into the folder under the name `part`, undoing any gzip."""
        source = gzip.GzipFile(fileobj=file) if _is_gzipped(file) else file
        with (path := self._folder / part).open("wb") as target:
            while block := source.read(_BLOCK_BYTES):
                self._count(len(block))
                target.write(block)
        return path


def _is_gzipped(file: IO[bytes]) -> bool:
    """Return whether an open file is compressed with gzip, and rewind it."""
    start = file.read(len(_GZIP_START))
    file.seek(0)
    return start == _GZIP_START


@contextmanager
def _reporting_unreadable(name: str) -> Iterator[None]:
    """Turn a failure to read or unpack, within a `with` block, into an InputError about `name`."""
    try:
        yield
    except (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(f"{name}: cannot be read: {cause}") from None


# Reading a FITS file.


class FitsFile:
    """One open FITS file of a package. Every fault in it raises an InputError that names it."""

    def __init__(self, name: str, hdus: Any) -> None:
        """Use the first array among astropy's `hdus`. `name` is the file's path, for messages."""
        self.name = name
        hdu = next((hdu for hdu in hdus if hdu.is_image and hdu.shape), None)
        if hdu is None:
            self.refuse("it holds no image or array")
        self._hdu = hdu
        self._headers = (hdu.header, hdus[0].header)
        self.shape: tuple[int, ...] = hdu.shape

    def refuse(self, cause: str) -> NoReturn:
        """Raise an InputError that names the file and the `cause`."""
        raise InputError(f"{self.name}: {cause}")

    def card(self, keyword: str) -> float | None:
        """Return the number under a header keyword.

        The result is None if the keyword is missing, or if its value is not a finite number.
        """
        for header in self._headers:
            try:
                value = float(header[keyword])
            except (KeyError, TypeError, ValueError):
                continue
            return value if math.isfinite(value) else None
        return None

    def numbers(self) -> Floats:
        """Read the whole array, for a file that lists offsets or diameters."""
        if math.prod(self.shape) > 2 * MAX_IMAGES:
            self.refuse(f"it lists more than the limit of {MAX_IMAGES:,} images")
        with _reporting_bad_fits(self.name):
            values = np.array(self._hdu.data, dtype=float)
        if not np.isfinite(values).all():
            self.refuse("some of its values are NaN or infinite")
        return values

    @cached_property
    def pixel_lod(self) -> float:
        """The width of a pixel in λ/D, from the header's PIXSCALE."""
        scale = self.card("PIXSCALE")
        low, high = _PIXEL_LOD_RANGE
        if scale is None:
            self.refuse("its header has no number for PIXSCALE, the width of a pixel in λ/D")
        if not low <= scale <= high:
            self.refuse(f"PIXSCALE is {scale:g}, and must be from {low:g} to {high:g} λ/D")
        return scale

    @cached_property
    def count(self) -> int:
        """The number of images in the file."""
        *leading, height, width = (1, 1, *self.shape)
        if len(self.shape) < 2 or sum(size > 1 for size in leading) > 1 or 0 in self.shape:
            self.refuse(f"expected an image or a stack of them, and its shape is {self.shape}")
        if max(height, width) > MAX_SIDE_PIXELS:
            self.refuse(f"images of {width} × {height} are over the limit of {MAX_SIDE_PIXELS}")
        return math.prod(leading)

    @property
    def states_centre(self) -> bool:
        """Whether the header gives the star's position, in both XCENTER and YCENTER."""
        return None not in (self.card("XCENTER"), self.card("YCENTER"))

    @cached_property
    def centre(self) -> PixelPosition:
        """The star's position on the images: XCENTER and YCENTER, or else the middle."""
        x, y = self.card("XCENTER"), self.card("YCENTER")
        height, width = self.shape[-2:]
        centre = PixelPosition(width / 2 if x is None else x, height / 2 if y is None else y)
        if count_whole_rings(self.shape, centre) < 2:
            self.refuse(
                f"XCENTER and YCENTER ({centre.x:g}, {centre.y:g}) lie off the image, or at its "
                f"edge. It has {width} × {height} pixels."
            )
        return centre

    def image(self, index: int) -> Floats:
        """Read one image as (y, x), counting from 0. Slightly negative pixels are set to 0."""
        with _reporting_bad_fits(self.name):
            leading_index = np.unravel_index(index, self.shape[:-2]) if len(self.shape) > 2 else ()
            image = np.array(self._hdu.section[(*map(int, leading_index), ...)], dtype=float)
        if bad_pixels := int(np.sum(~np.isfinite(image))):
            self.refuse(
                f"{self.title(index)} has {counted(bad_pixels, 'pixel')} of NaN or infinity"
            )
        if image.min() < -_NEGATIVE_TOLERANCE * image.max():
            self.refuse(f"{self.title(index)} has negative pixels, down to {image.min():.3g}")
        return np.maximum(image, 0)

    def title(self, index: int) -> str:
        """Return the words by which a message refers to an image, such as "image 3 of 40"."""
        return f"image {index + 1} of {self.count}" if self.count > 1 else "its image"


@contextmanager
def open_fits(file: PackageFile) -> Iterator[FitsFile]:
    """Open one of a package's files, for the length of a `with` block."""
    from astropy.io import fits

    with _reporting_bad_fits(file.name):
        hdus = fits.open(file.path, memmap=False)  # mapped pages would count as memory in use
    with hdus:
        with _reporting_bad_fits(file.name):
            fits_file = FitsFile(file.name, hdus)
        yield fits_file


@contextmanager
def _reporting_bad_fits(name: str) -> Iterator[None]:
    """Turn astropy's errors, within a `with` block, into an InputError about the file `name`.

    Its warnings are silenced.
    """
    from astropy.io.fits import VerifyError

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except (OSError, ValueError, TypeError, KeyError, IndexError, VerifyError):
        raise InputError(f"{name}: not a FITS file, or one that is damaged or cut short") from None
