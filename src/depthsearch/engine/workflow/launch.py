"""Run a job's script: in the run's fork server if it has one, and otherwise in this process.

Usage: python -S launch.py script.py settings_file output...

Every job starts this file, so it imports as little as it can. Python's -S option skips the search
for installed packages, which only a job that runs in this process needs.
"""

import _socket  # the usual `socket` module takes longer to import than to use
import gc
import marshal
import os
import struct
import sys

FORK_SERVER_VARIABLE = "DEPTHSEARCH_FORK_SERVER"
"""The environment variable that holds the path of the fork server's socket, if there is one."""

_ALLOCATIONS_PER_COLLECTION = 200_000
"""How many new objects trigger a garbage collection. Python's default is 2,000 or fewer."""


def speed_up_imports() -> None:
    """Speed up imports, by collecting garbage less often and not searching for pydantic plugins."""
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)  # imports make many objects and no garbage
    os.environ["PYDANTIC_DISABLE_PLUGINS"] = "1"  # looking for them reads every package's metadata


def main() -> None:
    """Run the script that the command line names, and exit with the script's status."""
    del sys.argv[0]  # so that the script sees its own name first
    server = _socket.socket(_socket.AF_UNIX)
    socket_path = os.environ.get(FORK_SERVER_VARIABLE)
    if socket_path is not None and server.connect_ex(socket_path) == 0:
        _run_in_fork_server(server)
    else:
        server.close()
        _run_in_this_process()


def _run_in_fork_server(server: _socket.socket) -> None:
    """Send the job to the connected fork server, wait for it, and exit with the job's status."""
    variables = {name: text for name, text in os.environ.items() if name.startswith("DEPTHSEARCH_")}
    request = marshal.dumps((os.getcwd(), variables, sys.argv))  # noqa: PTH109
    # SCM_RIGHTS passes open files, so the job writes to this process's output and log.
    streams = struct.pack("2i", sys.stdout.fileno(), sys.stderr.fileno())
    server.sendmsg([request], [(_socket.SOL_SOCKET, _socket.SCM_RIGHTS, streams)])
    reply = server.recv(1)  # one byte, the exit status
    if not reply:
        sys.exit("error: the job was killed. Did memory run out?")
    os._exit(reply[0])


def _run_in_this_process() -> None:
    """Make the installed packages importable, and run the script."""
    import runpy
    import site

    site.main()
    speed_up_imports()
    runpy.run_path(sys.argv[0], run_name="__main__")


if __name__ == "__main__":
    main()
