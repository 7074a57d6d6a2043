"""All that the workflow needs from Snakemake and cannot get by its documented means.

Each use of its ``workflow`` object is here, with the reason.
"""

import logging
import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from io import TextIOWrapper
from pathlib import Path
from typing import Any

from depthsearch.capabilities import PRODUCTS
from depthsearch.config.yaml_file import NULLS
from depthsearch.engine.workflow import launch, locations, warm
from depthsearch.engine.workflow.overview import check
from depthsearch.engine.workflow.run import JobInputs, Run
from depthsearch.errors import WARNING, InputError
from depthsearch.io.configuration import load_sweep
from depthsearch.io.datasets.provenance import fingerprint
from depthsearch.jobs.jobs import JobGraph
from depthsearch.jobs.progress import QUIET_VARIABLE
from depthsearch.method.readers.coronagraphs.package import cache
from depthsearch.scenarios.load import sweep_from_plain
from depthsearch.scenarios.sweep import Sweep


@contextmanager
def stopping_on_bad_input() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        print(f"error: {error}", file=sys.stderr, flush=True)
        os._exit(1)  # Snakemake would add a traceback to any exception, even SystemExit


def say(text: str) -> None:
    """Print, in turn with the progress bar if there is one."""
    if QUIET_VARIABLE in os.environ:
        logging.getLogger("snakemake.logging").info(text, extra={"ours": True})
    else:
        print(text, flush=True)


def open_run(workflow: Any, config: Mapping[str, Any]) -> Run:
    if isinstance(sys.stdout, TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # not every terminal has × and ι
    sweep = _sweep(workflow, config)
    os.environ[cache.FOLDER_VARIABLE] = str(Path(".snakemake/depthsearch/packages").absolute())
    # A cluster job reads the Snakefile again, and need not check every scenario's files.
    graph = JobGraph(sweep, PRODUCTS)
    notes = check(graph) if workflow.is_main_process else []
    warnings = [note for note in notes if note.startswith(WARNING)]
    for warning in warnings:  # now, since a run that is up to date says nothing else
        print(warning, file=sys.stderr, flush=True)
    run = Run(graph, notes[len(warnings) :], workflow.modifier.path_modifier.replace_prefix)
    if workflow.is_main_process and workflow.modifier.is_main_snakefile():
        # Cluster jobs are handed these. Give them a copy that the user will not edit.
        workflow.config_settings.configfiles = [run.freeze()]
        workflow.config_settings.config_args = []
    # Under `--sdm conda`, jobs use the environment's Python on this copy of the package.
    in_conda = "conda" in map(str, workflow.deployment_settings.deployment_method)
    os.environ["DEPTHSEARCH_PYTHON"] = "python" if in_conda else sys.executable
    os.environ["DEPTHSEARCH_LAUNCH"] = launch.__file__
    os.environ["DEPTHSEARCH_SCRIPTS"] = str(locations.ROOT / "scripts")
    os.environ.update(warm.NO_HDF5_LOCKS)
    os.environ.pop(launch.WARM_VARIABLE, None)  # a cluster job must run within its own allocation
    # Snakemake takes PYTHONPATH from conda jobs, so each job's command sets it from this.
    os.environ["DEPTHSEARCH_PATH"] = _folder_of_the_package_alone() if in_conda else ""
    return run


def _folder_of_the_package_alone() -> str:
    """The package's own folder may hold other packages, which must not hide the environment's."""
    folder = Path(".snakemake/depthsearch/imports", fingerprint(str(locations.PACKAGE)))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with suppress(FileExistsError):
            (folder / locations.PACKAGE.name).symlink_to(locations.PACKAGE)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None
    return str(folder)


def describe_rule(rules: Any, name: str, about: str) -> None:
    """Give a rule its docstring, which a Snakefile can only spell out."""
    getattr(rules, name).rule.docstring = about


def _sweep(workflow: Any, config: Mapping[str, Any]) -> Sweep:
    """The sweep in ``config``. Where that came from the command line, its files are read again:
    ``config`` has lost their names and folders, and has 030 as 24."""
    files: list[Any] = []
    if workflow.modifier.is_main_snakefile():
        if not workflow.is_main_process:
            return sweep_from_plain(dict(config))  # the copy that open_run made
        named = os.environ.pop(locations.CONFIG_VARIABLE, None)
        files = [named] if named else []
        files += workflow.configfiles
        files = files or [locations.PAPER_CONFIG]
        config = dict(workflow.config_settings.config)
        for word in workflow.config_settings.config_args:
            key, _, typed = word.partition("=")
            if isinstance(config.get(key), int | float):
                config[key] = typed
    elif not config:
        files = [locations.PAPER_CONFIG]
    return load_sweep(files, _with_nulls(config))


def _with_nulls(value: Any) -> Any:
    """`--config` passes null as text."""
    if isinstance(value, Mapping):
        return {key: _with_nulls(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_with_nulls, value))
    return None if value in NULLS else value


def job_inputs(workflow: Any, run: Run, output: str) -> JobInputs:
    """What the input function of the job with this first output should give."""
    if not workflow.is_main_process:
        return run.inputs_as_started(output)
    _begin_before_jobs(workflow, run)
    runs_no_jobs = workflow.execution_settings is None or workflow.dryrun
    if is_making_report() and runs_no_jobs:  # Snakemake would gather whatever files are there
        run.refuse_outdated(output)
    inputs = run.inputs(output)
    # Snakemake may have listed the folder already, as it does when a file is asked for by its path.
    workflow.iocache.exists_local[run.locate(inputs.settings)] = True
    return inputs


def _begin_before_jobs(workflow: Any, run: Run) -> None:
    """Do as `onstart` would, which Snakemake ignores in a module. Call it from an input function,
    so that it adds to the main Snakefile's own `onstart`."""
    if getattr(workflow._onstart, "runs", None) is None:
        _keep_our_hook(workflow)
        theirs = workflow._onstart

        def begin_all(log: Any) -> None:
            outputs = [str(path) for job in workflow.dag.needrun_jobs() for path in job.output]
            with stopping_on_bad_input():
                for each in workflow._onstart.runs:
                    say(each.begin(outputs))
            if os.environ["DEPTHSEARCH_PYTHON"] == sys.executable and (path := warm.start()):
                os.environ[launch.WARM_VARIABLE] = path
            theirs(log)

        workflow._onstart = begin_all
        workflow._onstart.runs = {}
    workflow._onstart.runs[run] = None


def _keep_our_hook(workflow: Any) -> None:
    """`--no-hooks` would skip the lock and leave outdated files. Let it silence only the hooks
    that Snakefiles declare."""
    settings = workflow.execution_settings
    if settings is not None and settings.no_hooks:
        settings.no_hooks = False
        workflow._onstart = workflow._onsuccess = workflow._onerror = lambda log: None


def is_making_report() -> bool:
    """Snakemake does not tell a Snakefile that it was asked for a report."""
    return any(word.partition("=")[0] in ("--report", "--reporter") for word in sys.argv)
