"""The fork server: a process that does the slow imports once, and forks a copy for each local job.

Imports take ten times as long as a typical job's work. Snakemake runs `launch.py` for each job, and
that launcher sends the job here through a Unix socket. Each job is still a process of its own, and
ends if its launcher does. The server ends with the run.
"""

import atexit
import gc
import marshal
import os
import runpy
import select
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
import traceback
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import NoReturn

from depthsearch.engine.workflow.launch import speed_up_imports

NO_HDF5_LOCKS = {"HDF5_USE_FILE_LOCKING": "FALSE"}
"""The environment setting that turns off HDF5's locks, which fail on many cluster file systems."""

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
"""The environment settings that limit NumPy's linear algebra to one thread in each job."""

_MAX_REQUEST_BYTES = 1 << 16
"""The longest request that is read. A request is a few paths, each of at most 4,096 bytes."""

_STREAM_COUNT = 2
"""How many open files come with a request: the launcher's standard output and standard error."""

_CLEAN_UP_SECONDS = 1
"""How long a job has to remove its partial files, once its launcher has gone."""

_warmed_up_steps: set[str] = set()
"""The names of the steps whose `warm_up` the server has already called."""


@cache
def start_fork_server() -> str:
    """Start the fork server, once for each process, and return the path of its socket.

    The path is empty if the server cannot start, or if this is not Linux, where forking is safe.
    Jobs then do their own imports.
    """
    if sys.platform != "linux":
        return ""
    with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        folder = tempfile.mkdtemp(prefix="depthsearch-")  # which only this user can enter
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        listener.bind(f"{folder}/jobs")
        listener.listen(socket.SOMAXCONN)
        # The server inherits the blocked signal, so Ctrl-C during its start-up shows no traceback.
        previous_mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            server = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, str(listener.fileno())],
                stdin=subprocess.PIPE,
                pass_fds=[listener.fileno()],
                env=os.environ | _ONE_THREAD | NO_HDF5_LOCKS,
            )
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, previous_mask)
        atexit.register(server.communicate)  # closes the server's input, and waits for it to end
        return str(listener.getsockname())
    return ""


def _serve(listener: socket.socket) -> None:
    """Take jobs from a listening socket until this process's standard input is closed.

    The run holds the other end of that input, so it closes however the run ends.
    """
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGINT})
    speed_up_imports()

    # Use the time in which Snakemake is still planning, but never keep a job waiting.
    for preload in (_preload_steps, _preload_selection, _preload_figures):
        is_anything_waiting = select.select([listener, sys.stdin], [], [], 0)[0]
        if not is_anything_waiting:
            with suppress(Exception):
                preload()

    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        _fork_next_job(listener)
        _reap_ended_jobs(os.WNOHANG)
    shutil.rmtree(Path(listener.getsockname()).parent, ignore_errors=True)
    _reap_ended_jobs(0)


def _fork_next_job(listener: socket.socket) -> None:
    """Accept one launcher's request, and fork a process that runs the requested job."""
    launcher, _ = listener.accept()
    with launcher:
        request, streams, *_ = socket.recv_fds(launcher, _MAX_REQUEST_BYTES, _STREAM_COUNT)
        if request:
            working_folder, variables, arguments = marshal.loads(request)
            os.environ.update(variables)
            _warm_up_step(Path(working_folder), *arguments[1:3])
            gc.freeze()  # or a garbage collection in the job would copy every page of memory
            if os.fork() == 0:
                listener.close()
                _run_job(launcher, streams, working_folder, arguments)
        for stream in streams:
            os.close(stream)


def _reap_ended_jobs(wait_options: int) -> None:
    """Release the processes of finished jobs.

    `wait_options` is `os.WNOHANG` to leave running jobs alone, or 0 to wait for them all.
    """
    with suppress(ChildProcessError):
        while os.waitpid(-1, wait_options)[0]:
            pass


def _preload_steps() -> None:
    """Import the modules that every job needs, hash the code, and look up packages' versions."""
    from depthsearch.engine.workflow import declared, script  # noqa: F401
    from depthsearch.io.datasets.provenance import package_versions
    from depthsearch.jobs.code import code_attributes

    code_attributes()
    package_versions()


def _preload_selection() -> None:
    """Load what a typical selection job needs: the built-in stars and the CBC solver."""
    from depthsearch.method.inputs import Inputs
    from depthsearch.method.stages import SELECTION
    from depthsearch.numerics.knapsack import load_cbc
    from depthsearch.scenarios.scenario import Scenario

    SELECTION.ready(Inputs(Scenario(preset="wfirst")))
    load_cbc()


def _preload_figures() -> None:
    """Load Matplotlib with its fonts and file writers, by drawing a figure that is thrown away."""
    from depthsearch.report.figures.style import rehearse

    rehearse()


def _warm_up_step(working_folder: Path, settings_file: str, first_output: str) -> None:
    """Load what all the jobs of a step need, if this job is the step's first."""
    with suppress(Exception):  # the job will meet the same error, and log it
        from depthsearch.engine.workflow.declared import STEPS
        from depthsearch.engine.workflow.script import read_job

        job = read_job(working_folder / settings_file, first_output)
        step_name = job.settings["step"]
        if step_name not in _warmed_up_steps:
            _warmed_up_steps.add(step_name)
            STEPS[step_name].warm_up(job)


def _run_job(
    launcher: socket.socket, streams: list[int], working_folder: str, arguments: list[str]
) -> NoReturn:
    """In a forked process, run a job's script, send its exit status to the launcher, and exit.

    `streams` are the file descriptors of the launcher's standard output and standard error.
    `arguments` are the script's path and the script's own arguments.
    """
    status = 1
    try:
        for standard_descriptor, stream in enumerate(streams, start=1):
            os.dup2(stream, standard_descriptor)
        signal.signal(signal.SIGINT, _interrupt_once)
        threading.Thread(target=_stop_when_launcher_ends, args=(launcher,), daemon=True).start()
        os.chdir(working_folder)
        sys.argv = arguments
        runpy.run_path(arguments[0], run_name="__main__")
        status = 0
    except SystemExit as error:  # a script exits early only with an error message
        print(error, file=sys.stderr)
    except Exception:
        traceback.print_exc()
    finally:
        with suppress(BaseException):
            sys.stdout.flush()
            sys.stderr.flush()
            launcher.send(bytes([status]))
        os._exit(status)


def _interrupt_once(*_: object) -> None:
    """Handle SIGINT by raising KeyboardInterrupt, and ignore later ones during the clean-up."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    raise KeyboardInterrupt


def _stop_when_launcher_ends(launcher: socket.socket) -> None:
    """Wait until the launcher has gone. Then interrupt the job, and soon end its process."""
    with suppress(OSError):
        launcher.recv(1)  # the launcher sends nothing more, so this returns when it disconnects
    os.kill(os.getpid(), signal.SIGINT)
    time.sleep(_CLEAN_UP_SECONDS)
    os._exit(1)


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])))
    os._exit(0)  # unloading NumPy and the rest would only take time
