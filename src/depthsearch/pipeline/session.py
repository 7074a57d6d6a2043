"""The start and end of a run. The Snakefile calls these; they import no Snakemake."""

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from io import TextIOWrapper
from pathlib import Path
from typing import IO, Any

from depthsearch.config.load import load_sweep
from depthsearch.errors import InputError
from depthsearch.pipeline import locations
from depthsearch.pipeline.check import check, describe_jobs
from depthsearch.pipeline.plan import Plan

_MAX_NOTES = 20
_MAX_TABLE_LINES = 45
_SHOWN_NOTES = ("- No targets", "- With method")


@contextmanager
def stopping_on_bad_input() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        print(f"error: {error}", file=sys.stderr, flush=True)
        os._exit(1)  # Snakemake would add a traceback to any exception, even SystemExit


class Session:
    def __init__(self, files: Sequence[str | Path], overrides: dict[str, Any], main: bool) -> None:
        """Load the configuration. Its files are checked once, in the ``main`` process."""
        if isinstance(sys.stdout, TextIOWrapper):
            sys.stdout.reconfigure(errors="replace")  # not every terminal has × and ι
        if named := os.environ.get(locations.CONFIG_VARIABLE):
            files = [named, *files]
        self.plan = Plan(load_sweep(files or [locations.PAPER_CONFIG], overrides))
        self.notes = check(self.plan) if main else []
        folder = Path(self.plan.folder)
        if blocked := [path for path in (folder, folder.parent) if path.is_file()]:
            raise InputError(f"{folder}: cannot be written: {blocked[0]} is a file")
        self._table = Path(self.plan.folder, "table.md")
        self._lock: IO[str] | None = None
        self._table_before: int | None = None

    def overview(self) -> str:
        lines = [describe_jobs(self.plan), *(f"- {note}" for note in self.notes[:_MAX_NOTES])]
        if len(self.notes) > _MAX_NOTES:
            lines.append(f"- ... and {len(self.notes) - _MAX_NOTES} more notes.")
        return "\n".join(lines)

    def begin(self) -> str:
        """Claim the results folder, and say what will run.

        The lock ends with this process. Snakemake's own would outlive a kill and block the next
        run, and could not be cleared without unlocking other runs in the same folder.
        """
        import fcntl

        folder = Path(self.plan.folder)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            self._lock = (folder / ".lock").open("w")
        except OSError as error:
            raise InputError(f"{folder}: cannot be written: {error.strerror}") from None
        with suppress(OSError):  # some cluster file systems have no locks
            try:
                fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(
                    f"{folder}: another run is using it. Wait, or change `name`."
                ) from None
        self._table_before = self._table_time()
        return self.overview()

    def end(self) -> str:
        """The table, if this run made it, and where the outputs are."""
        where = f"Results are in {self.plan.folder}/"
        if self._table_time() in (None, self._table_before):
            return where
        page = self._table.read_text(encoding="utf-8")
        table = [line for line in page.split("\n## ")[0].split("\n") if line.startswith("|")]
        if len(table) > _MAX_TABLE_LINES:
            table = [*table[:_MAX_TABLE_LINES], "... continued in table.md and table.csv"]
        empty = [line for line in page.split("\n") if line.startswith(_SHOWN_NOTES)][:_MAX_NOTES]
        return "\n".join(["", *table, *empty, "", where])

    def _table_time(self) -> int | None:
        return self._table.stat().st_mtime_ns if self._table.exists() else None


def job_environment(conda: bool) -> dict[str, str]:
    """The variables that rules' commands use, or that jobs need."""
    environment = {
        "DEPTHSEARCH_PYTHON": "python" if conda else sys.executable,
        "DEPTHSEARCH_SCRIPTS": str(locations.ROOT / "scripts"),
        "HDF5_USE_FILE_LOCKING": "FALSE",  # it fails on many cluster file systems
        **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
    }
    return environment | ({"PYTHONPATH": str(locations.PACKAGE.parent)} if conda else {})
