"""One run of the workflow: what its rules ask about their jobs, and its start and end."""

import json
import time
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import IO, NamedTuple

from depthsearch.engine.workflow import receipts
from depthsearch.engine.workflow.declared import TARGETS
from depthsearch.engine.workflow.overview import overview
from depthsearch.errors import InputError
from depthsearch.io.datasets.atomic import remove_leftovers, write_text
from depthsearch.io.datasets.provenance import fingerprint
from depthsearch.jobs.jobs import Job, JobGraph
from depthsearch.jobs.names import results_folder
from depthsearch.scenarios.load import sweep_to_plain

_SETTINGS = ".snakemake/depthsearch"
_LEFTOVER_SECONDS = 3600  # a settings file takes milliseconds to write, so this is ample


class JobInputs(NamedTuple):
    settings: str
    is_current: bool
    """Whether the job's outputs were made from these very settings."""
    datasets: list[str]


class Run:
    def __init__(
        self, graph: JobGraph, notes: list[str], locate: Callable[[str], str] = str
    ) -> None:
        """``locate`` says where a rule's path really is, since a module may have a prefix."""
        self.graph = graph
        self.sweep = graph.sweep
        self.notes = notes
        self.locate = locate
        self.results = results_folder(self.sweep.name)
        self.folder = Path(locate(f"{self.results}/"))
        self.jobs = graph.jobs
        self._settings_folder = f"{_SETTINGS}/{self.results}"
        """Runs of different names share no file, even where their jobs are equal."""
        self._started_jobs = Path(locate(f"{self._settings_folder}/started.json"))
        self._lock: IO[str] | None = None
        self._written: Collection[str] = ()

    def default_outputs(self) -> list[str]:
        return self._in_results(self.graph.default_outputs())

    def target_outputs(self, name: str) -> list[str]:
        parts = map(self.graph.target_outputs, TARGETS[name])
        return self._in_results(output for part in parts for output in part)

    def reported_outputs(self) -> list[str]:
        """The default ones, and those of any target that a report takes in once it is made."""
        outputs = self.graph.default_outputs()
        for target in (each for parts in TARGETS.values() for each in parts):
            if target.reported_once in self.jobs and (self.folder / target.reported_once).exists():
                outputs += self.graph.target_outputs(target)
        return self._in_results(outputs)

    def _in_results(self, outputs: Iterable[str]) -> list[str]:
        return [f"{self.results}/{output}" for output in dict.fromkeys(outputs)]

    def job(self, output: str) -> Job:
        if output not in self.jobs:
            raise InputError(f"{self.results}/{output}: this configuration makes no such file")
        return self.jobs[output]

    def inputs(self, output: str) -> JobInputs:
        """A job's inputs. The first is a file of its settings, which this writes.

        Unless the outputs are current, that file is written afresh with the time in it. Snakemake
        then sees a newer input and reruns the job, even if it has lost its own records.
        """
        job = self.job(output)
        path = self._settings_file(job)
        is_current = self._is_current(job)
        if not (is_current and Path(self.locate(path)).exists()):
            content = {"settings": job.settings, "written": time.time()}
            write_text(Path(self.locate(path)), json.dumps(content))
        return JobInputs(path, is_current, self._datasets(job))

    def inputs_as_started(self, output: str) -> JobInputs:
        """The inputs that a job had when the run began, for a job on another machine.

        If it worked out its own settings, it would take an edited input file for the right one.
        """
        if output not in self._started_settings:
            return self.inputs(output)
        return JobInputs(self._started_settings[output], False, self._datasets(self.job(output)))

    @cached_property
    def _started_settings(self) -> dict[str, str]:
        try:
            return dict(json.loads(self._started_jobs.read_text(encoding="utf-8")))
        except OSError:
            return {}

    def _settings_file(self, job: Job) -> str:
        return f"{self._settings_folder}/{job.fingerprint}.json"

    def _datasets(self, job: Job) -> list[str]:
        return [f"{self.results}/{source.outputs[0]}" for source in job.sources]

    def _is_current(self, job: Job) -> bool:
        return receipts.made_from(self.folder, job.outputs[0]) == job.fingerprint

    def refuse_outdated(self, output: str) -> None:
        """Keep a job's files out of a report if they were made from other settings."""
        job = self.job(output)
        present = [name for name in job.outputs if (self.folder / name).exists()]
        if present and not self._is_current(job):
            raise InputError(
                f"{self.folder / present[0]}: the configuration, an input file or the code has "
                "changed since this was made. Run the target that makes it, then ask for the "
                "report again."
            )

    def freeze(self) -> Path:
        """A copy of the resolved configuration, for jobs that start on other machines."""
        whole = {"name": self.sweep.name, **sweep_to_plain(self.sweep), "batch": self.sweep.batch}
        whole |= self.sweep.aim | {"sensitivity": self.sweep.sensitivity}
        path = Path(self._settings_folder, f"configuration-{fingerprint(whole)}.json").absolute()
        write_text(path, json.dumps(whole))
        return path

    def begin(self, about_to_write: Collection[str]) -> str:
        """Claim the results folder, clear it of outdated files, and say what will run."""
        self._claim_folder()
        remove_leftovers(self.folder)
        # A dry run of this name takes no lock, and may be writing its settings now.
        remove_leftovers(self._started_jobs.parent, _LEFTOVER_SECONDS)

        def expected(output: str) -> str | None:
            return self.jobs[output].fingerprint if output in self.jobs else None

        names = {path.removeprefix(f"{self.folder}/") for path in about_to_write}
        ours = names & self.jobs.keys()
        self._written = ours
        started = {name: self._settings_file(self.jobs[name]) for name in ours}
        write_text(self._started_jobs, json.dumps(started))
        moved = receipts.set_aside(self.folder, expected, ours)
        said = [overview(self.graph, self.notes, with_readings=False), *moved]
        write_text(self.folder / "logs" / "inputs.log", overview(self.graph, self.notes) + "\n")
        return "\n".join(said)

    def _claim_folder(self) -> None:
        """The lock ends with this process. Snakemake's own would outlive a kill and block the next
        run, and could not be cleared without unlocking other runs in the same folder."""
        import fcntl

        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            self._lock = (self.folder / ".lock").open("w")
        except OSError as error:
            raise InputError(f"{self.folder}: cannot be written: {error.strerror}") from None
        with suppress(OSError):  # some cluster file systems have no locks
            try:
                fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                message = f"{self.folder}: another run is using it. Wait, or change `name`."
                raise InputError(message) from None

    def end(self) -> str:
        """What this run's steps have to say, and where the outputs are."""
        lines = []
        for step in self.graph.steps:
            is_made = any(output in self._written for output in self.graph.jobs_of(step))
            if is_made and step.last_lines:
                lines += ["", *step.last_lines(self.folder)]
        where = f"Results are in {self.folder}/"
        for page in (output for output in self.jobs if output.endswith(".html")):
            if (self.folder / page).exists():
                where += f"; open {page} there to explore them."
        return "\n".join([*lines, "", where]) if lines else where
