"""Jobs run in the conda environment, and find this copy of the package there."""

import pandas as pd
import pytest
import yaml

from tests.conftest import ROOT, total


def test_the_environment_names_only_conda_forge():
    assert yaml.safe_load((ROOT / "envs/environment.yaml").read_text())["channels"] == [
        "conda-forge"
    ]


@pytest.mark.conda
def test_a_small_study(project):
    config = project.configure(preset="wfirst")
    words = ["--snakefile", ROOT / "Snakefile", "--cores", 2, "--sdm", "conda"]
    output = project.command(*words, "--configfile", config, program="snakemake")
    assert "Activating conda environment" in output
    (row,) = pd.read_csv(project.results() / "table.csv").itertuples()
    assert row.total_detections == total(preset="wfirst") and row.total_targets == 50
    assert (project.results() / "index.html").exists()
    assert (project.results() / "figures/depth.png").exists()
