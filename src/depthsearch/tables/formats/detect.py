"""Tell a file's format from its content, and hand it to the library that knows it.

A file with too many rows is refused from its header or its size, before it is parsed.
"""

import gzip
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from depthsearch.config.encoding import MAX_FILE_BYTES, decode, read_bytes
from depthsearch.errors import InputError
from depthsearch.inputs.evolution import isochrones
from depthsearch.tables.cells import Cells, too_many_rows
from depthsearch.tables.text import parse_text

IMAGE = "FITS image"
_MAX_PACKED_BYTES = 40_000_000  # for formats that do not say how many rows they hold
# Each text format that Astropy reads: its name there, and what its start looks like.
_ASTROPY_TEXT = {
    "ECSV": ("ascii.ecsv", r"\A\s*# %ECSV"),
    "MRT": ("ascii.mrt", r"\A\s*Title:(?s:.*)Byte-by-byte Description"),
    "CDS": ("ascii.cds", r"Byte-by-byte Description"),
    "IPAC": (
        "ascii.ipac",
        r"\A(?:\\.*\n|\s*\n)*(?:\|.*\|[ \t]*\n){1,4}[ \t]*[^|\s][^|\n]*(?:\n|\Z)",
    ),
    "AASTeX": ("ascii.aastex", r"\\begin\{deluxetable"),
    "LaTeX": ("ascii.latex", r"\\begin\{tabular"),
    "RDB": ("ascii.rdb", r"\A(?:#.*\n)*.*\t.*\n\d*[NS](?:\t\d*[NS])+\n"),
    "SExtractor": ("ascii.sextractor", r"\A#\s+1 [A-Z_]+\b.*\n#\s+2 [A-Z_]+\b"),
    "DAOphot": ("ascii.daophot", r"(?m)^#N .*\n#U "),
    "reStructuredText": ("ascii.rst", r"\A=+(?: +=+)+\n.*\n=+(?: +=+)+\n"),
    "fixed-width text": ("ascii.fixed_width_two_line", r"\A.*\w.*\n *-+(?: +-+)+ *\n"),
    "HTML": ("ascii.html", r"(?i)\A\s*<(?!\?xml|votable)(?s:.*)<t[dh]\b"),
}
_MODEL_TEXT = {
    "isochrones": (isochrones.AGE_LINE, isochrones.from_blocks),
    "text with numbered headings": (
        isochrones.NUMBERED_HEADINGS,
        isochrones.from_numbered_headings,
    ),
}
_ASTROPY_BINARY = {b"PAR1": "parquet", b"\x89HDF": "hdf5"}


def read_cells(path: Path, is_known: Callable[[str], bool], max_rows: int) -> Cells:
    """A file's first table. ``is_known`` says whether a text is a heading that is looked for."""
    data, kind = read_bytes(path), "table"
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # real files bend their standards, harmlessly
            if data.startswith(b"\x1f\x8b"):
                kind = "gzip"
                data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_FILE_BYTES + 1)
                _refuse_size(len(data), MAX_FILE_BYTES)
            kind, parse = _parser(data, is_known, max_rows)
            cells = parse()
        if not cells.lines:
            raise InputError("it has no rows")
        too_many_rows(len(cells.lines), max_rows)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except ImportError as error:
        raise InputError(f"{path}: reading {kind} needs another package: {error}") from None
    except Exception as error:  # these libraries raise many kinds for a damaged file
        cause = str(error).strip().partition("\n")[0]
        raise InputError(f"{path}: not a readable {kind} file: {cause}") from None
    return cells._replace(format=cells.format or kind)


def _parser(
    data: bytes, is_known: Callable[[str], bool], max_rows: int
) -> tuple[str, Callable[[], Cells]]:
    if data.startswith(b"SIMPLE  ="):
        return "FITS", lambda: _fits(data, max_rows)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return "workbook", lambda: _workbook(data, is_known, max_rows)
    if name := _ASTROPY_BINARY.get(data[:4]):
        _refuse_size(len(data), _MAX_PACKED_BYTES)
        return name, lambda: _astropy(io.BytesIO(data), name)
    text, is_legacy = decode(data)
    head = text[:200_000]
    if re.search(r"(?i)\A\s*<(?s:.*)<?votable\b|\A\s*<votable", head):
        too_many_rows(text.count("<TR"), max_rows)
        _refuse_size(len(data) if "<STREAM" in head else 0, _MAX_PACKED_BYTES)
        content = io.BytesIO(re.sub(r"^\s*<\?xml.*?>", "", text).encode())
        return "VOTable", lambda: _astropy(content, "votable", use_names_over_ids=True)
    if re.match(r'\s*(\[\s*)?\{\s*"', head):
        _refuse_size(len(data), _MAX_PACKED_BYTES)
        return "JSON", lambda: _json(text)
    if text.count("\n") > max_rows:
        rows = re.finditer(r"(?m)^(?!#)[^\d\n]*\d", text)
        too_many_rows(sum(1 for _ in islice(rows, max_rows + 201)) - 200, max_rows)
    for kind, (start, rewrite) in _MODEL_TEXT.items():
        if re.search(start, head):
            return kind, partial(_rewritten, text, rewrite, is_known)
    for kind, (name, start) in _ASTROPY_TEXT.items():
        if re.search(start, head):
            lines = (_with_units_in_headings(text) if kind == "AASTeX" else text).strip("\n")
            return kind, partial(_astropy, lines.split("\n"), name)
    return "text", lambda: parse_text(text, is_known)._replace(is_legacy=is_legacy)


