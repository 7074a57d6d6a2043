"""Tell a file's format from its content, and hand it to the reader of that format.

A file with too many rows is refused from its header or its size, before it is parsed.
"""

import gzip
import io
import re
import shlex
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from depthsearch.config.encoding import MAX_FILE_BYTES, decode, read_bytes
from depthsearch.errors import InputError
from depthsearch.io.tables.cells import (
    SPARE_ROWS,
    Cells,
    TableRequest,
    check_byte_limit,
    check_row_limit,
)
from depthsearch.io.tables.formats.astropy_tables import (
    read_astropy_text,
    read_ipac,
    read_rst,
    read_underlined,
    read_votable,
)
from depthsearch.io.tables.formats.binary import (
    NUMPY_SIGNATURE,
    fits_headings,
    load_npy,
    read_fits,
    read_hdf5,
    read_npy,
    read_parquet,
)
from depthsearch.io.tables.formats.delimited import parse_delimited
from depthsearch.io.tables.formats.json import read_json
from depthsearch.io.tables.formats.typeset import read_html, read_latex, read_tabbed_tex
from depthsearch.io.tables.formats.workbooks import read_workbook
from depthsearch.numerics.units import Singles

_HEAD_CHARACTERS = 200_000
"""A text's format shows within this many characters, even after a long preamble."""
_BINARY_FORMATS = (
    ("FITS", b"SIMPLE  =", read_fits),
    ("workbook", b"PK\x03\x04", read_workbook),
    ("workbook", b"\xd0\xcf\x11\xe0", read_workbook),
    ("Parquet", b"PAR1", read_parquet),
    ("HDF5", b"\x89HDF", read_hdf5),
    ("NumPy", NUMPY_SIGNATURE, read_npy),
)
"""The name, first bytes and reader of each binary format."""
_MARKUP_FORMATS = (
    ("VOTable", r"(?is)\A\s*(?=<).*<(\w+:)?votable\b", read_votable),
    ("HTML", r"(?is)\A\s*<.*<t[dh]\b", read_html),
    ("JSON", r'\A\s*(\[\s*\[|(\[\s*)?\{\s*")', read_json),
)
"""The name, identifying pattern and reader of each text format whose lines are not its rows."""
_TEXT_FORMATS = (
    ("ECSV", r"\A\s*# %ECSV", partial(read_astropy_text, "ecsv")),
    ("MRT", r"\A\s*Title:(?s:.*)Byte-by-byte Description", partial(read_astropy_text, "mrt")),
    ("CDS", r"Byte-by-byte Description", partial(read_astropy_text, "cds")),
    ("IPAC", r"\A(?:\\.*\n|\s*\n)*(?:\|.*\|[ \t]*\n){1,4}[ \t]*[^|\s][^|\n]*(?:\n|\Z)", read_ipac),
    ("AASTeX", r"\\begin\{deluxetable", read_latex),
    ("LaTeX", r"\\begin\{(tabular|longtable)", read_latex),
    ("tab-separated TeX", r"(?m)^[^\t\n]*\t(?:.*\t)?\$[^$\t\n]*\d[^$\t\n]*\$\t", read_tabbed_tex),
    ("RDB", r"\A(?:#.*\n)*.*\t.*\n\d*[NS](?:\t\d*[NS])+\n", partial(read_astropy_text, "rdb")),
    (
        "SExtractor",
        r"\A#\s+1 [A-Z_]+\b.*\n#\s+2 [A-Z_]+\b",
        partial(read_astropy_text, "sextractor"),
    ),
    ("DAOphot", r"(?m)^#N .*\n#U ", partial(read_astropy_text, "daophot")),
    ("reStructuredText", r"\A=+(?: +=+)+\n.*\n=+(?: +=+)+\n", read_rst),
    ("fixed-width text", r"\A.*\w.*\n *([-=])\1*(?: +\1+)+ *\n", read_underlined),
)
"""The name, identifying pattern and reader of each other text format, in the order to try them."""
MAX_IMAGE_SIDE = 4096
"""The most pixels that an image may have along either side."""


class TextLayout(NamedTuple):
    """A kind of text that only the caller knows how to read."""

    name: str
    """The name of the format, as notes give it."""
    rewrite: Callable[[str], str | None]
    """Rewrites text of this kind as a plain table, with each line where it was. Returns None for
    other text.
    """


def read_cells(path: Path, request: TableRequest, layouts: Sequence[TextLayout] = ()) -> Cells:
    """Read the table in a file of any format.

    If the file has several tables, the one with the most known headings is read.

    ``layouts`` are the caller's own kinds of text, which are tried before the usual ones.
    """
    data = read_decompressed(path)
    with report_read_errors(path, "table"):
        format_name, read = _choose_reader(data, request, layouts)
    with report_read_errors(path, format_name):
        cells = read()
        if not cells.lines:
            raise InputError("it has no rows")
        check_row_limit(len(cells.lines), request.max_rows)
    return cells._replace(format=cells.format or format_name)


def read_decompressed(path: Path) -> bytes:
    """Return a file's bytes, decompressed if it is a gzip file. A pickle is refused."""
    data = read_bytes(path)
    with report_read_errors(path, "gzip"):
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_FILE_BYTES + 1)
            check_byte_limit(len(data), MAX_FILE_BYTES)
        # Pickles of protocols 2 to 5 start with these bytes.
        if re.match(rb"\x80[\x02-\x05]", data):
            raise InputError("it is a pickle, which is never read, since loading one can run code")
    return data


