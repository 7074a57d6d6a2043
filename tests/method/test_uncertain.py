"""Uncertain keys, against closed forms and against many whole runs."""

import numpy as np
import pytest
from scipy import stats

from depthsearch import (
    InputError,
    InputWarning,
    Scenario,
    load_scenarios,
    requirements,
    run_scenario,
    run_sweep,
)
from depthsearch.numerics.counts import chance_in_table

SMALL = Scenario(
    preset="wfirst", allocation="max_metric", max_distance_pc=12, sma_bins=12, radius_bins=6
)
HWO = Scenario(preset="hwo", sma_bins=12, radius_bins=8)


def chance(result, goal):
    return chance_in_table(result["count"].values, result.count_probability.values, goal)


@pytest.mark.parametrize("nominal", [1, 100])
@pytest.mark.parametrize(
    ("form", "distribution"),
    [
        ({"sigma": 0.2}, stats.truncnorm(-3, 3, 1, 0.2)),
        ({"sigma": 0.8}, stats.truncnorm(-1 / 0.8, 3, 1, 0.8)),  # cut at the key's limit of 0
        ({"from": 0.5, "to": 4}, stats.uniform(0.5, 3.5)),
        ({"sigma_ln": 0.5}, None),
    ],
)
def test_a_factor_on_the_rates_gives_its_mixture_of_poissons(form, distribution, nominal):
    levels = (np.arange(20_000) + 0.5) / 20_000
    if distribution:
        factors = distribution.ppf(levels)
        form = {part: nominal * value for part, value in form.items()}
    else:
        factors = np.exp(0.5 * stats.truncnorm(-3, 3).ppf(levels))
    scenario = SMALL.replace(occurrence_factor=nominal)
    plain = run_scenario(scenario)
    means = plain.total_detections.item() * factors
    result = run_scenario(scenario, uncertain={"occurrence_factor": form})
    assert result.total_detections == plain.total_detections
    assert result.count_mean == pytest.approx(means.mean(), rel=0.003)
    assert result.count_sigma**2 == pytest.approx(means.mean() + means.var(), rel=0.01)
    share = result.variance_share.sel(source="occurrence_factor")
    assert share == pytest.approx(means.var() / (means.mean() + means.var()), abs=0.003)
    for goal in np.quantile(means, [0.1, 0.5, 0.9]).astype(int):
        expected = stats.poisson.sf(goal - 1, means).mean()
        assert chance(result, goal) == pytest.approx(expected, abs=0.003)


def test_uncertain_keys_add_to_the_other_spreads():
    both = run_scenario(
        SMALL, occurrence_sigma=0.4, uncertain={"occurrence_factor": {"sigma_ln": 0.1}}
    )
    joined = run_scenario(SMALL, occurrence_sigma=np.hypot(0.4, 0.1))
    assert both.count_covers == "Poisson, occurrence and uncertain keys"
    assert both.count_sigma == pytest.approx(joined.count_sigma.item(), rel=0.003)
    assert chance(both, 8) == pytest.approx(chance(joined, 8), abs=0.002)


@pytest.mark.slow
def test_a_missions_chance_is_that_of_many_whole_runs():
    sigmas = {"contrast_factor": 0.7, "spectrum_throughput": 0.25, "exozodis": 0.6}
    deviates = stats.truncnorm(-3, 3).ppf(stats.qmc.Sobol(3, seed=4).random(64))
    designs = {
        f"draw {number}": {
            key: HWO[key] * np.exp(sigmas[key] * x) for key, x in zip(sigmas, draw, strict=True)
        }
        for number, draw in enumerate(deviates)
    }
    means = run_sweep(HWO, sweep={"draw": designs}, progress=False).total_spectra.values
    result = run_scenario(HWO, uncertain={key: {"sigma_ln": s} for key, s in sigmas.items()})
    for goal in (15, 20, 25, 30):
        expected = stats.poisson.sf(goal - 1, means).mean()
        assert chance(result, goal) == pytest.approx(expected, abs=0.015)


