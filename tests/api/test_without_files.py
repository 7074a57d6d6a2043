"""Tables in memory, and summaries in place of scenarios."""

import pandas as pd
import pytest
import xarray as xr
from astropy import units as u
from astropy.coordinates import SkyCoord
from astropy.table import QTable, Table

import depthsearch as ds
from depthsearch.jobs.stages import Stage

SMALL = ds.Scenario(preset="wfirst", sma_bins=12, radius_bins=5)
STARS = pd.DataFrame(
    {"name": ["A", "B"], "distance_pc": [4.0, 6], "v_mag": [3.0, 4], "spectral_type": "G2V"}
)


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))


@pytest.fixture
def selections(monkeypatch):
    """The SNR of each scenario whose targets are chosen."""
    chosen, run = [], Stage.run

    def counted(stage, inputs, *others, **more):
        chosen.extend([inputs.scenario["snr"]] * (stage.name == "selection"))
        return run(stage, inputs, *others, **more)

    monkeypatch.setattr(Stage, "run", counted)
    return chosen


def total(**keys):
    return ds.run_scenario(SMALL, **keys).total_detections.item()


def test_a_table_gives_what_its_file_does(write):
    expected = total(catalog=write("stars.csv", STARS.to_csv(index=False)))
    with_units = QTable.from_pandas(STARS.drop(columns="distance_pc"))
    with_units["distance"] = ([4, 6] * u.pc).to(u.lyr)
    for table in (STARS, STARS.set_index("name"), Table.from_pandas(STARS), with_units):
        assert total(catalog=table) == pytest.approx(expected)
    assert total(catalog={"path": STARS.rename(columns={"v_mag": "x"}), "columns": {"v_mag": "x"}})


def test_positions_as_a_sky_coordinate():
    table = QTable.from_pandas(STARS)
    table["place"] = SkyCoord([10, 200], [5, -60], unit="deg")
    plain = STARS.assign(ra_deg=[10, 200], dec_deg=[5, -60])
    assert total(catalog=table, zodi="by_latitude") == total(catalog=plain, zodi="by_latitude")


def test_other_keys_take_tables(write):
    curve = pd.DataFrame({"separation_lod": [2, 12], "contrast": [2e-9, 1e-9]})
    assert total(contrast=curve) == total(contrast=write("c.csv", curve.to_csv(index=False)))
    names = ["tau Cet", "Procyon"]
    assert total(include=pd.DataFrame({"star": names})) == total(include=names)
    albedo = {"sma_au": [1, 5], "values": [0.1, 0.5]}
    assert total(albedo=pd.DataFrame(albedo)) == total(albedo=albedo)


def test_a_table_is_known_by_its_content():
    first = SMALL.replace(catalog=STARS)
    assert first == SMALL.replace(catalog=STARS.copy())
    assert first != SMALL.replace(catalog=STARS.assign(v_mag=5))


def test_tables_can_be_swept():
    tables = [STARS, STARS.iloc[:1]]
    designs = Table({"label": ["Small", "Large"], "diameter_m": [2.37, 4] * u.m})
    summary = ds.run_sweep(SMALL, sweep={"catalog": tables, "design": designs}, progress=False)
    large = summary.total_detections.sel(design="Large").values
    assert large == pytest.approx([total(catalog=each, diameter_m=4) for each in tables])


def test_a_slice_is_a_scenario():
    sweep = {"snr": [5, 7], "design": {"Small": {}, "Large": {"diameter_m": 4}}}
    summary = ds.run_sweep(SMALL, sweep=sweep, progress=False)
    listed = ds.list_targets(summary.sel(snr=7, design="Large"))
    xr.testing.assert_equal(listed, ds.list_targets(SMALL, snr=7, diameter_m=4))
    with pytest.raises(ds.InputError, match="it sweeps design"):
        ds.list_targets(summary.sel(snr=7))