@contextmanager
def report_read_errors(path: Path, format_name: str) -> Iterator[None]:
    """Turn any error in the block into an InputError that names the file.

    Warnings from the libraries that parse the file are silenced.
    """
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # real files bend their standards, harmlessly
            yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except ImportError as error:
        raise InputError(
            f"{path}: reading this {format_name} file needs {_describe_missing_package(error)}"
        ) from None
    except Exception as error:  # these libraries raise many kinds for a damaged file
        cause = str(error).strip().partition("\n")[0]
        raise InputError(f"{path}: not a readable {format_name} file: {cause}") from None


def _describe_missing_package(error: ImportError) -> str:
    """Name the package that could not be imported, and say how to install it."""
    if not (isinstance(error, ModuleNotFoundError) and error.name):
        return f"a package that fails to load: {error}"
    package = error.name.partition(".")[0]
    command = shlex.join([sys.executable, "-m", "pip", "install", package])
    return f"the package {package}. Install it with `{command}`."


def _choose_reader(
    data: bytes, request: TableRequest, layouts: Sequence[TextLayout]
) -> tuple[str, Callable[[], Cells]]:
    """Return the name of the format of a file's bytes, and a function that reads them."""
    for format_name, signature, read_binary in _BINARY_FORMATS:
        if data.startswith(signature):
            return format_name, partial(read_binary, data, request)
    text, is_legacy = decode(data)
    format_name, read = _choose_text_reader(text, request, layouts)
    return format_name, lambda: read()._replace(is_legacy=is_legacy)


def _choose_text_reader(
    text: str, request: TableRequest, layouts: Sequence[TextLayout]
) -> tuple[str, Callable[[], Cells]]:
    """Return the name of the format of a text, and a function that reads it."""
    head = text[:_HEAD_CHARACTERS]
    for format_name, pattern, read_markup in _MARKUP_FORMATS:
        if re.search(pattern, head):
            return format_name, partial(read_markup, text, request)
    _refuse_long_text(text, request.max_rows)
    for layout in layouts:
        if plain_table := layout.rewrite(text):
            return layout.name, partial(_read_layout, layout.name, plain_table, request)
    for format_name, pattern, read_text in _TEXT_FORMATS:
        if re.search(pattern, head):
            return format_name, partial(read_text, text, request)
    return "text", partial(parse_delimited, text, request.is_known)


def _refuse_long_text(text: str, max_rows: int) -> None:
    """Refuse text that has too many lines with digits, without parsing it."""
    if text.count("\n") > max_rows:
        lines_with_digits = re.finditer(r"(?m)^(?!#)[^\d\n]*\d", text)
        row_count = sum(1 for _ in islice(lines_with_digits, max_rows + SPARE_ROWS + 1))
        check_row_limit(row_count - SPARE_ROWS, max_rows)


def _read_layout(name: str, text: str, request: TableRequest) -> Cells:
    """Parse the plain table that a layout has made, and give it the layout's name as its format."""
    return parse_delimited(text, request.is_known)._replace(format=name)


class Picture(NamedTuple):
    """One image from a FITS or `.npy` file."""

    pixels: Singles
    """The pixel values, with axes (row, column)."""
    cards: dict[str, Any]
    """The value of each card in the image's FITS header or the file's primary header."""


def read_picture(path: Path, holds_limits: Callable[[list[str]], bool]) -> Picture | None:
    """Read the image in a FITS or `.npy` file.

    Returns None if the file holds something else, such as a curve.

    ``holds_limits`` tells from a FITS table's headings whether the table is the data, and not an
    image's metadata.
    """
    data = read_decompressed(path)
    if data.startswith(NUMPY_SIGNATURE):
        with report_read_errors(path, "NumPy"):
            array = load_npy(data)
            return Picture(_to_pixels(array), {}) if _is_image(array.shape) else None
    if not data.startswith(b"SIMPLE  ="):
        return None
    from astropy.io import fits

    with report_read_errors(path, "FITS"), fits.open(io.BytesIO(data)) as hdus:
        tables = [hdu for hdu in hdus if isinstance(hdu, fits.BinTableHDU | fits.TableHDU)]
        if any(holds_limits(fits_headings(table.header)) for table in tables):
            return None
        images = [hdu for hdu in hdus if getattr(hdu, "shape", ())]
        hdu = next(
            (candidate for candidate in images if candidate.name == "SCI"),
            images[0] if images else None,
        )
        if hdu is None or not _is_image(hdu.shape):
            return None
        cards = {
            key: value for candidate in (hdus[0], hdu) for key, value in candidate.header.items()
        }
        return Picture(_to_pixels(hdu.data), cards)


def _is_image(shape: tuple[int, ...]) -> bool:
    """Whether an array of this shape is an image, and not a curve.

    Raises an InputError for a cube, or for an image over `MAX_IMAGE_SIDE` pixels a side.
    """
    sides = [size for size in shape if size != 1]
    size = "×".join(map(str, sides))
    if len(sides) > 2:
        raise InputError(f"it is a cube of {size}. Give each plane a file of its own.")
    if len(sides) < 2 or 2 in sides:
        return False
    if max(sides) > MAX_IMAGE_SIDE:
        raise InputError(f"its image is {size}, and the limit is {MAX_IMAGE_SIDE:,} pixels a side")
    return True


def _to_pixels(array: Any) -> Singles:
    """Return an image as a two-dimensional array of single-precision floats."""
    return np.squeeze(array).astype(np.float32, order="C")