def _rewritten(text: str, rewrite: Callable[[str], str], is_known: Callable[[str], bool]) -> Cells:
    return parse_text(rewrite(text), is_known, " ")._replace(format="")


def _with_units_in_headings(text: str) -> str:
    """Astropy cannot read the row of units that an AASTeX table has under its headings."""
    head = re.search(r"(?s)\\tablehead\s*\{(.*)\}(?=[^{}]*\\startdata)", text)
    rows = [row.split("&") for row in head[1].split("\\\\") if row.strip()] if head else []
    if not head or len(rows) != 2:
        return text
    markup = r"\\(colhead|mathrm|rm)\b|[{}$]"
    names, units = ([re.sub(markup, "", cell).strip() for cell in row] for row in rows)
    both = (f"{n} ({u.strip('()')})" if u else n for n, u in zip(names, units, strict=True))
    return text.replace(head[1], " & ".join(rf"\colhead{{{heading}}}" for heading in both))


def _refuse_size(size: int, most: int) -> None:
    if size > most:
        raise InputError(f"its data take over {most:,} bytes, which is the limit for its format")


def _astropy(content: Any, name: str, **options: Any) -> Cells:
    from astropy.table import Table

    return _of_table(Table.read(content, format=name, **options))


def _of_table(table: Any, units: Sequence[str] = ()) -> Cells:
    written = dict(zip(table.colnames, units, strict=False))
    flat = [column for column in table.itercols() if column.ndim == 1]

    @cache  # only the columns that are used become text
    def column(place: int) -> list[str]:
        blank = np.ma.getmaskarray(flat[place])
        texts = (
            c.decode("latin-1") if isinstance(c, bytes) else str(c) for c in np.array(flat[place])
        )
        return ["" if masked else text.strip() for text, masked in zip(texts, blank, strict=True)]

    units = [written.get(column.name) or str(column.unit or "") for column in flat]
    return Cells([column.name for column in flat], units, column, range(1, len(table) + 1))


def _json(text: str) -> Cells:
    import pandas as pd
    from astropy.table import Table

    frame = pd.read_json(io.StringIO(text), precise_float=True, convert_dates=False)
    return _of_table(Table.from_pandas(frame))


def _fits(data: bytes, max_rows: int) -> Cells:
    from astropy.io import fits
    from astropy.table import Table

    with fits.open(io.BytesIO(data)) as parts:
        for part in parts:
            if isinstance(part, fits.BinTableHDU | fits.TableHDU):
                too_many_rows(part.header["NAXIS2"], max_rows)
                table = Table.read(part, unit_parse_strict="silent")
                return _of_table(table, [column.unit or "" for column in part.columns])
        for part in parts:
            if shape := [size for size in getattr(part, "shape", ()) if size != 1]:
                if len(shape) != 2 or shape.count(2) != 1:
                    size = "×".join(map(str, shape))
                    raise InputError(
                        f"a curve must be 2×N or N×2 with N over 2, and this is {size}"
                    )
                too_many_rows(max(shape), max_rows)
                pair = np.squeeze(part.data) if shape[0] == 2 else np.squeeze(part.data).T
                unit = str(part.header.get("UNITS", ""))
                unit = "lod" if unit.lower() == "unitless" else unit  # as EXOSIMS means it
                table = Table(list(pair.astype(float)), names=["1", "2"])
                return _of_table(table, [unit])._replace(format=IMAGE)
    raise InputError("this FITS file holds no data")


def _workbook(data: bytes, is_known: Callable[[str], bool], max_rows: int) -> Cells:
    """The sheet with the most known headings. Its table is found as in any untidy text."""
    import pandas as pd

    packed = zipfile.ZipFile(io.BytesIO(data)).infolist() if data.startswith(b"PK") else []
    if packed and not any(part.filename.startswith(("xl/", "content.xml")) for part in packed):
        raise InputError("not a text file or a workbook. Unpack the archive first.")
    _refuse_size(max(len(data), sum(part.file_size for part in packed)), _MAX_PACKED_BYTES)
    book, found, faults = pd.ExcelFile(io.BytesIO(data)), [], []
    for name in book.sheet_names:
        if book.engine == "openpyxl":
            too_many_rows((book.book[name].max_row or 0) - 200, max_rows)
            frame = pd.DataFrame([list(map(_as_shown, row)) for row in book.book[name].rows])
        else:
            frame = book.parse(name, header=None, dtype=str)
        frame = frame.dropna(axis="columns", how="all").replace(r"\s+", " ", regex=True)
        try:
            cells = parse_text(frame.to_csv(sep="\t", header=False, index=False), is_known, "\t")
            found.append(cells._replace(format=f"workbook, sheet '{name}'"))
        except InputError as error:
            faults.append(error)
    if not found:
        raise faults[0]
    return max(found, key=lambda cells: sum(map(is_known, cells.headings)))


def _as_shown(cell: Any) -> str | None:
    """Excel keeps 35% as 0.35, even under a heading that says percent."""
    if isinstance(cell.value, int | float) and "%" in cell.number_format.replace('"%"', ""):
        return f"{100 * cell.value:.15g}%"
    return None if cell.value is None else str(cell.value)
