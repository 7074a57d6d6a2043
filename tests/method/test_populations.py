import numpy as np
import pytest
from scipy.integrate import dblquad, quad

from depthsearch import run_scenario
from depthsearch.method.populations.regions import EXO_EARTH
from tests.helpers import given


def rates(types="G", **keys):
    return given(**keys).occurrence.planets_per_star(list(types))


@pytest.mark.parametrize("bins", [(30, 100), (1, 1), (7, 300)])
def test_mulders_totals_on_any_grid(bins):
    totals = rates("FGK", radius_bins=bins[0], sma_bins=bins[1]).sum(axis=(1, 2))
    np.testing.assert_allclose(totals, [3.134, 5.598, 7.180], atol=1e-3)


def test_measured_spans_hold_the_published_rates():
    mulders = rates(sma_au=[0.1, (0.91 * (250 / 365.25) ** 2) ** (1 / 3)], radius_earth=[2, 2.8])
    assert mulders.sum() == pytest.approx(0.2143)
    span = [(days / 365.25) ** (2 / 3) for days in (0.8, 85)]
    assert rates(
        occurrence="kepler_like", sma_au=span, radius_earth=[1, 1.4]
    ).sum() == pytest.approx(0.1555)
    assert rates(
        occurrence="kepler_like", sma_au=span, radius_earth=[8, 11.3]
    ).sum() == pytest.approx(0.0255)


@pytest.mark.parametrize(
    ("name", "below", "above"),
    [
        ("sag13", (0.38, -0.19, 0.26), (0.73, -1.18, 0.59)),
        ("sag13_pessimistic", (0.138, 0.277, 0.204), (0.72, -1.56, 0.51)),
        ("sag13_optimistic", (1.06, -0.68, 0.32), (0.78, -0.82, 0.67)),
    ],
)
def test_sag13_equals_its_integral_over_period(name, below, above):
    def part(gamma, alpha, beta, *radii):
        def density(years, radius):
            taper = np.exp(-0.8 * years**2 / 30**3)
            return gamma * radius ** (alpha - 1) * years ** (beta - 1) * taper

        return dblquad(density, *radii, *(np.sqrt(a**3 / 0.8) for a in (0.1, 100)))[0]

    expected = part(*below, 1, 3.4) + part(*above, 3.4, 22.6)
    assert rates(occurrence=name, host_mass_sun=0.8).sum() == pytest.approx(expected, rel=1e-6)


def test_sag13_holds_the_known_exo_earths_per_sun():
    model = given(occurrence="sag13", radius_earth=[0.5, 2], sma_bins=400).occurrence
    held = EXO_EARTH.coverage(model.grid, np.ones(1)) * model.planets_per_star(["G"])
    assert held.sum() == pytest.approx(0.2404, abs=1e-4)


@pytest.mark.parametrize("luminosity", [1, 0.2, 5])
def test_a_perfect_survey_finds_every_exo_earth_of_its_star(write, luminosity):
    found = run_scenario(
        catalog=write(
            "sun.csv", f"name,distance_pc,spectral_type,luminosity_lsun\nSun,1,G,{luminosity}\n"
        ),
        limits=write("limits.csv", "separation_arcsec,contrast\n1e-4,1e-30\n1000,1e-30\n"),
        occurrence="sag13",
        radius_earth=[0.5, 22.6],
        regions=["exo_earth"],
    )
    # The zone's periods grow as L^(3/4), and the rate as P^0.26.
    assert found.region_detections.item() == pytest.approx(0.2404 * luminosity**0.195, rel=3e-3)


def test_regions_that_tile_the_grid_add_up():
    boxes = [
        {"name": "small", "radius_earth": [1, 3.3]},
        {"name": "near", "radius_earth": [3.3, 22.6], "sma_au": [0.1, 2.7]},
        {"name": "far", "radius_earth": [3.3, 22.6], "sma_au": [2.7, 100]},
    ]
    found = run_scenario(regions=boxes)
    assert found.region_detections.sum() == pytest.approx(found.total_detections.item(), rel=1e-4)
    own_grid = run_scenario(regions=[], radius_bins=120, sma_bins=400)
    inside = np.clip(
        (3.3 - own_grid.radius_bounds[:, 0]) / own_grid.radius_bounds.diff("bound")[:, 0], 0, 1
    )
    assert found.region_detections[0] == pytest.approx(
        (own_grid.detections * inside).sum().item(), rel=5e-3
    )


def test_kopparapu_classes_follow_insolation(write):
    keys = {
        "catalog": write("star.csv", "name,distance_pc,spectral_type,luminosity_lsun\nA,5,G,4\n"),
        "limits": write("limits.csv", "separation_arcsec,contrast\n0.1,1e-9\n3,1e-9\n"),
    }
    classes = run_scenario(regions=["kopparapu"], **keys).region_detections
    box = run_scenario(radius_earth=[6, 14.3], sma_au=[2 / np.sqrt(1.65), 2 / np.sqrt(0.4)], **keys)
    assert classes.size == 15
    assert classes.sel(region="warm_jovian") == pytest.approx(box.total_detections.item(), rel=0.01)


def test_the_error_is_the_scatter_of_resampled_rates(write):
    rows = [(1, 4, 0.5, 3, 0.4, 0.1), (4, 20, 0.5, 3, 0.1, 0.04), (4, 20, 3, 20, 0.2, 0.03)]

    def survey(scale):
        lines = [
            f"{a},{b},{c},{d},{rate * s},{e}"
            for (a, b, c, d, rate, e), s in zip(rows, scale, strict=True)
        ]
        return run_scenario(
            occurrence=write("rates.csv", "\n".join(["R_min,R_max,a_min,a_max,rate,error", *lines]))
        )

    parts = np.array(
        [
            survey(scale).total_detections / row[4]
            for scale, row in zip(np.eye(3), rows, strict=True)
        ]
    )
    drawn = np.random.default_rng(0).normal(*np.array(rows)[:, 4:].T, size=(200_000, 3)) @ parts
    assert survey([1, 1, 1]).occurrence_error_plus == pytest.approx(drawn.std(), rel=0.01)


def test_sag13_error_spans_its_two_other_forms():
    low, base, high = (
        run_scenario(occurrence=f"sag13{form}") for form in ("_pessimistic", "", "_optimistic")
    )
    assert base.total_detections - base.occurrence_error_minus == pytest.approx(
        low.total_detections.item()
    )
    assert base.total_detections + base.occurrence_error_plus == pytest.approx(
        high.total_detections.item()
    )


def test_the_knee_is_where_it_is_set():
    def law(a):
        return a**-0.62 * np.exp(-((a / 5) ** 2))

    inner, outer = (rates(knee_au=5, sma_au=span).sum() for span in ([1, 3], [3, 30]))
    assert outer / inner == pytest.approx(quad(law, 3, 30)[0] / quad(law, 1, 3)[0])
