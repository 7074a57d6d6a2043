"""Each value here differs from the preset's, so that a key which is lost shows."""

import math
import re

import pytest

from depthsearch import Scenario, load_scenarios, select_targets
from depthsearch.cli import main
from depthsearch.importers.ayo_file import parse_definitions
from tests.packages import write_package

FILE = """
; A made-up telescope
D = 6.5                       ; (m)
total_survey_time = 1.5       # years
coronagraph1 = 'my; design'
PSF_trunc_ratio = [0.4]
nchannels = 3
IWA = 2
OWA = 60
raw_contrast_floor = 2.d-11
CRb_multiplier = 1.5
noisefloor_PPF = 20
target_vmag_cut = 7
target_distance_cut = 15
nexozodis = 4.5
Tcontam = 0.9
temperature = 270
minvisits = 8
broadband = 1
td_limit = 30 * 24 * 3600.
toverhead_fixed = 4320
toverhead_multi = 1.2
lambda = [0.5,
          0.7]   ; it goes on
SR = 20
SNR = 6
Toptical = [0.3, 0.4]
det_QE = 0.8
det_dQE = 0.5
det_DC = 3e-5
det_RN = 0.2
det_CIC = 0
det_tread = 500
det_npix_multiplier = 2
det_pixscale_mas = 8
tsc_limit = td_limit / 3
sc_lambda = [0.8, 0.9, 0.95]
sc_SR = [70, 70, 200]
sc_SNR = [10, 8, 6]
sc_Toptical = [0.3, 0.25, 0.2]
sc_det_npix_multiplier = 6
sc_det_pixscale_mas = 10
photap_rad = 0.85
"""
EXPECTED = {
    "diameter_m": 6.5,
    "obscuration": 0.12,
    "total_days": 547.875,
    "core_threshold": 0.4,
    "bandwidth": 0.24,
    "iwa_lod": 2,
    "contrast_floor": 2e-11,
    "background_factor": 1.5,
    "post_processing": 20,
    "max_v_mag": 7,
    "max_distance_pc": 15,
    "exozodis": 4.5,
    "optics_temperature_k": 270,
    "min_visits": 8,
    "max_visits": 8,
    "max_days_per_target": 30,
    "spectrum_max_days": 10,
    "overhead_days": 0.05,
    "overhead_factor": 1.2,
    "snr": 6,
    "quantum_efficiency": 0.4,
    "dark_current_per_s": 3e-5,
    "read_noise": 0.2,
    "frame_time_s": 500,
    "spectrum_nm": 900,
    "spectrum_resolution": 70,
    "spectrum_snr": 8,
    "spectrum_throughput": 0.225,
}


@pytest.fixture(autouse=True)
def package(tmp_path):
    cards = {"OBSCURED": 0.12, "LAMBDA": 1.0, "MINLAM": 0.96, "MAXLAM": 1.04}
    return write_package(tmp_path / "my; design", cards)


def changed(**lines):
    text = FILE
    for name, value in lines.items():
        text = re.sub(rf"(?m)^{name} = .*\n", "", text)
        text += "" if value is None else f"{name} = {value}\n"
    return text


def test_every_key(imported, package):
    scenario, said = imported(FILE)
    assert {key: scenario[key] for key in EXPECTED} == pytest.approx(EXPECTED, rel=1e-9)
    assert all(Scenario(preset="hwo")[key] != value for key, value in EXPECTED.items())
    assert scenario["coronagraph"] == package and scenario["core_area_lod2"] is None
    assert scenario["stellar_diameters"] == "resolved" and 11 < scenario["owa_lod"] < 14
    assert scenario["detection_bands"].wavelength_nm == (500, 700)
    assert scenario["detection_bands"].optics_throughput == (0.27, 0.36)
    assert "Warning" not in said
    text = imported.target.read_text("utf-8")
    assert "## det_QE × det_dQE\n  quantum_efficiency" in text
    assert text.endswith("# Dropped as harmless:\n# - photap_rad.\n")
    assert select_targets(scenario).total_targets > 0


