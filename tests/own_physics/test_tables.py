"""Users' tables of a phase function, of contrast by star, and of extra noise."""

import numpy as np
import pytest

import depthsearch as ds
from tests import brute_force

pytestmark = pytest.mark.filterwarnings("ignore::depthsearch.InputWarning")
PLANET = {"flux_ratio": 1e-8, "separation_arcsec": 0.2}
THREE = {
    "preset": "hwo",
    "include": ["tau Cet", "47 UMa", "Sirius"],
    "min_visits": 1,
    "max_visits": 1,
}
BY_MAGNITUDE = "sep_lod,v_mag,contrast\n1,3,1e-10\n40,3,1e-10\n1,5,1e-8\n40,5,1e-8\n"
BY_NAME = (
    "name,sep_lod,contrast\ntau Ceti,1,2e-9\ntau Ceti,40,2e-9\nHD 95128,1,5e-9\nHD 95128,40,5e-9\n"
)


def image(star, **keys):
    return ds.exposure_time(None, star, PLANET, **{"preset": "hwo"} | keys).loc["image"]


def contrast_of(star, **keys):
    timed = image(star, **keys)
    return timed.speckle_per_s / timed.planet_per_s * PLANET["flux_ratio"]


def warnings_of(**keys):
    codes = ds.select_targets(**THREE | keys).note_codes.item().splitlines()
    return {line.split()[-1] for line in codes if line.startswith("warning")}


@pytest.mark.parametrize(
    ("heading", "unit"),
    [("phase_angle,phase", 1), ("phase_angle,phase", np.pi / 180), ("alpha (deg),Φ", 1)],
)
def test_a_table_of_lamberts_phase_gives_its_count(write, heading, unit):
    rows = [
        f"{unit * d:.5f},{max(brute_force.phase(np.radians(d), 'lambert'), 0):.6f}"
        for d in range(180, -1, -2)
    ]
    table = write("phase.csv", "\n".join([heading, *rows]))
    own, built_in = (ds.run_scenario(preset="wfirst", phase_function=p) for p in (table, "lambert"))
    assert own.total_detections == pytest.approx(built_in.total_detections.item(), rel=2e-3)


def test_the_logarithm_of_contrast_is_linear_in_magnitude(write):
    table = write("contrast.csv", BY_MAGNITUDE)
    assert contrast_of("tau Cet", contrast=table) == pytest.approx(1e-10 * 100 ** (0.49 / 2))
    assert contrast_of("Sirius", contrast=table) == pytest.approx(1e-10)
    assert contrast_of("47 UMa", contrast=table, contrast_factor=3) == pytest.approx(3e-8)
    assert contrast_of("Sirius", contrast=table, contrast_floor=1e-9) == pytest.approx(1e-9)
    with pytest.warns(ds.InputWarning, match="V = 3 to 5, and 2 stars lie outside"):
        ds.run_sweep(**THREE, contrast=table, progress=False)


def test_named_stars_get_their_curves_and_others_the_coronagraphs(write):
    table = write("contrast.csv", BY_NAME)
    assert contrast_of("tau Cet", contrast=table) == pytest.approx(2e-9)
    assert contrast_of(
        "47 UMa", coronagraph={"path": "hwo-vortex", "contrast": table}
    ) == pytest.approx(5e-9)
    assert contrast_of("Sirius", contrast=table) == pytest.approx(contrast_of("Sirius"))
    assert warnings_of(contrast=table) == {"stars_without_curves"}
    assert not warnings_of(contrast=table, include=["tau Cet"])


def test_one_name_that_is_no_stars_leaves_one_curve_for_all(write):
    table = write("contrast.csv", "name,sep_lod,contrast\nMask 7,1,2e-9\nMask 7,40,2e-9\n")
    assert contrast_of("Sirius", contrast=table) == pytest.approx(2e-9)
    assert not warnings_of(contrast=table)


def test_fixed_angles_hold_a_stars_curve_on_the_sky(write):
    table = write("contrast.csv", BY_MAGNITUDE.replace("40,3,1e-10", "40,3,9e-9"))
    times = ds.exposure_time(None, "Sirius", PLANET, preset="hwo", contrast=table, angles="fixed")
    contrasts = times.speckle_per_s / times.planet_per_s
    assert contrasts["spectrum"] == pytest.approx(contrasts["image"])


