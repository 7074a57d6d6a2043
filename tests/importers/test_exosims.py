import copy
import json
import math

import numpy as np
import pytest
from astropy.io import fits

from depthsearch import InputError, exposure_time
from depthsearch.cli import main
from tests.helpers import given

CAMERA = {"QE": 0.7, "optics": 0.4, "PCeff": 0.5, "sread": 4, "idark": 2e-5, "CIC": 0.004}
CAMERA |= {"texp": 60, "ENF": 1.3}
SCRIPT = {
    **{"pupilDiam": 5, "obscurFac": 0.2, "ppFact": 0.05, "stabilityFact": 2, "settlingTime": 0.1},
    **{"missionLife": 2, "missionPortion": 0.25, "missionStart": 62502, "intCutoff": 20},
    **{"nVisitsMax": 3, "magZ": 22.5, "magEZ": 21, "filterBinaries": False, "charMargin": 0.1},
    **{"ppFact_char": 0.02, "fixed_nEZ_val": 4, "cachedir": "here"},
    "popStars": [" HIP 8102", "HIP 1"],
    "scienceInstruments": [
        {"name": "spectro", **CAMERA, "optics": 0.3, "Rs": 70, "lenslSamp": 3, "pixelScale": 0.02},
        {"name": "imager", **CAMERA, "pixelScale": 0.01},
    ],
    "starlightSuppressionSystems": [
        {
            **{"name": "mask", "lam": 800, "deltaLam": 120, "optics": 0.9, "ohTime": 0.2},
            **{"IWA": 0.1, "OWA": 0.6, "core_area": 0.002, "core_thruput": 0.15, "occ_trans": 0.3},
            **{"core_mean_intensity": 1e-12, "core_platescale": 0.25, "koAngles_Sun": [50, 130]},
        }
    ],
    "observingModes": [
        {"instName": "spectro", "systName": "mask", "lam": 760, "SNR": 9, "timeMultiplier": 1.5},
        {"instName": "imager", "systName": "mask", "lam": 600, "SNR": 6, "timeMultiplier": 1.5},
    ],
    "modules": {"OpticalSystem": "Nemati", "SurveySimulation": "linearJScheduler"},
}
DISTANCE = {"enabled": True, "params": {"max_distance": 12}}
LOD = math.degrees(800e-9 / 5) * 3600
AREA = 0.002 / LOD**2
EXPECTED = {
    "diameter_m": 5,
    "obscuration": 0.2,
    "wavelength_nm": 600,
    "bandwidth": 0.15,
    "snr": 6,
    "optics_throughput": 0.36,
    "quantum_efficiency": 0.7,
    "background_factor": 1,
    "post_processing": 5,
    "spectrum_post_processing": 12.5,
    "exozodis": 4,
    "read_noise": 4,
    "dark_current_per_s": 2e-5,
    "clock_induced_charge": 0.004,
    "frame_time_s": 60,
    "excess_noise_factor": 2.6,
    "iwa_lod": 0.1 / LOD,
    "owa_lod": 0.6 / LOD,
    "core_area_lod2": AREA,
    "core_throughput": 0.15,
    "occulter_transmission": 0.3,
    "contrast": 1e-12 * AREA / (0.25**2 * 0.15),
    "core_pixels": 0.002 * (600 / 800) ** 2 / 0.01**2,
    "spectrum_pixels": 9 * 0.002 * (760 / 800) ** 2 / 0.02**2,
    "spectrum_nm": 760,
    "spectrum_resolution": 70,
    "spectrum_snr": 9,
    "spectrum_throughput": 0.27,
    "spectrum_max_days": 20,
    "mission_years": 2,
    "total_days": 182.625,
    "overhead_days": 0.3,
    "overhead_factor": 1.5,
    "max_days_per_target": 20,
    "max_visits": 3,
    "zodi_mag_arcsec2": 22.5,
    "exozodi_mag_arcsec2": 21,
}


