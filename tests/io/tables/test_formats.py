"""A random table reads back the same in any format, unit and order. A big one is refused."""

import gzip
import sys

import numpy as np
import pandas as pd
import pytest
from astropy.io import fits
from astropy.table import Table
from openpyxl import Workbook

from depthsearch import InputError
from tests.helpers import given
from tests.io.tables.files import save_workbook

WITH_UNITS = ["ascii.ecsv", "votable", "fits", "ascii.ipac", "ascii.mrt", "parquet", "hdf5"]
PLAIN = ["ascii.csv", "ascii.tab", "ascii.basic", "ascii.rdb", "ascii.fixed_width", "ascii.rst"]
PLAIN += [
    "ascii.fixed_width_two_line",
    "ascii.commented_header",
    "ascii.aastex",
    "ascii.latex",
    "ascii.html",
    "xlsx",
    "xls",
    "ods",
    "json",
    "csv.gz",
]
every_format = pytest.mark.parametrize("form", WITH_UNITS + PLAIN)
every_seed = pytest.mark.parametrize("seed", range(3))


def save(path, columns, form, random):
    """``columns`` maps each heading to its values and unit. Rows and columns are shuffled."""
    table = Table()
    for name in map(str, random.permutation(list(columns))):
        values, unit = columns[name]
        if form in WITH_UNITS:
            table[name] = values
            table[name].unit = unit or None
        else:
            table[f"{name}({unit})" if unit else name] = values
    table = table[random.permutation(len(table))]
    if form == "xlsx":
        with pd.ExcelWriter(path, engine="openpyxl") as book:
            pd.DataFrame([["Made in", 2026], ["Version", 2]]).to_excel(book, sheet_name="About")
            table.to_pandas().to_excel(book, sheet_name="Data", index=False, startrow=2, startcol=1)
    elif form == "ods":
        table.to_pandas().to_excel(path, engine="odf", index=False)
    elif form == "xls":
        save_workbook(path, form, {"Data": table.to_pandas().T.reset_index().T.to_numpy().tolist()})
    elif form == "hdf5":
        table.write(path, format=form, path="data", serialize_meta=True)
    elif form == "json":
        table.to_pandas().to_json(path, orient="records", double_precision=15)
    elif form == "csv.gz":
        path.write_bytes(gzip.compress(table.to_pandas().to_csv(index=False).encode()))
    else:
        table.write(path, format=form)
    return path


def pick(random, options):
    return list(options.items())[random.integers(len(options))]


@every_seed
@every_format
def test_a_catalogue_reads_back(tmp_path, form, seed):
    random = np.random.default_rng([seed, len(form)])
    size = random.integers(3, 30)
    distance, v_mag = random.uniform(2, 40, size), random.uniform(0, 9, size)
    luminosity, types = (
        10 ** random.uniform(-2, 1, size),
        random.choice(["F5V", "G2IV", "K0"], size),
    )
    names = [f"Star {at:02d}" for at in range(size)]
    unit, parsecs = pick(random, {"pc": 1, "kpc": 1e3, "Mpc": 1e6, "mas": None})
    far = {"Dist": (distance / parsecs, unit)} if parsecs else {"Plx": (1e3 / distance, unit)}
    bright = pick(random, {"Lum": (luminosity, "solLum"), "logL": (np.log10(luminosity), "")})
    columns = {"Name": (names, ""), "Vmag": (v_mag, "mag"), "SpType": (types, ""), **far}
    path = save(tmp_path / "stars.xlsx", columns | dict([bright]), form, random)
    stars = given(catalog=path).stars
    assert list(stars.name) == names and list(stars.spectral_type) == [kind[0] for kind in types]
    found = [stars.distance, stars.v_mag, stars.luminosity]
    np.testing.assert_allclose(found, [distance, v_mag, luminosity], rtol=1e-6)


@every_seed
@every_format
def test_a_curve_reads_back(tmp_path, form, seed):
    random = np.random.default_rng([seed, len(form), 1])
    size = random.integers(8, 40)
    arcsec, contrast = (
        np.cumsum(random.uniform(0.02, 0.2, size)),
        10 ** random.uniform(-9, -6, size),
    )
    unit, scale = pick(random, {"arcsec": 1, "mas": 1e-3, "arcmin": 60, "deg": 3600})
    forms = {
        "contrast": (contrast * 1e6, "1e-6") if form in PLAIN else (contrast, ""),
        "5sig_contrast": (-2.5 * np.log10(contrast), "mag"),
        "log_contrast": (np.log10(contrast), ""),
        "contrast_ppb": (contrast * 1e9, ""),
    }
    columns = dict([("sep", (arcsec / scale, unit)), pick(random, forms)])
    (curve,) = (
        given(limits=save(tmp_path / "c.xlsx", columns, form, random))
        .finished_survey.looks[0][0]
        .limits
    )
    np.testing.assert_allclose(curve, [arcsec, contrast], rtol=1e-6)


