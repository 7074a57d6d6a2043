"""Each real file works as it is, or is refused with a remedy that then works."""

import re

import numpy as np
import pytest

from depthsearch import InputError, Scenario, run_scenario
from depthsearch.config.values import Source
from depthsearch.method.readers.stars.catalog import read_catalog
from tests.helpers import given


@pytest.mark.parametrize(
    ("pattern", "angles"),
    [
        ("hlc_2014*", (3, 10.2)),
        ("hlc_2016*", (3.3, 8.7)),
        ("hlc-2016*", (3.3, 8.7)),
        ("corgietc/*", (3.1, 8.7)),
        ("spc_*", (3, 8.6)),
        ("CGPERF_HLC*", (3.1, 8.9)),
        ("CGPERF_SPC*", (6, 19.6)),
    ],
)
def test_coronagraph_tables(inputs, pattern, angles):
    files = sorted((inputs / "coronagraphs").glob(pattern))
    assert files
    for file in files:
        found = given(coronagraph=file).instrument.coronagraph
        assert tuple(found.separation_lod[[0, -1]]) == angles
        assert found.contrast.min() > 1e-10 and 0.5 < np.median(found.core_area_lod2) < 1.2
        assert run_scenario(coronagraph=file).total_detections > 1


def test_the_middle_jitter_is_recovered_from_the_outer_two(inputs, tmp_path):
    name = "hlc_20140623-139_{}mas_jitter_results_polx.txt"
    for jitter in (0.4, 1.6):
        (tmp_path / f"{jitter}.txt").symlink_to(inputs / "coronagraphs" / name.format(jitter))
    between, measured = (
        given(coronagraph=path, jitter_mas=0.8).read_instrument(True)[0].coronagraph.contrast
        for path in (tmp_path / "{jitter_mas}.txt", inputs / "coronagraphs" / name.format(0.8))
    )
    # The real tables are not exactly linear in σ², but far nearer to that than to linear in σ.
    ends = [np.loadtxt(tmp_path / f"{jitter}.txt", skiprows=1)[3:-1, 3] for jitter in (0.4, 1.6)]
    np.testing.assert_allclose(between, 0.8 * ends[0] + 0.2 * ends[1])
    linear = (2 * ends[0] + ends[1]) / 3
    assert np.abs(between / measured - 1).max() < 0.11 < np.abs(linear / measured - 1).mean()


def test_ayo_export_and_exosims_curves_of_one_design_agree(inputs):
    folder = inputs / "coronagraphs"
    ayo = Scenario().replace(coronagraph=folder / "coronagraph1.csv", diameter_m=7.2)
    with pytest.raises(InputError, match="core_area_lod2"):
        run_scenario(ayo)
    ayo = ayo.replace(core_area_lod2=1.54, iwa_lod=3, owa_lod=25)
    curves = ayo.replace(
        core_throughput=folder / "core_thruput.fits",
        occulter_transmission=folder / "occ_trans.fits",
    )
    first, second = (given(s).instrument.coronagraph.at(15) for s in (ayo, curves))
    np.testing.assert_allclose(first, second, rtol=0.05)


def test_a_fits_curve_without_a_unit(inputs):
    path = inputs / "coronagraphs" / "i_quad100t.fits"
    with pytest.raises(InputError, match=r"has no unit.*arcsec"):
        run_scenario(core_throughput=path)
    row = given(
        core_throughput={"path": path, "units": {"separation": "arcsec"}}
    ).instrument.coronagraph.at(0.2 / 0.04726903)
    assert row.core_throughput == pytest.approx(0.73, rel=1e-4)


def test_limits(inputs):
    folder = inputs / "limits"
    with pytest.raises(InputError, match=r"columns: \{contrast: H_contr_60min_Ltype\}"):
        run_scenario(limits=folder / "GPI_Sirius_Ltype.txt")
    gpi = {"path": folder / "GPI_Sirius_Ltype.txt", "columns": {"contrast": "H_contr_60min_Ltype"}}
    with pytest.raises(InputError, match=r'columns: \{contrast: "356W_contrast"\}'):
        run_scenario(limits=folder / "jwst_nircam_F356W.txt")
    jwst = {"path": folder / "jwst_nircam_F356W.txt", "columns": {"contrast": "356W_contrast"}}
    with pytest.raises(InputError, match="limits in mass"):
        run_scenario(limits=folder / "detlim.dat")
    ranges = [
        (gpi, 1e-7, 1e-5),
        (jwst, 1e-6, 1e-5),
        (folder / "Roman_pred_wideFOVimaging_long_cons.txt", 5e-10, 7e-10),
        (folder / "SPHERE_Vigan.txt", 1e-8, 1e-5),
        (folder / "Roman_pred_imaging_medium_opti.txt", 1e-9, 1e-8),
    ]
    for limits, low, high in ranges:
        found = run_scenario(limits=limits, include=["HIP 32349"] if low > 1e-8 else ["HIP 8102"])
        assert found.total_targets == 1 and low / 2 < found.limit.min() < found.limit.max() < high


