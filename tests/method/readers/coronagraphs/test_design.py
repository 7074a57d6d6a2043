import numpy as np
import pytest
from astropy.io import fits

from depthsearch import InputError
from tests.helpers import given

LOD = 550e-9 / 2.4 * 206264.806247
CONSTANTS = {"core_throughput": 0.1, "core_area_lod2": 1.0, "occulter_transmission": 0.5}


def load(**keys):
    return given(**keys).instrument.coronagraph


def krist(contrast, peak="other"):
    rows = [
        (2, 0, 0.2),
        (2.5, contrast, 0.09),
        (3, contrast, 0.11),
        (6, contrast, 0.2),
        (9, contrast, 0.1),
        (10, contrast, 0.05),
    ]
    lines = [f"  {x}  {x * 0.05:.4f}  1e-12  {c}  {t}  0.002  0.0025  0.3" for x, c, t in rows]
    return "\n".join(
        [f" r(lam/D) r(arcsec) I contrast core_thruput {peak} area(sq_arcsec) occ_trans", *lines]
    )


def test_krist_table_has_default_working_angles_and_its_own_lambda_over_d(write):
    found = load(coronagraph=write("k.txt", krist(1e-9)), diameter_m=8)
    np.testing.assert_allclose(
        found[:5], [[3, 6, 9], [1e-9] * 3, [0.11, 0.2, 0.1], [1] * 3, [0.3] * 3]
    )


def test_jitter_between_tables_is_linear_in_its_square(write):
    write("a [b]/k_0.5.txt", krist(1e-9 + 0.25e-9))
    pattern = write("a [b]/k_2.txt", krist(1e-9 + 4e-9)).replace("k_2", "k_{jitter_mas}")
    np.testing.assert_allclose(load(coronagraph=pattern, jitter_mas=1).contrast, 2e-9)
    with pytest.raises(InputError, match=r"3 mas is outside these tables, which are for 0\.5, 2"):
        load(coronagraph=pattern, jitter_mas=3)


def test_ayo_export_with_a_comma_in_a_heading(write):
    heading = (
        "Sep (l/D),Contrast (for a point source),Noise floor (point source, 1 sigma),"
        "Core throughput,Skytrans"
    )
    path = write("ayo.csv", f"{heading}\n2,1e-10,3e-12,0.2,0.4\n8,2e-11,7e-13,0.3,0.5\n")
    with pytest.raises(InputError, match="set `core_area_lod2`"):
        load(coronagraph=path)
    expected = [[2, 8], [1e-10, 2e-11], [0.2, 0.3], [1.5, 1.5], [0.4, 0.5]]
    np.testing.assert_allclose(
        load(coronagraph={"path": path, "core_area_lod2": 1.5})[:5], expected
    )


@pytest.mark.parametrize(
    ("content", "units"),
    [
        (f"sep_arcsec,contrast\n{3 * LOD},1e-8\n{9 * LOD},1e-9\n", {}),
        (f"r (mas),dmag\n{3e3 * LOD},20\n{9e3 * LOD},22.5\n", {}),
        ("λ/D,my curve\n3,1e-8\n9,1e-9\n", {}),
        ("3 20\n9 22.5\n", {"separation": "lod", "contrast": "dmag"}),
    ],
)
def test_two_column_curves_in_any_unit(write, content, units):
    found = load(coronagraph={"path": write("c.txt", content), "units": units}, **CONSTANTS)
    np.testing.assert_allclose(found[:2], [[3, 9], [1e-8, 1e-9]])


def test_fits_curves_either_way_round_share_their_rows(tmp_path):
    for name, data in {
        "c": [[2, 5, 9], [1e-9, 4e-9, 4e-9]],
        "t": [[3, 0.2], [7, 0.4], [12, 0.4]],
    }.items():
        fits.writeto(tmp_path / f"{name}.fits", np.array(data), fits.Header({"UNITS": "LAMBDA/D"}))
    keys = CONSTANTS | {"contrast": tmp_path / "c.fits", "core_throughput": tmp_path / "t.fits"}
    expected = [[3, 5, 7, 9], [2e-9, 4e-9, 4e-9, 4e-9], [0.2, 0.3, 0.4, 0.4]]
    np.testing.assert_allclose(load(coronagraph="constant", **keys)[:3], expected)


def test_an_edited_file_is_read_again(write):
    for contrast in (1e-9, 2e-9):
        assert load(coronagraph=write("k.txt", krist(contrast))).contrast[0] == contrast


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"iwa_lod": 2}, "iwa_lod: 2 λ/D is outside the data, which run from 3 to 10.2"),
        ({"iwa_lod": 8, "owa_lod": 5}, "must be less than owa_lod"),
        ({"coronagraph": "constant", "contrast": 1e-9}, "give core_throughput, core_area_lod2"),
        ({"coronagraph": "constant", "contrast": 1e-9, **CONSTANTS}, "needs iwa_lod and owa_lod"),
        ({"contrast": 0}, "contrast: input should be greater than 0"),
        ({"wavelength_nm": 1600}, "wavelength_nm"),
    ],
)
def test_impossible_instruments(keys, message):
    with pytest.raises(InputError, match=message):
        load(**keys)


@pytest.mark.parametrize(
    ("spacing", "factor", "told"), [(0.25, 1.6, "about 1.60"), (0.1, 1.36, "resampled")]
)
def test_contrast_relative_to_the_peak_becomes_light_in_the_core(write, spacing, factor, told):
    """With pixels of 0.25 λ/D the core has 16, and 16 × 0.002 / 0.02 is 1.6."""
    rows = [f"{x},{x * 0.05},1e-9,0.02,0.002,0.0025,0.3" for x in 3 + spacing * np.arange(9)]
    heading = "r_lam_D,r_as,contrast,coreThruput,PSFpeak,area_sq_arcsec,occTrans"
    path = write("perf.csv", "\n".join([heading, *rows]))
    for keys in ({"coronagraph": path}, {"coronagraph": path, **CONSTANTS}, {"contrast": path}):
        inputs = given(**keys)
        np.testing.assert_allclose(inputs.instrument.coronagraph.contrast, factor * 1e-9)
        assert any(told in str(note) for note in inputs.notes)
    tabulated = given(coronagraph=path).read_instrument(as_tabulated=True)[0]
    np.testing.assert_allclose(tabulated.coronagraph.contrast, 1e-9)


def test_steps_gaps_and_a_starshades_transmission(write):
    rows = "3,2e-9,0.5\n5,2e-9,1.04\n5,1e-9,1.04\n6,0,1\n7,1e-9,1\n9,1e-9,1\n"
    path = write("c.csv", "r_lod,contrast,occ_trans\n" + rows)
    inputs = given(coronagraph=path, core_throughput=0.1, core_area_lod2=0.0025)
    found = inputs.instrument.coronagraph.at(np.array([4.999, 5.001, 6]))
    np.testing.assert_allclose(found.contrast, [2e-9, 1e-9, 1e-9])
    assert found.occulter_transmission.max() > 1.03
    notes = "\n".join(map(str, inputs.notes))
    assert "contrast has no data on line 5" in notes and "0.0025 is not plausible" in notes


def test_a_fits_curve_that_exosims_calls_unitless_is_in_lambda_over_d(tmp_path):
    data = np.array([[3, 5, 9], [1e-9, 4e-9, 4e-9]])
    fits.writeto(tmp_path / "c.fits", data, fits.Header({"UNITS": "unitless"}))
    np.testing.assert_allclose(
        load(coronagraph="constant", contrast=tmp_path / "c.fits", **CONSTANTS)[:2], data
    )
