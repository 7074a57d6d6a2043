import io
import re

import numpy as np
import pandas as pd
import pytest
from astropy.coordinates import SkyCoord
from astropy.table import Table

from depthsearch import InputError, Scenario, known_planets
from depthsearch.known_planets.readers.table import read_known_planets
from tests.known_planet_files import TRIAL, archive


@pytest.fixture
def read(write):
    return lambda text: read_known_planets(TRIAL.replace(known_planets=write("known.csv", text)))


def test_old_headings_and_the_archives_comments_change_nothing(read):
    new = archive({"pl_orbpererr1": 3, "pl_orbpererr2": -5})
    old = new.replace("hostname", "pl_hostname").replace("sy_", "st_").replace("vmag", "vj")
    old = "# This file was produced by the NASA Exoplanet Archive\n#\n" + old.replace("bmag", "bj")
    (planet,), (same,) = read(new).planets, read(old).planets
    assert repr(planet) == repr(same) and planet.period == (1440, 4)


def test_of_several_rows_the_default_one_is_taken(read):
    rows = [{"default_flag": 0, "pl_orbper": 100}, {"default_flag": 1}, {"default_flag": 0}]
    (planet,) = read(archive(*rows)).planets
    assert planet.period.value == 1440


def test_limits_and_placeholders_count_as_missing(read):
    (planet,) = read(archive({"pl_orbeccen": 0.3, "pl_orbeccenlim": 1, "pl_orbincl": 90})).planets
    assert not planet.eccentricity.is_known and not planet.inclination.is_known


def test_one_note_counts_the_dropped_planets_by_cause(read):
    found = read(
        archive(
            {},
            {"pl_name": "A c", "pl_orbper": None},
            {"pl_name": "A d", "pl_bmassj": None},
            {"pl_name": "B b", "hostname": "B", "sy_vmag": None},
        )
    )
    (note,) = (note.text for note in found.notes if note.code == "known_planets_kept")
    assert "kept 1 of 4 planets; dropped 1 without a period (A c); 1 without a mass (A d)" in note
    assert "1 with a host without a V magnitude (B b)" in note


@pytest.mark.parametrize(
    ("planet", "keys", "message"),
    [
        ({"pl_orbeccen": 1.2}, {}, "known.csv.*bound orbit"),
        ({"pl_bmassj": None}, {}, "known.csv.*no usable planet.*without a mass"),
        ({}, {"sun_angle_deg": [126, 54]}, "sun_angle_deg: give the lower end first"),
        ({}, {"start_date": "31/01/27"}, "start_date: '31/01/27' is not a date"),
        ({}, {"start_date": "2027-02-30"}, "start_date.*is not a date"),
        ({}, {"mission_years": None}, "mission_years"),
        ({}, {"mission_years": 1e4, "date_step_days": 1}, "2,000,000 planets × dates"),
        ({}, {"limits": "limits.csv"}, "need an instrument, and cannot be used with `limits`"),
    ],
)
def test_bad_input_is_named(write, planet, keys, message):
    with pytest.raises(InputError, match=f"(?s){message}"):
        known_planets(TRIAL, known_planets=write("known.csv", archive(planet)), **keys)


def test_the_function_needs_a_file():
    with pytest.raises(InputError, match="give that key a file"):
        known_planets(Scenario())


ALDRA = {"pl_name": "Aldra b", "hostname": "Aldra", "ra": 100, "dec": 70, "sy_dist": 12}
ALDRA |= {"sy_vmag": 4.5, "sy_bmag": 5.1, "pl_bmassj": 2, "pl_orbper": 1900, "pl_orbsmax": 3.0}
ALDRA |= {"pl_orbeccen": 0.2, "pl_orblper": 60, "pl_orbtper": 2455000}
NO_PHASE = {"pl_orblper": None, "pl_orbtper": None}


@pytest.fixture
def timed(write):
    """Planets like Aldra b under Roman. A column that is None in every row is left out."""

    def timed(*changes, mapping=None, **keys):
        rows = pd.DataFrame([ALDRA | each for each in changes]).dropna(axis=1, how="all")
        file = {"path": write("planets.csv", rows.to_csv(index=False)), **(mapping or {})}
        return known_planets(preset="roman", albedo=0.5, known_planets=file, **keys)

    return timed


