"""A real dask scheduler and workers on loopback."""

import json
import subprocess
import sys

from tests.processes import until


class Cluster:
    def __init__(self, root):
        self._root, self._processes = root, []
        record = root / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", 0, "--scheduler-file", record)
        until(lambda: record.exists() and record.read_text().endswith("}"))
        self.address = json.loads(record.read_text())["address"]

    def _start(self, *arguments):
        flags = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        command = [sys.executable, "-m", "dask", *map(str, arguments), *flags]
        self._processes.append(subprocess.Popen(command, cwd=self._root, stderr=subprocess.DEVNULL))
        return self._processes[-1]

    def add_worker(self):
        flags = ["--nthreads", 1, "--no-nanny", "--local-directory", self._root]
        return self._start("worker", self.address, *flags)

    def close(self):
        for process in self._processes:
            process.kill()
            process.wait()
