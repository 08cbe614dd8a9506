"""Run as a program, since other tests call kernels in ways that no job does."""

import importlib
import pkgutil
import subprocess
import sys
from pathlib import Path

import solver
from solver.engine.kernels import KERNELS
from solver.jobs import warm
from tests.commands import command
from tests.crossing import drawing
from tests.crossing.trial import trying

JOBS = """coordinate --band 470-698/0.025 --count 400 --profile in-ear --time 0.5
coordinate --band 470-494/0.025 --count 8 --profile analogue --narrow --time 0.3
example gsm
solve gsm.xlsx --replan --certify --time 0.4
example wifi
solve wifi.xlsx --replan --time 0.3
example town
solve town.xlsx --time 0.5
example Ph62
classify Ph62.csv
clique Ph62.csv --near"""


def in_use():
    return {(kernel, signature) for kernel in KERNELS for signature in kernel.signatures}


def test_after_warm_no_job_needs_another_kernel(tmp_path):
    program = [sys.executable, "-m", "tests.jobs.test_warming", tmp_path]
    done = subprocess.run(program, cwd=Path(__file__).parents[2], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def main(folder):
    for module in pkgutil.walk_packages(solver.__path__, "solver."):
        importlib.import_module(module.name)
    list(warm())
    warmed = in_use()
    assert not (cold := [kernel for kernel in KERNELS if not kernel.signatures]), cold
    for line in JOBS.splitlines():
        assert command(folder, *line.split()).status < 2
        assert in_use() == warmed, (line, in_use() - warmed)
    for seed in range(25):
        with trying(drawing.draw(seed), folder, seed) as trial:
            trial.solve("--certify")
            assert in_use() == warmed, in_use() - warmed


if __name__ == "__main__":
    main(Path(sys.argv[1]))
