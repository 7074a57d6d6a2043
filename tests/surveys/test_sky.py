"""Maps, fields, epochs, discs, filters and errors, against closed forms and plain Monte Carlo."""

import numpy as np
import pytest
from astropy.io import fits
from matplotlib.figure import Figure
from scipy import stats

from depthsearch import (
    InputError,
    Scenario,
    compute_depth,
    list_targets,
    plot,
    run_scenario,
    run_sweep,
    select_targets,
)

GRID = {"sma_au": [4, 64], "sma_bins": 4, "spectral_types": "all"}
# Absolute magnitudes are 17.5 − 5·log₁₀(mass) + 3·log₁₀(age/10) in H, and age matters more in K.
MODEL = "mass_mjup,age_myr,H,K\n0.1,1,19.5,15\n100,1,4.5,0\n0.1,1000,28.5,33\n100,1000,13.5,18\n"
CURVE = "sep_arcsec,contrast\n0.3,1e-4\n0.6,2e-5\n1.5,1e-5\n"


@pytest.fixture
def survey(write, tmp_path, monkeypatch):
    """A scenario of one star of one Sun at 20 pc, with any more columns in its catalogue."""
    monkeypatch.chdir(tmp_path)
    write("model.csv", MODEL)
    write("curve.csv", CURVE)

    def survey(light="thermal", **columns):
        row = {
            "name": "A",
            "type": "G",
            "distance_pc": 20,
            "mass_msun": 1,
            "band_mag": 5,
            "age_myr": 30,
        }
        row |= columns
        write("star.csv", f"{','.join(row)}\n{','.join(map(str, row.values()))}\n")
        keys = {"evolution": "model.csv", "band": "H", "mass_jupiter": [1, 20], "mass_bins": 12}
        keys = (
            keys if light == "thermal" else {"radius_bins": 6, "albedo": 0.4, "detection": "exact"}
        )
        return Scenario().replace(
            catalog="star.csv", limits="curve.csv", light=light, **GRID, **keys
        )

    return survey


def depth(scenario, **keys):
    return run_scenario(scenario, **keys).depth.sum("spectral_type").values


def one_sided_map(value):
    image = np.full((101, 101), np.nan)
    image[45:86, 60:101] = value
    return image


@pytest.mark.parametrize("light", ["thermal", "reflected"])
@pytest.mark.parametrize(
    ("is_map", "years", "disc", "circular", "gaussian"),
    [
        (False, [0], {}, [0.239, 0.845, 0.935, 0.254], [0.286, 0.831, 0.862, 0.273]),
        (False, [0, 3, 8], {}, [0.405, 1.000, 0.980, 0.296], [0.540, 0.990, 0.917, 0.314]),
        (
            False,
            [0],
            {"inclination_deg": 70},
            [0.173, 0.731, 0.973, 0.407],
            [0.213, 0.736, 0.909, 0.407],
        ),
        (True, [0], {}, [0.042, 0.173, 0.198, 0.059], [0.052, 0.171, 0.185, 0.062]),
        (True, [0, 3, 8], {}, [0.121, 0.329, 0.267, 0.080], [0.136, 0.313, 0.252, 0.083]),
        (
            True,
            [0],
            {"inclination_deg": 70, "node_deg": 60},
            [0.030, 0.103, 0.111, 0.100],
            [0.036, 0.101, 0.111, 0.093],
        ),
        (
            True,
            [0],
            {"inclination_deg": 70, "node_deg": 120},
            [0.054, 0.309, 0.378, 0.087],
            [0.074, 0.304, 0.357, 0.091],
        ),
    ],
)
def test_geometry_agrees_with_an_independent_monte_carlo(
    survey, write, light, is_map, years, disc, circular, gaussian
):
    deep = 1e-9 if light == "thermal" else 1e-19
    for year in years:
        write(f"at_{2000 + year}.csv", f"sep_arcsec,contrast\n0.3,{deep}\n1.5,{deep}\n")
        np.save(f"at_{2000 + year}.npy", one_sided_map(deep))
    limits = (
        {"path": "at_{epoch}.npy", "pixel_scale_mas": 30} if is_map else {"path": "at_{epoch}.csv"}
    )
    limits["units"] = {"contrast": "ratio"}
    scenario = survey(light, **disc).replace(
        limits=limits, orbital_motion=True, inclination="catalog"
    )
    np.testing.assert_allclose(depth(scenario)[-1], circular, atol=0.003)
    np.testing.assert_allclose(depth(scenario, eccentricity="gaussian")[-1], gaussian, atol=0.003)


