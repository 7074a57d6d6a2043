"""The photon model's options, and planets that follow their star."""

import numpy as np
import pytest
from astropy import units
from astropy.coordinates import SkyCoord
from astropy.modeling.physical_models import BlackBody
from scipy.stats import qmc

from depthsearch import Scenario, run_scenario
from depthsearch.method.stars import light
from depthsearch.numerics.sampling import sobol_points

NEAR = Scenario().replace(
    preset="hwo", max_visits=1, spectrum_nm=None, max_distance_pc=8, total_days=20
)


def photons(jansky, nm):
    per_nm = units.photon / units.s / units.cm**2 / units.nm
    return (jansky * units.Jy).to_value(per_nm, units.spectral_density(nm * units.nm))


def test_photometry_passes_through_each_band_and_follows_a_blackbody_beyond():
    mags, warm = np.array([[5.6, 5, 3.9, np.nan, 3.4]]), np.array([5500.0])
    for nm, jansky, mag in [(440, 4063, 5.6), (550, 3729, 5), (1235, 1594, 3.9)]:
        expected = photons(jansky * 10 ** (-0.4 * mag), nm)
        assert light.photometric_flux(mags, warm, nm) == pytest.approx(expected, rel=1e-6)
    shape = BlackBody(5500 * units.K)([360, 440] * units.nm).value / [360, 440]
    ratio = light.photometric_flux(mags, warm, 360) / light.photometric_flux(mags, warm, 440)
    assert ratio == pytest.approx(shape[0] / shape[1], rel=1e-5)


def test_ecliptic_latitudes_are_astropys():
    ra, dec = np.random.default_rng(0).uniform([0, -90], [360, 90], (50, 2)).T
    expected = SkyCoord(ra, dec, unit="deg").barycentricmeanecliptic.lat.deg
    np.testing.assert_allclose(light.ecliptic_latitude(ra, dec), expected, atol=1e-3)


def test_sampled_points_are_as_even_as_scipys():
    ours = sobol_points(1024, np.random.default_rng(0)).T.astype(float)
    theirs = qmc.Sobol(ours.shape[1], seed=0).random(1024)
    assert qmc.discrepancy(ours) < 1.5 * qmc.discrepancy(theirs)


@pytest.mark.parametrize("allocation", ["fixed", "max_metric", "max_yield"])
def test_more_light_or_overhead_costs_time_under_every_allocation(allocation, write):
    columns = "name,distance_pc,V,B-V,luminosity_lsun,ra,dec,wds_sep,wds_deltamag"
    catalog = write("stars.csv", f"{columns}\nA,5,3.3,0.65,1,0,0,2,1\n")
    plain = NEAR.replace(
        catalog=catalog,
        allocation=allocation,
        total_days=200 if allocation == "fixed" else 0.5,
        companions="ignored",
        exozodi="uniform",
        zodi="uniform",
        zodi_mag_arcsec2=24,
        exozodi_mag_arcsec2=22,
        background_factor=1,
        contrast=3e-10,
    )
    before = run_scenario(plain)
    for keys in [
        {"companions": "stray_light"},
        {"zodi": "by_latitude"},
        {"background_factor": 2},
        {"overhead_factor": 2},
    ]:
        after = run_scenario(plain, **keys)
        if allocation == "fixed":
            assert after.days_used > 1.001 * before.days_used
        else:
            assert np.all(after.limit > before.limit)


def test_a_scaled_map_is_that_of_a_nearer_star_with_worse_limits(write):
    def survey(distance, luminosity, limit, **keys):
        stars = f"name,distance_pc,luminosity_lsun\nA,{distance},{luminosity}\n"
        limits = f"separation_arcsec,contrast\n0.06,{limit}\n0.9,{limit / 3}\n"
        name = f"{luminosity}.csv"
        files = {"catalog": write(f"a{name}", stars), "limits": write(f"b{name}", limits)}
        return run_scenario(NEAR, max_distance_pc=None, max_v_mag=None, **files, **keys)

    scaled, plain = survey(12, 4, 1e-10), survey(6, 1, 4e-10, sma_scaling="none")
    np.testing.assert_allclose(scaled.depth, plain.depth, atol=1e-6)
    assert scaled.region_detections == pytest.approx(plain.region_detections, rel=1e-6)
    assert scaled.depth.max() > 0.5


def test_every_star_has_the_exo_earths_that_yield_studies_assume(write):
    stars = write("stars.csv", "name,distance_pc,luminosity_lsun\nA,3,0.1\nB,9,6\n")
    limits = write("limits.csv", "separation_arcsec,contrast\n1e-5,1e-20\n90,1e-20\n")
    found = run_scenario(NEAR, catalog=stars, limits=limits, max_distance_pc=None, max_v_mag=None)
    assert found.region_detections.item() / 2 == pytest.approx(0.2404, rel=0.003)
