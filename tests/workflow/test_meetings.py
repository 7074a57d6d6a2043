"""Faults that lay where two features met."""

import csv
import json
import os
import re
import shutil
import subprocess
from itertools import product

import pytest

from depthsearch import run_scenario
from depthsearch.method.reporting.columns import OF_A_REGION, region_prefix
from depthsearch.report.columns import names_of
from depthsearch.summary.tables.columns import COLUMNS
from tests.conftest import total
from tests.workflow.in_process import plan_run, run_job

STARS = (
    "name,distance_pc,V,B-V,spectral_type,luminosity_lsun\nA,4,3,0.7,G8V,0.5\nB,5,4,0.8,K1V,0.4\n"
)
SMALL = {"preset": "wfirst", "stars": {"catalog": "stars.csv"}, "grid": {"sma_bins": 8}}


@pytest.fixture
def made(project, write, monkeypatch):
    """The text of one output of a small study."""
    monkeypatch.chdir(project.folder)
    write("stars.csv", STARS)

    def made(output, **sections):
        run = plan_run(project.configure(**SMALL, **sections))
        run_job(run, output)
        return (run.folder / output).read_text("utf-8")

    return made


def test_a_region_with_a_spread_and_rates_that_have_no_errors(made):
    planets = {"occurrence": "kepler_like", "occurrence_sigma": 0.3, "regions": ["cold_jovian"]}
    (row,) = csv.DictReader(made("table.csv", planets=planets).splitlines())
    assert float(row["cold_jovian_detections"]) > 0
    assert row["cold_jovian_occurrence_error_minus"] == ""


@pytest.mark.parametrize("name", ["total", "converged"])
def test_a_regions_name_replaces_no_column(made, name):
    planets = {"regions": [{"name": name, "radius_earth": [8, 16]}]}
    (row,) = csv.DictReader(made("table.csv", planets=planets).splitlines())
    found = run_scenario("study.yaml")
    assert float(row["total_detections"]) == found.total_detections
    assert float(row[f"region_{name}_detections"]) == found.region_detections
    markdown = made("table.md", planets=planets)
    assert "Converged detections" not in markdown and f"the region '{name}' start with" in markdown


def test_no_regions_and_designs_can_share_a_column():
    stems = ["total", "converged", "count", "a", "a_frequency", "a_poisson", "chance_of"]
    regions = [mark + stem for mark, stem in product(["", "region_", "region_region_"], stems)]
    swept = ["a_frequency", "region_a_frequency_low"]
    own = [region_prefix(each, swept) + name for each in regions for name in names_of(OF_A_REGION)]
    names = [*names_of(COLUMNS), *swept, *own]
    assert len(set(names)) == len(names)


def test_the_headline_names_its_design_and_speaks_of_the_others(made, write):
    write("limits.csv", "sep_arcsec,contrast\n0.1,1e-8\n1.5,3e-10\n")
    designs = {"Planned": {"diameter_m": 4}, "Finished": {"limits": "limits.csv", "detected": 1}}
    page = made("index.html", goal=1, sweep={"kind": designs})
    answer = re.search(r'id="overall">(.*)</p>', page)[1]
    assert re.search("per star for kind = Finished.*kind = Planned.*the goal of 1", answer)
    planned, finished = json.loads(re.search(r'id="view">(.*?)</script>', page)[1])["headlines"]
    assert planned.startswith("Expect") and finished.startswith("With 1 found")


def test_a_file_that_is_asked_for_by_its_path_is_made_at_once(project, write):
    write("stars.csv", STARS)
    for snr in (5, 7):
        project.run(project.configure(**SMALL, survey={"snr": snr}), "results/study/table.csv")
        assert project.detections() == [total(scenario=project.folder / "study.yaml")]


@pytest.mark.slow
def test_a_full_disk_is_called_that(project, write):
    write("stars.csv", STARS)
    disk = project.folder / "results"
    disk.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=1m", "tmpfs", disk]
    if os.geteuid() or subprocess.run(mount, capture_output=True).returncode:
        pytest.skip("needs the right to mount a small disk")
    try:
        project.run(project.configure(**SMALL), "--until", "select_targets")
        (disk / "filling").write_bytes(bytes(shutil.disk_usage(disk).free))
        output = project.run(fails=True)
    finally:
        subprocess.run(["umount", disk], check=True)
    assert "No space left on device" in output and "killed" not in output
