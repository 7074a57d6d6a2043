"""The spreads in every kind of study, against whole runs at one albedo, level or rate."""

import numpy as np
import pytest
from scipy import stats

from depthsearch import InputError, Scenario, convolve_occurrence, run_scenario, run_sweep
from depthsearch.scenarios.sweep import Sweep
from tests.helpers import check_sweep
from tests.studies import KINDS, study_files

ALL = {"albedo_range": [0.1, 0.6], "exozodi_levels": "hosts", "occurrence_sigma": 0.5}


@pytest.fixture(autouse=True)
def _in_a_folder_of_studies(tmp_path, monkeypatch):
    study_files(tmp_path)
    monkeypatch.chdir(tmp_path)


def study(kind, **keys):
    return Scenario().replace(**KINDS[kind] | keys)


def mean_of(scenario, **keys):
    return run_scenario(scenario, **keys).count_mean.item()


def test_without_spreads_the_count_is_poisson_and_of_what_the_goal_counts():
    for scenario, name in [
        (study("fixed"), "total_detections"),
        (study("fixed", yield_region="cold_jovian"), "yield_detections"),
        (study("mission"), "total_spectra"),
    ]:
        found = run_scenario(scenario)
        assert found.count_mean == found[name] and found.count_covers == "Poisson only"
        expected = stats.poisson.pmf(found["count"], found[name])
        np.testing.assert_allclose(found.count_probability, expected, atol=2e-9)
        assert found.variance_share.values.tolist() == [1, 0, 0]


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "spreads"])
def test_spreads_change_only_the_distribution_and_say_which_are_covered(kind):
    plain, found = run_scenario(study(kind)), run_scenario(study(kind), **ALL)
    of_distributions = ("count_", "variance", "flown_", "notes", "note_codes")
    others = [name for name in plain if not name.startswith(of_distributions)]
    assert found[others].equals(plain[others])
    covers, notes = found.count_covers.item(), found.notes.item()
    for word, key in (("albedo", "albedo_range"), ("exozodi", "exozodi_levels")):
        assert (word in covers) != (key in notes)
    counts, probability = found["count"].values, found.count_probability.values
    mean = counts @ probability
    assert mean == pytest.approx(found.count_mean.item(), rel=1e-3)
    assert (counts - mean) ** 2 @ probability == pytest.approx(found.count_sigma.item() ** 2, 2e-3)
    assert found.variance_share.sum() == pytest.approx(1) and found.variance_share[2] > 0


@pytest.mark.parametrize("kind", ["fixed", "max_yield", "published", "plan", "finished", "young"])
def test_the_factor_multiplies_every_count(kind):
    scenario = study(kind, regions=[{"name": "near", "sma_au": [1, 4.4]}])
    plain, found = run_scenario(scenario), run_scenario(scenario, occurrence_factor=2.5)
    for name in ("detections", "region_detections", "occurrence_error_plus", "count_mean"):
        np.testing.assert_allclose(found[name], 2.5 * plain[name], rtol=1e-5)
    np.testing.assert_allclose(found.depth, plain.depth)


@pytest.mark.parametrize("albedo", [0.4, {"sma_au": [1, 5], "values": [0.05, 0.5]}])
@pytest.mark.parametrize("keys", [{"limits": "arcsec.csv"}, {"plan": "plan.csv", "diameter_m": 4}])
def test_albedo_averages_the_runs_at_each_albedo(keys, albedo):
    scenario = Scenario().replace(catalog="stars.csv", sma_bins=30, albedo=albedo, **keys)
    expected = np.mean([mean_of(scenario, albedo=each) for each in np.linspace(0.02, 0.58, 15)])
    assert mean_of(scenario, albedo_range=[0, 0.6]) == pytest.approx(expected, rel=0.01)
    one = mean_of(scenario, albedo=0.1)
    assert mean_of(scenario, albedo_range=[0.1, 0.1]) == pytest.approx(one, rel=0.01)


def test_albedo_counts_even_where_the_nominal_one_shows_nothing():
    scenario = study("finished", albedo=1e-6)
    assert mean_of(scenario) == 0
    assert mean_of(scenario, albedo_range=[0.4, 0.4]) == pytest.approx(mean_of(study("finished")))