def script(top=None, system=None, camera=None, mode=None, spectrograph=None):
    """A value of ... is removed."""
    made = copy.deepcopy(SCRIPT)
    parts = [made["starlightSuppressionSystems"][0], *made["scienceInstruments"][::-1]]
    parts += [made["observingModes"][1], made]
    for part, changes in zip(parts, (system, camera, spectrograph, mode, top), strict=True):
        part.update(changes or {})
        for name in [name for name, value in part.items() if value is ...]:
            del part[name]
    return json.dumps(made)


def test_every_key(imported):
    scenario, said = imported(script())
    assert {key: scenario[key] for key in EXPECTED} == pytest.approx(EXPECTED, rel=1e-8, abs=0)
    assert scenario["start_date"] == "2030-01-01" and scenario["sun_angle_deg"] == (50, 130)
    assert scenario["exclude"] == ("HIP 8102",) and not scenario["exclude_binaries"]
    assert "exactly one star in ExoCat, and are left out: HIP 1." in said
    assert "yields do not carry over" in said
    assert "left out of the study: the SurveySimulation linearJScheduler, charMargin.\n" in said
    assert imported.target.read_text("utf-8").endswith("# Dropped as harmless:\n# - cachedir.\n")


def test_a_spectrum_takes_the_time_of_nematis_equation(imported):
    """PCeff dims the signal, and none of the noise."""
    scenario, _ = imported(script())
    planet = {"flux_ratio": 1e-8, "separation_arcsec": 0.3}
    row = exposure_time(scenario, "47 UMa", planet).loc["spectrum"]
    photons = row.planet_per_s + row.speckle_per_s + row.zodi_per_s + row.exozodi_per_s
    pixels = EXPECTED["spectrum_pixels"]
    variance = 1.3**2 * (photons + pixels * (2e-5 + 0.004 / 60)) + pixels * 4 / 60
    margin = (0.5 * row.planet_per_s) ** 2 - (9 * row.speckle_per_s * 0.02 * 2) ** 2
    assert row.integration_days == pytest.approx(9**2 * variance / margin / 86_400, rel=1e-6)


def vmag_filter(v_range):
    return {"vmag_filter": {"enabled": True, "params": {"vmag_range": v_range}}}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"top": {"madeUp": 1}}, "charMargin, madeUp."),
        ({"camera": {"gain": 3}, "mode": {"tau_pol": 0.9}}, "gain of imager, tau_pol of mode 2."),
        ({"system": {"koAngles_Moon": [45, 180], "Rs": 7}}, "koAngles_Moon of mask, Rs of mask"),
        ({"top": {"texp_flag": True}}, "texp_flag is left out"),
        ({"top": {"ppFact_char": ...}}, "its spectra get no post-processing"),
        ({"top": {"nVisitsMax": math.inf}}, "nVisitsMax is lowered to 30"),
        ({"system": {"core_thruput": ..., "throughput": 0.4}}, "rename it to core_thruput"),
        ({"system": {"core_contrast": 3e-10}}, "core_contrast of mask is left out"),
        ({"system": {"core_contrast": 3e-7}}, "The first is used, as in EXOSIMS"),
        ({"system": {"core_mean_intensity": 1e-3}}, "contrast comes to 0.196"),
        ({"system": {"IWA": 3, "OWA": 9}}, "iwa_lod comes to 90.9"),
        ({"top": {"missionPortion": 25}}, "more than the 2 years of mission_years"),
        ({"spectrograph": {"FoV": 0.2}}, "FoV of spectro is left out"),
        ({"top": {"optional_filters": vmag_filter([0.5, 6])}}, "brighter than V = 0.5"),
        ({"top": {"optional_filters": {"max_dmag_filter": {"enabled": True}}}}, "max_dmag_filter"),
        ({"top": {"cherryPickStars": ["HIP 16537"], "optional_filters": vmag_filter([0, 6])}},
         "optional_filters"),
    ],
)  # fmt: skip
def test_what_is_dropped_or_implausible_is_said(imported, changes, words):
    assert words not in imported(script())[1]
    assert words in imported(script(**changes))[1]


