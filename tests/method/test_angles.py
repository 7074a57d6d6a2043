"""Angles on the sky hold at `wavelength_nm`, and scale from there unless they are fixed."""

import math

import numpy as np
import pytest

from depthsearch import InputError, Scenario, exposure_time, run_scenario
from depthsearch.scenarios.sweep import Sweep
from tests.helpers import check_sweep, given
from tests.packages import write_package

BANDS = {"wavelength_nm": [450, 550, 1000], "optics_throughput": [0.3, 0.34675, 0.001]}


@pytest.fixture
def shade(write):
    table = "separation_mas,contrast,core_throughput\n60,4e-11,0.7\n2000,4e-11,0.7\n"
    return Scenario(
        preset="hwo",
        coronagraph=write("shade.csv", table),
        occulter_transmission=1,
        iwa_lod=None,
        owa_lod=None,
        max_distance_pc=10,
        sma_bins=20,
        radius_bins=10,
    )


def ends_mas(instrument):
    return 1000 * instrument.separation[[0, -1]]


def codes(scenario, **axes):
    return {note.code: note.text for note in check_sweep(Sweep.checked(scenario, axes))}


@pytest.mark.parametrize("angles", ["scaled", "fixed"])
@pytest.mark.parametrize("bands", [None, BANDS])
def test_angles_hold_at_wavelength_nm(shade, angles, bands):
    inputs = given(shade, angles=angles, detection_bands=bands)
    for instrument in (*inputs.imager.bands, inputs.spectra.instrument):
        factor = instrument.wavelength_nm / 550 if angles == "scaled" else 1
        assert ends_mas(instrument) == pytest.approx(factor * np.array([60, 2000]))
        assert instrument.coronagraph.core_area_lod2 == pytest.approx(2.27)


@pytest.mark.parametrize("angles", ["scaled", "fixed"])
def test_a_band_that_no_star_chooses_changes_nothing(shade, angles):
    useless = {"wavelength_nm": [550, 1000], "optics_throughput": [0.34675, 0.001]}
    plain = run_scenario(shade, angles=angles).total_spectra.item()
    with_band = run_scenario(shade, angles=angles, detection_bands=useless).total_spectra.item()
    assert with_band == pytest.approx(plain, rel=0.01)


def test_fixed_angles_let_spectra_reach_further_in(shade):
    planet = {"flux_ratio": 1e-9, "separation_arcsec": 0.08}
    scaled, fixed = (
        exposure_time(shade, "tau Ceti", planet, angles=angles).integration_days
        for angles in ("scaled", "fixed")
    )
    assert scaled["image"] == fixed["image"]
    assert scaled["spectrum"] == math.inf and fixed["spectrum"] < 1


def test_the_warning_names_the_remedy(shade):
    assert "60 mas is 109 mas" in codes(shade)["angles_scaled_for_spectra"]
    with_bands = shade.replace(detection_bands=BANDS)
    assert "`angles: fixed`" in codes(with_bands)["angles_scaled_for_images"]
    assert not any("angles" in code for code in codes(with_bands.replace(angles="fixed")))


def test_wavelength_nm_is_idle_beside_bands_only_without_angles_on_the_sky(shade):
    in_lod = Scenario(preset="hwo", detection_bands=BANDS)
    idle = "swept_key_without_effect"
    assert "beside `detection_bands`" in codes(in_lod, wavelength_nm=[500, 600])[idle]
    for scenario in (in_lod.replace(iwa_mas=40), in_lod.replace(angles="fixed")):
        assert idle not in codes(scenario, wavelength_nm=[500, 600])
    assert idle not in codes(shade.replace(detection_bands=BANDS), wavelength_nm=[500, 600])


@pytest.mark.parametrize("diameter_m", [6, 8])
def test_working_angles_in_mas_replace_the_presets(diameter_m):
    scenario = Scenario(preset="hwo", diameter_m=diameter_m, iwa_mas=60, owa_mas=400)
    assert ends_mas(given(scenario).instrument) == pytest.approx([60, 400])
    assert "key_without_effect" not in codes(scenario)
    assert "iwa_lod has no effect" in codes(scenario.replace(iwa_lod=3))["key_without_effect"]


def test_a_design_can_have_angles_in_mas():
    design = {"path": "hwo-vortex", "iwa_mas": 150, "owa_mas": 900}
    assert ends_mas(given(coronagraph=design).instrument) == pytest.approx([150, 900])
    assert given(coronagraph=design, iwa_lod=2).instrument.coronagraph.separation_lod[0] == 2


def test_an_angle_outside_the_design_names_its_key():
    with pytest.raises(InputError, match=r"owa_mas: .* is outside the data.*λ/D is 15\.7 mas"):
        run_scenario(preset="hwo", owa_mas=5000)


def test_fixed_angles_keep_a_resolved_stars_contrast(tmp_path):
    inputs = given(
        coronagraph=write_package(tmp_path / "airy"),
        diameter_m=6,
        allocation="max_metric",
        stellar_diameters="resolved",
        include=["tau Ceti"],
        angles="fixed",
        detection_bands=BANDS,
    )
    contrasts = [
        band.resolved.at(band.stellar_diameter_lod(inputs.stars), np.array([0.1]) / band.lod_arcsec)
        for band in inputs.imager.bands
    ]
    np.testing.assert_allclose(contrasts[1:], [contrasts[0]] * 2, rtol=1e-12)