def test_the_archive_export_of_exocat_equals_the_built_in(inputs):
    found = run_scenario(catalog=inputs / "catalogs" / "ExoCat1.csv")
    assert found.total_detections == pytest.approx(run_scenario().total_detections.item(), rel=1e-9)


@pytest.mark.parametrize(
    ("name", "size"),
    [("HWOStarList_20240526125022.csv", 164), ("hpiclike.txt", 194), ("HPIC.txt", 12_944)],
)
def test_logarithmic_luminosities_agree_with_magnitudes(inputs, name, size):
    stars, _ = read_catalog(Source(path=str(inputs / "catalogs" / name)))
    from_v = 10 ** (-0.4 * (stars.v_mag - 5 * np.log10(stars.distance / 10) - 4.83))
    sunlike = np.isin(stars.spectral_type, ["F", "G", "K"])
    assert len(stars) == size and 0.8 < np.nanmedian((stars.luminosity / from_v)[sunlike]) < 1.8
    assert (
        "Kept"
        in run_scenario(catalog=inputs / "catalogs" / name, exclude_binaries=False).notes.item()
    )


def test_a_catalogue_without_magnitudes_serves_a_finished_survey(inputs):
    catalog = inputs / "catalogs" / "LTC3.csv"
    with pytest.raises(InputError, match=r"no column for v_mag.*limits"):
        run_scenario(catalog=catalog)
    found = run_scenario(
        catalog=catalog, limits=inputs / "limits" / "Roman_pred_imaging_medium_opti.txt"
    )
    assert found.total_detections > 0 and found.distance.max() < 21


def test_occurrence_tables(inputs):
    dulz = inputs / "occurrence" / "NominalOcc_Radius.csv"
    model = given(occurrence=dulz, radius_earth=[0.4, 20], sma_au=[0.01, 40]).occurrence
    total = np.loadtxt(dulz, delimiter=",", skiprows=1)[:, 0].sum()
    assert model.planets_per_star(["G"]).sum() == pytest.approx(total)
    keys = {"radius_earth": [2, 2.8], "sma_au": [0.001, 1]}
    mulders = given(occurrence=inputs / "occurrence" / "mulders2015.csv", **keys).occurrence
    totals = mulders.planets_per_star(list("FGK")).sum(axis=(1, 2))
    np.testing.assert_allclose(totals, [0.1354, 0.2143, 0.3136], atol=1e-4)


@pytest.mark.parametrize(
    ("name", "detections"),
    [
        ("hlc_20140623-139_0.4mas_jitter_results_polx.txt", 6.55),
        ("spc_20140901-1_0.4mas_jitter_results.txt", 4.90),
        ("CGPERF_SPC_WFB4_200610.csv", 2.45),
    ],
)
def test_speckles_in_the_core_give_an_independent_implementations_totals(inputs, name, detections):
    found = run_scenario(coronagraph=inputs / "coronagraphs" / name)
    assert found.total_detections == pytest.approx(detections, abs=0.005)


def test_the_2016_built_in_takes_the_correction_that_its_tables_do(inputs):
    table = inputs / "coronagraphs/hlc-20160125_0.8mas_jitter_1.0mas_star_results.txt"
    ours, theirs = (
        given(preset="wfirst", jitter_mas=0.8, **keys).instrument.coronagraph.contrast
        for keys in ({}, {"coronagraph": table})
    )
    assert np.median(ours / theirs) == pytest.approx(1, abs=0.02)


def test_hpics_giants_are_counted_and_can_be_left_out(inputs):
    catalog = inputs / "catalogs" / "HPIC.txt"
    assert re.search(
        r"2\d of the 2\d targets are giants", run_scenario(catalog=catalog).notes.item()
    )
    dwarfs = run_scenario(catalog=catalog, luminosity_classes=["V"], contrast_case="constant_wa")
    assert dwarfs.total_targets > 5 and "giants" not in dwarfs.notes.item()


def test_ayos_target_list(inputs):
    stars = given(catalog=inputs / "missions/target_list.csv", include=["HIP 16537", "5"]).stars
    assert list(stars.name) == ["5", "536"] and list(stars.distance) == [1.34749, 3.21978]
