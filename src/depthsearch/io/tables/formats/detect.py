"""Tell a file's format from its content, and hand it to the reader that knows it.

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
from typing import NamedTuple

from depthsearch.config.encoding import MAX_FILE_BYTES, decode, read_bytes
from depthsearch.errors import InputError
from depthsearch.io.tables.cells import SPARE_ROWS, Cells, too_many_bytes, too_many_rows
from depthsearch.io.tables.formats.arrays import NUMPY_SIGNATURE, read_npy
from depthsearch.io.tables.formats.astropy_tables import read_astropy_text
from depthsearch.io.tables.formats.fits import read_fits
from depthsearch.io.tables.formats.fixed_width import read_ipac, read_rst, read_underlined
from depthsearch.io.tables.formats.hdf5 import read_hdf5
from depthsearch.io.tables.formats.html import read_html
from depthsearch.io.tables.formats.json import read_json
from depthsearch.io.tables.formats.latex import read_latex
from depthsearch.io.tables.formats.parquet import read_parquet
from depthsearch.io.tables.formats.parts import Request
from depthsearch.io.tables.formats.votable import read_votable
from depthsearch.io.tables.formats.workbooks.book import read_workbook
from depthsearch.io.tables.text import parse_text

_HEAD_CHARACTERS = 200_000  # a text's format shows within this, even after a long preamble
# Each binary format: its name, its first bytes and its reader.
_BINARY = (
    ("FITS", b"SIMPLE  =", read_fits),
    ("workbook", b"PK\x03\x04", read_workbook),
    ("workbook", b"\xd0\xcf\x11\xe0", read_workbook),
    ("Parquet", b"PAR1", read_parquet),
    ("HDF5", b"\x89HDF", read_hdf5),
    ("NumPy", NUMPY_SIGNATURE, read_npy),
)
# Each text format: its name, what its start looks like and its reader.
# The lines of these first ones say nothing about how many rows they hold.
_MARKUP = (
    ("VOTable", r"(?is)\A\s*(?=<).*<(\w+:)?votable\b", read_votable),
    ("HTML", r"(?is)\A\s*<.*<t[dh]\b", read_html),
    ("JSON", r'\A\s*(\[\s*\[|(\[\s*)?\{\s*")', read_json),
)
_TEXT = (
    ("ECSV", r"\A\s*# %ECSV", partial(read_astropy_text, "ecsv")),
    ("MRT", r"\A\s*Title:(?s:.*)Byte-by-byte Description", partial(read_astropy_text, "mrt")),
    ("CDS", r"Byte-by-byte Description", partial(read_astropy_text, "cds")),
    ("IPAC", r"\A(?:\\.*\n|\s*\n)*(?:\|.*\|[ \t]*\n){1,4}[ \t]*[^|\s][^|\n]*(?:\n|\Z)", read_ipac),
    ("AASTeX", r"\\begin\{deluxetable", read_latex),
    ("LaTeX", r"\\begin\{(tabular|longtable)", read_latex),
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


class Layout(NamedTuple):
    """A kind of text that only the caller knows how to read."""

    name: str
    rewrite: Callable[[str], str | None]
    """Gives a text of this kind as a plain table, with each line where it was; or else None."""


def read_cells(path: Path, request: Request, layouts: Sequence[Layout] = ()) -> Cells:
    """A file's table. Of several, it is the one with the most known headings."""
    data = unpacked(path)
    with naming_faults(path, "table"):
        kind, read = _reader(data, request, layouts)
    with naming_faults(path, kind):
        cells = read()
        if not cells.lines:
            raise InputError("it has no rows")
        too_many_rows(len(cells.lines), request.max_rows)
    return cells._replace(format=cells.format or kind)


def unpacked(path: Path) -> bytes:
    """A file's bytes, gunzipped if need be."""
    data = read_bytes(path)
    with naming_faults(path, "gzip"):
        if data.startswith(b"\x1f\x8b"):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_FILE_BYTES + 1)
            too_many_bytes(len(data), MAX_FILE_BYTES)
        if re.match(rb"\x80[\x02-\x05]", data):
            raise InputError("it is a pickle, which is never read, since loading one can run code")
    return data


@contextmanager
def naming_faults(path: Path, kind: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # real files bend their standards, harmlessly
            yield
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except ImportError as error:
        raise InputError(f"{path}: reading this {kind} file needs {_missing(error)}") from None
    except Exception as error:  # these libraries raise many kinds for a damaged file
        cause = str(error).strip().partition("\n")[0]
        raise InputError(f"{path}: not a readable {kind} file: {cause}") from None


def _missing(error: ImportError) -> str:
    if not (isinstance(error, ModuleNotFoundError) and error.name):
        return f"a package that fails to load: {error}"
    package = error.name.partition(".")[0]
    command = shlex.join([sys.executable, "-m", "pip", "install", package])
    return f"the package {package}. Install it with `{command}`."


def _reader(
    data: bytes, request: Request, layouts: Sequence[Layout]
) -> tuple[str, Callable[[], Cells]]:
    """The name of the data's format, and a function that reads them."""
    for kind, signature, read_binary in _BINARY:
        if data.startswith(signature):
            return kind, partial(read_binary, data, request)
    text, is_legacy = decode(data)
    kind, read = _text_reader(text, request, layouts)
    return kind, lambda: read()._replace(is_legacy=is_legacy)


def _text_reader(
    text: str, request: Request, layouts: Sequence[Layout]
) -> tuple[str, Callable[[], Cells]]:
    head = text[:_HEAD_CHARACTERS]
    for kind, pattern, read_markup in _MARKUP:
        if re.search(pattern, head):
            return kind, partial(read_markup, text, request)
    _refuse_long_text(text, request.max_rows)
    for layout in layouts:
        if plain := layout.rewrite(text):
            return layout.name, partial(_read_layout, layout.name, plain, request)
    for kind, pattern, read_text in _TEXT:
        if re.search(pattern, head):
            return kind, partial(read_text, text, request)
    return "text", partial(parse_text, text, request.is_known)


def _refuse_long_text(text: str, max_rows: int) -> None:
    if text.count("\n") > max_rows:
        lines_with_digits = re.finditer(r"(?m)^(?!#)[^\d\n]*\d", text)
        found = sum(1 for _ in islice(lines_with_digits, max_rows + SPARE_ROWS + 1))
        too_many_rows(found - SPARE_ROWS, max_rows)


def _read_layout(name: str, text: str, request: Request) -> Cells:
    return parse_text(text, request.is_known)._replace(format=name)