def test_harmless_names_are_not_warned_of(imported):
    top = {"texp_flag": False, "koAngles_Earth": [0, 180], "QE": 0.1, "thrust": 450, "Min": None}
    changed = script(top, camera={"pixelNumber": 1024, "Rs": 1}, mode={"detection": 1})
    warnings = [imported(text)[1].partition("Wrote")[0] for text in (script(), changed)]
    assert warnings[0] == warnings[1]


def test_a_long_list_of_dropped_names_is_not_cut(imported):
    names = [f"a_rather_long_name_of_a_setting_{number}" for number in range(300)]
    said = imported(script(dict.fromkeys(names, 1)))[1].replace(".\n", ",")
    assert all(f"{name}," in said for name in names)


@pytest.mark.parametrize("snr", [1e14, 0, None])
def test_spectra_that_are_turned_off(imported, snr):
    modes = [SCRIPT["observingModes"][0] | {"SNR": snr}, SCRIPT["observingModes"][1]]
    scenario, said = imported(script({"observingModes": modes}))
    assert scenario["spectrum_nm"] is None and "turns spectra off" in said


def test_a_contrast_near_1_gives_way_to_the_systems_own(imported, write):
    write("perf.csv", "r_as,core_contrast,core_mean_intensity\n0.1,4e-9,0.003\n0.6,2e-9,0.003\n")
    system = {"core_mean_intensity": "perf.csv", "core_contrast": "perf.csv"}
    scenario, said = imported(script(system=system))
    assert given(scenario).instrument.coronagraph.contrast[[0, -1]] == pytest.approx(
        [4e-9, 2e-9], abs=0, rel=1e-6
    )
    assert "so core_contrast is used" in said


def test_a_curve_in_lod_without_its_unit_is_doubted_and_the_advice_works(imported, tmp_path):
    curve = np.array([np.linspace(0.2, 40, 30), np.full(30, 0.3)]).T
    fits.writeto(tmp_path / "core.fits", curve)
    text = script(system={"core_thruput": "core.fits"})
    assert "UNITS = 'LAMBDA/D'" in imported(text)[1]
    fits.setval(tmp_path / "core.fits", "UNITS", value="LAMBDA/D")
    scenario, said = imported(text)
    assert scenario["iwa_lod"] == pytest.approx(0.1 / LOD) and "UNITS" not in said


@pytest.mark.parametrize(
    ("top", "light", "arcsec"),
    [
        ({}, 1e-12, (0.1, 0.8)),
        ({"IWA": 0.15, "OWA": 0.5}, 1e-12, (0.15, 0.5)),
        ({"IWA": 0.15, "OWA": 0.5}, "curves.csv", (0.05, 0.8)),
    ],
)
def test_constant_starlight_takes_the_top_levels_angles(imported, write, top, light, arcsec):
    write("curves.csv", "r_as,core_thruput,core_mean_intensity\n0.05,0.1,1e-12\n0.8,0.2,1e-12\n")
    system = {"IWA": ..., "OWA": ..., "core_thruput": "curves.csv", "core_mean_intensity": light}
    scenario, said = imported(script(top, system))
    assert (scenario["iwa_lod"] * LOD, scenario["owa_lod"] * LOD) == pytest.approx(arcsec)
    assert ("IWA, OWA" in said) == (light == "curves.csv")


def test_every_default_is_written(imported):
    bare = {"scienceInstruments": [{"name": "a"}], "starlightSuppressionSystems": [{"name": "b"}]}
    scenario, _ = imported(json.dumps(bare))
    lod = math.degrees(500e-9 / 4) * 3600
    expected = {
        **{"diameter_m": 4, "obscuration": 0.1, "wavelength_nm": 500, "bandwidth": 0.2, "snr": 5},
        **{"optics_throughput": 0.5, "quantum_efficiency": 0.9, "post_processing": 1},
        **{"background_factor": 1, "clock_induced_charge": 0, "read_noise": 1e-3},
        **{"dark_current_per_s": 1e-4, "frame_time_s": 100, "core_area_lod2": math.pi / 2},
        **{"iwa_lod": 0.1 / lod, "owa_lod": 10 / lod, "contrast": 1e-10, "core_throughput": 0.1},
        **{"total_days": 36.525, "overhead_days": 1.042, "max_visits": 5},
    }
    assert {key: scenario[key] for key in expected} == pytest.approx(expected, rel=1e-8, abs=0)
    assert scenario["spectrum_nm"] is None


