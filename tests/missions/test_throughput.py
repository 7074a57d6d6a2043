"""The keys that reach every band and spectrum, or the spectra alone."""

import pytest

from depthsearch import InputError, Scenario, exposure_time
from depthsearch.scenarios.sweep import Sweep
from tests.helpers import check_sweep, given, results
from tests.studies import STEP

HWO = Scenario(preset="hwo")
BANDS = {"wavelength_nm": [450, 900], "optics_throughput": [0.3, 0.2]}


def days(scenario=HWO, **keys):
    return exposure_time(scenario, "tau Ceti", **keys).integration_days.to_numpy()


def warned(sweep):
    return [note.text for note in check_sweep(sweep) if note.code == "preset_throughput_stays"]


@pytest.mark.parametrize(
    "keys",
    [{}, {"further_spectra": [STEP]}, {"detection_bands": BANDS, "spectrum_throughput": None}],
)
def test_half_the_light_takes_twice_the_time_without_detector_noise(keys):
    assert days(throughput_factor=0.5, **keys) == pytest.approx(2 * days(**keys), rel=1e-12)


def test_a_throughput_over_1_is_refused():
    with pytest.raises(InputError, match=r"throughput_factor: 3 times .* at 550 nm is 1\.04"):
        days(throughput_factor=3)


def test_changing_one_of_a_presets_throughputs_is_warned_of():
    (text,) = warned(Sweep.checked(HWO, {"optics_throughput": [0.34675, 0.17, 0.2]}))
    assert "spectrum_throughput of 0.13205" in text and "`throughput_factor`" in text
    assert "The images keep" in warned(Sweep(HWO.replace(spectrum_throughput=0.1)))[0]
    assert warned(Sweep(HWO, sensitivity=("optics_throughput",)))


@pytest.mark.parametrize(
    "keys",
    [
        {},
        {"throughput_factor": 0.5},
        {"optics_throughput": 0.2, "spectrum_throughput": 0.13205},
        {"optics_throughput": 0.2, "spectrum_throughput": None},
        {"optics_throughput": 0.2, "spectrum_nm": None},
        {"spectrum_throughput": 0.2, "detection_bands": BANDS},
    ],
)
def test_a_deliberate_throughput_is_not_warned_of(keys):
    assert not warned(Sweep(HWO.replace(**keys)))


def test_spectra_can_have_their_own_post_processing():
    scenario = HWO.replace(further_spectra=[STEP])
    image, *spectra = days(scenario, spectrum_post_processing=2)
    assert image == days(scenario)[0]
    assert spectra == days(scenario, post_processing=2)[1:].tolist() != days(scenario)[1:].tolist()
    assert given(HWO, post_processing=7).spectra.instrument.post_processing == 7


@pytest.mark.parametrize(
    ("max_days", "code"), [(0.3, "yield_set_by_longest_spectrum"), (600, "yield_set_by_stars")]
)
def test_spare_time_is_blamed_on_what_limits_the_yield(max_days, code):
    keys = {"include": ["tau Ceti", "eps Eri"], "diameter_m": 8, "total_days": 60}
    keys |= {"max_visits": 2, "min_visits": 1, "spectrum_max_days": max_days}
    (selection,) = results(HWO.replace(**keys), ["selection"])
    assert [note.code for note in selection.notes if "yield_set" in note.code] == [code]
