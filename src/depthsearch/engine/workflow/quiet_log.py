"""The quiet output of `depthsearch run`: one progress bar, our own messages, and any errors.

This module is a Snakemake logger plugin. It is registered by the command and never installed as
one, so plain `snakemake` does not change.
"""

import logging
import os
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent
from snakemake_interface_logger_plugins.registry import LoggerPluginRegistry
from tqdm import tqdm

from depthsearch.jobs.progress import INTERVAL_SECONDS, QUIET_VARIABLE

_NAME = "depthsearch"
# Enough to show what went wrong, without burying it when hundreds of jobs fail alike.
_MAX_FAILURES = 5
_MAX_LOG_LINES = 40
_TRIAL_MEGABYTES = 4  # a failed job's partial files are deleted, which frees a little
_WORTH_SAYING = ("Report created", "Terminating processes", "Will exit after")
_NOT_WORTH_SAYING = ("Exiting because a job", "WorkflowError:\nAt least one job did not complete")


def register() -> list[str]:
    """Make the plugin known, and give the arguments that make Snakemake use it."""
    registry = LoggerPluginRegistry()
    registry.register_plugin(registry.module_prefix + _NAME, sys.modules[__name__])
    os.environ[QUIET_VARIABLE] = "1"
    return ["--logger", _NAME]


def _why_silent(job: dict[str, Any]) -> str:
    """Why a job failed and left no message. On a full disk, it could not write one."""
    output = Path(job["output"][0]).absolute()
    folder = next(parent for parent in output.parents if parent.is_dir())
    try:
        with tempfile.TemporaryFile(dir=folder, buffering=0) as trial:
            for _ in range(_TRIAL_MEGABYTES):
                trial.write(os.urandom(1 << 20))  # which no file system compresses
            os.fsync(trial.fileno())
    except OSError as error:
        return f"error: {folder}: cannot be written: {error.strerror}"
    return str(job.get("rule_msg") or "It left no message. Was it killed?")


class LogHandler(LogHandlerBase):
    writes_to_stream = True
    writes_to_file = False
    has_filter = has_formatter = needs_rulegraph = False

    def __post_init__(self) -> None:
        self._bar: Any = None
        self._total = 1
        self._failed: set[int] = set()
        self._ended = threading.Event()

    def filter(self, record: logging.LogRecord) -> Any:
        return hasattr(record, "ours") or super().filter(record)

    def emit(self, record: logging.LogRecord) -> None:
        event = getattr(record, "event", None)
        text = record.getMessage()
        if hasattr(record, "ours"):
            self._end_bar()
            print(text, flush=True)
        elif self.common_settings.dryrun:
            print(self.format(record), flush=True)
        elif event == LogEvent.RUN_INFO and vars(record).get("stats"):
            self._total = vars(record)["stats"]["total"]
        elif event == LogEvent.JOB_STARTED and self._bar is None:
            self._start_bar()
        elif event == LogEvent.PROGRESS and self._bar is not None:
            self._bar.total = vars(record)["total"]
            self._bar.n = vars(record)["done"]
        elif event == LogEvent.JOB_ERROR:
            self._report_failure(vars(record))
        elif text.startswith("Nothing to be done"):
            print("All results are up to date.", flush=True)
        elif record.levelno >= logging.WARNING or text.startswith(_WORTH_SAYING):
            is_known = self._failed and text.startswith(_NOT_WORTH_SAYING)
            if not is_known and "returned non-zero exit status" not in text:
                tqdm.write(self.format(record), file=sys.stderr)

    def _report_failure(self, job: dict[str, Any]) -> None:
        """A job's own message, which is in its log. Snakemake reports each failure twice."""
        if job["jobid"] in self._failed:
            return
        self._failed.add(job["jobid"])
        if len(self._failed) > _MAX_FAILURES:
            return
        logs = [Path(str(log).partition(" (check log")[0]) for log in job["log"]]
        said = []
        for log in logs:
            if log.is_file():
                said += log.read_text("utf-8", "replace").splitlines()
        why = said[-_MAX_LOG_LINES:] or [_why_silent(job)]
        lines = [f"Failed to make {job['output'][0]}:", *why, *(f"Log: {log}" for log in logs)]
        tqdm.write("\n  ".join(lines), file=sys.stderr)

    def _start_bar(self) -> None:
        shape = "{percentage:3.0f}%|{bar}| {n} of {total} jobs, {elapsed}"
        self._bar = tqdm(total=self._total, bar_format=shape, disable=not sys.stderr.isatty())
        threading.Thread(target=self._tick, args=(self._bar,), daemon=True).start()

    def _tick(self, bar: Any) -> None:
        """Redraw the bar. Without a terminal, print a line at ever longer intervals."""
        start = time.monotonic()
        due = float(INTERVAL_SECONDS)
        while not self._ended.wait(0.2):
            bar.refresh()
            elapsed = time.monotonic() - start
            if bar.disable and elapsed >= due:
                due += max(INTERVAL_SECONDS, due / 2)
                print(f"{bar.n} of {bar.total} jobs, {tqdm.format_interval(elapsed)}", flush=True)

    def _end_bar(self) -> None:
        if self._bar is not None:
            self._ended.set()
            self._bar.close()

    def close(self) -> None:
        self._end_bar()
        if len(self._failed) > _MAX_FAILURES:
            print(f"{len(self._failed)} jobs failed; the first are above.", file=sys.stderr)
        self._failed.clear()
        super().close()
