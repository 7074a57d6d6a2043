import tracemalloc
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray as xr
from astropy import units

from depthsearch import InputError, Scenario, convolve_occurrence, open_dataset, run_scenario
from depthsearch.io.datasets import netcdf
from depthsearch.io.datasets.variables import FORMAT_VERSION, VARIABLES, flatten
from depthsearch.paper.density_curves import tabulate_densities
from depthsearch.scenarios.keys import KEYS
from tests.helpers import results

ATTRS = {"format_version": FORMAT_VERSION}


def store(path, records):
    axes = {"seed": list(range(len(records)))}
    netcdf.write(
        path, axes, (({"seed": at}, record) for at, record in enumerate(records)), lambda: ATTRS
    )


@pytest.mark.parametrize("whole", [0, 200_000], ids=["in chunks", "held whole"])
def test_scenarios_that_differ_in_every_dimension_come_back_as_they_were(
    tmp_path, write, monkeypatch, whole
):
    monkeypatch.setattr(netcdf, "_HELD_WHOLE", whole)
    own = write(
        "l.csv",
        (
            "star,r_as,contrast\nHIP 8102,0.1,1e-9\nHIP 8102,1,1e-9\nHIP 57,0.2,1e-9\nHIP 57,"
            "0.3,1e-9\nHIP 57,2,1e-8\n"
        ),
    )
    changes = [
        {"limits": own},
        {},
        {"kappa": 0.5},
        {"iwa_lod": 4, "sma_bins": 7, "regions": ["exo_earth"]},
        {"spectral_types": ["A", "K"]},
    ]
    scenarios = [Scenario().replace(**keys) for keys in changes]
    for stage in zip(*map(results, scenarios), strict=True):
        records = list(map(flatten, stage))
        store(tmp_path / "all.nc", records)
        with netcdf.opened(tmp_path / "all.nc") as stored:
            for at, record in enumerate(records):
                back = stored.read({"seed": at})
                for name, values in record.items():
                    np.testing.assert_array_equal(back[name], values, name)
        assert xr.load_dataset(tmp_path / "all.nc").sizes["seed"] == len(changes)


@pytest.fixture
def dataset(tmp_path):
    store(tmp_path / "depth.nc", [flatten(results()[1])])
    return tmp_path / "depth.nc"


@pytest.mark.parametrize("damage", ["empty", "cut", "text", "flipped"])
def test_a_damaged_dataset_is_named(dataset, damage):
    data = dataset.read_bytes()
    middle = len(data) - 12_000
    flipped = data[:middle] + bytes([data[middle] ^ 1]) + data[middle + 1 :]
    dataset.write_bytes(
        {"empty": b"", "cut": data[:middle], "text": b"hello" * 99, "flipped": flipped}[damage]
    )
    with pytest.raises(InputError, match=r"depth\.nc: damaged"):
        open_dataset(dataset)
    with pytest.raises(InputError, match=r"depth\.nc: damaged"), netcdf.opened(dataset) as stored:
        stored.read({"seed": 0})


def test_a_later_format_is_refused(dataset):
    with netCDF4.Dataset(dataset, "a") as file:
        file.format_version = FORMAT_VERSION + 1
    with pytest.raises(InputError, match="later depthsearch"):
        open_dataset(dataset)


def test_a_failed_write_leaves_the_earlier_file(dataset):
    before = dataset.read_bytes()
    with pytest.raises(KeyError):
        store(dataset, [{"no such variable": 1}])
    assert dataset.read_bytes() == before and list(dataset.parent.iterdir()) == [dataset]


def test_memory_does_not_grow_with_the_scenarios(tmp_path):
    record = flatten(results()[1])

    def peak(count):
        tracemalloc.start()
        store(tmp_path / "many.nc", [record] * count)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(400) - peak(40) < 0.05 * 360 * record["depth"].nbytes


def test_a_dataset_from_python_can_be_saved_and_opened(tmp_path):
    result = run_scenario(regions=["cold_jovian"])
    result.to_netcdf(tmp_path / "mine.nc")
    xr.testing.assert_identical(open_dataset(tmp_path / "mine.nc"), result)


def test_datasets_of_format_1_open_whole():
    """These files were stored by the first release, and must never be written again."""
    folder = Path(__file__).with_name("format_1")
    selection, mapped, summary = (
        open_dataset(folder / f"{name}.nc") for name in ("selection", "depth", "summary")
    )
    assert selection.limit.dims == ("star", "separation") and selection.selected.dtype == bool
    assert summary.depth.dims == ("jitter_mas", "spectral_type", "radius", "sma")
    assert summary.total_targets.sel(jitter_mas=0.4) == selection.selected.sum() == 3
    again = convolve_occurrence(mapped)
    for name in ("detections", "region_detections"):
        np.testing.assert_allclose(again[name], summary[name].sel(jitter_mas=0.4), rtol=1e-9)


def test_every_unit_is_one_that_astropy_parses_and_no_convention_is_claimed(tmp_path):
    result = run_scenario(preset="paper", regions=["cold_jovian"])
    assert "Conventions" not in result.attrs
    written = [v.output.unit for v in VARIABLES.values() if v.output.unit]
    for key in KEYS:
        netcdf.write(tmp_path / "a.nc", {key: [1.0]}, [({key: 0}, {"days_used": 1})], lambda: ATTRS)
        written.append(open_dataset(tmp_path / "a.nc")[key].units)
    written += [v.attrs.get("units", "") for v in tabulate_densities().variables.values()]
    assert units.Unit("mag arcsec-2") in set(map(units.Unit, written))
