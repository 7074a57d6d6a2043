"""Files whose titles, headings or cells invite a wrong reading."""

import numpy as np
import pytest

from depthsearch import InputError, Scenario, select_targets
from depthsearch.known_planets.readers.table import read_known_planets
from depthsearch.notes import warnings_among
from depthsearch.surveys.keys import ExtendedModelFile
from depthsearch.surveys.readers.evolution.grid import load_evolution
from tests.helpers import given
from tests.known_planet_files import TRIAL, archive

ROWS = "0.2 8e-3 9e-5\n0.8 6e-5 2e-5\n"
HEADINGS = '# Separation(") /// Contrast /// Uncalibrated Contrast\n'


@pytest.mark.parametrize(
    "title", ["# XYZ 1234, F999W/RDI Contrast Curve\n", "# Calibrated NIRCam Contrast\n"]
)
def test_a_title_is_not_the_headings(write, title):
    targets = select_targets(
        limits=write("curve.txt", title + HEADINGS + ROWS), include=["tau Cet"]
    )
    assert targets.limit.values[0] == pytest.approx([8e-3, 6e-5])


def test_a_title_alone_chooses_no_column(write):
    path = write("curve.txt", "# XYZ 1234, F999W/RDI Contrast Curve\n" + ROWS)
    with pytest.raises(InputError, match="no column for contrast among 1, 2, 3"):
        select_targets(
            limits={"path": path, "columns": {"separation": 1}, "units": {"separation": "arcsec"}}
        )


@pytest.fixture
def model(write):
    def model(headings, ages, masses=(0.001, 0.01, 0.08), **units):
        rows = [f"{age} {mass} {5 - 3 * np.log10(mass):.2f}" for age in ages for mass in masses]
        path = write("grid.txt", "\n".join([headings, *rows]))
        return load_evolution(ExtendedModelFile(path=path, units=units), "", "H", False)[0]

    return model


@pytest.mark.parametrize(
    ("headings", "ages", "units"),
    [
        ("logAge Mass H", (6, 8), {"age": "yr", "mass": "msun"}),
        ("logAge Mass H", (6, 8), {"age": "log10(yr)", "mass": "msun"}),
        ("t(Gyr) M/Ms H", (0.001, 0.1), {}),
        ("Gyrs Msun H", (0.001, 0.1), {}),
    ],
)
def test_ages_and_masses_under_terse_headings(model, headings, ages, units):
    grid = model(headings, ages, **units)
    assert np.exp(grid.log_age) == pytest.approx([1, 100])
    assert np.exp(grid.log_mass[[0, -1]]) == pytest.approx([1.0476, 83.8], rel=1e-3)


@pytest.mark.parametrize("units", [{}, {"age": "myr"}])
def test_a_logarithm_is_never_dropped(model, units):
    with pytest.raises(InputError, match=r'units: {age: "log10\(yr\)"}'):
        model("logAge Mass H", (6, 8), mass="msun", **units)


def test_a_grid_of_stars_is_offered_suns(model):
    with pytest.raises(InputError, match="could be in mjup or msun"):
        model("age_myr Mass H", (1, 10), (0.09, 3, 14))


def stars_and_notes(write, text, **keys):
    inputs = given(catalog=write("stars.csv", text), **keys)
    return inputs.stars, inputs.notes


def test_an_impossible_parallax_is_named(write):
    rows = "".join(
        f"{name},{plx},5,0.6,G0V\n" for name, plx in zip("ABZ", (110, 80, 9500), strict=True)
    )
    stars, notes = stars_and_notes(write, "name,parallax_mas,V,B-V,spt\n" + rows)
    assert list(stars.name) == ["A", "B"] and "counts as empty for Z" in str(notes)
    _, notes = stars_and_notes(write, "name,distance_pc,V,spt\nA,9,5,G0V\nB,8,5,G0V\nZ,0.1,5,G0V\n")
    assert "Check the distance of Z" in warnings_among(notes)[0].text


