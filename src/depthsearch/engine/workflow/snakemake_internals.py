"""Connect a run to Snakemake. Every use of Snakemake's undocumented parts is listed here.

Snakemake documents little of its `workflow` object, so `pyproject.toml` allows only the range of
versions that has been tested. None of Snakemake's functions, hooks or caches is replaced.

Two things are written:

- `workflow.config_settings.configfiles` and `.config_args`. Snakemake hands these to cluster jobs,
  which read the Snakefile again. They are pointed at a copy of the configuration, so that the user
  can edit or delete the original during a run.
- `rules.<name>.rule.docstring`. A Snakefile can only spell out a docstring, but most rules come
  from a loop, and `--list-rules` should describe them too.

These are only read:

- `workflow.configfiles`, `workflow.config_settings.config` and `.config_args`. The merged `config`
  has lost the files' names and folders, and has turned the text 030 into the number 24.
- `workflow.modifier.base_snakefile` and `.path_modifier`. A Snakefile is not told whether it is a
  module, nor which `prefix` its paths get.
- `workflow.is_main_process`. A cluster job must not check every input again or take the lock.
- `workflow.deployment_settings.deployment_method`. Under conda, jobs use another Python.
- `workflow.dryrun` and `workflow.touch`. Neither mode may move a result.
- `workflow.dag.needrun_jobs()`. A file that the user has edited is moved only if a job is about to
  overwrite it.
- The moment of the log event `RUN_INFO` on the logger "snakemake.logging": after planning, and
  before the first job. The results folder is locked and cleared then. The documented `onstart`
  would not do, because Snakemake skips it in a module and under `--no-hooks`.
- The parsed arguments in the calling frame `args_to_api`. A Snakefile is not told that a report is
  wanted, and a profile can ask for one. This only decides whether the report takes in optional
  targets such as `paper`. Outdated files are kept out of it by a documented `category` function.

`quiet_log.py` is a logger plugin, which is documented. But it is registered by a call and not by
being installed, so that plain `snakemake` does not change. It also recognises a few of Snakemake's
messages by their words, to show or hide them.
"""

import inspect
import logging
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from io import TextIOWrapper
from pathlib import Path
from typing import Any

from snakemake_interface_logger_plugins.common import LogEvent

from depthsearch.config.yaml_file import NULLS
from depthsearch.engine.workflow import launch, locations
from depthsearch.engine.workflow.declared import PRODUCTS
from depthsearch.engine.workflow.fork_server import NO_HDF5_LOCKS, start_fork_server
from depthsearch.engine.workflow.planning import check_run
from depthsearch.engine.workflow.run import STATE_FOLDER, JobInputs, WorkflowRun
from depthsearch.errors import InputError
from depthsearch.io.configuration import load_sweep
from depthsearch.io.datasets.provenance import fingerprint
from depthsearch.jobs.product import JobGraph
from depthsearch.jobs.progress import QUIET_VARIABLE
from depthsearch.method.readers.coronagraphs.package import cache
from depthsearch.notes import Level
from depthsearch.own_physics.tabulate import with_functions_tabulated
from depthsearch.scenarios import made_tables
from depthsearch.scenarios.load import sweep_from_plain
from depthsearch.scenarios.sweep import Sweep

_SNAKEMAKE_LOGGER = logging.getLogger("snakemake.logging")
"""The logger through which Snakemake sends all its messages and events."""

_TOUCH_ADVICE = "`--touch` cannot make it current. Run without `--touch` to make it again."
"""The end of the error for an outdated file under `--touch`."""


