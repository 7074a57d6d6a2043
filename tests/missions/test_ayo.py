"""The public run of AYO, and an independent implementation's results for it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from depthsearch import run_scenario, select_targets
from depthsearch.method.instruments.coronagraph import Coronagraph
from depthsearch.method.instruments.instrument import Instrument
from depthsearch.method.stars import light
from tests.helpers import given

AYO_SPECTRA, PLAIN_OPTIMISER_SPECTRA = 21.81, 21.78
# `lambda` and `Toptical` of AYO's run, which loses another 5% to contamination.
_OPTICS = [45, 219, 329, 362, 365, 354, 338, 320, 298, 288, 304, 342, 282, 198]
BANDS = {
    "detection_bands": {
        "wavelength_nm": list(range(350, 1001, 50)),
        "optics_throughput": [0.95 * each / 1000 for each in _OPTICS],
    }
}
RESOLVED = {"stellar_diameters": "resolved"}


@pytest.fixture(scope="module")
def curves(inputs):
    ayo = {"coronagraph": str(inputs / "coronagraphs/coronagraph1.csv")}
    lower = str(inputs / "coronagraphs/core_thruput.fits")
    return {"ayo": ayo, "exosims": ayo | {"core_throughput": lower}}


@pytest.mark.parametrize("row", range(10))
def test_rates_and_times_given_the_stars_flux(inputs, row, monkeypatch):
    case = pd.read_csv(inputs.parent / "reference/ayo_exposures.csv").iloc[row]
    ours = given(
        preset="hwo",
        include=[case.star],
        diameter_m=7.87,
        obscuration=1 - 427_518.2 / (np.pi * 393.5**2),
        optics_throughput=0.532,
        wavelength_nm=case.wavelength_nm,
        overhead_days=8249.9 / 86_400,
        core_pixels=1,
        dark_current_per_s=case.detector_rate,
    )
    instrument, stars = ours.instrument, ours.stars
    assert abs(stars.ecliptic_latitude[0]) == pytest.approx(case.latitude_deg, abs=0.1)
    starlight = np.array([[case.star_flux * instrument.collecting]])
    monkeypatch.setattr(Instrument, "starlight", lambda *_: starlight)
    # The table's leak and companion are inputs too: AYO's design is not the preset's.
    columns = {
        "separation_lod": case.separation_lod,
        "contrast": case.leak_rate / (starlight.item() * case.core_throughput),
        "core_throughput": case.core_throughput,
        "core_area_lod2": case.core_area_lod2,
        "occulter_transmission": case.sky_transmission,
        "contrast_stability": np.nan,
    }
    rows = Coronagraph(**{name: np.array([value]) for name, value in columns.items()})
    zodi, exozodi, _ = instrument.extended_light(stars, starlight, rows)
    assert light.zodi_brightness(stars.ecliptic_latitude, case.wavelength_nm) == pytest.approx(
        case.zodi, rel=0.005
    )
    assert zodi.item() == pytest.approx(case.zodi_rate, rel=0.005)
    assert exozodi.item() == pytest.approx(case.exozodi_rate, rel=0.005)

    rates = replace(instrument, companions="ignored").count_rates(stars, rows)
    rates = rates._replace(background=rates.background + 2 * case.companion_rate)
    flux_ratio = case.planet_flux / case.star_flux
    assert rates.star.item() * flux_ratio == pytest.approx(case.planet_rate, rel=0.005)
    days = rates.integration_days(flux_ratio, 7)
    assert days.item() * 86_400 == pytest.approx(case.integration_s, rel=0.005)
    assert ours.survey.cost(days).item() * 86_400 == pytest.approx(case.with_overheads_s, rel=0.005)


@pytest.mark.parametrize("curve", ["ayo", "exosims"])
def test_its_plan_is_replayed_and_then_bettered(inputs, curves, curve):
    keys = {"preset": "hwo", "catalog": str(inputs / "missions/target_list.csv")} | curves[curve]
    replay = select_targets(plan=str(inputs / "missions/observations.csv"), **keys)
    expected = pd.read_csv(inputs.parent / "reference/ayo_replay.csv", dtype={"starID": str})
    by_star = replay.sel(star=expected.starID.tolist())
    assert (replay.total_targets, replay.total_visits) == (132, 790)
    for name in ("detections", "spectra", "spectrum_days"):
        ours, theirs = by_star[f"star_{name}"].values, expected[f"{curve}_curve_{name}"]
        assert ours.sum() == pytest.approx(theirs.sum(), rel=0.01)
        assert name == "spectrum_days" or np.abs(ours - theirs).max() < 0.005

    planned = select_targets(total_days=replay.days_used.item(), mission_years=None, **keys)
    assert planned.days_used <= replay.days_used
    assert planned.total_spectra >= 1.03 * replay.total_spectra


def test_the_built_in_design_gives_the_yield_of_the_original_curves(curves):
    original = select_targets(preset="hwo", **curves["exosims"]).total_spectra.item()
    assert original >= PLAIN_OPTIMISER_SPECTRA
    assert select_targets(preset="hwo").total_spectra == pytest.approx(original, rel=0.02)


def test_the_preset():
    found = run_scenario(preset="hwo")
    assert found.total_spectra == pytest.approx(AYO_SPECTRA, rel=0.1)
    assert 0.995 * 730.5 <= found.days_used <= 730.5
    assert 0 < found.sampling_error < 0.003 and np.isnan(found.optimality_gap)
    imaging = (1.1 * found.visit_integration_days + 0.097).sum()
    assert found.days_used == pytest.approx(float(imaging + found.spectrum_days))
    assert found.total_visits == 6 * found.total_targets and found.visit_day.max() <= 5 * 365.25
    # The maps and the score come from different samples, by different routes.
    assert found.region_detections.item() == pytest.approx(
        found.star_detections.values.sum(), rel=0.005
    )


@pytest.fixture(scope="module")
def package(inputs):
    return {"preset": "hwo", "coronagraph": inputs / "yip/eac1_aavc", "core_area_lod2": None}


@pytest.mark.parametrize(
    ("keys", "spectra"),
    [
        ({}, 21.23),
        ({"core_radius_lod": 0.856}, 20.12),
        (RESOLVED, 21.17),
        (BANDS, 21.77),
        (BANDS | RESOLVED, 21.75),
        ({"contrast_floor": 1e-10}, 18.36),
        ({"noise_floor_dmag": 26.5}, 18.91),
    ],
)
def test_its_plan_with_its_package(inputs, package, keys, spectra):
    stars, plan = inputs / "missions/target_list.csv", inputs / "missions/observations.csv"
    found = select_targets(catalog=stars, plan=plan, **package, **keys)
    assert found.total_spectra == pytest.approx(spectra, rel=0.005)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("is_ayos", "keys", "spectra"),
    [(True, {}, 22.0), (True, BANDS, 22.5), (False, {}, 22.8), (False, BANDS, 23.5)],
)
def test_our_planner_with_its_package(inputs, package, is_ayos, keys, spectra):
    stars = inputs / "missions/target_list.csv"
    found = select_targets(catalog=stars if is_ayos else "exocat", **package, **keys)
    assert found.total_spectra == pytest.approx(spectra, rel=0.01)
    if is_ayos and keys:
        theirs = pd.read_csv(stars, skipinitialspace=True, dtype={"starID": str})
        ours = found.star_wavelength.sel(star=theirs.starID.tolist()).values
        assert np.sum(np.abs(ours - 1000 * theirs["Detection Wavelength (microns)"]) < 51) >= 110
