"""A proposal's plan, against a search of all times and against finished surveys."""

from functools import reduce

import numpy as np
import pandas as pd
import pytest

from depthsearch import (
    InputError,
    InputWarning,
    compute_depth,
    list_targets,
    run_scenario,
    schedule,
    select_targets,
)
from depthsearch.io.datasets.variables import flatten
from depthsearch.jobs.stages import run_in_turn
from depthsearch.method.inputs import Inputs
from depthsearch.method.stages import SELECTION
from depthsearch.proposals.steps import PROPOSAL
from depthsearch.proposals.tables import LISTINGS, REQUESTED
from depthsearch.report.tables.lists import write_listing
from tests.proposals.surveys import (
    LAW,
    as_finished,
    contrast,
    floor_table,
    grid_table,
    proposal,
    scored_yields,
    star_table,
)

pytestmark = pytest.mark.filterwarnings("ignore::depthsearch.InputWarning")


def between_grid_points(magnitude, hours):
    """The limit that `grid_table` gives: linear in magnitude and log time, in its logarithm."""
    magnitudes, times = [3, 7, 12], [0.25, 1, 4]
    logs = np.log([[contrast(mag, time) for time in times] for mag in magnitudes])
    by_time = np.apply_along_axis(lambda column: np.interp(magnitude, magnitudes, column), 0, logs)
    return np.exp([np.interp(np.log(hours), np.log(times), column) for column in by_time.T])


def count(scenario, **keys):
    return run_scenario(scenario, **keys).total_detections.item()


@pytest.mark.parametrize("form", ["floor", "grid"])
def test_the_plan_is_within_half_a_percent_of_a_search_of_all_times(form, write):
    stars = star_table(4, seed=3)
    curves, limit = (
        (floor_table(), contrast) if form == "floor" else (grid_table(), between_grid_points)
    )
    scenario = proposal(write, stars, curves)
    hours = np.geomspace(0.02 if form == "floor" else 0.25, 4, 36)
    yields = np.pad(scored_yields(write, scenario, stars, hours, limit), ((0, 0), (1, 0)))
    costs = reduce(np.add.outer, [np.append(0, 1.2 * hours + 1)] * len(stars))
    totals = reduce(np.add.outer, yields)
    for budget in (1.5, 2.7, 4, 6, 9, 14, 30):
        plan = run_scenario(scenario, total_days=f"{budget} h")
        best = totals[costs <= budget].max()
        # The search's own steps in time can lose it a few per cent.
        assert 0.995 * best <= plan.total_detections <= 1.04 * best
        assert 24 * plan.days_used <= budget * (1 + 1e-9) and plan.optimality_gap <= 0.005


@pytest.mark.parametrize("curves", [floor_table(), grid_table()])
def test_a_fixed_plan_takes_the_best_stars_that_fit(curves, write):
    stars = star_table(9).assign(band_mag=7)
    scenario = proposal(write, stars, curves, allocation="fixed", max_days_per_target="60 min")
    yields = scored_yields(write, scenario, stars, [1.0])[:, 0]
    targets = list_targets(scenario, total_days="8.8 h")  # just four visits
    assert set(targets.star.values) == set(stars.name[np.argsort(-yields)[:4]])
    assert targets.integration_hours.values.tolist() == [1, 1, 1, 1]
    assert targets.target_yield.sum() == pytest.approx(np.sort(yields)[-4:].sum(), rel=1e-6)


TWO_FILTERS = pd.concat([grid_table().assign(filter=name) for name in ("F356W", "F444W")])
BANDS = {"band": None, "bands": {"F444W": "F444W", "F356W": "F356W"}}
IN_RATIO = {"alpha": -1, "beta": -1, "mass_ratio": [0.001, 0.01], "sma_au": [3, 300]}
WIDE = {"name": "wide", "sma_au": [20, 90], "mass_jupiter": [0.4, 2], "scale_with_luminosity": True}
WITH_A_GAP = grid_table().assign(
    contrast=lambda rows: rows.contrast.where(rows.separation_arcsec != 1, np.inf)
)


