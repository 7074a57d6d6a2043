"""One run of the workflow: the files of its jobs and targets, and how it begins and ends.

Nothing here touches Snakemake. `snakemake_internals.py` calls these methods at the right moments.
"""

import json
import time
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import IO, NamedTuple

from depthsearch.engine.workflow import receipts
from depthsearch.engine.workflow.declared import TARGETS
from depthsearch.engine.workflow.planning import describe_run
from depthsearch.errors import InputError
from depthsearch.io.datasets.atomic import remove_leftovers, write_text
from depthsearch.io.datasets.provenance import fingerprint
from depthsearch.jobs.paths import results_folder
from depthsearch.jobs.product import Job, JobGraph
from depthsearch.notes import Note
from depthsearch.scenarios.load import search_to_plain, sweep_to_plain

STATE_FOLDER = ".snakemake/depthsearch"
"""The folder of the workflow's own working files. They can all be made again."""

_LEFTOVER_SECONDS = 3600
"""The age at which a partial settings file counts as abandoned. Writing one takes milliseconds."""


class JobInputs(NamedTuple):
    """The input files of one job, as paths for a Snakemake rule."""

    settings: str
    """The JSON file of the job's settings: the keys, input hashes and code that it depends on."""
    is_current: bool
    """Whether the job's existing outputs were made from exactly these settings."""
    datasets: list[str]
    """The datasets of earlier jobs that this job reads."""