@pytest.mark.parametrize("keys", [{}, {"preset": "roman"}])
def test_extra_noise_counts_like_zodiacal_light(keys):
    keys = keys | {"zodi": "uniform"}
    plain = image("47 UMa", **keys, zodi_mag_arcsec2=20)
    brighter = image("47 UMa", **keys, zodi_mag_arcsec2=17.5)
    noisy = image("47 UMa", **keys, zodi_mag_arcsec2=20, extra_noise=9 * plain.zodi_per_s)
    assert noisy.integration_days == pytest.approx(brighter.integration_days, rel=1e-9)
    assert noisy.integration_days > 1.01 * plain.integration_days


def test_a_table_of_noise_by_wavelength_or_name(write):
    table = write("noise.csv", "wavelength,rate (e-/s)\n0.5,1\n0.9,5\n")
    with pytest.warns(ds.InputWarning, match="does not reach 1000 nm"):
        times = ds.exposure_time(preset="hwo", star="tau Cet", extra_noise=table)
    assert times.extra_noise_per_s.tolist() == pytest.approx([1.5, 5])
    assert times.limited_by.tolist() == ["extra noise"] * 2
    table = write("names.csv", "name,rate\ntau Cet,2\n")
    assert image("tau Cet", extra_noise=table).extra_noise_per_s == 2
    assert image("Sirius", extra_noise=table).extra_noise_per_s == 0
    assert warnings_of(extra_noise=table) == {"stars_without_curves"}
    table = write("short.csv", "sep_lod,rate\n3,1\n9,2\n")
    assert warnings_of(extra_noise=table) == {"noise_beyond_separations"}


def test_studies_that_cannot_follow_a_stars_contrast_say_so(write):
    table = write("contrast.csv", BY_MAGNITUDE)
    with pytest.warns(ds.InputWarning, match="`allocation: fixed` times every star for one"):
        ds.run_sweep(preset="wfirst", contrast=table, progress=False)
    for keys in ({"contrast": table}, {"extra_noise": 1}):
        with pytest.raises(ds.InputError, match="method: published"):
            ds.run_scenario(preset="paper", **keys)


@pytest.mark.parametrize(
    ("key", "text", "words"),
    [
        ("phase_function", "phase_angle,phase\n0,1\n90,-0.1\n180,0\n", "line 3: '-0.1'"),
        ("phase_function", "phase_angle,phase\n0,1\n90,nan\n180,0\n", "line 3"),
        ("phase_function", "phase_angle,phase\n0,1\n90,0.3\n90,0.4\n180,0\n", "line 4: .* twice"),
        ("phase_function", "phase_angle,phase\n0,1\n20,0.9\n", "has no unit"),
        ("phase_function", "phase_angle (deg),phase\n0,1\n360,1\n", "'360'"),
        ("contrast", BY_MAGNITUDE + "40,5,2e-8\n1,5,3e-8\n", "twice, .* for V = 5"),
        ("contrast", BY_MAGNITUDE + "3,7,2e-8\n", "for V = 7 needs at least two"),
        ("contrast", BY_NAME + "HIP 8102,1,1e-9\nHIP 8102,40,1e-9\n,1,1e-9\n", "a star's name"),
        ("contrast", BY_NAME + "GJ 71,1,1e-9\nGJ 71,40,1e-9\n", "are the same star"),
        ("contrast", BY_NAME.replace(",40,", ",20,"), "All stars share their working angles"),
        ("extra_noise", "rate\n1\n2\n", "no column tells them apart"),
        ("extra_noise", "sep_lod,rate\n1,1\n40,-2\n", "line 3: '-2'"),
        (
            "extra_noise",
            "v_mag,wavelength,rate\n3,550,1\n3,1000,1\n5,550,1\n",
            "V = 5 at 1000 nm needs a row",
        ),
    ],
)
def test_a_bad_table_is_refused(write, key, text, words):
    with pytest.raises(ds.InputError, match=rf"(?s)own\.csv.*{words}"):
        ds.select_targets(**THREE, **{key: write("own.csv", text)})


def test_a_misspelt_phase_function_is_not_taken_for_a_file():
    with pytest.raises(ds.InputError, match="Did you mean 'lambert'"):
        ds.Scenario(phase_function="lambret")
