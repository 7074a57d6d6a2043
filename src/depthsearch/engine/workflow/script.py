"""The start and end of every job's script: read its settings, write its receipt, report errors."""

import json
import sys
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path

from depthsearch.engine.workflow.receipts import remove_receipt, write_receipt
from depthsearch.errors import InputError
from depthsearch.io.datasets.atomic import remove_leftovers_of
from depthsearch.io.datasets.provenance import unchanged_inputs
from depthsearch.jobs.running import RunningJob


@contextmanager
def this_job() -> Iterator[RunningJob]:
    """Provide the job that the script's arguments name: its settings file, then its outputs.

    The `with` block does the job's work. If the block succeeds, the outputs get a receipt. If it
    raises an InputError, the script exits with that message and no traceback.
    """
    start_time = time.monotonic()
    settings_file, first_output = sys.argv[1:3]
    job = read_job(Path(settings_file), first_output)
    try:
        with _writing_receipt(job):
            yield job
    except InputError as error:
        sys.exit(f"error: {error}")
    print(f"Wrote {first_output} in {time.monotonic() - start_time:.2f} s.", file=sys.stderr)


def read_job(settings_file: Path, first_output: str) -> RunningJob:
    """Read a job from its settings file.

    `first_output` is the path of the job's first output from the working folder. The settings name
    that file from the results folder, so the difference between the two is the results folder.
    """
    settings = json.loads(settings_file.read_text(encoding="utf-8"))["settings"]
    results_folder = Path(first_output.removesuffix(settings["outputs"][0]))
    return RunningJob(settings, results_folder)


@contextmanager
def _writing_receipt(job: RunningJob) -> Iterator[None]:
    """Write a job's receipt if the block succeeds and the job's input files have not changed.

    Otherwise leave neither outputs nor a receipt.
    """
    output_names = job.settings["outputs"]
    remove_receipt(job.folder, output_names[0])
    for output in job.outputs:
        remove_leftovers_of(output)  # the partial files of an earlier attempt in this run
    try:
        with _checking_inputs(job):
            yield
    except BaseException:
        for output in job.outputs:
            with suppress(OSError):
                output.unlink()
        raise
    write_receipt(job.folder, output_names, job.fingerprint)


def _checking_inputs(job: RunningJob) -> AbstractContextManager[None]:
    """Return a context that raises an InputError if a job's input files differ from its settings'.

    A change while the block runs counts too.
    """
    if "inputs" not in job.settings:  # tables and figures read only stored datasets
        return nullcontext()
    return unchanged_inputs(job.sweep, job.settings["input_keys"], job.settings["inputs"])