@pytest.mark.parametrize(
    ("curves", "keys"),
    [
        (floor_table(), {}),
        (floor_table(), {"allocation": "fixed", "contrast_factor": 3}),
        (floor_table(), {"contrast_factor": 5000}),  # the innermost limits are over 1
        (WITH_A_GAP, {"eccentricity": "gaussian"}),
        (grid_table(magnitudes=[6, 8]), {"sma_scaling": "luminosity"}),
        (grid_table(hours=[1]), {"extinction_ratio": 0.2, "inclination": "catalog"}),
        (grid_table(), {"errors": ["age", "distance"]}),
        (TWO_FILTERS, BANDS | {"errors": ["age"]}),
        (floor_table(), {"occurrence": IN_RATIO | {"planets_per_star": 1}}),
        (floor_table(), {"regions": [WIDE], "yield_region": "wide"}),
    ],
)
def test_the_planned_limits_score_the_plans_count_as_a_finished_survey(
    curves, keys, write, tmp_path
):
    stars = star_table(7)
    stars = stars.drop(columns="band_mag") if "bands" in keys else stars
    scenario = proposal(write, stars, curves, **keys)
    _, lists = run_in_turn([SELECTION, PROPOSAL], Inputs(scenario), {})
    path = tmp_path / "planned_limits.csv"
    write_listing(path, {}, LISTINGS[path.name], [({}, flatten(lists))])

    planned, finished = (
        run_scenario(scenario),
        run_scenario(as_finished(scenario, path, detected=None if "regions" in keys else 0)),
    )
    assert planned.count_mean == pytest.approx(finished.count_mean.item(), rel=1e-6)
    assert planned.total_targets == finished.total_targets > 0
    np.testing.assert_allclose(planned.frequency_limit, finished.frequency_limit, rtol=1e-6)
    # The quick count that the plan maximises agrees with the full maps.
    assert lists.trial_count[REQUESTED] == pytest.approx(planned.count_mean.item(), rel=3e-3)
    assert np.all(np.diff(lists.trial_count) >= 0)


@pytest.mark.parametrize("curves", [floor_table(), grid_table()])
@pytest.mark.parametrize("allocation", ["max_yield", "fixed"])
def test_more_time_or_deeper_curves_never_give_fewer_planets(curves, allocation, write):
    scenario = proposal(write, star_table(10, seed=1), curves, allocation=allocation)
    by_time = [count(scenario, total_days=f"{hours} h") for hours in np.geomspace(6, 70, 24)]
    by_depth = [count(scenario, contrast_factor=factor) for factor in np.geomspace(3, 0.3, 12)]
    for counts in (by_time, by_depth):
        assert np.all(np.diff(counts) >= 0) and counts[-1] > counts[0]


def test_stars_beyond_the_grid_get_conservative_limits_and_a_warning(write):
    stars = star_table(2).assign(band_mag=[2, 11])
    scenario = proposal(write, stars, grid_table([5, 9]), allocation="fixed", total_days=9)
    with pytest.warns(InputWarning, match="do not reach the magnitude of 2 stars: S0, S1"):
        limits = select_targets(scenario).limit
    np.testing.assert_allclose(limits, [contrast(5, 4), contrast(9, 4) * 10**0.8], rtol=1e-6)


def test_without_rates_the_plan_maximises_the_summed_depth(write):
    stars = star_table(6)
    scenario = proposal(write, stars, floor_table(), occurrence=None)
    even_in_bins = LAW | {"alpha": -1, "planets_per_star": 1}
    depth = run_scenario(scenario).depth.sum("spectral_type").mean()
    assert depth == pytest.approx(count(scenario, occurrence=even_in_bins), rel=1e-6)
    assert depth > run_scenario(scenario, allocation="fixed").depth.sum("spectral_type").mean()


def test_no_time_is_spent_where_it_gains_nothing(write):
    worse_at_last = grid_table()
    worse_at_last.loc[worse_at_last.exposure_s == 4 * 3600, "contrast"] *= 5
    scenario = proposal(write, star_table(3), worse_at_last, total_days=9)
    with pytest.warns(InputWarning, match="the limit at 4 h is worse"):
        assert list_targets(scenario).integration_hours.values.tolist() == [1, 1, 1]


def test_a_star_can_be_taken_off_a_stored_plan(write):
    scenario = proposal(write, star_table(5), floor_table(), errors=["age"])
    plan, targets = select_targets(scenario), list_targets(scenario)
    dropped = targets.star[0]
    fewer = compute_depth(plan.assign(selected=plan.selected & (plan.star != dropped.item())))
    whole = compute_depth(plan)
    np.testing.assert_allclose(
        (whole.depth - fewer.depth).sum("spectral_type"),
        whole.star_depth.sel(star=dropped),
        atol=1e-6,
    )


def test_a_schedule_obeys_the_sun_and_the_windows(write):
    from astropy.coordinates import SkyCoord, get_sun
    from astropy.time import Time

    stars = star_table(14)
    keys = {"sun_angle_deg": [85, 135], "observing_windows": ["2027-03-01", "2027-04-15"]}
    scenario = proposal(write, stars, floor_table(), schedule=True, mission_years=1, **keys)
    dated, plan = schedule(scenario), run_scenario(scenario)
    assert "Removed" in plan.notes.item() and 0 < plan.candidates < 14
    assert dated.scheduled_count == pytest.approx(plan.total_detections.item(), rel=1e-6)
    assert plan.total_detections < count(scenario, schedule=False)

    start, days = dated.start.values, dated.duration_days.values
    assert start.min() >= np.datetime64("2027-03-01") and start.max() < np.datetime64("2027-04-15")
    assert np.all(np.diff(start) / np.timedelta64(1, "D") >= days[:-1] - 1e-6)
    visited = stars.set_index("name").loc[dated.star.values]
    sun = get_sun(Time(start))
    angles = SkyCoord(sun.ra, sun.dec).separation(
        SkyCoord(visited.ra_deg, visited.dec_deg, unit="deg")
    )
    assert np.all((angles.deg > 84.5) & (angles.deg < 135.5))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"total_days": "1.2 h"},
            "total_days: 1.2 h is under the cost of one visit, which is 1.3 h",
        ),
        ({"total_days": "5 h", "allocation": "fixed"}, "total_days: 5 h is under .* 5.8 h"),
        ({"max_days_per_target": "5 min"}, "max_days_per_target: .* shortest exposure .* 0.25 h"),
        ({"allocation": "max_metric"}, "allocation: `max_metric` is for reflected light"),
        ({"evolution": None}, "evolution: .* need a model grid"),
        ({"contrast_curves": None}, "limits: .* or `contrast_curves` to plan"),
        (BANDS, "curves.csv: `bands` names several filters"),
    ],
)
def test_keys_that_allow_no_plan_are_refused(keys, message, write):
    with pytest.raises(InputError, match=message):
        run_scenario(proposal(write, star_table(3), grid_table(), **keys))


