"""Helper processes: freshly started, never forked, and gone when their parent is."""

import contextlib
import ctypes
import os
import signal
import socket
import subprocess
import sys
from multiprocessing.connection import Connection
from pathlib import Path

_PR_SET_PDEATHSIG = 1
_BOOT = """import importlib, sys
sys.path.append(sys.argv[1])
from solver.engine.processes import connect
from solver.startup import prepare_process
prepare_process()
link = connect(int(sys.argv[3]), int(sys.argv[4]))
importlib.import_module(sys.argv[2]).serve(link)
"""


class Child:
    """Runs `module.serve(link)`. On Linux it is killed when the thread that made it ends."""

    def __init__(self, module: str, quiet: bool = True) -> None:
        ours, theirs = socket.socketpair()
        root = str(Path(__file__).parents[2])
        arguments = [root, module, str(theirs.fileno()), str(os.getpid())]
        with theirs:
            self.process = subprocess.Popen(
                [sys.executable, "-P", "-c", _BOOT, *arguments],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL if quiet else None,
                pass_fds=[theirs.fileno()],
                # Ctrl-C in the terminal is for the parent to act on.
                start_new_session=True,
            )
        self.link = Connection(ours.detach())

    def kill(self) -> int:
        """End the process if it still runs, and return its exit status."""
        self.process.kill()
        status = self.process.wait()
        with contextlib.suppress(OSError):
            self.link.close()
        return status


def connect(descriptor: int, parent: int) -> Connection:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    if os.getppid() != parent:
        sys.exit()
    return Connection(descriptor)
