"""Run a job's script: in a copy of a warm process if the run has one, and else here.

Every job starts this, so it imports as little as it can. Python's -S puts off finding the installed
packages, which only a job that runs here needs.
Usage: python -S launch.py script.py arguments
"""

import _socket
import gc
import marshal
import os
import struct
import sys

WARM_VARIABLE = "DEPTHSEARCH_WARM"
"""The path at which a run's warm process takes jobs."""


def speed_up_imports() -> None:
    gc.set_threshold(200_000)  # imports make many objects and no garbage
    os.environ["PYDANTIC_DISABLE_PLUGINS"] = "1"  # looking for them reads every package's metadata


def main() -> None:
    del sys.argv[0]
    warm = _socket.socket(_socket.AF_UNIX)  # the module socket takes longer to import than to use
    if WARM_VARIABLE in os.environ and warm.connect_ex(os.environ[WARM_VARIABLE]) == 0:
        ours = {name: text for name, text in os.environ.items() if name.startswith("DEPTHSEARCH_")}
        request = marshal.dumps((os.getcwd(), ours, sys.argv))  # noqa: PTH109
        streams = struct.pack("2i", sys.stdout.fileno(), sys.stderr.fileno())
        warm.sendmsg([request], [(_socket.SOL_SOCKET, _socket.SCM_RIGHTS, streams)])
        if not (status := warm.recv(1)):
            sys.exit("error: the job was killed. Did memory run out?")
        os._exit(status[0])
    warm.close()
    _run_here()


def _run_here() -> None:
    import runpy
    import site

    site.main()
    speed_up_imports()
    runpy.run_path(sys.argv[0], run_name="__main__")


if __name__ == "__main__":
    main()
