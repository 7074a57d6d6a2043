"""Snakemake's other modes and options keep results and configuration in step.

These tests reach most of what `snakemake_internals.py` relies on, so they are also run on the
oldest supported Snakemake.
"""

import io
import re

import pytest

from depthsearch.engine.workflow.quiet_log import ProfileLineFilter
from tests.conftest import ROOT, total

SMALL = {"preset": "wfirst", "grid": {"sma_bins": 9}}


def configure(project, snr):
    return project.configure(survey={"snr": snr}, **SMALL)


@pytest.mark.slow
def test_touch_refuses_outdated_results_and_moves_nothing(project):
    project.run(configure(project, snr=5))
    before = project.stamps()
    refused = project.run(configure(project, snr=7), "table", "--touch", fails=True)
    assert "error: results/study/table.csv" in refused and "Run without `--touch`" in refused
    assert project.stamps() == before and not project.results("study.outdated").exists()

    project.run(configure(project, snr=5), "table", "--touch", "--forceall")
    touched = project.stamps()
    assert touched.keys() == before.keys() and all(touched[file] > before[file] for file in before)
    assert not project.results("study.outdated").exists()
    assert project.remade() == set()


@pytest.mark.slow
def test_touch_before_any_run_makes_nothing(project):
    assert "not touched" in project.run(configure(project, snr=5), "table", "--touch")
    assert not project.stamps()


@pytest.mark.slow
def test_a_report_that_a_profile_asks_for_takes_no_outdated_file(project, write):
    write("reporting/config.yaml", "report: report.html")
    report = project.folder / "report.html"
    arguments = ("study.yaml", "table", "--profile", "reporting")
    project.run(configure(project, snr=5))
    before = project.stamps()
    configure(project, snr=7)
    refused = project.run(*arguments, fails=True)
    assert "results/study/table.csv" in refused and "has changed since" in refused
    assert not report.exists() and project.stamps() == before

    configure(project, snr=5)
    assert "Report created" in project.run(*arguments)
    assert report.exists()


@pytest.mark.slow
def test_a_snakefile_knows_of_a_report_however_it_is_asked_for(project, write):
    """The default target then takes in optional ones, such as `paper`."""
    write("reporting/config.yaml", "report: report.html")
    write(
        "Snakefile",
        "from depthsearch.engine.workflow.snakemake_internals import is_making_report\n"
        "rule all:\n"
        "    input: lambda wildcards: print('report:', is_making_report()) or []\n",
    )
    assert "report: False" in project.command("--summary", program="snakemake")
    assert "report: True" in project.command("--profile", "reporting", program="snakemake")


@pytest.mark.slow
def test_a_silenced_run_of_files_named_by_path_still_sets_outdated_files_aside(project):
    """Naming a file makes Snakemake list folders before all the settings files are written."""
    output = project.run(configure(project, snr=5), "results/study/table.csv")
    assert "profile" not in output and output.count("1 scenario in 3 jobs") == 1
    configure(project, snr=7)
    output = project.run("study.yaml", "results/study/table.csv", "--no-hooks", "--quiet", "all")
    assert "Moved" in output and project.stamps("study.outdated")
    assert project.detections() == [total(preset="wfirst", sma_bins=9, snr=7)]


@pytest.mark.slow
def test_a_failed_job_is_described_once_in_its_own_words(project):
    project.run(configure(project, snr=5), "--until", "select_targets")
    (project.results() / "selection/all.nc").write_text("damaged")
    output = project.run(fails=True)
    assert output.count("Failed to make results/study/depth/all.nc") == 1
    assert output.count("results/study/selection/all.nc: damaged dataset") == 1
    assert "Exiting because" not in output and "non-zero exit status" not in output


def test_only_the_profile_line_is_dropped_from_standard_error():
    stream = io.StringIO()
    filtered = ProfileLineFilter(stream)
    print("Using workflow specific profile p for setting default arguments.", file=filtered)
    print("error: no such profile", file=filtered, flush=True)
    print(file=filtered)
    assert stream.getvalue() == "error: no such profile\n\n"


def test_the_snakefile_and_the_package_ask_for_the_same_oldest_snakemake():
    (in_package,) = re.findall(
        r'"snakemake\[reports]>=([\d.]+),', (ROOT / "pyproject.toml").read_text()
    )
    assert f'min_version("{in_package}")' in (ROOT / "workflow/rules/common.smk").read_text()
