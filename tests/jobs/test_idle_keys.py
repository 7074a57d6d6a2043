"""In each kind of study, every key either can change a result or is reported as idle."""

import re

import numpy as np
import pytest

from depthsearch import InputError, Scenario, requirements, run_scenario, run_sweep
from depthsearch.scenarios.keys import KEYS
from depthsearch.scenarios.load import sweep_from_plain, sweep_to_plain
from depthsearch.scenarios.sweep import Sweep
from tests.helpers import check_sweep
from tests.studies import KINDS, changes, study_files


@pytest.fixture(autouse=True)
def _in_a_folder_of_studies(tmp_path, monkeypatch):
    study_files(tmp_path)
    monkeypatch.chdir(tmp_path)


def warnings(notes):
    return [line for line in np.ravel(notes)[0].split("\n") if line.startswith("Warning")]


def is_named(key, dataset):
    subjects = (
        re.split(r" ha(?:s|ve) no effect", line)[0] for line in warnings(dataset.notes.values)
    )
    return any(key in re.split(r"[\s,]+", subject) for subject in subjects)


def numbers(dataset):
    return dataset.drop_vars(["notes", "note_codes", "idle_keys"], errors="ignore").drop_attrs()


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_every_key_changes_a_result_or_is_reported(kind):
    base = Scenario().replace(**KINDS[kind])
    before, silent, slandered = numbers(run_scenario(base)), [], []
    for key, value in changes(base).items():
        try:
            after = run_scenario(base, **{key: value})
        except InputError:  # which also tells the user
            continue
        is_same = numbers(after).equals(before)
        if is_same and not is_named(key, after):
            silent.append(key)
        # A finished survey's file decides what else is read, and with it which stars are kept.
        if is_named(key, after) and not is_same and key != "spectral_types":
            slandered.append(key)
    # These can change a result, but all that they choose between is the same best list.
    exact_anyway = {"solver"}
    if base["simulated_missions"]:
        silent.remove("schedule")  # which they imply
    assert set(silent) <= exact_anyway and not slandered


@pytest.mark.parametrize("kind", KINDS)
def test_a_job_that_is_given_only_its_keys_is_of_the_same_kind(kind):
    whole = Sweep(Scenario().replace(**KINDS[kind]))
    for stage in whole.stages:
        keys = whole.keys_of(stage)
        given = sweep_from_plain(sweep_to_plain(whole, keys))
        assert given.studies == whole.studies and given.keys_of(stage) == keys


@pytest.mark.parametrize(
    ("keys", "warning"),
    [
        ({"preset": "hwo", "jitter_mas": 1}, "jitter_mas has no effect on this coronagraph"),
        ({"preset": "hwo", "zodi_mag_arcsec2": 20}, "has no effect without `zodi: uniform`"),
        ({"spectrum_snr": 9}, "spectrum_snr has no effect in a survey of single visits"),
        (
            {"limits": "arcsec.csv", "plan": "absent.csv", "spectrum_nm": 800},
            "plan and spectrum_nm have no effect in a finished survey",
        ),
        (
            {"plan": "plan.csv", "catalog": "stars.csv", "max_visits": 2},
            "max_visits has no effect in the score of a `plan`",
        ),
        (
            {"plan": "plan.csv", "catalog": "stars.csv", "total_days": 9},
            "total_days has no effect without `schedule` or `simulated_missions` over 0",
        ),
        ({"include": ["HIP 8102"], "max_v_mag": 2}, "on the stars that `include` names"),
    ],
)
def test_the_warning_says_why(keys, warning):
    (found,) = warnings("\n".join(map(str, check_sweep(Sweep(Scenario().replace(**keys))))))
    assert warning in found


def test_a_presets_values_and_the_defaults_raise_no_warning():
    finished = Scenario().replace(preset="hwo").replace(limits="arcsec.csv", total_days=365)
    assert not warnings(run_scenario(finished, max_distance_pc=5).notes.values)
    assert is_named("snr", run_scenario(limits="arcsec.csv", snr=7))  # hwo's value, without hwo


def test_a_key_is_idle_only_if_no_scenario_uses_it():
    axes = {"allocation": ["fixed", "max_metric"], "kappa": [2, 3], "seed": [1, 2]}
    notes = check_sweep(Sweep.checked(Scenario(), axes))
    assert warnings("\n".join(map(str, notes))) == [
        "Warning: seed is swept, but has no effect without `solver: genetic` or `known_planets` "
        "or `simulated_missions` over 0."
    ]


def test_a_model_is_not_read_for_limits_in_mass(write):
    keys = KINDS["masses"] | {"evolution": write("bad.csv", "no table")}
    for evolution in ("bad.csv", "absent.csv"):
        found = run_sweep(**keys | {"evolution": evolution}, progress=False)
        assert is_named("evolution", found) and found.depth.max() > 0


@pytest.mark.parametrize(
    ("keys", "idle"),
    [
        ({"plan": "plan.csv"}, {"total_days": [1, 1000]}),
        ({"limits": "arcsec.csv"}, {"total_days": [1, 1000]}),
        ({"limits": "arcsec.csv"}, {"diameter_m": [1, 9]}),
        ({"coronagraph": "hwo-vortex"}, {"jitter_mas": [1, 9]}),
    ],
)
def test_an_idle_key_gets_no_requirement(keys, idle):
    sweep = idle | {"albedo": [0.1, 0.5]}
    summary = run_sweep(catalog="stars.csv", **keys, sweep=sweep, goal=0.01, progress=False)
    assert set(requirements(summary).key) == {"albedo"}
    assert f"{next(iter(idle))} is swept, but has no effect" in summary.notes[0, 0].item()


def test_a_key_gets_a_requirement_only_where_it_is_used():
    sweep = {"allocation": ["fixed", "max_metric"], "kappa": [2, 3]}
    summary = run_sweep(catalog="stars.csv", sweep=sweep, goal=0.01, progress=False)
    assert requirements(summary).allocation.tolist() == ["fixed"]


@pytest.mark.parametrize(
    "axes", [{"max_visits": [1, 2]}, {"spectrum_nm": [None, 700]}, {"plan": [None, "plan.csv"]}]
)
def test_a_sweep_that_mixes_detection_rules_is_warned_of(axes):
    base = Scenario().replace(allocation="max_yield", catalog="stars.csv")
    assert "`detection: exact`" in check_sweep(Sweep.checked(base, axes))[0].text
    alike = check_sweep(Sweep.checked(base.replace(detection="exact"), axes))
    assert not warnings("\n".join(map(str, alike)))


def test_every_key_has_a_change_to_try():
    assert changes(Scenario()).keys() == KEYS.keys()