@pytest.mark.parametrize("kind", ["fixed", "max_metric", "max_yield", "mission", "plan"])
def test_dust_at_fixed_times_is_that_of_a_plan_scored_at_each_level(kind, write):
    scenario = study(kind, detection="exact", sma_bins=40, replan=False)
    plain = run_scenario(scenario)
    if "visit" in plain:
        visits = zip(
            *(plain[f"visit_{n}"].values for n in ("star", "day", "integration_days")), strict=True
        )
    else:
        observed = plain.sel(star=plain.selected)
        visits = ((star.star.item(), 0, star.item()) for star in observed.integration_days)
    plan = write(
        "own.csv", "star,day,integration_days\n" + "".join(f"{s},{d},{t}\n" for s, d, t in visits)
    )
    runs = [run_scenario(scenario, plan=plan, exozodis=level) for level in (0, 40, 900)]
    gains = np.array([run.get("star_spectra", run.star_detections) for run in runs])
    weights = np.array([2, 1, 1])
    mean = weights @ gains / 4
    levels = {"values": [0, 40, 900], "weights": weights}
    found = run_scenario(scenario, exozodi_levels=levels)
    assert found.count_mean == pytest.approx(mean.sum(), rel=0.015)
    excess = found.count_sigma**2 - found.count_mean
    assert excess == pytest.approx((weights @ (gains - mean) ** 2).sum() / 4, rel=0.04)

    first = runs[0].star[0].item()
    found = run_scenario(scenario, exozodi_levels=levels, known_exozodis={first.lower(): 900})
    assert found.count_mean == pytest.approx(gains[2, 0] + mean[1:].sum(), rel=0.015)


@pytest.mark.parametrize("replan", [True, False])
@pytest.mark.parametrize("kind", ["max_yield", "mission"])
def test_one_level_that_is_the_nominal_one_changes_nothing(kind, replan):
    scenario = study(kind, exozodis=7, replan=replan)
    found = run_scenario(scenario, exozodi_levels={"values": [7]})
    assert found.count_mean == pytest.approx(mean_of(scenario), rel=0.003)
    assert found.variance_share[1] == 0


@pytest.mark.parametrize(("keys", "sigma"), [({}, 0.07), ({"occurrence": "sag13"}, 1.03)])
def test_sigma_from_the_errors_of_the_rates(keys, sigma):
    found = run_scenario(preset="wfirst", occurrence_sigma="errors", **keys)
    exact = np.log1p(found.occurrence_error_plus / found.total_detections).item()
    assert exact == pytest.approx(sigma, abs=0.006) and f"of {exact:.2f}." in found.notes.item()
    assert found.count_mean == pytest.approx(found.total_detections * np.exp(exact**2 / 2))


@pytest.mark.parametrize("kind", ["fixed", "max_yield", "mission"])
@pytest.mark.parametrize("keys", [{"spectral_types": ["O"]}, {"overhead_days": 400}])
@pytest.mark.parametrize("replan", [True, False])
def test_a_survey_without_targets_is_sure_to_find_nothing(kind, keys, replan):
    found = run_scenario(study(kind, **keys), **ALL, replan=replan)
    assert found.count_probability.values.tolist() == [1] and found.count_high == 0


def test_a_wide_spread_is_binned_and_says_so():
    found = run_scenario(study("fixed"), occurrence_sigma=3)
    assert found.sizes["count"] < 3000 and "bins that are 1% wide" in found.notes.item()


def test_scenarios_of_a_sweep_share_one_axis_of_counts():
    sweep = {"occurrence_sigma": [0, 1], "occurrence": ["sag13", None]}
    summary = run_sweep(**KINDS["fixed"], sweep=sweep, progress=False)
    np.testing.assert_allclose(summary.count_probability[:, 0].sum("count", skipna=False), 1)
    assert summary.count_probability[:, 1].isnull().all()
    alone = run_scenario(study("fixed"), occurrence="sag13").count_probability
    assert summary.count_probability[0, 0].sel(count=3) == alone.sel(count=3)


