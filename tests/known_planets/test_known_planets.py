import numpy as np
import pandas as pd
import pytest
from astropy.coordinates import GCRS, SkyCoord, get_sun
from astropy.time import Time

from depthsearch import known_planets
from depthsearch.known_planets.orbits import radius_of
from depthsearch.numerics.orbits import sun_angles
from tests.known_planet_files import NEW_YEAR_2027, TRIAL, archive

EDGE_ON = {"pl_orbincl": 89.99, "pl_orbinclerr1": 1e-4}


@pytest.fixture
def chances(write):
    def chances(*planets, **keys):
        return known_planets(TRIAL, known_planets=write("known.csv", archive(*planets)), **keys)

    return chances


@pytest.mark.parametrize(
    "timing", [{"pl_orblper": 90, "pl_orbtper": NEW_YEAR_2027}, {"pl_tranmid": NEW_YEAR_2027}]
)
def test_with_the_stars_omega_of_90_degrees_the_planet_is_in_front_at_periastron(chances, timing):
    found = chances(EDGE_ON | timing, date_step_days=180, mission_years=2.1).isel(planet=0)
    # In front, then an eighth of a turn at each step, until it is behind.
    phase_angle = np.radians([180, 135, 90, 45, 0])
    lambert = (np.sin(phase_angle) + (np.pi - phase_angle) * np.cos(phase_angle)) / np.pi
    full = 0.5 * (11.209 * 6378.1 / 149_597_870.7 / 2.5) ** 2
    np.testing.assert_allclose(found.flux_ratio, full * lambert, rtol=5e-3, atol=1e-13)
    np.testing.assert_allclose(found.separation_arcsec, 0.25 * np.sin(phase_angle), atol=1e-3)
    assert found.chance.values.tolist() == [0, 0, 1, 1, 0]
    assert found.best_date == np.datetime64("2028-06-24")  # of equal chances, the quicker


def test_an_eccentric_planet_is_full_and_near_at_periastron_if_omega_is_270(chances):
    orbit = {"pl_orblper": 270, "pl_orbtper": NEW_YEAR_2027, "pl_orbeccen": 0.5}
    first, other = chances(EDGE_ON | orbit, date_step_days=720, mission_years=2).flux_ratio[0]
    assert first == pytest.approx(0.5 * (11.209 * 4.2635e-5 / 1.25) ** 2, rel=1e-3)
    assert other < 1e-6 * first


def test_an_unknown_phase_gives_the_chance_of_a_random_place(chances):
    found = chances({}).isel(planet=0)
    cos_phase = np.random.default_rng(1).uniform(-1, 1, 400_000)
    angle = np.arccos(cos_phase)
    lambert = (np.sin(angle) + (np.pi - angle) * cos_phase) / np.pi
    flux_ratio = 0.5 * lambert * (11.209 * 4.2635e-5 / 2.5) ** 2
    limit = np.interp(0.25 * np.sin(angle), found.separation, found.host_limit, np.inf, np.inf)
    np.testing.assert_allclose(found.chance, np.mean(flux_ratio > limit), atol=0.01)
    assert not found.is_phase_known and 0.2 < found.best_chance < 0.8


def test_the_sun_is_where_astropy_has_it():
    times = Time(NEW_YEAR_2027 + 37 * np.arange(30), format="jd", scale="tt")
    star = SkyCoord(24.2, 41.4, unit="deg", frame=GCRS(obstime=times))
    ours = sun_angles(np.array([24.2]), np.array([41.4]), times.jd)
    np.testing.assert_allclose(ours, get_sun(times).separation(star).deg, atol=0.02)


def test_a_planet_that_is_never_seen_keeps_its_rows(chances):
    found = chances({"pl_orbsmax": 0.05}, {"pl_name": "A c"}, sun_angle_deg=[0, 60])
    assert found.best_chance.values.tolist() == [0, 0] and found.best_date.isnull().all()
    assert found.days_50.isnull().all() and not found.observable.any()
    assert found.chance[0].max() == 0 < found.chance[1].min()  # the chance ignores the Sun
    assert found.flux_ratio.notnull().all()


def test_radius_follows_the_stated_points():
    masses = np.array([1, 2.04, 95.16, 317.83, 4000, 1 / 2.04])
    radii = [1.008, 1.230, 8.522, 11.209, 11.209, 1.008**2 / 1.230]
    np.testing.assert_allclose(radius_of(masses), radii)


def test_each_planet_takes_the_band_in_which_it_is_best_seen(chances):
    bands = {"wavelength_nm": [450, 900], "optics_throughput": [0.4, 0.4]}
    wide = {"pl_name": "B b", "hostname": "B", "sy_dist": 4}
    found = chances({}, wide, detection_bands=bands, allocation="max_yield")
    assert found.planet_wavelength.values.tolist() == [450, 900]


@pytest.mark.parametrize("file", ["radvel_fits.csv", "archive_2019.csv"])
def test_real_planets_agree_with_an_independent_code(inputs, reference, file):
    theirs = pd.read_csv(reference / "known_planets.csv", parse_dates=["date"])
    theirs = theirs[theirs.file == file].set_index(["planet", "date"])
    found = known_planets(TRIAL, known_planets=inputs / "roman" / file)
    ours = found[["chance", "sun_angle_deg", "observable"]].to_dataframe().loc[theirs.index]
    assert len(ours) > 30 and (ours.observable == theirs.observable).all()
    np.testing.assert_allclose(ours.chance, theirs.chance, atol=0.015)
    np.testing.assert_allclose(ours.sun_angle_deg, theirs.sun_angle_deg, atol=0.01)
    if file == "radvel_fits.csv":
        best = found.sel(planet="47 UMa c")
        assert best.best_date == np.datetime64("2027-10-28")
        assert best.days_90 == pytest.approx(0.83, rel=0.05)


@pytest.mark.parametrize(("host", "luminosity"), [({"st_lum": 0.6}, 10**0.6), ({}, 10**0.332)])
def test_an_albedo_table_is_on_the_scaled_axis_as_for_the_survey(chances, host, luminosity):
    """Without a luminosity, V = 4 at 10 pc is 0.83 magnitudes brighter than the Sun."""
    table = {"sma_au": [1, 2.5], "values": [0.5, 0.01]}
    albedo = np.interp(np.log(2.5 / luminosity**0.5), np.log([1, 2.5]), [0.5, 0.01])
    scaled = chances(host, albedo=table, sma_scaling="luminosity")
    np.testing.assert_allclose(scaled.flux_ratio, chances(host, albedo=albedo).flux_ratio, 1e-5)
    assert ("that of their V band" in scaled.notes.item()) == (not host)
    unscaled = chances(host, albedo=table)
    np.testing.assert_allclose(unscaled.flux_ratio, chances(host, albedo=0.01).flux_ratio, 1e-5)