def best(found, planet=0):
    own = found.isel(planet=planet)
    return round(own.best_chance.item(), 2), str(own.best_date.values.astype("datetime64[D]"))


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"ra": "06 40 00.0", "dec": "+70 00 00"},
        {"ra": "06:40:00", "dec": "70:00"},
        {"ra": None, "dec": None, "rastr": "06h40m00.00s", "decstr": "+70d00m00.0s"},
        {"ra": None, "dec": None, "coord1 (ICRS)": "06 40 00.0 +70 00 00"},
        {"ra": None, "dec": None, "RAh": 6, "RAm": 40, "RAs": 0, "DE-": "+", "DEd": 70}
        | {"DEm": 0, "DEs": 0},
        NO_PHASE | {"omega": 60, "tperi": 2455000},
        NO_PHASE | {"omega (rad)": np.pi / 3, "T_p (BJD-2450000)": 5000},
        {"pl_orbtper": 54999.5},
        {"pl_orbtper": "2009-06-17T12:00"},
        {"pl_orbper": None, "P (yr)": 1900 / 365.25},
    ],
)
def test_one_orbit_as_people_write_it(timed, change):
    found = timed(change)
    assert best(found) == (1, "2027-05-21") and "Warning" not in found.notes.item()
    np.testing.assert_allclose(found.sun_angle_deg, timed({}).sun_angle_deg)


def test_a_southern_position_keeps_its_sign_under_one_degree(read):
    hosts = read(archive({"ra": "23 59 00", "dec": "-00 30 00"})).hosts
    assert (hosts.ra[0], hosts.dec[0]) == (359.75, -0.5)


@pytest.mark.parametrize(
    "columns",
    [
        {"pl_orbper [days]": 1900, "pl_orbpererr1 [days]": 400},
        {"period_days": 1900, "period_err": 400},
        {"Per (d)": 1900, "e_Per (h)": 9600},
        {"period_days": 1900, "period_error_min": 300, "period_error_max": 500},
    ],
)
def test_an_error_stays_with_its_value(timed, columns):
    assert best(timed({"pl_orbper": None} | columns))[0] == 0.59


def test_errors_that_are_not_used_are_named_and_can_be_chosen(timed):
    change = {"period_err": 400, "sy_disterr1": 0.1}
    assert "no errors are taken from period_err. " in timed(change).notes.item()
    assert best(timed(change, mapping={"columns": {"period_error": "period_err"}}))[0] == 0.59


def test_columns_that_might_give_the_phase_are_named(timed):
    change = NO_PHASE | {"w": 60, "T0": 2455000}
    notes = timed(change).notes.item()
    assert "`columns: {periastron: w}`" in notes and "`columns: {periastron_time: T0}`" in notes
    mapping = {"columns": {"periastron": "w", "periastron_time": "T0"}}
    assert best(timed(change, mapping=mapping)) == (1, "2027-05-21")


def test_an_angle_that_could_be_in_radians_is_not_guessed(timed):
    found = timed(NO_PHASE | {"omega": 1.05, "tperi": 2455000})
    assert not found.is_phase_known.item()
    assert re.search("Warning: .*'omega'.*deg or rad", found.notes.item())


def test_a_short_julian_day_is_named(timed):
    found = timed({"pl_orbtper": 5000})
    assert re.search(r"Warning: .*no Julian day for Aldra b \(5000\)", found.notes.item())
    assert best(found) == (0.59, "NaT")


def test_without_a_phase_there_are_only_seasons(timed):
    first, second = (timed(NO_PHASE, seed=seed) for seed in (0, 1))
    assert best(first) == (0.49, "NaT") and best(second) == (pytest.approx(0.49, abs=0.011), "NaT")
    assert np.ptp(first.chance.values) == 0 and np.isfinite(first.days_50.item())
    assert "the phase is unknown" in first.notes.item()


def test_bad_rows_are_dropped_and_the_rest_kept(timed):
    lens = {"pl_name": "Lens b", "hostname": "Lens", "sy_vmag": 43.2, "sy_bmag": None}
    unbound = {"pl_name": "Aldra c", "pl_orbeccen": 1.2}
    found = timed({}, lens, {"pl_name": None}, unbound, {"pl_name": "Aldra d"})
    assert found.planet.values.tolist() == ["Aldra b", "Aldra d"]
    for words in ("1 with a host without a V magnitude (Lens b)", "line 4: ''", "line 5: '1.2'"):
        assert words in found.notes.item()


