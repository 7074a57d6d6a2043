"""`exposure_time` and `explain` for a proposal."""

import math

import numpy as np
import pytest

from depthsearch import InputError, explain, exposure_time, list_targets, select_targets
from tests.proposals.surveys import BACKGROUND, FLOOR, floor_table, grid_table, proposal, star_table

pytestmark = pytest.mark.filterwarnings("ignore::depthsearch.InputWarning")
STAR = star_table(1).assign(distance_pc=20, band_mag=9, age_myr=100)


def time_for(scenario, **planet):
    return exposure_time(scenario, "S0", planet).loc["image"]


def test_the_time_to_reach_a_mass_follows_the_closed_form(write):
    magnitude = 15.5 - 4.3 * math.log10(0.8) + 2.7 * math.log10(5) + 5 * math.log10(2)
    flux_ratio = 10 ** (-0.4 * (magnitude - 9))
    hours = 10 ** (-0.8 * (BACKGROUND[3] - 9)) / (flux_ratio**2 - FLOOR[3] ** 2)
    scenario = proposal(write, STAR, floor_table())
    for where in (
        {"separation_arcsec": 2},
        {"separation_au": 40},
        {"separation_arcsec": "2000 mas"},
    ):
        row = time_for(scenario, mass_jupiter=0.8, **where)
        assert (row.flux_ratio, row.integration_hours) == pytest.approx((flux_ratio, hours))
        assert row.hours_with_overheads == pytest.approx(1.2 * hours + 1)


def test_a_plan_with_that_time_has_that_mass_limit(write):
    scenario = proposal(write, STAR, grid_table(), extinction_ratio=0.1)
    days = time_for(scenario, mass_jupiter=0.55, separation_arcsec=2).integration_days
    assert 0.25 < 24 * days < 4
    plan = select_targets(scenario, allocation="fixed", max_days_per_target=days)
    assert plan.mass_limit.sel(separation=2).item() == pytest.approx(0.55, rel=1e-5)


@pytest.mark.parametrize(
    ("curves", "planet", "hours", "reason"),
    [
        (
            floor_table(),
            {"flux_ratio": 2e-6},
            np.inf,
            "speckle floor there is a flux ratio of 2.50e-06",
        ),
        (grid_table(), {"flux_ratio": 3e-6}, np.inf, "curves end at 4 h"),
        (grid_table(), {"mass_jupiter": 10}, 0.25, "start at 0.25 h, which is already enough"),
        (grid_table(), {"mass_jupiter": 0.1}, np.inf, "starts at 0.2 Jupiter masses"),
        (grid_table(), {"mass_jupiter": 5, "separation_arcsec": 0.1}, np.inf, "no limit at 0.1″"),
    ],
)
def test_a_planet_out_of_range_has_a_reason(curves, planet, hours, reason, write):
    row = time_for(proposal(write, STAR, curves), **{"separation_arcsec": 2} | planet)
    assert row.integration_hours == pytest.approx(hours) and reason in row.reason


def test_a_planet_must_be_described(write):
    with pytest.raises(InputError, match=r"planet: .* give either mass_jupiter or flux_ratio"):
        exposure_time(proposal(write, STAR, floor_table()), "S0")


def test_explain_says_why_a_star_is_in_or_out_and_what_it_reaches(write):
    stars = star_table(8)
    scenario = proposal(write, stars, grid_table(), total_days="5 h")
    targets = list_targets(scenario)
    target = targets.isel(star=targets.target_yield.argmax("star"))
    text = explain(scenario, target.star.item())
    assert f"ranks 1 of {targets.star.size}" in text
    assert f"an exposure of {target.integration_hours.item():.4g} h" in text
    (planned,) = (line for line in text.splitlines() if "(planned)" in line)
    assert float(planned.split()[-1]) == pytest.approx(target.least_mass_limit.item(), rel=5e-3)

    other = min(set(stars.name) - set(targets.star.values))
    text = explain(scenario, other)
    assert "is not a target" in text and "the poorest target" in text and "0.25 h" in text
    assert "max_distance_pc cuts it" in explain(scenario, other, max_distance_pc=1)
    assert "would show none" in explain(scenario, other, contrast_factor=1e9)