def sampled_orbits(random, size, sma):
    """Circular and isotropic: a function from years to north, east and the cosine of the phase."""
    cos_i, (node, start) = random.uniform(-1, 1, size), random.uniform(0, 2 * np.pi, (2, size))

    def at(years):
        u = start + 2 * np.pi * years / sma**1.5
        north = np.cos(node) * np.cos(u) - np.sin(node) * np.sin(u) * cos_i
        east = np.sin(node) * np.cos(u) + np.cos(node) * np.sin(u) * cos_i
        return sma * north, sma * east, np.sin(u) * np.sqrt(1 - cos_i**2)

    return at


def monte_carlo(dataset, is_seen):
    """The mean of is_seen(random, size, sma) over each bin."""
    random, sizes = (
        np.random.default_rng(1),
        dataset.get("mass_bounds", dataset.get("radius_bounds")),
    )
    return [
        [
            is_seen(random, *(random.uniform(*ends, 60_000) for ends in (size, sma))).mean()
            for sma in dataset.sma_bounds.values
        ]
        for size in sizes.values
    ]


@pytest.mark.parametrize("light", ["thermal", "reflected"])
def test_turned_maps_of_two_epochs_agree_with_sampled_planets(survey, light):
    typical = 3e-5 if light == "thermal" else 2e-10
    images = typical * np.random.default_rng(0).lognormal(0, 1, (2, 40, 60))
    images[0, :12], images[1, :, :20] = np.nan, -1
    for name, image, date in zip("ab", images, ("2020-01-01", "2025-01-01T06:00"), strict=True):
        fits.writeto(f"A_{name}.fits", image, fits.Header({"DATE-OBS": date}))
    limits = {
        "path": "{star}_{epoch}.fits",
        "pixel_scale_mas": 50,
        "centre": [25, 17.5],
        "north_deg": 35,
    }
    found = run_scenario(survey(light), limits=limits, orbital_motion=True)

    def is_seen(random, size, sma):
        orbits, seen = sampled_orbits(random, size.size, sma), False
        for image, years in zip(images, (0, 5.003), strict=True):
            north, east, phase = orbits(years)
            pixels, angle = (
                np.hypot(north, east) / 20 / 0.05,
                np.arctan2(east, north) + np.radians(35),
            )
            x, y = np.rint([25 - pixels * np.sin(angle), 17.5 + pixels * np.cos(angle)]).astype(int)
            limit = np.where(
                (x >= 0) & (x < 60) & (y >= 0) & (y < 40), image[y % 40, x % 60], np.nan
            )
            magnitude = 17.5 - 5 * np.log10(size) + 3 * np.log10(3) + 5 * np.log10(2)
            reflected = 0.4 * (size * 4.2635e-5 / sma) ** 2 * ((1 + phase) / 2) ** 2
            ratio = 10 ** (-0.4 * (magnitude - 5)) if light == "thermal" else reflected
            seen = seen | ((limit > 0) & (ratio > limit))
        return seen

    np.testing.assert_allclose(
        found.depth.sum("spectral_type"), monte_carlo(found, is_seen), atol=0.008
    )


def test_two_filters_with_errors_and_dust_agree_with_sampled_planets(survey, write):
    rows = ["F1,0.3,1e-4", "F1,1.5,1e-5", "F2,0.2,2e-5", "F2,1.1,3e-5"]
    write("two.csv", "\n".join(["filter,sep_arcsec,contrast", *rows]))
    scenario = survey(F1_mag=5, F2_mag=4.5, age_err_myr=12, distance_err_pc=3, A_V=2)
    keys = {"errors": ["age", "distance"], "extinction_ratio": 0.1, "bands": {"F1": "H", "F2": "K"}}
    found = run_scenario(scenario, limits="two.csv", **keys)

    def is_seen(random, mass, sma):
        age = stats.truncnorm.rvs(-29 / 12, 3, 30, 12, mass.size, random_state=random)
        distance = stats.truncnorm.rvs(-3, 3, 20, 3, mass.size, random_state=random)
        angle = np.hypot(*sampled_orbits(random, mass.size, sma)(0)[:2]) / distance
        common = 5 * np.log10(distance / 10 / mass) + 0.2
        first = 10 ** (-0.4 * (17.5 + common + 3 * np.log10(age / 10) - 5))
        second = 10 ** (-0.4 * (16 + common + 6 * np.log10(age / 10) - 4.5))
        return (first > np.interp(angle, [0.3, 1.5], [1e-4, 1e-5], 9, 9)) | (
            second > np.interp(angle, [0.2, 1.1], [2e-5, 3e-5], 9, 9)
        )

    np.testing.assert_allclose(
        found.depth.sum("spectral_type"), monte_carlo(found, is_seen), atol=0.008
    )
    first, second = (
        run_scenario(scenario, limits="two.csv", **keys | {"bands": dict([pair])}).mass_limit[0]
        for pair in keys["bands"].items()
    )
    inner, both, _, outer = found.mass_limit[0].values
    assert [inner, outer] == [second[0], first[1]] and both < min(first[0], second[1])


