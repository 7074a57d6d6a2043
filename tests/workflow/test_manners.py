"""The workflow behaves like any other: as a module, beside other profiles, and with --config."""

import base64

import pytest

from tests.conftest import ROOT, total

PARENT = """
configfile: "parent.yaml"

module first:
    snakefile: {snakefile!r}
    config: config["first"]

module second:
    snakefile: {snakefile!r}
    config: {{"name": "study", "survey": {{"snr": 9}}}}
    prefix: "other"

use rule * from first as first_*
use rule * from second as second_*

rule both:
    default_target: True
    input: "results/study/table.csv", "other/results/study/summary.nc"

onstart:
    print("the parent starts")
"""


@pytest.mark.slow
def test_modules_take_their_own_configuration_and_keep_their_folder_current(project, write):
    write("Snakefile", PARENT.format(snakefile=str(ROOT / "Snakefile")))
    project.configure("parent", first={"name": "study", "sweep": {"jitter_mas": [0.5]}}, theirs=1)
    assert "the parent starts" in project.command("-c2", program="snakemake")
    assert project.detections() == [total(jitter_mas=0.5)]
    assert (project.folder / "other/results/study/selection/all.nc").exists()
    project.configure("parent", first={"name": "study", "preset": "wfirst"})
    assert "Moved" in project.command("-c2", program="snakemake")
    assert project.detections() == [total(preset="wfirst")]
    assert "Nothing to be done" in project.command("-c2", program="snakemake")
    project.configure("parent", first={"name": "study", "sweep": {"snr": [6]}})
    output = project.command("-c2", "--no-hooks", program="snakemake")
    assert "Moved" in output and "the parent starts" not in output


@pytest.mark.slow
def test_no_hooks_still_sets_outdated_files_aside(project):
    project.run(project.configure(sweep={"snr": [5]}))
    project.run(project.configure(sweep={"snr": [6]}), "table", "--no-hooks")
    assert not any("snr=5" in file for file in project.stamps())
    assert any("snr=5" in file for file in project.stamps("study.outdated"))


@pytest.mark.slow
def test_a_report_takes_no_outdated_file(project):
    report = project.folder / "report.html"
    words = ("study.yaml", "table", "--report", report.name)
    project.run(project.configure(survey={"snr": 5}))
    before = project.stamps()
    project.configure(survey={"snr": 7})
    refused = project.run(*words, fails=True)
    assert "results/study/table.csv" in refused and "has changed since" in refused
    assert not report.exists() and project.stamps() == before

    project.run(*words, "--report-after-run")
    assert project.detections() == [total(snr=7)]
    report.unlink()
    project.run(*words)
    table = (project.results() / "table.csv").read_bytes()
    assert base64.b64encode(table).decode() in report.read_text()


@pytest.mark.slow
def test_a_modules_dry_run_plans_its_own_sweep(project, write):
    write("Snakefile", PARENT.format(snakefile=str(ROOT / "Snakefile")))
    project.configure("parent", first={"name": "study", "sweep": {"snr": [6]}})
    output = project.command("-n", program="snakemake")
    assert "results/study/selection/snr=6.nc" in output and "results/paper" not in output
    assert not (project.folder / "results").exists()


@pytest.mark.slow
def test_other_profiles_nulls_and_names_that_snakemake_would_expand(project, write):
    write("profiles/default/config.yaml", "executor: none-such")
    write("default/notes.txt", "")
    project.configure(name="study", survey={"limits": "missing.csv"})
    project.run("study.yaml", "table", "--config", "survey={limits: null, snr: 07}", "name=<b>")
    assert project.detections("%3Cb>") == [total(snr=7)]
    assert "results/1.10/" in project.command("run", "--", "-n", "table", "--config", "name=1.10")
