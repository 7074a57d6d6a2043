"""Maps in mass, and frequencies, against sampled Keplerian orbits and closed forms."""

from itertools import product

import numpy as np
import pytest
from scipy import stats
from scipy.interpolate import RegularGridInterpolator

from depthsearch import (
    InputError,
    Scenario,
    compute_depth,
    convolve_occurrence,
    list_targets,
    run_scenario,
    select_targets,
)
from tests.brute_force import keplerian
from tests.helpers import given

AGES, MASSES = np.array([3.0, 20, 45, 400]), np.array([1.0, 3, 8, 12, 15, 30])
# A toy model. Deuterium makes 12 Jupiters outshine 15, most of all at 45 Myr.
MAGNITUDES = 15.5 - 7 * np.log10(MASSES) + 3.3 * np.log10(AGES)[:, None]
MAGNITUDES[:, 3] -= [0.9, 1.5, 2.5, 0]
DISTANCE, STAR_MAG = 25, 5.0
CURVES = {
    "rough": (
        [0.15, 0.3, 0.5, 0.55, 0.9, 2, 2.1, 3],
        [2e-3, 1e-4, 2e-5, 2e-4, 3e-6, 1e-6, 1e-5, 4e-7],
    ),
    "level": ([0.15, 1, 1.001, 3], [1.1e-3, 1.1e-3, 3e-5, 3e-5]),
    "noisy": (np.geomspace(0.15, 3, 300), np.random.default_rng(0).lognormal(-10.5, 0.3, 300)),
    "steep": ([0.15, 3], [1e-2, 1e-8]),
}
LAWS = {
    "circular": lambda size, random: np.zeros(size),
    "gaussian": lambda size, random: stats.truncnorm(0, 1 / 0.3, 0, 0.3).rvs(size, random),
    "uniform": lambda size, random: random.random(size),
}
POWER_LAW = {"alpha": -1.3, "beta": -0.6, "mass_jupiter": [2, 13], "sma_au": [5, 100]}
POWER_LAW["planets_per_star"] = 0.2