def test_pixels_are_the_cores_area_over_theirs(imported):
    scenario, _ = imported(FILE)
    area = math.pi * 0.5828**2  # an Airy pattern falls to 0.4 of its peak there
    for key, nm, mas, times in [("core_pixels", 700, 8, 2 * 3), ("spectrum_pixels", 900, 10, 6)]:
        lod_mas = math.degrees(nm * 1e-9 / 6.5) * 3.6e6
        assert scenario[key] == pytest.approx(times * area * (lod_mas / mas) ** 2, rel=0.03)


@pytest.mark.parametrize(
    ("lines", "key", "value"),
    [
        ({"broadband": 0}, "bandwidth", 0.15),
        ({"broadband": 0, "SR": 5}, "bandwidth", 0.24),
        ({"coro_bw_multiplier": 0.5}, "bandwidth", 0.12),
        ({"coro_contrast_multiplier": 3}, "contrast_factor", 3),
        ({"sc_coro_throughput_multiplier": 0.4}, "spectrum_throughput", 0.09),
        ({"sc_broadband": 1}, "spectrum_resolution", 12.5),
        ({"noisefloor_PPF": None, "noisefloor_contrast": "1e-10/6"}, "noise_floor_dmag", 25),
        ({"toverhead_fixed": "2.4 ;(hr) {scalar} slew"}, "overhead_days", 0.1),
        ({"toverhead_fixed": "36 # minutes"}, "overhead_days", 0.025),
        ({"toverhead_fixed": "8640 ; as in the paper (2.4 hr)"}, "overhead_days", 0.1),
        (
            {"td_limit": "4 ; the limit [weeks]", "tsc_limit": "td_limit / 2"},
            "spectrum_max_days",
            14,
        ),
        ({"total_survey_time": "400 ;(in days)"}, "total_days", 400),
        ({"D": "800 ;(cm)"}, "diameter_m", 8),
        ({"sc_lambda": "[800,\n 900, 950] ;(nm)"}, "spectrum_nm", 900),
        ({"det_QE": "80 ;(%)"}, "quantum_efficiency", 0.4),
        ({"det_DC": "0.36 ;(counts pix^-1 hr^-1)"}, "dark_current_per_s", 1e-4),
        ({"det_DC": "0.36 ;(e-/pixel/hour)"}, "dark_current_per_s", 1e-4),
        ({"pitch": "[45, 135] ;(degrees)"}, "sun_angle_deg", (45, 135)),
        ({"pitch": "[45, 135]"}, "schedule", True),
        ({"mission_lifetime": "10 ;(years)"}, "mission_years", 10),
        ({"minvisits": 2}, "max_visits", 6),
        ({"coronagraph1": "''"}, "iwa_lod", 1.125),
        ({"coronagraph1": "''"}, "bandwidth", 0.3),
    ],
)
def test_values_that_depend_on_others(imported, lines, key, value):
    assert imported(changed(**lines))[0][key] == pytest.approx(value, rel=1e-9)


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ({"coronagraph1": "''"}, "give its folder as coronagraph1"),
        ({"coronagraph1": "'elsewhere'"}, "there is no folder"),
        ({"sc_coronagraph1": "'another'"}, "not sc_coronagraph1"),
        ({"nrolls1": 2}, "nothing for nrolls1"),
        ({"det_CIC": 0.01}, "det_CIC is left out"),
        ({"SNR": "[5, 7]"}, "the SNR of 700 nm"),
        ({"sc_det_QE": 0.7, "sc_toverhead_multi": 1.2}, "do not get sc_det_QE."),
        ({"PSF_trunc_ratio": "[0.2, 0.35]"}, "we take 0.35 for all"),
        ({"sc_lambda": "[0.2, 0.9, 0.95]"}, "leaves out 0.2"),
        ({"made_up": 3, "epswarmTrcold": 0.1}, "left out of the study: made_up, epswarmTrcold."),
        ({"toverhead_fixed": "2.33 ;(hr)"}, "toverhead_fixed is read in hr"),
        ({"tsc_limit": "2e6 ;(moons)"}, "'moons', which is no unit that we know"),
        ({"toverhead_fixed": 2.33}, "overhead_days comes to 2.7e-05"),
        ({"det_pixscale_mas": None}, "has no det_pixscale_mas"),
        ({"nexozodis": None}, "has no nexozodis"),
    ],
)
def test_what_we_cannot_model_is_said_and_written(imported, lines, words):
    _, said = imported(changed(**lines))
    assert words in said
    assert words in " ".join(imported.target.read_text("utf-8").replace("#", "").split())


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("x = -2^2 + (1 + 1) * 3", [2]),
        ("a = [1, 2]\nX = [A, 06] * 1.5D1", [15, 30, 90]),
        ("x = [1, $\n  2] ; 'a\n\n# b", [1, 2]),
        ("x = 1\nx = x / 4", [0.25]),
        ("x = !dpi", [math.pi]),
    ],
)
def test_arithmetic(text, value):
    assert parse_definitions(text)["x"].value.tolist() == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (changed(D="open('made', 'w')"), "D: expected text in quotes, numbers or arithmetic"),
        (changed(D="D2 * 2"), "'d2' is not defined above it"),
        (changed(D="9^9^9^9"), "not a finite number"),
        (changed(D="1/0"), "not a finite number"),
        (changed(D="(" * 5000), "expected text in quotes"),
        (changed(D="[6, 8]"), "D: expected one number"),
        (changed(D="'six'"), "D: expected a number"),
        (changed(D=0), "D cannot be used for diameter_m"),
        (changed(IWA="60 ;(mas)"), "IWA: its comment gives the unit 'mas', which cannot be"),
        (changed(pitch=45), "pitch: expected the least and the greatest"),
        (changed(D=""), "it has no value"),
        (changed(Toptical="[0.1, 0.2, 0.3]"), "it has 3 numbers, and lambda has 2"),
        (changed(Toptical=None), "it has no Toptical"),
        (changed(noisefloor_contrast=1e-12), "both noisefloor_PPF and noisefloor_contrast"),
        (changed(starshade1="'shade'"), "this is a starshade"),
        (FILE[: FILE.index("0.7]")], "line 23: lambda: its array is never closed"),
        ("a = [1, 1]\n" + "a = [a, a]\n" * 40, "more than 10,000 numbers"),
        ("name,distance\nA,3\n", "line 1: expected `name = value`"),
        ("", "none of the names of an AYO input file"),
        (b"\x00\x01\x02\xff" * 9 + b"abcdefgh" * 9, "not a text file"),
    ],
    ids=range(20),
)
def test_a_damaged_file(refusal, text, words):
    assert words in refusal(text)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_as_people_save_it(imported, encoding):
    saved = f"; µm\n{FILE}".replace("\n", "\r\n").replace(" = ", "\xa0=\t").encode(encoding)
    assert imported(saved)[0] == imported(FILE)[0]


