"""A job as its script starts and ends it: its receipt, and how it reports errors."""

import json
import sys
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path

from depthsearch.engine.workflow.receipts import withdraw_receipt, write_receipt
from depthsearch.errors import InputError
from depthsearch.io.datasets.atomic import remove_leftovers_of
from depthsearch.io.datasets.unchanged import unchanged_inputs
from depthsearch.jobs.running import RunningJob


@contextmanager
def this_job() -> Iterator[RunningJob]:
    """The job whose settings file and outputs are the script's arguments."""
    start = time.monotonic()
    settings_file, output = sys.argv[1:3]
    job = read_job(Path(settings_file), output)
    try:
        with _with_receipt(job):
            yield job
    except InputError as error:
        sys.exit(f"error: {error}")
    print(f"Wrote {output} in {time.monotonic() - start:.2f} s.", file=sys.stderr)


def read_job(settings_file: Path, first_output: str) -> RunningJob:
    settings = json.loads(settings_file.read_text(encoding="utf-8"))["settings"]
    folder = Path(first_output.removesuffix(settings["outputs"][0]))
    return RunningJob(settings, folder)


@contextmanager
def _with_receipt(job: RunningJob) -> Iterator[None]:
    """Give the outputs a receipt if the block ends well and its input files were those of the
    settings. If not, leave neither outputs nor a receipt."""
    names = job.settings["outputs"]
    withdraw_receipt(job.folder, names[0])
    for output in job.outputs:
        remove_leftovers_of(output)  # of an earlier attempt in this run
    try:
        with _checking_inputs(job):
            yield
    except BaseException:
        for output in job.outputs:
            with suppress(OSError):
                output.unlink()
        raise
    write_receipt(job.folder, names, job.fingerprint)


def _checking_inputs(job: RunningJob) -> AbstractContextManager[None]:
    if "inputs" not in job.settings:  # tables and figures read only stored datasets
        return nullcontext()
    return unchanged_inputs(job.sweep, job.settings["input_keys"], job.settings["inputs"])
