"""One run of the workflow: what its rules ask about their jobs, and its start and end."""

import json
import time
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path
from typing import IO, NamedTuple

from depthsearch.config.load import sweep_to_plain
from depthsearch.config.sweep import Sweep
from depthsearch.errors import InputError
from depthsearch.paper import printed
from depthsearch.pipeline.names import results_folder
from depthsearch.report.figure_list import is_large
from depthsearch.store.atomic import write_text
from depthsearch.store.provenance import fingerprint
from depthsearch.workflow import receipts
from depthsearch.workflow.jobs import PAGE, TABLE_TARGET, Job, list_jobs
from depthsearch.workflow.overview import overview

_SETTINGS = ".snakemake/depthsearch"
_MAX_TABLE_LINES = 45
_MAX_REQUIREMENT_LINES = 12
_SHOWN_NOTES = ("- No targets", "- With method")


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
        self._lock: IO[str] | None = None
        self._writes_table = False

    def outputs(self, *prefixes: str) -> list[str]:
        return [f"{self.results}/{path}" for path in self.jobs if path.startswith(prefixes)]

    def default_outputs(self) -> list[str]:
        lists = () if is_large(self.sweep) else ("targets.csv",)
        return self.outputs(*TABLE_TARGET, "figures/", PAGE, *lists)

    def paper_outputs(self) -> list[str]:
        if not printed.is_paper_sweep(self.sweep.axes):
            axes = ", ".join(f"{k}: [{', '.join(map(str, v))}]" for k, v in printed.SWEEP.items())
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
        path = f"{_SETTINGS}/{job.fingerprint}.json"
        is_current = receipts.made_from(self.folder, job.outputs[0]) == job.fingerprint
        if not (is_current and Path(self._locate(path)).exists()):
            content = {"settings": job.settings, "written": time.time()}
            write_text(Path(self._locate(path)), json.dumps(content))
        return JobInputs(path, is_current, [f"{self.results}/{s.outputs[0]}" for s in job.sources])

    def freeze(self) -> Path:
        """A copy of the resolved configuration, for jobs that start on other machines."""
        whole = {"name": self.sweep.name, **sweep_to_plain(self.sweep), "batch": self.sweep.batch}
        whole["goal"] = self.sweep.goal
        path = Path(_SETTINGS, f"configuration-{fingerprint(whole)}.json").absolute()
        write_text(path, json.dumps(whole))
        return path

    def begin(self, about_to_write: Collection[str]) -> str:
        """Claim the results folder, clear it of outdated files, and say what will run.

        The lock ends with this process. Snakemake's own would outlive a kill and block the next
        run, and could not be cleared without unlocking other runs in the same folder.
        """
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

        def expected(output: str) -> str | None:
            return self.jobs[output].fingerprint if output in self.jobs else None

        ours = {path.removeprefix(f"{self.folder}/") for path in about_to_write} & self.jobs.keys()
        self._writes_table = "table.md" in ours
        moved = receipts.set_aside(self.folder, expected, ours)
        return "\n".join([overview(self.sweep, self.notes), *moved])

    def end(self) -> str:
        """The table, if this run made it, and where the outputs are."""
        where = f"Results are in {self.folder}/"
        if (self.folder / PAGE).exists():
            where += f"; open {PAGE} there to explore them."
        if not self._writes_table:
            return where
        text = (self.folder / "table.md").read_text(encoding="utf-8")
        main, *others = text.split("\n## ")
        lines = ["", *_table_lines(main, _MAX_TABLE_LINES)]
        for part in (part for part in others if part.startswith("Requirements")):
            lines += ["", part.partition("\n")[0], *_table_lines(part, _MAX_REQUIREMENT_LINES)]
        notes = [line for line in text.split("\n") if line.startswith(_SHOWN_NOTES)]
        return "\n".join([*lines, *notes[:5], "", where])


def _table_lines(markdown: str, most: int) -> list[str]:
    lines = [line for line in markdown.split("\n") if line.startswith("|")]
    return lines if len(lines) <= most else [*lines[:most], "... continued in table.md"]