class SnakemakeSession:
    """The link between one reading of the Snakefile and the run that its `config` describes."""

    run: WorkflowRun
    """The run's jobs and results folder."""

    def __init__(self, workflow: Any, config: Mapping[str, Any]) -> None:
        """Read and check the configuration, and set up the environment of the jobs.

        `workflow` and `config` are the Snakefile's variables of those names. Raises an InputError
        if the configuration or an input file cannot be used.
        """
        self._workflow = workflow
        self._is_module = workflow.modifier.base_snakefile is not None
        self._uses_conda = "conda" in map(str, workflow.deployment_settings.deployment_method)
        self._has_jobs = False  # a parent workflow may need nothing from this module
        self._has_begun = False

        if isinstance(sys.stdout, TextIOWrapper):
            sys.stdout.reconfigure(errors="replace")  # not every terminal has × and ι
        os.environ[cache.FOLDER_VARIABLE] = str(Path(STATE_FOLDER, "packages").absolute())
        os.environ[made_tables.FOLDER_VARIABLE] = str(Path(STATE_FOLDER, "tables").absolute())
        sweep = self._read_sweep(config)
        if workflow.is_main_process:  # a cluster job is given the tables, and runs no user's code
            sweep = with_functions_tabulated(sweep)
        graph = JobGraph(sweep, PRODUCTS)

        # A cluster job reads the Snakefile again, and need not check every scenario's files.
        notes = check_run(graph) if workflow.is_main_process else []
        for note in notes:
            if note.level is Level.WARNING:  # now, since a run that is up to date never begins
                print(note, file=sys.stderr, flush=True)
        other_notes = [note for note in notes if note.level is not Level.WARNING]
        self.run = WorkflowRun(graph, other_notes, workflow.modifier.path_modifier.replace_prefix)

        if workflow.is_main_process:
            _SNAKEMAKE_LOGGER.addHandler(_RunInfoListener(self._begin_run))
            if not self._is_module:
                # Cluster jobs are handed these. Give them a copy that the user will not edit.
                workflow.config_settings.configfiles = [self.run.write_configuration_copy()]
                workflow.config_settings.config_args = []
        _set_job_environment(self._uses_conda)

    def _read_sweep(self, config: Mapping[str, Any]) -> Sweep:
        """Return the sweep that the Snakefile's `config` describes, or else the paper's sweep.

        Files that were named on the command line are read again, because `config` has lost their
        names and folders, and has the text 030 as the number 24.
        """
        workflow = self._workflow
        if self._is_module:
            return load_sweep([] if config else [locations.PAPER_CONFIG], _parse_nulls(config))
        if not workflow.is_main_process:
            return sweep_from_plain(dict(config))  # the copy that the main process wrote

        command_file = os.environ.pop(locations.CONFIG_VARIABLE, None)
        files = [command_file] if command_file else []
        files += workflow.configfiles
        # Take numbers in `--config` as they were typed, so that name=1.10 stays "1.10".
        overrides = dict(workflow.config_settings.config)
        for argument in workflow.config_settings.config_args:
            key, _, typed_value = argument.partition("=")
            if isinstance(overrides.get(key), int | float):
                overrides[key] = typed_value
        return load_sweep(files or [locations.PAPER_CONFIG], _parse_nulls(overrides))

    def job_inputs(self, first_output: str) -> JobInputs:
        """Return a job's inputs for its rule's input function, given the job's first output.

        Under `--touch`, raises an InputError if the job's files are outdated. Receipts decide what
        is current, so a new date on such a file would achieve nothing.
        """
        if not self._workflow.is_main_process:
            return self.run.inputs_as_started(first_output)
        self._has_jobs = True
        if self._workflow.touch:
            self.run.refuse_if_outdated(first_output, _TOUCH_ADVICE)
        return self.run.inputs(first_output)

    def _begin_run(self) -> None:
        """Prepare the results folder and the fork server, once, if jobs are about to run."""
        workflow = self._workflow
        if self._has_begun or not self._has_jobs or workflow.dryrun:
            return
        self._has_begun = True
        with stopping_on_bad_input():
            if workflow.touch:  # no job runs, so nothing is moved or announced
                self.run.lock_folder()
                return
            outputs = [str(path) for job in workflow.dag.needrun_jobs() for path in job.output]
            show_message(self.run.begin(outputs))
        if not self._uses_conda and (socket_path := start_fork_server()):
            os.environ[launch.FORK_SERVER_VARIABLE] = socket_path


class _RunInfoListener(logging.Handler):
    """A log handler that calls a function when Snakemake announces the jobs that it has planned."""

    def __init__(self, on_run_info: Callable[[], None]) -> None:
        """Keep the function to call. Snakemake waits for it before starting any job."""
        super().__init__()
        self._on_run_info = on_run_info

    def emit(self, record: logging.LogRecord) -> None:
        """Call the function if a log record is the event `RUN_INFO`."""
        if getattr(record, "event", None) == LogEvent.RUN_INFO:
            self._on_run_info()


@contextmanager
def stopping_on_bad_input() -> Iterator[None]:
    """If the block raises an InputError, print its message and end the process at once."""
    try:
        yield
    except InputError as error:
        print(f"error: {error}", file=sys.stderr, flush=True)
        os._exit(1)  # Snakemake would add a traceback to any exception, even SystemExit


def show_message(text: str) -> None:
    """Print a message for the user, in its turn with the progress bar if there is one."""
    if QUIET_VARIABLE in os.environ:
        _SNAKEMAKE_LOGGER.info(text, extra={"is_from_depthsearch": True})  # see quiet_log.py
    else:
        print(text, flush=True)


def describe_rule(rules: Any, rule_name: str, description: str) -> None:
    """Set the docstring of a rule that a loop has made. `rules` is the Snakefile's variable."""
    getattr(rules, rule_name).rule.docstring = description


def is_making_report() -> bool:
    """Return whether Snakemake was asked for a report, on the command line or by a profile."""
    frame = inspect.currentframe()
    while frame is not None and frame.f_code.co_name != "args_to_api":
        frame = frame.f_back
    arguments = frame.f_locals.get("args") if frame else None
    return bool(getattr(arguments, "reporter", None))  # `--report` sets this too


def _set_job_environment(uses_conda: bool) -> None:
    """Set the environment variables that each job's command reads (workflow/rules/common.smk)."""
    # Under `--sdm conda`, jobs use the environment's Python on this copy of the package.
    os.environ["DEPTHSEARCH_PYTHON"] = "python" if uses_conda else sys.executable
    os.environ["DEPTHSEARCH_LAUNCH"] = launch.__file__
    os.environ["DEPTHSEARCH_SCRIPTS"] = str(locations.ROOT / "scripts")
    os.environ.update(NO_HDF5_LOCKS)
    # A cluster job must run within its own allocation, and not in the login node's fork server.
    os.environ.pop(launch.FORK_SERVER_VARIABLE, None)
    # Snakemake removes PYTHONPATH from conda jobs, so each job's command sets it from this.
    os.environ["DEPTHSEARCH_PATH"] = _make_import_folder() if uses_conda else ""


def _make_import_folder() -> str:
    """Make a folder for PYTHONPATH that holds only a link to this package, and return its path.

    The folder in which the package really lies may hold other packages, which would hide those of
    the conda environment.
    """
    folder = Path(STATE_FOLDER, "imports", fingerprint(str(locations.PACKAGE)))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with suppress(FileExistsError):
            (folder / locations.PACKAGE.name).symlink_to(locations.PACKAGE)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None
    return str(folder)


def _parse_nulls(value: Any) -> Any:
    """Return a configuration value with None for each "null", which `--config` passes as text."""
    if isinstance(value, Mapping):
        return {key: _parse_nulls(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_parse_nulls(item) for item in value]
    return None if value in NULLS else value