def rows(*columns):
    return "".join(",".join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


@pytest.fixture
def survey(write):
    def survey(curve="rough", ages=(30, 10, 100), stars=1, **keys):
        nodes = np.array(list(product(AGES, MASSES))).T
        star = f",{DISTANCE},{STAR_MAG},{','.join(map(str, ages))}\n"
        catalog = "name,distance_pc,band_mag,age_myr,age_min,age_max\n"
        files = {
            "evolution": "age_myr,mass_jupiter,H\n" + rows(*nodes, MAGNITUDES.ravel()),
            "catalog": catalog + "".join(f"S{n}{star}" for n in range(stars)),
            "limits": "separation_arcsec,contrast\n" + rows(*CURVES[curve]),
        }
        paths = {key: write(f"{key}.csv", text) for key, text in files.items()}
        return Scenario().replace(light="thermal", spectral_types="all", **paths | keys)

    return survey


def flux_ratio(mass, age):
    model = RegularGridInterpolator((np.log(AGES), np.log(MASSES)), MAGNITUDES)
    absolute = model((np.log(age), np.log(mass.clip(MASSES[0], MASSES[-1]))))
    ratio = 10 ** (-0.4 * (absolute + 5 * np.log10(DISTANCE / 10) - STAR_MAG))
    return np.where(mass < MASSES[0], 0, ratio)


def projected(random, eccentricity, size):
    """Separations for a = 1."""
    return keplerian(random, np.ones(size), LAWS[eccentricity](size, random), 1, [0])[0][0]


def sampled_map(found, eccentricity, curve, is_seen, size=250_000):
    """``is_seen`` takes masses, and gives what the limit must be under."""
    random = np.random.default_rng(5)
    unit, (along, up) = projected(random, eccentricity, size), random.random((2, size))
    limits = [
        np.interp(unit * (low + along * (high - low)) / DISTANCE, *curve, np.inf, np.inf)
        for low, high in found.sma_bounds.values
    ]
    planets = [is_seen(low + up * (high - low), random) for low, high in found.mass_bounds.values]
    return np.array([[np.mean(planet > limit) for limit in limits] for planet in planets])


@pytest.mark.parametrize(
    ("curve", "eccentricity", "ages", "sma_au", "mass_jupiter"),
    [
        ("rough", "gaussian", (30, 10, 100), [2, 300], [0.5, 75]),
        ("rough", "circular", (45, "", ""), [3, 18], [6, 20]),
        ("rough", "circular", (30, 3, 400), [3.6, 4.6], [11, 14]),
        ("level", "circular", (30, 10, 100), [20, 90], [9, 60]),
        ("level", "uniform", (20, "", ""), [1, 1000], [0.5, 75]),
        ("level", "circular", (30, 25, 35), [20, 90], [2, 15]),
        ("noisy", "circular", (20, "", ""), [2, 200], [4, 7]),
        ("steep", "circular", (10, 4, 30), [70, 85], [0.9, 40]),
    ],
)
def test_every_bin_against_sampled_orbits(survey, curve, eccentricity, ages, sma_au, mass_jupiter):
    grid = {"sma_au": sma_au, "mass_jupiter": mass_jupiter, "sma_bins": 20, "mass_bins": 20}
    found = run_scenario(survey(curve, ages, eccentricity=eccentricity, **grid))
    span = np.log([ages[1] or ages[0], ages[2] or ages[0]])

    def brightness(mass, random):
        return flux_ratio(mass, np.exp(random.uniform(*span, mass.size)).clip(3, 400))

    expected = sampled_map(found, eccentricity, CURVES[curve], brightness)
    assert found.depth.dims == ("spectral_type", "mass", "sma") and np.ptp(expected) > 0.1
    np.testing.assert_allclose(found.depth[0], expected, atol=5e-3)
    np.testing.assert_allclose(found.star_depth, found.depth, atol=1e-6)


@pytest.mark.parametrize("eccentricity", LAWS)
def test_mass_limits_against_sampled_orbits(survey, write, eccentricity):
    curve = ([0.15, 0.3, 0.5, 0.6, 2, 3], [90, 9, 2, 6, 0.3, 3])
    limits = write("masses.csv", "sep (arcsec),mass_limit_mjup\n" + rows(*curve))
    keys = {"eccentricity": eccentricity, "sma_au": [2, 300], "sma_bins": 40, "mass_bins": 25}
    found = run_scenario(survey(limits=limits, evolution=None, **keys))
    expected = sampled_map(found, eccentricity, curve, lambda mass, _: mass)
    np.testing.assert_allclose(found.depth[0], expected, atol=5e-3)
    np.testing.assert_allclose(found.mass_limit[0], curve[1], 1e-6)
    assert np.isnan(found.total_detections) and "detections are empty" in found.notes.item()


def test_a_lighter_planet_can_be_the_one_that_is_seen(survey, write):
    level = flux_ratio(np.array([15.0]), np.array([45.0])).item() * 1.2
    limits = write("level.csv", f"separation_arcsec,contrast\n0.1,{level}\n3,{level}\n")
    found = run_scenario(survey(ages=(45, "", ""), limits=limits, mass_bins=200))
    depth = found.depth[0].sel(sma=30, method="nearest").sel(mass=[12, 15.3, 20], method="nearest")
    assert (depth > 0.9).values.tolist() == [True, False, True]
    np.testing.assert_allclose(found.mass_limit, 15 * 1.2 ** (2.5 / 7), 1e-5)


def test_each_mass_limit_is_the_heaviest_planet_that_is_missed(survey):
    found, mass = select_targets(survey()), np.geomspace(1, 30, 20_000)
    for name, age in (("mass_limit", 30), ("mass_limit_young", 10), ("mass_limit_old", 100)):
        missed = flux_ratio(mass, np.full(mass.size, age)) < np.c_[CURVES["rough"][1]]
        expected = np.where(missed[:, -1], np.nan, np.max(mass * missed, axis=1).clip(1))
        np.testing.assert_allclose(found[name][0], expected, 5e-4)


def test_a_gap_splits_a_map_and_one_age_replaces_the_catalogues(survey, write):
    inner, outer = "0.2,1e-4\n0.6,1e-5\n", "1,1e-5\n3,1e-6\n"
    maps = [
        run_scenario(survey(limits=write("l.csv", f"sep (arcsec),contrast\n{text}"), age_myr=50))
        for text in (inner, outer, f"{inner}0.7,\n0.8,\n{outer}")
    ]
    np.testing.assert_allclose(maps[0].depth + maps[1].depth, maps[2].star_depth, atol=1e-6)
    own = run_scenario(survey(ages=(50, "", ""), limits=write("l.csv", f"sep (as),contr\n{inner}")))
    np.testing.assert_equal(own.depth.values, maps[0].depth.values)


def sampled_population(random, size):
    def power_law(low, high, power):
        return random.uniform(*np.sort(np.power([low, high], power)), size) ** (1 / power)

    mass, sma = power_law(2.0, 13.0, -0.3), power_law(5.0, 100.0, 0.4)
    angle = sma * projected(random, "gaussian", size) / DISTANCE
    flux = flux_ratio(mass, np.exp(random.uniform(*np.log([10, 100]), size)))
    return mass, sma, flux > np.interp(angle, *CURVES["rough"], np.inf, np.inf)


def test_detections_and_effective_stars_against_sampled_planets(survey):
    regions = [
        {"name": "all", "mass_jupiter": [2, 13], "sma_au": [5, 100]},
        {"name": "wide", "mass_jupiter": [4, 60], "sma_au": [31, 100], "detected": 0},
    ]
    scenario = survey(stars=3, eccentricity="gaussian", occurrence=POWER_LAW, regions=regions)
    found = run_scenario(scenario)
    mass, sma, seen = sampled_population(np.random.default_rng(1), 400_000)
    wide = (mass > 4) & (sma > 31)
    np.testing.assert_allclose(
        found.region_detections / 0.6, [seen.mean(), np.mean(seen & wide)], 0.01
    )
    np.testing.assert_allclose(
        found.region_effective_stars / 3, [seen.mean(), seen[wide].mean()], 0.01
    )
    assert found.total_detections == pytest.approx(found.region_detections[0].item(), rel=1e-9)
    assert found.effective_stars == pytest.approx(found.total_detections.item() / 0.2)
    limit = stats.gamma.ppf(0.95, 0.5) / found.region_effective_stars[1].item()
    np.testing.assert_allclose(found.region_frequency_limit, [np.nan, limit])
    each = list_targets(scenario)
    np.testing.assert_allclose(each.target_region_detections.sum("star"), found.region_detections)


def test_the_frequency_has_its_coverage_in_simulated_surveys(survey):
    """Counts are whole, so coverage swings with the true frequency. Its mean is what is stated."""
    stars, random = 40, np.random.default_rng(2)
    scenario = survey(stars=stars, eccentricity="gaussian", occurrence=POWER_LAW)
    mapped = compute_depth(select_targets(scenario))
    truth = np.exp(random.uniform(np.log(0.1), np.log(1.5), 6000))
    planets = random.poisson(truth * stars)
    seen = sampled_population(random, planets.sum())[2]
    counts = np.bincount(np.repeat(np.arange(truth.size), planets), seen, truth.size).astype(int)
    names = ["frequency_low", "frequency", "frequency_high", "frequency_limit"]
    by_count = [convolve_occurrence(mapped, detected=k)[names] for k in range(counts.max() + 1)]
    bounds = np.array([each.to_array() for each in by_count])[counts]
    below = np.mean(truth[:, None] < bounds, axis=0)
    np.testing.assert_allclose(below, [0.16, 0.5, 0.84, 0.95], atol=0.02)
    assert below[2] - below[0] == pytest.approx(0.68, abs=0.02)


def test_a_table_in_mass_is_a_flat_power_law(survey, write):
    flat = POWER_LAW | {"alpha": -1, "beta": -1}
    earths = 317.8284 * np.array([2, 13])
    table = write(
        "r.csv", f"M_min (Mearth),M_max,a_min,a_max,rate\n{earths[0]},{earths[1]},5,100,0.2\n"
    )
    ours, theirs = (run_scenario(survey(occurrence=rates)).detections for rates in (flat, table))
    np.testing.assert_allclose(ours, theirs, 1e-4)


@pytest.mark.parametrize("eccentricity", ["gaussian", "uniform"])
def test_the_new_eccentricities_in_reflected_light(write, eccentricity):
    """With a limit that hides nothing, only the working angles count."""
    limits = {"path": write("l.csv", "sep (arcsec),contrast\n0.15,1e-19\n3,1e-19\n")}
    catalog = write("s.csv", f"name,distance_pc,type\nA,{DISTANCE},G\n")
    limits["units"] = {"contrast": "ratio"}
    found = run_scenario(limits=limits, catalog=catalog, eccentricity=eccentricity, sma_bins=30)
    found["mass_bounds"] = found.radius_bounds[:1].rename(radius="mass")
    expected = sampled_map(found, eccentricity, ([0.15, 3], [0, 0]), lambda mass, _: mass)
    np.testing.assert_allclose(found.depth.sum("spectral_type")[-1], expected[0], atol=5e-3)


def test_a_frequency_in_reflected_light_counts_in_the_yield_region():
    keys = {"regions": [{"name": "big", "radius_earth": [4, 22]}], "occurrence": "sag13"}
    found = run_scenario(yield_region="big", detected=3, **keys)
    per_star = given(occurrence="sag13", radius_earth=[4, 22]).occurrence.planets_per_star(["G"])
    assert found.yield_detections / found.effective_stars == pytest.approx(per_star.sum(), rel=0.01)
    assert found.frequency * found.effective_stars == pytest.approx(stats.gamma.median(3.5))
    with pytest.raises(InputError, match="same part of the grid"):
        run_scenario(yield_region="cold_jovian", detected=1)
