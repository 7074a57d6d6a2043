"""The quiet output of `depthsearch run`: one progress bar, our own messages, and any errors.

This module is a Snakemake logger plugin. The command registers it, and it is never installed as a
plugin, so plain `snakemake` does not change.
"""

import logging
import os
import re
import sys
import tempfile
import threading
import time
from pathlib import Path
from typing import Any, TextIO

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent
from snakemake_interface_logger_plugins.registry import LoggerPluginRegistry
from tqdm import tqdm

from depthsearch.jobs.progress import INTERVAL_SECONDS, QUIET_VARIABLE

_PLUGIN_NAME = "depthsearch"
"""The name by which Snakemake's `--logger` option selects this plugin."""
_MAX_FAILURES = 5
"""The most failed jobs that are described. Hundreds may fail alike, and would bury the cause."""
_MAX_LOG_LINES = 40
"""How many lines are shown from the end of a failed job's log."""
_TRIAL_MEGABYTES = 4
"""How much is written to test for a full disk. Deleting a failed job's files has freed a little."""
_REDRAW_SECONDS = 0.2
"""The time between redraws of the progress bar."""
_SHOWN_MESSAGES = ("Report created", "Terminating processes", "Will exit after")
"""The first words of Snakemake's messages that are shown although they are not warnings."""
_REDUNDANT_ERRORS = ("Exiting because a job", "WorkflowError:\nAt least one job did not complete")
"""The first words of Snakemake's errors that add nothing once a failed job has been described."""
_PROFILE_LINE = re.compile(r"Using .*profiles? .*\n?")
"""The pattern of the line in which Snakemake names the profiles that it uses."""
_HAS_OUR_MESSAGE = "is_from_depthsearch"
"""The attribute that marks a log record as a message from `snakemake_internals.show_message`."""


def register_plugin() -> list[str]:
    """Make this plugin known to Snakemake, and return the arguments that make Snakemake use it."""
    registry = LoggerPluginRegistry()
    registry.register_plugin(registry.module_prefix + _PLUGIN_NAME, sys.modules[__name__])
    os.environ[QUIET_VARIABLE] = "1"
    return ["--logger", _PLUGIN_NAME]


class ProfileLineFilter:
    """A stand-in for standard error that drops the line in which Snakemake names its profiles.

    Snakemake prints that line as it parses its arguments, before any logger plugin exists.
    """

    def __init__(self, stream: TextIO) -> None:
        """Wrap the real standard error."""
        self._stream = stream
        self._was_line_dropped = False

    def write(self, text: str) -> int:
        """Write text to the real stream unless it is the profile line, and return its length."""
        ends_dropped_line = self._was_line_dropped and text == "\n"  # `print` writes it separately
        self._was_line_dropped = _PROFILE_LINE.fullmatch(text) is not None
        if self._was_line_dropped or ends_dropped_line:
            return len(text)
        return self._stream.write(text)

    def __getattr__(self, name: str) -> Any:
        """Leave everything except `write` to the real stream."""
        return getattr(self._stream, name)