@pytest.mark.parametrize("inclination", [0, 20, 90, 135])
def test_a_known_inclination_has_its_closed_form(survey, write, inclination):
    write("deep.csv", "sep_arcsec,contrast\n0.5,1e-9\n90,1e-9\n")
    found = run_scenario(
        survey(inclination_deg=inclination), limits="deep.csv", inclination="catalog", sma_bins=40
    )
    sma = np.linspace(*found.sma_bounds.values.T, 4001)
    sine = max(np.sin(np.radians(inclination)), 1e-12)
    expected = (
        2 / np.pi * np.arcsin(np.minimum(1, np.sqrt(np.maximum(1 - (10 / sma) ** 2, 0)) / sine))
    )
    np.testing.assert_allclose(
        found.depth.sum("spectral_type")[-1], expected.mean(axis=0), atol=0.003
    )


def test_a_map_of_rings_is_its_curve_at_any_angle_and_seed(survey):
    angle = 0.002 * np.hypot(*np.ogrid[-760:761, -760:761])
    np.save("map.npy", np.interp(angle, [0.3, 0.6, 1.5], [1e-4, 2e-5, 1e-5], np.nan, np.nan))
    scenario = survey(age_min_myr=20, age_max_myr=50).replace(sma_bins=30)
    limits = {"path": "map.npy", "pixel_scale_mas": 2}
    found = run_scenario(scenario, limits=limits, seed=4)
    np.testing.assert_allclose(found.depth.sum("spectral_type"), depth(scenario), atol=0.005)
    np.testing.assert_array_equal(found.depth.sum("spectral_type"), depth(scenario, limits=limits))
    np.testing.assert_allclose(found.limit.interp(separation=[0.45, 1])[0], [6e-5, 1.556e-5], 0.01)


@pytest.mark.parametrize("light", ["thermal", "reflected"])
def test_a_field_takes_its_share_unless_the_node_is_known(survey, write, light):
    write("deep.csv", "sep_arcsec,contrast\n0.3,1e-10\n1.5,1e-10\n")
    scenario = survey(light, inclination_deg=90, node_deg=10).replace(limits="deep.csv")
    north = {"path": "deep.csv", "field_deg": [315, 45]}
    np.testing.assert_allclose(depth(scenario, limits=north), depth(scenario) / 4)
    edge_on = scenario.replace(inclination="catalog")
    np.testing.assert_allclose(depth(edge_on, limits=north), depth(edge_on) / 2, atol=0.004)
    assert not depth(edge_on, limits=north | {"field_deg": [45, 135]}).any()


@pytest.mark.parametrize("light", ["thermal", "reflected"])
def test_every_route_gives_the_same_counts(survey, light):
    np.save("map.npy", one_sided_map(1e-5 if light == "thermal" else 1e-10))
    law = {
        "alpha": -1,
        "beta": -1,
        "mass_ratio": [0.002, 0.01],
        "sma_au": [5, 50],
        "planets_per_star": 1,
    }
    scenario = survey(light).replace(
        limits={"path": "map.npy", "pixel_scale_mas": 30},
        occurrence=law if light == "thermal" else "sag13",
        regions=[{"name": "near", "sma_au": [5, 12]}],
    )
    found, targets = run_scenario(scenario), list_targets(scenario)
    assert 0 < found.region_detections < found.total_detections
    assert targets.target_detections.sum() == pytest.approx(found.total_detections.item(), rel=1e-5)
    assert targets.target_region_detections.sum() == pytest.approx(
        found.region_detections.item(), rel=1e-5
    )
    assert compute_depth(select_targets(scenario)).depth.equals(found.depth)
    with pytest.raises(InputError, match="Select the targets again"):
        compute_depth(select_targets(scenario), exclude=["A"])


