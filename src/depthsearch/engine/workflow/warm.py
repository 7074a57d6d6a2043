"""A process that has done the imports, and forks a copy of itself for each local job.

Imports take ten times as long as a typical job's work. Each job is still a process of its own,
and ends if the `launch` that asked for it does. The warm process ends with the run.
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
from importlib import import_module
from pathlib import Path
from typing import NoReturn

from depthsearch.engine.workflow.launch import speed_up_imports

_MAX_REQUEST_BYTES = 1 << 16  # a request is a few paths, each of at most 4,096 bytes
NO_HDF5_LOCKS = {"HDF5_USE_FILE_LOCKING": "FALSE"}  # they fail on many cluster file systems
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@cache
def start() -> str:
    """Start it, on Linux, where forking is safe, and give the path at which it takes jobs.

    That is empty if it cannot start. Jobs then do their own imports.
    """
    if sys.platform != "linux":
        return ""
    with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        folder = tempfile.mkdtemp(prefix="depthsearch-")  # which only this user can enter
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        listener.bind(f"{folder}/jobs")
        listener.listen(socket.SOMAXCONN)
        # It inherits the block, so that Ctrl-C during its start-up prints no traceback.
        before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        try:
            process = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__, str(listener.fileno())],
                stdin=subprocess.PIPE,
                pass_fds=[listener.fileno()],
                env=os.environ | _ONE_THREAD | NO_HDF5_LOCKS,
            )
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)
        atexit.register(process.communicate)
        return str(listener.getsockname())
    return ""


def _serve(listener: socket.socket) -> None:
    """Take jobs until the run closes this process's input, as it does however it ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, {signal.SIGINT})
    speed_up_imports()
    for prepare in (_import_steps, _prepare_selection, _prepare_figures):
        if not select.select([listener, sys.stdin], [], [], 0)[0]:  # Snakemake is still planning
            with suppress(Exception):
                prepare()
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        with listener.accept()[0] as asker:
            request, streams, *_ = socket.recv_fds(asker, _MAX_REQUEST_BYTES, 2)
            if request:
                folder, variables, arguments = marshal.loads(request)
                os.environ.update(variables)
                _warm_up_for(Path(folder), *arguments[1:3])
                gc.freeze()  # or a collection in the job would copy every page of memory
                if os.fork() == 0:
                    listener.close()
                    _run_job(asker, streams, folder, arguments)
            for stream in streams:
                os.close(stream)
        _collect_ended(os.WNOHANG)
    shutil.rmtree(Path(listener.getsockname()).parent, ignore_errors=True)
    _collect_ended(0)


def _collect_ended(options: int) -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, options)[0]:
            pass


def _import_steps() -> None:
    import_module("depthsearch.engine.workflow.declared")
    import_module("depthsearch.engine.workflow.script")
    import_module("depthsearch.jobs.code").code_attributes()


def _prepare_selection() -> None:
    from depthsearch.method.inputs import Inputs
    from depthsearch.method.stages import SELECTION
    from depthsearch.numerics.knapsack import load_cbc
    from depthsearch.scenarios.scenario import Scenario

    SELECTION.ready(Inputs(Scenario(preset="wfirst")))
    load_cbc()


def _prepare_figures() -> None:
    from depthsearch.report.figures.style import rehearse

    rehearse()


_warmed: set[str] = set()


def _warm_up_for(folder: Path, settings_file: str, first_output: str) -> None:
    """Once for each step."""
    with suppress(Exception):  # the job will meet the same error, and log it
        from depthsearch.engine.workflow.declared import STEPS
        from depthsearch.engine.workflow.script import read_job

        job = read_job(folder / settings_file, first_output)
        if (step := job.settings["step"]) not in _warmed:
            _warmed.add(step)
            STEPS[step].warm_up(job)


def _run_job(
    asker: socket.socket, streams: list[int], folder: str, arguments: list[str]
) -> NoReturn:
    status = 1
    try:
        for target, stream in enumerate(streams, 1):
            os.dup2(stream, target)
        signal.signal(signal.SIGINT, _interrupt_once)
        threading.Thread(target=_end_with, args=(asker,), daemon=True).start()
        os.chdir(folder)
        sys.argv = arguments
        runpy.run_path(arguments[0], run_name="__main__")
        status = 0
    except SystemExit as error:
        print(error, file=sys.stderr)
    except Exception:
        traceback.print_exc()
    finally:
        with suppress(BaseException):
            sys.stdout.flush()
            sys.stderr.flush()
            asker.send(bytes([status]))
        os._exit(status)


def _interrupt_once(*_: object) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    raise KeyboardInterrupt


def _end_with(asker: socket.socket) -> None:
    """Once the asker has gone, give the job a moment to remove its partial files."""
    with suppress(OSError):
        asker.recv(1)
    os.kill(os.getpid(), signal.SIGINT)
    time.sleep(1)
    os._exit(1)


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])))
    os._exit(0)  # unloading NumPy and the rest would only take time
