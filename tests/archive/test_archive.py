"""An archive rebuilds its study elsewhere, with the original and the cache deleted."""

import json
import shutil
import zipfile

import pandas as pd
import pytest

import depthsearch as ds
from tests.conftest import Project
from tests.studies import study_files

pytestmark = pytest.mark.slow
PHYSICS = """\
import numpy as np
def hazy(beta): return np.cos(beta / 2) ** 4 + 0.3 * (beta / np.pi) ** 8
def glint(separation_lod, wavelength_nm, star): return 0.01 * star.v_mag / separation_lod
"""


@pytest.fixture
def author(tmp_path, monkeypatch):
    """A study whose inputs lie outside its folder: files, a package, a pattern and functions."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "author/cache"))
    (data := tmp_path / "author/my data & more").mkdir(parents=True)
    (folder := tmp_path / "author/work").mkdir()
    study_files(data)
    (data / "my_physics.py").write_text(PHYSICS)
    (folder / "stars.csv").write_text((data / "other_stars.csv").read_text())
    for jitter in (0.2, 0.8):
        (data / f"contrast_{jitter}.csv").write_text(f"r_lod,contrast\n2,{jitter}e-9\n12,1e-10\n")
    rows = [f"D{n},{5 + n / 20},{data / 'rates.csv' if n % 2 else ''}" for n in range(52)]
    (data / "designs.csv").write_text("\n".join(["label,snr,occurrence", *rows]))
    project = Project(folder)
    project.data = data
    return project


def rebuilt(author, tmp_path, monkeypatch):
    """Archive the author's study, delete all that is the author's, and run the archive."""
    author.command("archive", "study.yaml")
    referee = Project(tmp_path / "referee")
    with zipfile.ZipFile(author.folder / "study.zip") as archive:
        archive.extractall(referee.folder)
    shutil.rmtree(tmp_path / "author")
    for file in (path for path in referee.folder.rglob("*") if path.is_file()):
        assert tmp_path.name.encode() not in file.read_bytes(), file
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "empty cache"))
    assert "Ran " not in referee.command("run", "study.yaml")
    original = referee.folder / "original_results"
    for file in [*original.glob("*.csv"), *original.glob("*.md"), *original.glob("figures/*.png")]:
        assert file.read_bytes() == (referee.results() / file.relative_to(original)).read_bytes(), (
            file
        )
    return referee


def test_files_packages_patterns_and_functions_are_rebuilt(author, tmp_path, monkeypatch):
    data = author.data
    coronagraphs = [
        str(data / "airy"),
        {"path": "hwo-vortex", "contrast": str(data / "contrast_{jitter_mas}.csv")},
    ]
    author.configure(
        goal=1,
        instrument={"diameter_m": 4, "extra_noise": f"{data}/my_physics.py:glint"},
        survey={"allocation": "max_metric", "total_days": 6},
        planets={"phase_function": "../my data & more/my_physics.py:hazy"},
        sweep={"catalog": ["stars.csv", str(data / "stars.csv")], "coronagraph": coronagraphs},
    )
    referee = rebuilt(author, tmp_path, monkeypatch)
    table = pd.read_csv(referee.results() / "table.csv")
    assert table.total_detections.nunique() == 4
    assert (referee.folder / "functions/my_physics.py").read_text() == PHYSICS
    pins = (referee.folder / "requirements.txt").read_text()
    stored = ds.open_dataset(referee.folder / "original_results/summary.nc")
    versions = json.loads(stored.package_versions)
    assert all(f"{name}=={versions[name]}\n" in pins for name in ("matplotlib", "plotly", "numpy"))
    again = ds.run_scenario(stored.isel(catalog=1, coronagraph=1))
    assert again.total_detections == pytest.approx(table.total_detections[3])


def test_a_long_table_of_designs_is_rebuilt(author, tmp_path, monkeypatch):
    sweep = {"design": str(author.data / "designs.csv")}
    stars = {"catalog": "stars.csv"}
    author.configure(
        preset="wfirst", stars=stars, sweep=sweep, batch=["design"], grid={"sma_bins": 9}
    )
    referee = rebuilt(author, tmp_path, monkeypatch)
    assert len(pd.read_csv(referee.results() / "table.csv")) == 52


def test_an_edited_function_reruns_only_if_its_table_changed(author):
    physics = author.data / "my_physics.py"
    author.configure(preset="wfirst", planets={"phase_function": f"{physics}:hazy"})
    author.command("run", "study.yaml", "--", "table")
    selection = (author.results() / "selection/all.nc").stat().st_mtime_ns
    before = author.detections()
    physics.write_text(f"{PHYSICS}# A comment.\n")
    assert "up to date" in author.command("run", "study.yaml", "--", "table")
    physics.write_text(PHYSICS.replace("** 4", "** 6"))
    author.command("run", "study.yaml", "--", "table")
    assert author.detections() < before
    assert (author.results() / "selection/all.nc").stat().st_mtime_ns == selection


def test_it_overwrites_only_its_own_archive_and_refuses_edited_results(author):
    author.configure(preset="wfirst", stars={"catalog": "stars.csv"})
    (author.folder / "study.zip").write_text("mine")
    assert "is not an archive of this study" in author.command("archive", "study.yaml", fails=True)
    assert (author.folder / "study.zip").read_text() == "mine"
    assert "run first" in author.command("archive", "study.yaml", "--output", "other.zip")
    assert "run first" not in author.command("archive", "study.yaml", "--output", "other.zip")
    (author.results() / "table.csv").write_text("better numbers")
    refusal = author.command("archive", "study.yaml", "--output", "other.zip", fails=True)
    assert "table.csv changed after the run" in refusal
