"""Roman as built: the three terms against their formula, and the whole against corgietc 1.6.0."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from depthsearch import InputError, Scenario, load_scenarios, run_scenario
from tests.conftest import ROOT
from tests.helpers import given

ROMAN = Scenario().replace(preset="roman")
BAND_4 = load_scenarios(ROOT / "config" / "roman_band4.yaml")
MODES = {
    "hlc-optimistic": ROMAN,
    "hlc-conservative": ROMAN.replace(coronagraph="roman-hlc-conservative"),
    "spc-optimistic": BAND_4[0],
    "spc-conservative": BAND_4[1],
}


def one_star(scenario, v_mag, b_minus_v):
    stars = given(scenario, include=["HIP 8102"]).stars
    return replace(stars, v_mag=np.array([v_mag]), b_minus_v=np.array([b_minus_v]))


@pytest.mark.parametrize(("v_mag", "is_counting"), [(5, True), (-3, False)])
def test_the_time_follows_the_formula(v_mag, is_counting):
    instrument, star = given(ROMAN).instrument, one_star(ROMAN, v_mag, 0.6)
    row, flux_ratio, pixels = instrument.coronagraph.at(4.5), 2e-8, 4.9
    starlight = instrument.starlight(star)
    zodi, exozodi, _ = (each.item() for each in instrument.extended_light(star, starlight, row))
    in_core = starlight.item() * 0.0463
    speckle, floor, planet = in_core * 3.96e-9, in_core * 1.001e-9 / 2, in_core * flux_ratio
    beta = starlight.item() / (0.25 * instrument.zero_point * 10 ** (-0.4 * 2.26))

    rate = (speckle + zodi + exozodi + 3 * 5 * floor) / pixels
    frame = min(max(0.1 / rate, 3), 100)
    assert (rate * frame <= 0.5) == is_counting
    efficiency, excess = 0.88 * -np.expm1(-rate * frame) / (rate * frame), 1
    if not is_counting:
        efficiency, excess, frame = 0.98, 2, 100
    others = (efficiency * zodi + pixels * (1.3e-3 + 0.008 / frame)) * (1 + 0.25 * beta**2)
    background = excess * (efficiency * (speckle + exozodi) * (1 + beta) + others)
    seconds = (background + excess * planet) / (efficiency**2 * ((planet / 5) ** 2 - floor**2))

    days = instrument.integration_days(star, 4.5, flux_ratio)
    assert days.item() * 86_400 == pytest.approx(seconds, rel=1e-9)
    limit = instrument.count_rates(star, row).limit(days[:, None], 5)
    assert limit.item() == pytest.approx(flux_ratio, rel=1e-9)


@pytest.mark.parametrize(("mask", "time", "limit"), [("hlc", 0.04, 0.01), ("spc", 0.10, 0.04)])
def test_times_and_limits_are_those_of_corgietc(reference, mask, time, limit):
    cases, times, limits = pd.read_csv(reference / "roman_exposures.csv"), [], []
    for case in cases[cases.coronagraph.str.startswith(mask)].itertuples():
        scenario = MODES[case.coronagraph]
        instrument, star = (
            given(scenario).instrument,
            one_star(scenario, case.v_mag, case.b_minus_v),
        )
        rates = instrument.count_rates(star, instrument.coronagraph.at(case.separation_lod))
        times.append(
            rates.integration_days(case.flux_ratio, 5).item() * 86_400 / case.integration_s
        )
        reached = rates.limit(np.array([[1, 10, 100]]) / 24, 5).ravel()
        limits += list(reached / [case.limit_1h, case.limit_10h, case.limit_100h])
    assert len(times) > 20
    assert np.median(np.abs(np.array(times) - 1)) < time
    assert np.median(np.abs(np.array(limits) - 1)) < limit


@pytest.mark.slow
@pytest.mark.parametrize(
    ("keys", "optimistic", "conservative"),
    [
        ({}, 3.61, 0.65),
        ({"allocation": "max_yield"}, 4.05, 0.84),
        ({"allocation": "max_yield", "total_days": 90}, 3.02, 0.69),
    ],
)
def test_the_papers_study_agrees_with_an_independent_one(keys, optimistic, conservative):
    for mode, expected in (("hlc-optimistic", optimistic), ("hlc-conservative", conservative)):
        found = run_scenario(MODES[mode], **keys).total_detections.item()
        assert found == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(
    "keys", [{"photon_counting": True}, {"reference_v_mag": 5}, {"contrast_stability": 1e-8}]
)
def test_each_term_reaches_plans_and_spectra(write, keys):
    plan = write("plan.csv", "star,day,integration_days\nHIP 8102,0,0.05\nHIP 19849,0,0.05\n")
    base = Scenario().replace(preset="hwo", plan=plan, sma_bins=8, radius_bins=4)
    assert run_scenario(base, **keys).total_spectra < 0.999 * run_scenario(base).total_spectra


def test_the_published_method_refuses_the_new_terms():
    with pytest.raises(InputError, match="photon_counting"):
        run_scenario(preset="paper", photon_counting=True)
