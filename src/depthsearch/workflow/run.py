"""One run of the workflow: what its rules ask about their jobs, and its start and end."""

import json
import time
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import IO, NamedTuple

from depthsearch.config.load import sweep_to_plain
from depthsearch.config.sweep import Sweep
from depthsearch.errors import InputError
from depthsearch.paper import printed
from depthsearch.pipeline.names import results_folder
from depthsearch.report.sensitivity import sensitivity_lines
from depthsearch.store.atomic import remove_leftovers, write_text
from depthsearch.store.netcdf import opened
from depthsearch.store.provenance import fingerprint
from depthsearch.workflow import receipts
from depthsearch.workflow.jobs import (
    EXPONENTS,
    KNOWN,
    KNOWN_TABLES,
    PAGE,
    SENSITIVITY,
    Job,
    default_tables,
    list_jobs,
)
from depthsearch.workflow.overview import overview

_SETTINGS = ".snakemake/depthsearch"
_FINDINGS = "paper/findings.md"
_LEFTOVER_SECONDS = 3600  # a settings file takes milliseconds to write, so this is ample
# What a run prints at its end should fit on about one screen.
_MAX_TABLE_LINES = 45
_MAX_REQUIREMENT_LINES = 12
_MAX_NOTES = 5
_SHOWN_NOTES = ("- No targets", "- With method", "- Warning: the count", "- Chances are")


class JobInputs(NamedTuple):
    settings: str
    is_current: bool
    """Whether the job's outputs were made from these very settings."""
    datasets: list[str]


class Run:
    def __init__(self, sweep: Sweep, notes: list[str], locate: Callable[[str], str] = str) -> None:
        """``locate`` says where a rule's path really is, since a module may have a prefix."""
        self.sweep, self.notes, self._locate = sweep, notes, locate
        self.results = results_folder(sweep.name)
        self.folder = Path(locate(f"{self.results}/"))
        self.jobs = list_jobs(sweep)
        self._settings_folder = f"{_SETTINGS}/{self.results}"
        """Runs of different names share no file, even where their jobs are equal."""
        self._started_jobs = Path(locate(f"{self._settings_folder}/started.json"))
        self._lock: IO[str] | None = None
        self._written: Collection[str] = ()

    def outputs(self, *prefixes: str) -> list[str]:
        return [f"{self.results}/{path}" for path in self.jobs if path.startswith(prefixes)]

    def default_outputs(self) -> list[str]:
        return self.page_outputs() + self.outputs("figures/")

    def page_outputs(self) -> list[str]:
        """The page, and the tables that it links to."""
        return self.outputs(PAGE, *default_tables(self.sweep, self.jobs))

    def sensitivity_outputs(self) -> list[str]:
        if not self.sweep.sensitivity:
            raise InputError("the target `sensitivity` needs that key, as in `sensitivity: all`")
        return self.outputs(SENSITIVITY, "figures/sensitivity")

    def known_planet_outputs(self) -> list[str]:
        if not self.sweep.has_known_planets:
            raise InputError(
                "the target `known_planets` needs that key under `planets`, and an instrument in "
                "place of `limits`"
            )
        return self.outputs(KNOWN, *KNOWN_TABLES, "figures/known_planet")

    def paper_outputs(self) -> list[str]:
        if not printed.is_paper_sweep(self.sweep.axes):
            axes = ", ".join(f"{key}: {_listed(values)}" for key, values in printed.SWEEP.items())
            raise InputError(f"the target `paper` needs the paper's sweep: `sweep: {{{axes}}}`")
        return self.outputs("paper/")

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
        if not (is_current and Path(self._locate(path)).exists()):
            content = {"settings": job.settings, "written": time.time()}
            write_text(Path(self._locate(path)), json.dumps(content))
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

    def has_made_paper(self) -> bool:
        """Whether the folder holds the paper, and this sweep is one that makes it."""
        return _FINDINGS in self.jobs and (self.folder / _FINDINGS).exists()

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
        return "\n".join([overview(self.sweep, self.notes), *moved])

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
        """The tables that this run made, and where the outputs are."""
        where = f"Results are in {self.folder}/"
        if (self.folder / PAGE).exists():
            where += f"; open {PAGE} there to explore them."
        lines = self._table() if "table.md" in self._written else []
        if SENSITIVITY in self._written:
            with opened(self.folder / EXPONENTS) as exponents:
                lines += ["", *sensitivity_lines(exponents)]
        return "\n".join([*lines, "", where]) if lines else where

    def _table(self) -> list[str]:
        text = (self.folder / "table.md").read_text(encoding="utf-8")
        main, *others = text.split("\n## ")
        lines = ["", *_table_lines(main, _MAX_TABLE_LINES)]
        for section in others:
            heading = section.partition("\n")[0]
            if heading.startswith("Requirements"):
                lines += ["", heading, *_table_lines(section, _MAX_REQUIREMENT_LINES)]
        notes = [line for line in text.split("\n") if line.startswith(_SHOWN_NOTES)]
        return [*lines, *notes[:_MAX_NOTES]]


def _listed(values: Iterable[object]) -> str:
    """Values as a list in YAML."""
    return f"[{', '.join(map(str, values))}]"


def _table_lines(markdown: str, most: int) -> list[str]:
    lines = [line for line in markdown.split("\n") if line.startswith("|")]
    return lines if len(lines) <= most else [*lines[:most], "... continued in table.md"]
