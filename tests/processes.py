"""The installed command and real daemons, for tests."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

from solver.daemon.control import Control
from solver.jobs.runs import list_runs

FASTUI = str(Path(sys.executable).with_name("fastui"))
EXAMPLES = Path(__file__).parent.parent / "examples"
TRIANGLE = "0,1,2\n1,0,3\n2,3,0\n"
PATIENCE = int(os.environ.get("FASTUI_PATIENCE", "120"))


def fastui(*arguments, cwd=None, **environment):
    command = [FASTUI, *map(str, arguments)]
    return subprocess.run(
        command, capture_output=True, text=True, cwd=cwd, env=os.environ | environment, timeout=240
    )


def until(condition, patience=PATIENCE):
    deadline = time.monotonic() + patience
    while not (found := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.04)
    return found


def endless(size=70):
    """A matrix whose optimum will not be proved while a test waits."""
    import numpy as np

    matrix = np.triu(np.random.default_rng(5).integers(0, 5, (size, size)), 1)
    return "".join(",".join(map(str, row)) + "\n" for row in matrix + matrix.T)


def result_of(folder):
    return json.loads((folder / "result.json").read_text())


class Site:
    """An inbox, a results folder, and the daemons started on them."""

    def __init__(self, root):
        self.root, self.inbox, self.results = root, root / "inbox", root / "results"
        self.inbox.mkdir()
        self.control = Control(self.results)
        self._daemons = []

    def spawn(self, arguments):
        return subprocess.Popen([FASTUI, *arguments])

    def launch(self, *flags):
        command = ["daemon", "--settle", "0.15", "--poll", "0.2", *map(str, flags)]
        folders = ["--inbox", self.inbox, "--results", self.results]
        self._daemons.append(self.spawn([*command, *folders, "--quiet"]))
        return self._daemons[-1]

    def start(self, *flags):
        daemon = self.launch(*flags)
        until(lambda: (status := self.control.status()) and status.pid == daemon.pid)
        return daemon

    def once(self, *flags):
        """With one worker unless `flags` say otherwise: few tests repay the start of a second."""
        assert self.launch("--once", "--workers", 1, *flags).wait(PATIENCE) == 0
        return self.runs()

    def drop(self, name, content=TRIANGLE):
        (self.inbox / name).write_text(content)

    def runs(self):
        """Oldest first."""
        return list_runs(self.results)[::-1]

    def ended(self, count):
        until(lambda: sum(not run.is_active for _, run in self.runs()) >= count)
        return self.runs()

    def with_value(self, index=0):
        """The folder of a run, once it has an assignment."""
        until(lambda: len(runs := self.runs()) > index and runs[index][1].value is not None)
        return self.runs()[index][0]

    def close(self):
        for daemon in self._daemons:
            daemon.kill()
            daemon.wait()
