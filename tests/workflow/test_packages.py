"""Yield input packages and bands, through the whole workflow."""

import shutil

import pandas as pd
import pytest

from depthsearch import open_dataset
from tests.packages import images, write_package
from tests.studies import study_files

pytestmark = pytest.mark.slow
BANDS = {"wavelength_nm": [400, 550, 900], "optics_throughput": [0.2, 0.4, 0.6]}
STUDY = {
    "stars": {"catalog": "stars.csv", "stellar_diameters": "resolved"},
    "instrument": {"diameter_m": 4, "detection_bands": BANDS},
    "survey": {"allocation": "max_yield", "max_visits": 2, "total_days": 6},
    "grid": {"sma_bins": 12, "radius_bins": 5},
}


def test_a_sweep_of_packages_reruns_only_what_a_changed_file_feeds(project):
    study_files(project.folder)
    dim = write_package(project.folder / "dim", offax_psf=images()["offax_psf"] / 2)
    shutil.make_archive(dim, "zip", dim)
    project.configure(**STUDY, sweep={"coronagraph": ["airy/", "dim.zip"]})
    assert "Read dim.zip: a yield input package of 1.0 MB" in project.command("check", "study.yaml")
    project.command("run", "study.yaml")
    bright, faint = project.detections()
    assert bright > faint
    assert (project.results() / "figures/coronagraph.png").exists()
    curves = open_dataset(project.results() / "coronagraphs.nc").design_throughput
    assert curves[0].values == pytest.approx(2 * curves[1].values)
    assert '"label":"dim.zip"' in (project.results() / "index.html").read_text("utf-8")

    write_package(project.folder / "airy", sky_trans=images()["sky_trans"] / 2)
    remade = project.remade()
    assert "selection/coronagraph=airy.nc" in remade and not any("dim" in path for path in remade)


@pytest.mark.parametrize("sweep", [{}, {"wavelength_nm": [600], "detection_bands": [BANDS]}])
def test_visits_record_their_wavelengths_and_give_the_same_result_as_a_plan(project, sweep):
    study_files(project.folder)
    project.run(project.configure(**STUDY, sweep=sweep))
    visits = pd.read_csv(project.results() / "visits.csv")
    column = "visit_wavelength_nm" if sweep else "wavelength_nm"
    assert visits.columns[-1] == column and set(visits[column]) <= {400, 550, 900}
    survey = {"plan": "results/study/visits.csv"}
    project.run(project.configure("again", **STUDY | {"survey": survey}, sweep=sweep))
    assert project.detections("again") == pytest.approx(project.detections(), rel=1e-6)