@pytest.mark.parametrize(
    ("changes", "key", "value"),
    [
        ({"camera": {"QE": ...}, "top": {"QE": 0.6}}, "quantum_efficiency", 0.6),
        ({"system": {"optics": ...}, "top": {"optics": 0.1}}, "optics_throughput", 0.4),
        ({"system": {"core_thruput": "0.25"}}, "core_throughput", 0.25),
        ({"mode": {"BW": 0.05}}, "bandwidth", 0.05),
        ({"mode": {"BW": 0.05, "deltaLam": 60}}, "bandwidth", 0.1),
        ({"mode": {"lam": ...}}, "wavelength_nm", 800),
        ({"camera": {"FoV": 0.3}}, "owa_lod", 0.3 / (LOD * 600 / 800)),
        ({"system": {"input_angle_units": "LAMBDA/D", "IWA": 3, "OWA": 9}}, "iwa_lod", 3),
        ({"system": {"input_angle_units": "mas", "IWA": 90, "OWA": 900, "core_area": 2000}},
         "core_area_lod2", AREA),
        ({"system": {"core_platescale": LOD / 4, "core_platescale_units": "arcsec"}},
         "contrast", EXPECTED["contrast"]),
        ({"system": {"contrast_floor": 1e-9}}, "contrast_floor", 1e-9),
        ({"top": {"shapeFac": math.pi / 8}}, "obscuration", 0.6),
        ({"spectrograph": {"QE": 0.35}}, "spectrum_throughput", 0.135),
        ({"top": {"ppFact_char": ...}}, "spectrum_post_processing", 0.25),
        ({"top": {"intCutoff": math.inf}}, "max_days_per_target", 182.625),
        ({"top": {"intCutoff": math.inf}}, "spectrum_max_days", 182.625),
        ({"top": {"koAngles_SolarPanel": [60, 140]}}, "sun_angle_deg", (60, 130)),
        ({"top": {"optional_filters": vmag_filter([-5, 6])}}, "max_v_mag", 6),
        ({"top": {"optional_filters": {"binary_filter": {"enabled": True}}}},
         "exclude_binaries", True),
        ({"top": {"filterBinaries": True, "optional_filters": {"binary_filter": {"enabled": 0}}}},
         "exclude_binaries", False),
        ({"top": {"optional_filters": {"distance_filter": DISTANCE}}}, "max_distance_pc", 12),
        ({"top": {"modules": {"OpticalSystem": " "}}}, "post_processing", 10),
    ],
)  # fmt: skip
def test_where_a_value_comes_from(imported, changes, key, value):
    assert imported(script(**changes))[0][key] == pytest.approx(value, rel=1e-8, abs=0)


def test_only_detection_mode_marks_the_imager(imported):
    modes = [{"instName": "imager", "systName": "mask", "lam": nm} for nm in (500, 700)]
    for mark, wavelength in (("detection", 500), ("detectionMode", 700)):
        text = script({"observingModes": [modes[0], modes[1] | {mark: True}]})
        assert imported(text)[0]["wavelength_nm"] == wavelength


