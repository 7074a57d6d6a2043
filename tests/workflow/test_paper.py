"""The paper from scratch, batched so that fewer jobs start."""

import base64
import hashlib
import re
import shutil

import pytest
import xarray as xr

from depthsearch.engine.workflow import locations
from depthsearch.paper.tables.printed import SWEEP

pytestmark = pytest.mark.slow


@pytest.fixture
def editable(project):
    """A copy of the package and its workflow, which the test may edit."""
    package = project.folder / "copy" / "depthsearch"
    shutil.copytree(locations.PACKAGE, package)
    for folder in ("config", "envs", "profiles", "scripts", "workflow"):
        shutil.copytree(locations.ROOT / folder, package / "bundle" / folder)
    shutil.copy(locations.ROOT / "Snakefile", package / "bundle")
    return package


def test_the_paper_is_whole_repeatable_and_restyled_without_computing(
    project, editable, monkeypatch
):
    monkeypatch.setenv("PYTHONPATH", str(editable.parent))
    project.configure(
        preset="paper",
        sweep={key: list(values) for key, values in SWEEP.items()},
        batch=["jitter_mas", "post_processing"],
    )
    project.run("study.yaml", "paper")
    paper = project.results() / "paper"
    for kind in ("pdf", "png"):
        assert sorted(int(file.name[7:9]) for file in paper.glob(f"figure_*.{kind}")) == list(
            range(1, 19)
        )
        assert (paper / f"table.{kind}").exists()
    findings = (paper / "findings.md").read_text()
    scores = [abs(float(score)) for score in re.findall(r"± [\d.]+ \| +([-+][\d.]+)", findings)]
    assert len(scores) == 18 and max(scores) < 3.5
    assert re.findall(r"\| +(yes|no) \|", findings) == ["yes"] * 5
    table = (project.results() / "table.md").read_text()
    assert table.count("Converged detections") == 3 and "For science use the converged" in table
    readme = (locations.ROOT / "README.md").read_text(encoding="utf-8")
    quoted = re.findall(r"\| (\d\.\d\d) \(", readme)
    assert sorted(quoted) == sorted(f"{total:.2f}" for total in project.detections()[-6:])

    project.run("study.yaml", "--report", "report.html")
    report = (project.folder / "report.html").read_text()
    shown = [*project.results().glob("figures/*.png"), *paper.glob("*.png")]
    assert all(base64.b64encode(file.read_bytes()).decode() in report for file in shown)
    assert not re.search(r"<(script|link)[^>]+(src|href)=[\"']http", report)

    def contents():
        files = (
            f for f in project.results().rglob("*") if f.suffix in (".pdf", ".png", ".csv", ".md")
        )
        return {file: hashlib.sha256(file.read_bytes()).digest() for file in files}

    before, study = contents(), xr.load_dataset(paper / "contrast_study/summary.nc")
    assert study.sizes["contrast"] == 21
    with (editable / "report" / "figures" / "depthsearch.mplstyle").open("a") as style:
        style.write("# an edit that changes no pixel\n")
    remade = project.remade("paper")
    assert len(remade) == 2 * (18 + 1 + 10) and all(file[-3:] in ("pdf", "png") for file in remade)
    assert contents() == before
    rules = ("compare_metrics", "check_survey", "tabulate_densities", "select_targets")
    assert "paper/completeness.nc" in project.remade("paper", "--forcerun", *rules)
    assert contents() == before