def test_a_population_in_mass_ratio_is_each_stars_own(survey, write):
    write(
        "two.csv",
        "name,type,distance_pc,mass_msun,band_mag,age_myr\nA,A,20,2,3,30\nB,M,9,0.4,6,30\n",
    )
    law = {
        "alpha": -1.3,
        "peak_au": 8,
        "sigma_dex": 0.3,
        "sma_au": [4, 50],
        "planets_per_star": 0.2,
    }
    scenario = survey().replace(
        catalog="two.csv", mass_jupiter=[0.5, 50], mass_bins=60, sma_bins=60
    )
    found = run_scenario(scenario, occurrence=law | {"mass_ratio": [0.002, 0.02]}, detected=1)
    random, stars = np.random.default_rng(0), 0
    ratio = (0.002**-0.3 + random.random(400_000) * (0.02**-0.3 - 0.002**-0.3)) ** (-1 / 0.3)
    sma = 8 * 10 ** stats.truncnorm.rvs(
        *np.log10([4 / 8, 50 / 8]) / 0.3, 0, 0.3, ratio.size, random_state=random
    )
    for distance, mass, magnitude in ((20, 2, 3), (9, 0.4, 6)):
        angle = np.hypot(*sampled_orbits(random, sma.size, sma)(0)[:2]) / distance
        planet = 17.5 + 5 * np.log10(distance / 10 / (ratio * mass * 1047.57)) + 3 * np.log10(3)
        limit = np.interp(angle, [0.3, 0.6, 1.5], [1e-4, 2e-5, 1e-5], 9, 9)
        stars += np.mean(10 ** (-0.4 * (planet - magnitude)) > limit)
    assert found.effective_stars == pytest.approx(stars, rel=0.01)
    assert found.total_detections == pytest.approx(0.2 * found.effective_stars.item(), rel=1e-5)
    with pytest.raises(InputError, match=r"`mass_jupiter: \[0.419, 62.9\]`"):
        run_scenario(scenario, occurrence=law | {"mass_ratio": [0.001, 0.03]})


def test_subsamples_cut_named_stars_and_have_their_own_counts(survey, write):
    write(
        "two.csv",
        "name,type,distance_pc,mass_msun,band_mag,age_myr\nA,A,20,2,3,30\nB,M,9,0.4,6,90\n",
    )
    law = {
        "alpha": -1,
        "beta": -1,
        "mass_jupiter": [1, 13],
        "sma_au": [5, 50],
        "planets_per_star": 1,
    }
    parts = [
        None,
        {"mass_sun": [1, 3], "detected": 2},
        {"age_myr": [50, 100], "spectral_types": ["M"]},
    ]
    keys = (
        dict(survey().planets)
        | GRID
        | {"catalog": "two.csv", "limits": "curve.csv", "occurrence": law}
    )
    summary = run_sweep(
        **keys, include=["A", "B"], detected=3, sweep={"subsample": parts}, progress=False
    )
    assert summary.subsample.values.tolist() == ["none", "1 to 3 Suns", "M, 50 to 100 Myr"]
    assert summary.effective_stars[0] == pytest.approx(summary.effective_stars[1:].sum().item())
    assert summary.planets_found.values.tolist() == [3, 2, 3]
    assert summary.notes[0].item().count("is 3 for the subsample 'M, 50 to 100 Myr' too") == 1


def test_figures_show_the_sky_the_floor_and_the_posterior(survey):
    np.save("map.npy", one_sided_map(1e-9))
    law = {
        "alpha": -1,
        "beta": -1,
        "mass_jupiter": [1, 13],
        "sma_au": [5, 50],
        "planets_per_star": 1,
    }
    limits = {"path": "map.npy", "pixel_scale_mas": 30, "north_deg": 90}
    found = run_scenario(survey(), limits=limits, occurrence=law, detected=2)
    axes = Figure().subplots(3)

    # North is along −x, so the columns to the right of the star lie to the south.
    (image,) = plot.limit_map(found, axes[0]).images
    rows = np.nonzero(~image.get_array().mask)[0]
    north = np.interp(rows + 0.5, [0, len(image.get_array())], image.get_extent()[2:])
    assert [north.min(), north.max()] == pytest.approx([-1.515, -0.285], abs=0.03)

    marks = plot.mass_limits(found, axes[1]).lines[-1]
    assert marks.get_marker() == "v" and np.allclose(marks.get_ydata(), 0.1)

    frequency, density = plot.frequency(found, axes[2]).lines[0].get_data()
    expected = frequency * stats.gamma.pdf(frequency, 2.5, scale=1 / found.effective_stars.item())
    np.testing.assert_allclose(density, expected)