def test_a_label_chooses_a_swept_value(write):
    write("all.csv", STARS.to_csv(index=False))
    one = write("one.csv", STARS.iloc[:1].to_csv(index=False))
    text = "{preset: wfirst, sweep: {catalog: [all.csv, {path: one.csv, label: Nearest}]}}"
    study = write("study.yaml", text)
    with pytest.raises(ds.InputError, match=r"as in catalog='all\.csv'"):
        ds.select_targets(study)
    assert ds.select_targets(study, catalog="all.csv").star.size == 2
    chosen = ds.select_targets(study, catalog="Nearest")
    xr.testing.assert_equal(chosen, ds.select_targets(preset="wfirst", catalog=one))


def test_a_stored_dataset_finds_its_files_from_another_folder(selections, tmp_path, monkeypatch):
    study, notebook = tmp_path / "study", tmp_path / "notebook"
    (study / "results").mkdir(parents=True)
    monkeypatch.chdir(study)
    STARS.to_csv("stars.csv", index=False)
    made = ds.run_sweep(SMALL, catalog="stars.csv", sweep={"snr": [5, 7]}, progress=False)
    made.to_netcdf("results/summary.nc")
    ds.select_targets(made.sel(snr=5)).to_netcdf("results/targets.nc")
    expected = ds.list_targets(made.sel(snr=7))
    deeper = ds.compute_depth(ds.open_dataset("results/targets.nc"), albedo=0.2)

    notebook.mkdir()
    monkeypatch.chdir(notebook)
    STARS.iloc[:1].to_csv("stars.csv", index=False)  # another file of the same name
    summary = ds.open_dataset("../study/results/summary.nc")
    xr.testing.assert_equal(ds.list_targets(summary.sel(snr=7)), expected)
    targets = ds.open_dataset("../study/results/targets.nc")
    xr.testing.assert_equal(ds.compute_depth(targets, albedo=0.2), deeper)
    selections.clear()
    ds.run_sweep("../study/results/summary.nc", sweep={"snr": [5, 7, 9]}, progress=False)
    assert selections == [9]


def test_only_new_scenarios_are_computed(selections, tmp_path):
    summary = ds.run_sweep(SMALL, sweep={"snr": [5, 7]}, progress=False)
    whole = ds.run_sweep(SMALL, sweep={"snr": [4, 7, 5]}, progress=False)
    summary.to_netcdf(tmp_path / "summary.nc")
    for earlier in (summary, tmp_path / "summary.nc"):
        selections.clear()
        xr.testing.assert_equal(
            ds.run_sweep(earlier, sweep={"snr": [4, 7, 5]}, progress=False), whole
        )
        assert selections == [4]


@pytest.mark.parametrize("what", ["code", "file"])
def test_all_is_computed_after_a_change(selections, write, what):
    path = write("stars.csv", STARS.to_csv(index=False))
    summary = ds.run_sweep(SMALL, catalog=path, sweep={"snr": [5]}, progress=False)
    if what == "code":
        summary.attrs["code_hash"] = "another"
    else:
        write("stars.csv", STARS.iloc[:1].to_csv(index=False))
    selections.clear()
    with pytest.warns(ds.InputWarning, match="every scenario is computed again"):
        ds.run_sweep(summary, sweep={"snr": [5, 7]}, progress=False)
    assert selections == [5, 7]


def test_nothing_new_shows_no_progress_bar(capsys):
    ds.run_sweep(ds.run_sweep(SMALL, sweep={"snr": [5]}, progress=False))
    assert not capsys.readouterr().err


def test_a_key_that_a_summary_did_not_use_is_kept_for_later():
    summary = ds.run_sweep(SMALL, rayleigh_sigma=0.5, progress=False)
    wider = ds.run_sweep(summary, eccentricity="rayleigh", progress=False)
    assert wider.total_detections == pytest.approx(
        total(eccentricity="rayleigh", rayleigh_sigma=0.5)
    )