def test_simulated_missions_draw_the_keys_and_keep_each_draws_own_budget():
    result = run_scenario(
        SMALL,
        include=["HIP 8102", "HIP 16537", "HIP 19849"],
        occurrence_factor=20,
        simulated_missions=3200,
        uncertain={"occurrence_factor": {"sigma_ln": 0.5}, "total_days": {"from": 100, "to": 300}},
        total_days=1,
        detection="exact",
    )
    assert result.variance_share.sel(source="occurrence_factor") > 0.5
    assert result.flown_mean == pytest.approx(result.count_mean.item(), rel=0.04)
    assert result.flown_sigma == pytest.approx(result.count_sigma.item(), rel=0.08)
    assert result.flown_overrun == 0


def test_requirements_and_the_summarys_chance_include_the_keys():
    def summary(**keys):
        sweep = {"diameter_m": [1.5, 2.4, 3.5, 5, 7]}
        return run_sweep(SMALL, sweep=sweep, goal=7, confidence=0.8, progress=False, **keys)

    certain, uncertain = summary(), summary(uncertain={"occurrence_factor": {"sigma_ln": 0.5}})
    assert requirements(uncertain).value[0] > 1.05 * requirements(certain).value[0]
    np.testing.assert_allclose(
        uncertain.chance_of_goal, uncertain.count_probability[:, 7:].sum("count")
    )


def test_a_count_of_nothing_at_the_centre_can_still_rise():
    dark = SMALL.replace(max_distance_pc=1.5)
    result = run_scenario(dark, uncertain={"max_distance_pc": {"from": 1, "to": 12}})
    assert result.total_detections == 0 and result.count_mean > 1
    assert result.count_probability @ result["count"] == pytest.approx(result.count_mean.item())


def test_effects_that_do_not_add_are_reported():
    # Either working angle alone leaves room for planets. Together they leave almost none.
    uncertain = {"iwa_lod": {"from": 3, "to": 5.9}, "owa_lod": {"from": 6, "to": 8}}
    wide = {"contrast_factor": {"sigma_ln": 2}, "post_processing": {"sigma_ln": 1}}
    with pytest.warns(InputWarning, match="do not add"):
        run_scenario(SMALL, uncertain=uncertain | wide)


@pytest.mark.parametrize(
    ("uncertain", "message"),
    [
        ({"snr": {"from": 8, "to": 5}}, "`from` must be under `to`"),
        ({"snr": {"from": -1, "to": 5}}, "uncertain.snr: input should be"),
        ({"snr": {"sigma": 1, "sigma_ln": 1}}, "uncertain.snr: expected {sigma"),
        ({"snr": 0.1}, "uncertain.snr: expected {sigma"),
        ({"snr": {"sigma": 0}}, "greater than 0"),
        ({"snrr": {"sigma": 1}}, "unknown key 'snrr'"),
        ({"zodi": {"sigma": 1}}, "zodi is not a number"),
        ({"occurrence_sigma": {"sigma": 1}}, "itself the width"),
        ({"iwa_mas": {"sigma": 1}}, "needs iwa_mas to be set"),
        ({"contrast_floor": {"sigma_ln": 1}}, "needs a value over 0"),
        ({"max_visits": {"from": 1, "to": 4}}, "max_visits"),
        ({"iwa_lod": {"from": 3, "to": 50}}, "uncertain.iwa_lod: at 50"),
    ],
)
def test_a_bad_uncertainty_is_refused(uncertain, message):
    with pytest.raises(InputError, match=message):
        run_scenario(SMALL, uncertain=uncertain)


def test_an_uncertain_key_must_act_in_some_scenario_of_a_study(write):
    uncertain = "uncertain: {kappa: {sigma: 0.1}}\n"
    idle = write("idle.yaml", uncertain + "survey: {allocation: max_metric}")
    with pytest.raises(InputError, match="uncertain: kappa has no effect"):
        run_sweep(idle, progress=False)

    mixed = write("mixed.yaml", uncertain + "sweep: {allocation: [fixed, max_metric]}")
    _, without_kappa = load_scenarios(mixed)
    with pytest.warns(InputWarning, match="uncertain: kappa has no effect"):
        found = run_scenario(without_kappa)
    assert found.count_mean == pytest.approx(run_scenario(allocation="max_metric").count_mean)
