"""An edit to any module reruns the jobs that use it, because every step declares its code."""

import sys
from pathlib import Path

import pytest

from depthsearch import Scenario
from depthsearch.capabilities import CAPABILITIES
from depthsearch.jobs import code
from depthsearch.jobs.code import PACKAGE, SCIENCE, code_version, source_files
from depthsearch.jobs.running import RunningJob
from depthsearch.scenarios.sweep import Sweep
from tests.helpers import graph_of
from tests.studies import KINDS, study_files


def files_run_by(work):
    """The package's files whose functions are called. To import a module is not to use it."""
    called = set()

    def record(frame, event, argument):
        called.add(frame.f_code)

    work()  # so that the imports are done
    for name, module in list(sys.modules.items()):
        for function in vars(module).values() if name.startswith("depthsearch.") else ():
            if hasattr(function, "cache_clear") and "jobs" not in function.__module__:
                function.cache_clear()
    previous = sys.gettrace()
    sys.settrace(record)
    try:
        work()
    finally:
        sys.settrace(previous)
    return {path for each in called if (path := Path(each.co_filename)).is_relative_to(PACKAGE)}


def is_a_declaration(file):
    """Other capabilities' keys and steps act on a job only through its settings and sources."""
    return file.relative_to(PACKAGE).parts[1:2] in [("keys.py",), ("steps.py",)]


@pytest.mark.slow
@pytest.mark.parametrize(
    "kind", ["published", "package", "spreads", "plan", "flown", "scheduled", "epochs", "map"]
)
def test_every_file_that_a_job_runs_is_in_its_declared_code(kind, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study_files(tmp_path)
    base = Scenario(**KINDS[kind])
    sweep = Sweep(base, {"occurrence_factor": (1.0, 2.0)}, goal=1, sensitivity=("sma_bins",))
    graph = graph_of(sweep)
    checked = set()

    def run(job):
        for source in job.sources:
            if not (tmp_path / source.outputs[0]).exists():
                run(source)

        def work():
            job.step.run(RunningJob(dict(job.settings), tmp_path))

        if job.step in checked:
            return work()
        checked.add(job.step)
        undeclared = files_run_by(work) - source_files(job.code)
        assert [file for file in undeclared if not is_a_declaration(file)] == [], job.step.name

    for output in graph.default_outputs():
        if not (tmp_path / output).exists():
            run(graph.jobs[output])
    assert checked >= {step for step in graph.default_steps if graph.jobs_of(step)}


def test_every_file_but_the_interfaces_is_in_some_jobs_code():
    graph = graph_of(Sweep(Scenario(preset="paper")))
    steps = [(step, product) for product in graph.products for step in product.steps]
    covered = set().union(*(source_files(step.code.using(by.capability)) for step, by in steps))
    interfaces = {
        "api",
        "archive",
        "engine",
        "importers",
        "cli.py",
        "questions.py",
        "plot.py",
        "__main__.py",
    }
    missed = set(PACKAGE.rglob("*.py")) - covered
    assert {file.relative_to(PACKAGE).parts[0] for file in missed} <= interfaces


@pytest.fixture
def edit(monkeypatch):
    """Pretend that one file has been edited, and no other."""
    unedited = code._hash_of_file

    def edit(file):
        def hash_of(other):
            return b"edited" if other == str(file) else unedited(other)

        monkeypatch.setattr(code, "_hash_of_file", hash_of)
        code_version.cache_clear()

    yield edit
    code_version.cache_clear()


def test_an_edit_to_any_science_module_changes_the_version(edit):
    science = SCIENCE.using(*CAPABILITIES)
    versions = {code_version(science)}
    for file in source_files(science):
        edit(file)
        versions.add(code_version(science))
    assert len(versions) == 1 + len(source_files(science))


@pytest.mark.parametrize(
    ("file", "rerun", "kept"),
    [
        ("method/results.py", ["select_targets", "aggregate", "write_page"], []),
        ("numerics/units.py", ["select_targets", "time_known_planets"], []),
        ("known_planets/results.py", ["time_known_planets", "make_schedule"], ["compute_depth"]),
        ("scheduling/results.py", ["make_schedule", "aggregate"], ["time_known_planets"]),
        ("report/figures/depthsearch.mplstyle", ["schedule"], ["aggregate", "write_tables"]),
        ("summary/page/page.css", ["write_page"], ["write_tables", "schedule"]),
    ],
)
def test_an_edit_reruns_the_jobs_that_use_the_file_and_no_others(file, rerun, kept, edit, write):
    scenario = Scenario(schedule=True, known_planets=write("planets.csv", ""))

    def fingerprints():
        return {job.step.name: job.fingerprint for job in graph_of(Sweep(scenario)).jobs.values()}

    before = fingerprints()
    assert (PACKAGE / file).exists()
    edit(PACKAGE / file)
    after = fingerprints()
    assert [step for step in rerun + kept if before[step] != after[step]] == rerun


@pytest.mark.parametrize("folder", ["numerics", "method", "missions", "io"])
def test_code_in_a_new_subfolder_counts(folder, tmp_path, monkeypatch):
    (tmp_path / folder / "new").mkdir(parents=True)
    (tmp_path / folder / "new" / "idea.py").write_text("SPEED = 1\n")
    monkeypatch.setattr(code, "PACKAGE", tmp_path)
    monkeypatch.setattr(code, "_files_in", code._files_in.__wrapped__)
    assert source_files.__wrapped__(SCIENCE) == {tmp_path / folder / "new" / "idea.py"}