def test_curves_in_any_unit_become_one_table(imported, write, tmp_path):
    rows = np.linspace(0, 20, 11)
    throughput = np.array([rows, 0.01 * rows]).T
    fits.writeto(tmp_path / "core.fits", throughput, fits.Header({"UNITS": "LAMBDA/D"}))
    fits.writeto(tmp_path / "qe.fits", np.array([[400.0, 800], [0.9, 0.5]]))
    write("light.csv", "# made up\nr_as,core_mean_intensity\n0.05,4e-12\n0.55,1e-12\n")
    system = {"core_thruput": "$NOWHERE/core.fits", "core_mean_intensity": "light.csv"}
    scenario, _ = imported(script(system=system, camera={"QE": "qe.fits"}))
    assert scenario["quantum_efficiency"] == 0.7
    assert scenario["owa_lod"] == pytest.approx(0.55 / LOD)
    at = np.linspace(3.1, 16, 40)
    ours = given(scenario).instrument.coronagraph.at(at)
    light = np.interp(at * LOD, [0.05, 0.55], [4e-12, 1e-12])
    np.testing.assert_allclose(ours.core_throughput, 0.01 * at, rtol=1e-6)
    np.testing.assert_allclose(ours.contrast, light * AREA / 0.25**2 / (0.01 * at), rtol=5e-4)

    (tmp_path / "again_coronagraph.csv").write_text("mine")
    with pytest.raises(SystemExit, match=r"again_coronagraph\.csv: it exists already"):
        main(["init", str(tmp_path / "again.yaml"), "--from", str(tmp_path / "foreign.txt")])
    assert not (tmp_path / "again.yaml").exists()


def test_a_missing_curve_is_listed_and_never_made_up(imported):
    scenario, said = imported(script(system={"core_thruput": "far/away.fits"}))
    assert "far/away.fits" in said and "far/away.fits" in imported.target.read_text("utf-8")
    with pytest.raises(InputError, match="give contrast, core_throughput"):
        exposure_time(scenario, "eps Eri")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (script(system={"occulter": True}), "mask is a starshade"),
        (script({"modules": {"OpticalSystem": "KasdinBraems"}}), "KasdinBraems"),
        (script()[:-30], "not valid JSON"),
        ("[" * 100_000, "not valid JSON"),
        ("[1]", "expected a mapping"),
        ('{"pupilDiam": 4}', "it has no scienceInstruments"),
        (script(mode={"instName": "other"}), "instName of mode 2: there is no 'other'"),
        (script({"pupilDiam": "wide"}), "pupilDiam: expected a number"),
        (script({"pupilDiam": 0}), "pupilDiam: expected a number over 0"),
        (script({"pupilDiam": math.nan}), "pupilDiam: expected a number"),
        (script({"missionStart": 2460000}), "modified Julian date"),
        (script({"popStars": "HIP 1"}), "popStars: expected a list of names"),
        (script(camera={"QE": 7}), "QE of imager cannot be used for quantum_efficiency"),
        (script(system={"IWA": 0.7}), "is not inside the outer"),
        (script(system={"core_platescale": ...}), "needs a core_platescale"),
        (script(system={"input_angle_units": "kg"}), "is no unit of angle"),
        (script(system={"occ_trans": "foreign.txt"}), "occ_trans of mask"),
        (script({"koAngles_SolarPanel": [140, 170]}), "there are none"),
        (script({"koAngles_SolarPanel": 60}), "expected a list of two numbers"),
        (script({"optional_filters": ["binary_filter"]}), "optional_filters: expected a mapping"),
        (script({"optional_filters": vmag_filter(None)}), "vmag_range of vmag_filter: expected"),
        (script(mode={"lam": 3000}), "we model stars' light from 350 to 1700 nm"),
    ],
    ids=range(22),
)
def test_a_script_that_cannot_be_used(refusal, text, words):
    assert words in refusal(text)


def test_its_text_stays_text(imported):
    odd = "imager\nsurvey: {kappa: 9}\r\u2028\x85\x1b\ud800"
    text = script({odd: 1}, camera={"name": odd}, mode={"instName": odd})
    scenario, said = imported(text)
    assert scenario == imported(script())[0] and "\x1b" not in said


def test_real_scripts(imported, inputs):
    for name in ("01_all_defaults", "sampleScript_coron", "eac1/Example_EXOSIMS"):
        scenario, said = imported(inputs / f"exosims/{name}.json")
        planet = {"flux_ratio": 1e-8, "separation_arcsec": 0.3}
        assert 0 < exposure_time(scenario, "47 UMa", planet).integration_days["image"] < 10
    assert "Nemati_2xbg" in said
