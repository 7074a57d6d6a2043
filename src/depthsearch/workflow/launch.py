"""Run a job's script: in a copy of a warm process if the run has one, and else here.

Usage: python -m depthsearch.workflow.launch script.py arguments
"""

import gc
import json
import os
import runpy
import socket
import sys

WARM_VARIABLE = "DEPTHSEARCH_WARM"
"""The path at which a run's warm process takes jobs."""


def speed_up_imports() -> None:
    gc.set_threshold(200_000)  # imports make many objects and no garbage
    os.environ["PYDANTIC_DISABLE_PLUGINS"] = "1"  # looking for them reads every package's metadata


def main() -> None:
    del sys.argv[0]
    with socket.socket(socket.AF_UNIX) as warm:
        if WARM_VARIABLE in os.environ and warm.connect_ex(os.environ[WARM_VARIABLE]) == 0:
            request = json.dumps([os.getcwd(), *sys.argv]).encode()  # noqa: PTH109
            socket.send_fds(warm, [request], [sys.stdout.fileno(), sys.stderr.fileno()])
            status = warm.recv(1)
            if not status:
                sys.exit("error: the job was killed. Did memory run out?")
            sys.exit(status[0])
    speed_up_imports()
    runpy.run_path(sys.argv[0], run_name="__main__")


if __name__ == "__main__":
    main()