@pytest.mark.parametrize(("column", "fault"), [("band_mag", "no band_mag"), ("age_myr", "no age")])
def test_a_star_without_a_magnitude_or_an_age_is_named(column, fault, write):
    stars = star_table(3)
    stars.loc[1, column] = np.nan
    scenario = proposal(write, stars, floor_table())
    with pytest.raises(InputError, match=f"stars.csv: there is {fault} for S1"):
        run_scenario(scenario)
    assert run_scenario(scenario, exclude=["S1"]).candidates == 2


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"max_days_per_target": "9 h"}, "max_days_per_target has no effect over 4 h"),
        ({"simulated_missions": 9}, "simulated_missions has no effect in a planned survey"),
        ({"sun_angle_deg": [85, 135]}, "sun_angle_deg has no effect without `schedule`"),
        (
            {"light": "reflected", "catalog": "exocat", "occurrence": "sag13"},
            "contrast_curves.* no effect",
        ),
    ],
)
def test_a_key_that_cannot_act_gets_a_warning(keys, message, write):
    with pytest.warns(InputWarning, match=message):
        select_targets(proposal(write, star_table(3), grid_table(), **keys))


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"max_distance_pc": 1}, "no star passes"),
        ({"contrast_factor": 1e9}, "no exposure that is allowed"),
    ],
)
def test_a_hopeless_proposal_says_why(keys, reason, write):
    found = run_scenario(proposal(write, star_table(3), floor_table(), **keys))
    assert found.total_targets == found.total_detections == 0 and reason in found.notes.item()


@pytest.mark.parametrize("curves", [floor_table(), grid_table()])
def test_no_exposure_is_under_the_shortest_that_is_asked_for(curves, write):
    scenario = proposal(write, star_table(10, seed=1), curves)
    free = list_targets(scenario)
    bound = list_targets(scenario, min_days_per_target="80 min")
    assert free.integration_hours.min() < 1
    assert bound.integration_hours.min() == pytest.approx(4 / 3, abs=0.3)
    assert bound.integration_hours.min() >= 4 / 3 - 1e-9
    assert 0 < bound.target_yield.sum() < free.target_yield.sum()
    np.testing.assert_allclose(bound.hours_with_overheads, 1.2 * bound.integration_hours + 1)
    assert bound.hours_with_overheads.sum() <= 10 + 1e-9

    # With no freedom left, the plan is that of `allocation: fixed`.
    pinned = count(scenario, min_days_per_target="2 h", max_days_per_target="2 h")
    assert pinned == pytest.approx(count(scenario, allocation="fixed", max_days_per_target="2 h"))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"min_days_per_target": "5 h"}, "min_days_per_target: 5 h is over 4 h"),
        ({"min_days_per_target": "3 h", "total_days": "4 h"}, "`min_days_per_target`, 3 h"),
    ],
)
def test_a_shortest_exposure_that_allows_no_plan_is_refused(keys, message, write):
    with pytest.raises(InputError, match=message):
        run_scenario(proposal(write, star_table(3), grid_table(), **keys))


def test_a_catalogue_without_band_mag_is_told_which_columns_could_serve(write):
    stars = star_table(3).drop(columns="band_mag").assign(magnetic_field_gauss=900)
    scenario = proposal(write, stars, floor_table())
    with pytest.raises(InputError, match=r"like magnitudes: 'F444W_mag', 'F356W_mag'\. If"):
        run_scenario(scenario)
    named = {"path": scenario["catalog"], "columns": {"band_mag": "F444W_mag"}}
    assert count(scenario, catalog=named) == count(proposal(write, star_table(3), floor_table()))


def test_curves_in_reflected_light_are_told_what_they_need(write):
    curves = write("curves.csv", floor_table().to_csv(index=False))
    with pytest.warns(InputWarning, match="single visits, since it needs `light: thermal`"):
        run_scenario(contrast_curves=curves)