def test_its_text_stays_text(imported, tmp_path):
    odd = "a: [b\u2028goal: 3 #\x85name: x"
    scenario, _ = imported(changed(coronagraph1=f"'{odd}'"), name="x\ngoal: 1\n.ayo")
    assert scenario["coronagraph"] == str(tmp_path / odd)
    assert not re.search(r"(?m)^(goal|name)", "\n".join(imported.target.read_text().splitlines()))


def test_the_package_is_found_from_another_folder(write, tmp_path, package):
    main(["init", str(target := tmp_path / "a/b/my.yaml"), "--from", write("run.ayo", FILE)])
    assert (tmp_path / load_scenarios(target)[0]["coronagraph"]).samefile(package)


def test_nothing_is_overwritten(write):
    source = write("run.ayo", FILE)
    with pytest.raises(SystemExit, match="exists already"):
        main(["init", source, "--from", source])


def test_the_public_run(imported, inputs):
    text = (inputs / "missions/yield_run.ayo").read_text("utf-8")
    plain, _ = imported(text)
    hwo = Scenario(preset="hwo")
    same = [key for key in EXPECTED if key != "optics_temperature_k"]
    assert [plain[key] for key in same] == pytest.approx([hwo[key] for key in same], rel=1e-4)

    named = f"\ncoronagraph1 = '{inputs / 'yip/eac1_aavc'}'"
    scenario, said = imported(text + named)
    stars, plan = inputs / "missions/target_list.csv", inputs / "missions/observations.csv"
    scored = select_targets(scenario, catalog=stars, plan=plan).total_spectra.item()
    assert scored * 0.2445 / 0.2404 == pytest.approx(22.15, rel=0.003) and "Warning" not in said