def test_convolving_a_map_warns_that_it_cannot_spread():
    found = convolve_occurrence(run_scenario(study("fixed"), **ALL))
    assert found.count_covers == "Poisson only" and "use run_scenario" in found.notes.item()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"exozodi_levels": {"values": [1, 2], "weights": [1, -1]}}, "exozodi_levels.weights.1"),
        ({"exozodi_levels": {"values": [1, 2], "weights": [0, 0]}}, "sum to 0"),
        ({"exozodi_levels": {"values": [1, 2], "weights": [1]}}, "1 for 2"),
        ({"exozodi_levels": "host"}, "exozodi_levels: .*'hosts'"),
        ({"albedo_range": [0.32, 0.08]}, r"albedo_range: .*\[0.08, 0.32\]"),
        ({"occurrence_sigma": -1}, "occurrence_sigma"),
        ({"known_exozodis": {"HIP 165377": 3}}, "known_exozodis: .* no star 'HIP 165377'"),
        ({"known_exozodis": {"HIP 16537": 3, "GJ 144": 4}, "exclude_binaries": False}, "one star"),
        ({"known_exozodis": {"HIP 16537": -3}}, "known_exozodis.HIP 16537"),
        ({"occurrence_sigma": "errors", "occurrence": "rates.csv"}, "needs an error on every rate"),
        ({"occurrence_sigma": "errors", "preset": "paper"}, "method: published"),
    ],
)
def test_bad_spreads_are_refused_before_any_work(keys, message):
    with pytest.raises(InputError, match=message):
        check_sweep(Sweep(Scenario().replace(**keys)))


def test_a_known_star_that_is_filtered_out_is_named():
    scenario = Scenario().replace(known_exozodis={"HD 22049": 297}, spectral_types=["G"])
    assert any("leave out: HD 22049" in note.text for note in check_sweep(Sweep(scenario)))


@pytest.mark.parametrize("kind", ["max_yield", "plan"])
def test_albedo_and_dust_are_found_together(kind, write):
    scenario = study(
        kind, spectrum_nm=None, albedo=0.2, sma_bins=30, detection="exact", replan=False
    )
    plan = scenario["plan"]
    if not plan:
        chosen = run_scenario(scenario)
        days = chosen.integration_days.sel(star=chosen.selected).to_series()
        plan = write("own.csv", days.to_frame().assign(day=0).to_csv())
    levels = [0.5, 8, 200]
    albedos = np.linspace(0.04, 0.40, 10)
    runs = [mean_of(scenario, plan=plan, albedo=p, exozodis=z) for p in albedos for z in levels]
    spreads = {"albedo_range": [0.02, 0.42], "exozodi_levels": {"values": levels}}
    assert mean_of(scenario, **spreads) == pytest.approx(np.mean(runs), rel=0.01)


@pytest.mark.parametrize("kind", ["max_yield", "mission"])
def test_the_albedo_acts_on_the_plan_that_is_made_for_the_dust(kind):
    scenario = study(kind, albedo=0.3, albedo_range=[0.02, 0.42], detection="exact")
    plain = scenario.replace(albedo_range=None)
    levels = {"exozodi_levels": {"values": [300]}}
    ours = mean_of(scenario, **levels) / mean_of(plain, **levels)
    assert ours == pytest.approx(
        mean_of(scenario, exozodis=300) / mean_of(plain, exozodis=300), 0.02
    )


@pytest.mark.parametrize("least", [0, 300])
def test_known_planets_feel_the_dust_and_not_the_albedos_spread(least):
    scenario = study("mission", precursor_cm_per_s=least, replan=False, total_days=3000)
    dusty = mean_of(scenario, exozodi_levels={"values": [3000]})
    assert dusty < 0.8 * mean_of(scenario)
    assert dusty == pytest.approx(mean_of(scenario, exozodis=3000), rel=0.03)
    darker = mean_of(scenario, albedo_range=[0.01, 0.02])
    assert (darker == pytest.approx(mean_of(scenario), rel=0.005)) == (least == 0)


@pytest.mark.parametrize("least", [0, 10])
def test_known_planets_are_chosen_again_for_the_dust(least):
    scenario = Scenario(preset="hwo", precursor_cm_per_s=least, max_distance_pc=12, total_days=200)
    dusty = mean_of(scenario, exozodi_levels={"values": [30]})
    assert dusty == pytest.approx(mean_of(scenario, exozodis=30), rel=0.02)