def test_colours_under_other_headings(write):
    text = "name,distance_pc,V,{},teff,spt\nA,6,4,0.45,5400,G8V\n"
    assert stars_and_notes(write, text.format("BV_color"), wavelength_nm=700)[0].b_minus_v == 0.45
    _, notes = stars_and_notes(write, text.format("Johnson B-V"), wavelength_nm=700)
    assert 'columns: {b_minus_v: "Johnson B-V"}' in warnings_among(notes)[0].text


def test_columns_of_companions_are_named_only_if_binaries_are_excluded(write):
    text = "Name,distance_pc,V,spt,Multiple,Sep\nA,9,4,G0V,W,0.9\nB,12,5,G5V,,\n"
    separation, flag = warnings_among(stars_and_notes(write, text)[1])
    assert "`columns: {companion_separation: Sep}`" in separation.text
    assert "'Multiple'" in flag.text and "{binary:" not in flag.text  # W is not true or false
    assert not warnings_among(stars_and_notes(write, text, exclude_binaries=False)[1])
    source = {"path": write("stars.csv", text), "columns": {"companion_separation": "Sep"}}
    assert list(given(Scenario(catalog=source)).stars.name) == ["B"]


@pytest.fixture
def known(write):
    return lambda text: read_known_planets(TRIAL.replace(known_planets=write("known.txt", text)))


@pytest.mark.parametrize(
    ("word", "is_least", "is_warned"),
    [
        ("minimum mass", True, False),
        ("M sin i", True, False),
        ("Msin(i)/sin(i)", False, False),
        ("RV", False, True),
    ],
)
def test_the_provenance_of_a_mass(known, word, is_least, is_warned):
    read = known(archive({"pl_bmassprov": word}))
    assert read.planets[0].is_least_mass == is_least
    assert any(repr(word) in note.text for note in warnings_among(read.notes)) == is_warned


def test_degrees_that_the_archive_labels_sexagesimal(known):
    labels = "".join(
        f"# COLUMN {name}: x [sexagesimal]\n" for name in ("ra", "ra_str", "dec", "dec_str")
    )
    position = {"ra": 150, "dec": 20.5, "ra_str": "10h00m00.0s", "dec_str": "+20d30m00.0s"}
    hosts = known(labels + archive(position)).hosts
    assert (hosts.ra, hosts.dec) == (150, 20.5)


def test_the_open_exoplanet_catalogue_lacks_only_a_host_name_and_v(known):
    headings = "name,mass,period,temperature,system_rightascension,system_declination,"
    headings += "system_distance,hoststar_mass"
    row = "Alpha b,2.0,2000,150,10 00 00.0,+20 30 00.0,12,1.0"
    with pytest.raises(InputError, match=r"(?s)2 problems.*host star's name.*no column for v_mag"):
        known(f"{headings}\n{row}\n")
    read = known(f"{headings},hostname,V,B-V\n{row},Alpha,5,0.6\n")
    assert read.planets[0].mass_earth.value == pytest.approx(635.7, rel=1e-3)
    assert (read.hosts.ra, read.hosts.distance) == (150, 12)


def test_a_journals_tabbed_table_in_tex(known):
    headings = "Planet\tStar\t$M\\sin i$ (M _J)\tP (days)\ta (au)\t"
    headings += "ra\tdec\tdistance (pc)\tV\tB-V\tReferences\t"
    row = "XY 1 b\tXY 1\t${1.5}_{-0.1}^{+0.1}$\t$1440\\pm 3$\t"
    row += "2.5\t10\t20\t9\t4\t0.6\tSmith et al. (2001)\t"
    (planet,) = known(f"Table 1\nInvented Planets\n\n{headings}\n{row}\n\nNote. None.\n").planets
    assert planet.period.value == 1440 and planet.is_least_mass
    assert planet.mass_earth.value == pytest.approx(1.5 * 317.83, rel=1e-3)