class WorkflowRun:
    """One run of a sweep by Snakemake, with its jobs and its results folder.

    An `output` argument is the name of a job's output within the results folder, such as
    "depth/all.nc". The paths that are returned for rules start with `results/<name>/`.
    """

    graph: JobGraph
    """The sweep's jobs and their dependencies."""
    notes: list[Note]
    """The notes on the inputs, which are shown before the first job."""
    add_module_prefix: Callable[[str], str]
    """Turns a path in a rule into the real path. They differ in a module that has a `prefix`."""
    results: str
    """The results folder as the rules spell it, `results/<name>`."""
    folder: Path
    """The real path of the results folder."""
    jobs: dict[str, Job]
    """Every job that a target could need, by each of the job's outputs."""

    def __init__(
        self, graph: JobGraph, notes: list[Note], add_module_prefix: Callable[[str], str] = str
    ) -> None:
        """Describe a run. No file is read or written yet."""
        self.graph = graph
        self.sweep = graph.sweep
        self.notes = notes
        self.add_module_prefix = add_module_prefix
        self.results = results_folder(self.sweep.name)
        self.folder = Path(add_module_prefix(f"{self.results}/"))
        self.jobs = graph.jobs
        # Runs of different names share no settings file, even where their jobs are equal.
        self._settings_folder = f"{STATE_FOLDER}/{self.results}"
        self._started_jobs_file = Path(add_module_prefix(f"{self._settings_folder}/started.json"))
        self._lock_file: IO[str] | None = None
        self._outputs_of_this_run: Collection[str] = ()

    def default_outputs(self) -> list[str]:
        """Return the paths of the files that a run makes when no target is named."""
        return self._rule_paths(self.graph.default_outputs())

    def target_outputs(self, target_name: str) -> list[str]:
        """Return the paths of the files that a target such as `table` makes.

        Raises an InputError if this sweep cannot have the target.
        """
        outputs = []
        for target in TARGETS[target_name]:  # several products can add to one target
            outputs += self.graph.target_outputs(target)
        return self._rule_paths(outputs)

    def reported_outputs(self) -> list[str]:
        """Return the paths of the files that Snakemake's report covers when no target is named.

        They are the default outputs, and those of optional targets such as `paper` once made.
        """
        outputs = self.graph.default_outputs()
        for targets in TARGETS.values():
            for target in targets:
                marker = target.reported_once
                if marker in self.jobs and (self.folder / marker).exists():
                    outputs += self.graph.target_outputs(target)
        return self._rule_paths(outputs)

    def _rule_paths(self, outputs: Iterable[str]) -> list[str]:
        """Return the paths that the rules use for some outputs, without repeats."""
        return [f"{self.results}/{output}" for output in dict.fromkeys(outputs)]

    def job(self, output: str) -> Job:
        """Return the job that writes an output, or raise an InputError if there is none."""
        if output not in self.jobs:
            raise InputError(f"{self.results}/{output}: this configuration makes no such file")
        return self.jobs[output]

    def inputs(self, output: str) -> JobInputs:
        """Write the settings file of the job that makes an output, and return the job's inputs.

        Unless the job's outputs are current, the settings file is written afresh with the time in
        it. Snakemake then sees a newer input and reruns the job, even if it has lost its records.
        """
        job = self.job(output)
        settings_file = self._settings_file(job)
        real_path = Path(self.add_module_prefix(settings_file))
        is_current = self._is_current(job)
        if not (is_current and real_path.exists()):
            write_text(real_path, json.dumps({"settings": job.settings, "written": time.time()}))
        return JobInputs(settings_file, is_current, self._source_datasets(job))

    def inputs_as_started(self, output: str) -> JobInputs:
        """Return the inputs that the job for an output had when the run began.

        A job on a cluster node uses these. If it worked out its settings again, it would accept an
        input file that had been edited in the meantime.
        """
        if output not in self._started_settings_files:
            return self.inputs(output)
        datasets = self._source_datasets(self.job(output))
        return JobInputs(self._started_settings_files[output], False, datasets)

    @cached_property
    def _started_settings_files(self) -> dict[str, str]:
        """The settings file of each job that `begin` recorded, by the job's outputs."""
        try:
            return dict(json.loads(self._started_jobs_file.read_text(encoding="utf-8")))
        except OSError:
            return {}

    def _settings_file(self, job: Job) -> str:
        """Return the path of a job's settings file, as the rules spell it."""
        # Each file has a folder of its own. Snakemake lists a folder only once while it plans a
        # run, and would take a file that is added to that folder later for a missing input.
        return f"{self._settings_folder}/{job.fingerprint}/settings.json"

    def _source_datasets(self, job: Job) -> list[str]:
        """Return the paths of the datasets that a job reads, as the rules spell them."""
        return [f"{self.results}/{source.outputs[0]}" for source in job.sources]

    def _is_current(self, job: Job) -> bool:
        """Return whether a job's receipt shows that it last ran with its present settings."""
        return receipts.recorded_fingerprint(self.folder, job.outputs[0]) == job.fingerprint

    def refuse_if_outdated(self, output: str, advice: str) -> None:
        """Raise an InputError if the job for an output has files that other settings made.

        `advice` ends the message, and tells the user what to do.
        """
        job = self.job(output)
        existing = [name for name in job.outputs if (self.folder / name).exists()]
        if existing and not self._is_current(job):
            raise InputError(
                f"{self.folder / existing[0]}: the configuration, an input file or the code has "
                f"changed since this was made. {advice}"
            )

    def write_configuration_copy(self) -> Path:
        """Write the resolved configuration for jobs on other machines, and return its full path."""
        sweep = self.sweep
        configuration = {"name": sweep.name, **sweep_to_plain(sweep), "batch": sweep.batch}
        configuration |= sweep.aim | {"sensitivity": sweep.sensitivity}
        configuration |= {"search": sweep.search and search_to_plain(sweep.search)}
        configuration |= {"budget": sweep.budget}
        name = f"configuration-{fingerprint(configuration)}.json"
        path = Path(self._settings_folder, name).absolute()
        write_text(path, json.dumps(configuration))
        return path

    def begin(self, about_to_write: Collection[str]) -> str:
        """Lock the results folder, move outdated files out of it, and return the text to show.

        `about_to_write` holds the real paths of all the files that Snakemake will now make. It may
        include the files of other workflows, which are ignored.
        """
        self.lock_folder()
        remove_leftovers(self.folder)
        # A dry run of this name takes no lock, and may be writing its settings now.
        remove_leftovers(self._started_jobs_file.parent, _LEFTOVER_SECONDS)

        names = {path.removeprefix(f"{self.folder}/") for path in about_to_write}
        outputs = names & self.jobs.keys()
        self._outputs_of_this_run = outputs
        settings_files = {output: self._settings_file(self.jobs[output]) for output in outputs}
        write_text(self._started_jobs_file, json.dumps(settings_files))

        lines = [describe_run(self.graph, self.notes, with_readings=False)]
        lines += receipts.set_aside_outdated(self.folder, self._expected_fingerprint, outputs)
        write_text(self.folder / "logs" / "inputs.log", describe_run(self.graph, self.notes) + "\n")
        return "\n".join(lines)

    def _expected_fingerprint(self, output: str) -> str | None:
        """Return the fingerprint of the job that makes an output, or None if no job does."""
        return self.jobs[output].fingerprint if output in self.jobs else None

    def lock_folder(self) -> None:
        """Lock the results folder until this process ends, or raise an InputError if it is in use.

        Snakemake's own lock is not used. It would outlive a killed run and block the next one, and
        could not be cleared without unlocking the other runs in the same working folder.
        """
        import fcntl

        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            self._lock_file = (self.folder / ".lock").open("w")
        except OSError as error:
            raise InputError(f"{self.folder}: cannot be written: {error.strerror}") from None
        with suppress(OSError):  # some cluster file systems have no locks
            try:
                fcntl.flock(self._lock_file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                message = f"{self.folder}: another run is using it. Wait, or change `name`."
                raise InputError(message) from None

    def closing_message(self) -> str:
        """Return the text that ends a run: the findings of the steps that ran, and the folder."""
        lines = []
        for step in self.graph.steps:
            has_run = any(name in self._outputs_of_this_run for name in self.graph.jobs_of(step))
            if has_run and step.last_lines:
                lines += ["", *step.last_lines(self.folder)]
        location = f"Results are in {self.folder}/"
        for output in self.jobs:
            if output.endswith(".html") and (self.folder / output).exists():
                location += f"; open {output} there to explore them."
        return "\n".join([*lines, "", location]) if lines else location