class LogHandler(LogHandlerBase):
    """Turns Snakemake's log records into a progress bar and short reports of failed jobs.

    Snakemake's plugin interface requires this class name and the five flags below.
    """

    writes_to_stream = True
    """The plugin replaces Snakemake's own output to the terminal."""
    writes_to_file = False
    """Snakemake keeps writing its own log file."""
    has_filter = False
    """Snakemake's default filter applies, so `--quiet` works."""
    has_formatter = False
    """Snakemake's default formatter applies."""
    needs_rulegraph = False
    """Snakemake need not work out the graph of rules for this plugin."""

    def __post_init__(self) -> None:
        """Start with no progress bar and no failed job."""
        self._bar: Any = None
        self._job_count = 1
        self._failed_job_ids: set[int] = set()
        self._bar_closed = threading.Event()

    def filter(self, record: logging.LogRecord) -> Any:
        """Pass our own messages always, and any other record if Snakemake's filter passes it."""
        return hasattr(record, _HAS_OUR_MESSAGE) or super().filter(record)

    def emit(self, record: logging.LogRecord) -> None:
        """Print one log record, use it to update the progress bar, or drop it."""
        event = getattr(record, "event", None)
        fields = vars(record)
        text = record.getMessage()
        if hasattr(record, _HAS_OUR_MESSAGE):
            self._close_bar()
            print(text, flush=True)
        elif self.common_settings.dryrun:
            print(self.format(record), flush=True)
        elif event == LogEvent.RUN_INFO and fields.get("stats"):
            self._job_count = fields["stats"]["total"]
        elif event == LogEvent.JOB_STARTED and self._bar is None:
            self._open_bar()
        elif event == LogEvent.PROGRESS and self._bar is not None:
            self._bar.total = fields["total"]
            self._bar.n = fields["done"]
        elif event == LogEvent.JOB_ERROR:
            self._report_failure(fields)
        elif text.startswith("Nothing to be done"):
            print("All results are up to date.", flush=True)
        elif record.levelno >= logging.WARNING or text.startswith(_SHOWN_MESSAGES):
            is_redundant = self._failed_job_ids and text.startswith(_REDUNDANT_ERRORS)
            if not is_redundant and "returned non-zero exit status" not in text:
                tqdm.write(self.format(record), file=sys.stderr)

    def _report_failure(self, job: dict[str, Any]) -> None:
        """Print the end of a failed job's log. `job` holds the fields of a `JOB_ERROR` record."""
        if job["jobid"] in self._failed_job_ids:  # Snakemake reports each failure twice
            return
        self._failed_job_ids.add(job["jobid"])
        if len(self._failed_job_ids) > _MAX_FAILURES:
            return
        # Snakemake adds a remark in brackets to the path of each log.
        logs = [Path(str(log).partition(" (check log")[0]) for log in job["log"]]
        log_lines = []
        for log in logs:
            if log.is_file():
                log_lines += log.read_text("utf-8", "replace").splitlines()
        cause = log_lines[-_MAX_LOG_LINES:] or [_explain_empty_log(job)]
        lines = [f"Failed to make {job['output'][0]}:", *cause, *(f"Log: {log}" for log in logs)]
        tqdm.write("\n  ".join(lines), file=sys.stderr)

    def _open_bar(self) -> None:
        """Show the progress bar, and start the thread that keeps it up to date."""
        layout = "{percentage:3.0f}%|{bar}| {n} of {total} jobs, {elapsed}"
        self._bar = tqdm(total=self._job_count, bar_format=layout, disable=not sys.stderr.isatty())
        threading.Thread(target=self._keep_redrawing, args=(self._bar,), daemon=True).start()

    def _keep_redrawing(self, bar: Any) -> None:
        """Redraw the bar until it is closed. Without a terminal, print lines ever more rarely."""
        start_time = time.monotonic()
        next_line_seconds = float(INTERVAL_SECONDS)
        while not self._bar_closed.wait(_REDRAW_SECONDS):
            bar.refresh()
            elapsed = time.monotonic() - start_time
            if bar.disable and elapsed >= next_line_seconds:
                next_line_seconds += max(INTERVAL_SECONDS, next_line_seconds / 2)
                print(f"{bar.n} of {bar.total} jobs, {tqdm.format_interval(elapsed)}", flush=True)

    def _close_bar(self) -> None:
        """Finish the progress bar, if one has been opened."""
        if self._bar is not None:
            self._bar_closed.set()
            self._bar.close()

    def close(self) -> None:
        """Finish the progress bar, and count the failed jobs if not all were described."""
        self._close_bar()
        failure_count = len(self._failed_job_ids)
        if failure_count > _MAX_FAILURES:
            print(
                f"{failure_count} jobs failed; the first {_MAX_FAILURES} are described above.",
                file=sys.stderr,
            )
        self._failed_job_ids.clear()  # `logging` closes every handler again at exit
        super().close()


def _explain_empty_log(job: dict[str, Any]) -> str:
    """Return the likely reason why a job failed and logged nothing, such as a full disk.

    `job` holds the fields of a `JOB_ERROR` record. The disk is tested by writing a temporary file.
    """
    output = Path(job["output"][0]).absolute()
    folder = next(parent for parent in output.parents if parent.is_dir())
    try:
        with tempfile.TemporaryFile(dir=folder, buffering=0) as trial_file:
            for _ in range(_TRIAL_MEGABYTES):
                trial_file.write(os.urandom(1 << 20))  # a megabyte that no file system compresses
            os.fsync(trial_file.fileno())
    except OSError as error:
        return f"error: {folder}: cannot be written: {error.strerror}"
    return str(job.get("rule_msg") or "The job left no message. Was it killed?")