def test_an_orbit_that_breaks_keplers_law_yields_to_its_period(timed):
    found = timed({"st_mass": 1, "pl_orbsmax": 7.3})
    assert re.search(r"Warning: .*Aldra b \(3 au, not 7.3\)", found.notes.item())
    assert found.separation_arcsec[0, 0] == pytest.approx(0.264, abs=1e-3)
    within_errors = timed({"st_mass": 1, "pl_orbsmax": 4.5, "pl_orbsmaxerr1": 1})
    assert "Warning" not in within_errors.notes.item()


def test_an_imaged_orbit_has_the_planets_omega(timed):
    imaged = timed({"discoverymethod": "Imaging", "pl_orblper": 240})
    np.testing.assert_allclose(imaged.chance, timed({"discoverymethod": "Radial Velocity"}).chance)
    assert "ω is taken as the planet's" in imaged.notes.item()


def test_doubts_are_noted_by_planet(timed):
    other = {"pl_name": "Aldra c", "pl_controv_flag": 0, "pl_bmassprov": None}
    notes = timed({"pl_controv_flag": 1, "pl_bmassprov": "Msini"}, other).notes.item()
    assert "disputed or unconfirmed: Aldra b." in notes
    assert re.search("whether the mass is M sin i.* for Aldra c.", notes)


def test_the_archives_default_columns_need_no_b_magnitude(timed):
    found = timed(NO_PHASE | {"sy_bmag": None, "st_teff": 5800, "sy_kmag": 3.0})
    assert best(found)[0] == 0.49 and "from the temperature" in found.notes.item()


def test_a_missing_position_brings_no_advice_on_zodi(timed):
    with pytest.raises(InputError, match="angle from the Sun") as caught:
        timed({"ra": None, "dec": None}, zodi="by_latitude")
    assert "zodi" not in str(caught.value).partition("planets.csv")[2]


@pytest.mark.parametrize("fluxes", ["colour_fit", "photometry"])
def test_at_exoplanet_eu_a_bare_heading_is_the_planets(write, fluxes):
    text = (
        "name,mass,mass_sini,radius,orbital_period,semi_major_axis,eccentricity,k,star_name,ra,dec,"
        "mag_v,star_distance,star_mass,star_teff\n"
        "Aldra b,8.0,5.0,1.1,1900,,0.2,31,Aldra,100,70,4.5,12,1.0,5800\n"
    )
    keys = {"known_planets": write("eu.csv", text), "albedo": 0.5, "fluxes": fluxes}
    found = known_planets(preset="roman", **keys)
    assert found.separation_arcsec[0, 0] == pytest.approx(0.206, abs=1e-3)
    assert best(found)[0] == 0.49 and "Warning" not in found.notes.item()


@pytest.mark.parametrize("heading", ["K", "K (m/s)"])
def test_a_velocity_is_no_magnitude(read, heading):
    hosts = read(archive({"sy_bmag": None, heading: 3.1, "st_spectype": "G2V"})).hosts
    assert hosts.b_minus_v[0] == pytest.approx(0.65)


def test_astropys_coordinates_are_positions(read):
    table = Table.read(archive({"ra": None, "dec": None}), format="csv")
    table.remove_columns(["ra", "dec"])
    table["sky_coord"] = SkyCoord([100], [70], unit="deg").galactic
    table.write(text := io.StringIO(), format="ascii.ecsv")
    hosts = read(text.getvalue()).hosts
    np.testing.assert_allclose([hosts.ra[0], hosts.dec[0]], [100, 70])


def test_a_bare_mass_in_suns_is_still_the_stars(read):
    (planet,) = read(archive({"mass (Msun)": 1.01})).planets
    assert planet.host_mass.value == 1.01 and planet.mass_earth.value == pytest.approx(317.8, 1e-3)


@pytest.mark.slow
def test_the_archives_composite_table_runs_as_it_comes(inputs):
    found = known_planets(preset="roman", known_planets=inputs / "roman" / "PSCompPars.csv")
    assert found.sizes["planet"] > 5000 and found.best_date.isnull().all()
    assert found.best_chance.sel(planet="47 UMa c") > 0.1