@every_seed
@every_format
def test_rates_read_back(tmp_path, form, seed):
    random = np.random.default_rng([seed, len(form), 2])
    radius, days = np.sort(random.uniform(1, 20, 4)), np.sort(random.uniform(30, 9000, 4))
    rate, (row, column) = random.uniform(0.01, 0.4, 9), np.divmod(np.arange(9), 3)
    sizes = {"earthRad": 1, "jupiterRad": 71492 / 6378.1} if form != "fits" else {}
    size_unit, size = pick(random, sizes | {"km": 1 / 6378.1})
    time_unit, time = pick(random, {"d": 1, "yr": 365.25, "h": 1 / 24})
    rate_unit, part = pick(random, {"": 1, "%" if form in WITH_UNITS else "percent": 0.01})
    columns = {"rate": (rate / part, rate_unit)}
    for end, shift in (("min", 0), ("max", 1)):
        columns[f"R_{end}"] = (radius[row + shift] / size, size_unit)
        columns[f"P_{end}"] = (days[column + shift] / time, time_unit)
    path = save(tmp_path / "r.xlsx", columns, form, random)
    box = {"radius_earth": radius[1:3], "sma_au": (days[:2] / 365.25) ** (2 / 3)}
    for grid, expected in (({}, rate.sum()), (box, rate[3])):
        found = given(occurrence=path, **grid).occurrence.planets_per_star(["G"]).sum()
        assert found == pytest.approx(expected, rel=1e-5)


def test_an_aastex_table_with_a_row_of_units(write):
    text = r"""\begin{deluxetable}{lcccc}
\tablehead{\colhead{Name} & \colhead{Dist} & \colhead{$V$} & \colhead{SpT} & \colhead{Lum} \\
\colhead{} & \colhead{(pc)} & \colhead{(mag)} & \colhead{} & \colhead{($L_{\odot}$)}}
\startdata
A & 4 & 3 & G2V & 0.5 \\
B & 5 & 3 & K0V & \nodata
\enddata
\end{deluxetable}"""
    stars = given(catalog=write("t.tex", text)).stars
    np.testing.assert_equal([stars.distance, stars.luminosity], [[4, 5], [0.5, np.nan]])


def test_excels_percent_format_under_a_heading_in_percent(tmp_path):
    book = Workbook()
    book.active.append(["R_min", "R_max", "a_min", "a_max", "rate (%)"])
    book.active.append([1, 4, 1, 3, 0.35])
    book.active["E2"].number_format = "0%"
    book.save(tmp_path / "r.xlsx")
    rates = given(occurrence=tmp_path / "r.xlsx").occurrence.planets_per_star(["G"])
    assert rates.sum() == pytest.approx(0.35)


@pytest.mark.parametrize(
    "form", ["fits", "image", "csv", "votable", "ascii.ecsv", "xlsx", "gzip", "parquet", "hdf5"]
)
def test_too_many_rows_are_refused_before_any_is_parsed(tmp_path, monkeypatch, form):
    table, path = Table(np.ones((6000, 2)), names=["r_lod", "contrast"]), tmp_path / "big.xlsx"
    if form == "image":
        fits.writeto(path, np.ones((2, 6000)))
    elif form == "xlsx":
        table.to_pandas().to_excel(path)
    elif form == "gzip":
        path.write_bytes(gzip.compress(table.to_pandas().to_csv().encode()))
    else:
        table.write(path, format=form)
    parsers = ["astropy.table.Table.read", "pyarrow.parquet.ParquetFile.read"]
    for parser in (
        "binary.cells_from_astropy",
        "astropy_tables._parse_votable",
        "detect.parse_delimited",
        "workbooks.parse_delimited",
    ):
        parsers.append(f"depthsearch.io.tables.formats.{parser}")
    for parser in parsers:
        monkeypatch.setattr(parser, None)
    with pytest.raises(InputError, match="more than the limit of 5,000 rows"):
        _ = given(core_throughput=path).instrument


@pytest.mark.parametrize(
    ("package", "start"),
    [
        ("h5py", b"\x89HDF"),
        ("pyarrow", b"PAR1"),
        ("xlrd", b"\xd0\xcf\x11\xe0"),
        ("lxml", b"<table><tr><td>1"),
    ],
)
def test_a_missing_package_is_named(write, monkeypatch, package, start):
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(InputError, match=f"needs the package {package}.*pip install {package}`"):
        _ = given(catalog=write("stars", start)).stars


@pytest.mark.parametrize("heading", ["contrast (mmag)", "contrast_mmag", "dmag [millimag]"])
def test_contrast_in_millimagnitudes(write, heading):
    path = write("c.csv", f"sep_arcsec,{heading}\n0.2,20000\n0.9,22500\n")
    (curve,) = given(limits=path).finished_survey.looks[0][0].limits
    np.testing.assert_allclose(curve, [[0.2, 0.9], [1e-8, 1e-9]])
