"""Nulls stay empty, identifiers keep their digits, and the right table of several is read."""

from itertools import product

import h5py
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from astropy.io import fits, votable
from astropy.table import MaskedColumn, Table

from depthsearch import InputError
from tests.io.tables.files import columns, read

GAIA = 5853498713190525696


def ascii_fits(write, cells, **cards):
    """A table of one column, six characters wide, written byte by byte."""
    header = {"XTENSION": "TABLE", "BITPIX": 8, "NAXIS": 2, "NAXIS1": 6, "NAXIS2": len(cells)}
    header |= {"PCOUNT": 0, "GCOUNT": 1, "TFIELDS": 1, "TTYPE1": "sep", "TBCOL1": 1, **cards}
    rows = "".join(cell.rjust(6) for cell in cells).ljust(2880)
    text = fits.PrimaryHDU().header.tostring() + fits.Header(header).tostring() + rows
    return write("t.fits", text)


@pytest.mark.parametrize("form", ["I6", "F6.0", "E6.0"])
@pytest.mark.parametrize("null", ["", "NaN", "-99", "*"])
def test_nulls_in_an_ascii_table(write, form, null):
    cards = {"TFORM1": form, "TNULL1": null} if null else {"TFORM1": form}
    cells = ["4", "", null, "0"]
    assert columns(ascii_fits(write, cells, **cards))["sep"] == ["4", "", "", "0"]
    scaled = ascii_fits(write, cells, **cards, TSCAL1=0.5, TZERO1=1)
    assert columns(scaled)["sep"] == ["3.0", "", "", "1.0"]


def test_a_scaled_null_in_a_binary_table(tmp_path):
    stored = fits.Column("sep", "I", null=-8, array=np.array([4, -8, -16], "i2"))
    hdu = fits.BinTableHDU.from_columns([stored])
    hdu.writeto(path := tmp_path / "t.fits")
    card = fits.Card("TSCAL1", 0.5).image.encode()
    before, end, after = path.read_bytes().rpartition(b"END".ljust(80))
    path.write_bytes(before + card + end + after[80:])
    assert columns(path)["sep"] == ["2.0", "", "-8.0"]


def test_a_null_logical(tmp_path):
    Table({"flag": [True, False, True]}).write(path := tmp_path / "t.fits")
    path.write_bytes(path.read_bytes().replace(b"TFT", b"TF\0"))
    assert columns(path)["flag"] == ["True", "False", ""]


@pytest.mark.parametrize(
    ("form", "kind"),
    [*product(["fits", "votable", "parquet", "hdf5"], ["i4", "f8"]), ("fits", "u2")],
)
def test_astropys_masked_values_stay_empty(tmp_path, form, kind):
    table = Table({"dist": MaskedColumn([3, 4], mask=[False, True], dtype=kind, unit="pc")})
    options = {"path": "t", "serialize_meta": True} if form == "hdf5" else {}
    table.write(path := tmp_path / "t", format=form, **options)
    first, second = columns(path)["dist"]
    assert float(first) == 3 and second == "" and read(path).units[0] == "pc"


@pytest.mark.parametrize("form", ["fits", "votable", "hdf5"])
def test_the_table_is_chosen_by_its_headings(tmp_path, form):
    log = Table({"name": ["x"] * 1500})
    stars = Table({"name": ["A"], "dist": [5]})
    path = tmp_path / "t"
    if form == "fits":
        hdus = map(fits.table_to_hdu, (log, stars, log))
        fits.HDUList([fits.PrimaryHDU(), *hdus]).writeto(path)
    elif form == "votable":
        document = votable.from_table(log)
        for table in (stars, log):
            document.resources.append(votable.from_table(table).resources[0])
        document.to_xml(str(path))
    else:
        for name, table in zip("abc", (log, stars, log), strict=True):
            table.write(path, format=form, path=name, append=True)
    assert columns(path) == {"name": ["A"], "dist": ["5"]}
    assert read(path).format.endswith(("extension 2", "table 2", "dataset 'b'"))


def test_parquet_with_nulls(tmp_path):
    table = pa.table({"name": [GAIA, None], "type": [None, "G2V"], "V": pa.array([0.1, 2], "f4")})
    pq.write_table(table, path := tmp_path / "t")
    assert columns(path) == {"name": [str(GAIA), ""], "type": ["", "G2V"], "V": ["0.1", "2"]}


def test_hdf5_with_a_dataset_for_each_column(tmp_path):
    with h5py.File(path := tmp_path / "t", "w") as file:
        file["stars/name"] = ["α Cen", "B"]
        file["stars/dist"] = [1.3, 5]
        file["stars/dist"].attrs["units"] = "pc"
        file["stars/bins"] = [1, 2, 3]
    assert columns(path) == {"dist": ["1.3", "5.0"], "name": ["α Cen", "B"]}
    assert read(path).units == ["pc", ""]
    with h5py.File(path, "a") as file:
        file["stars"].attrs["pandas_type"] = "frame"
    with pytest.raises(InputError, match="pandas' own HDF5 layout"):
        read(path)
