"""Our own parsers under atheris: python -m tests.formats.fuzz CORPUS -max_total_time=600

An input is a kind of file, a line break and its content. Anything but an InputError is a fault.
"""

import contextlib
import sys
import tempfile
import tomllib
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["solver"]):
    import solver.jobs
    from solver.jobs.inputs import load
    from solver.model.channels.bands import parse_band
    from solver.model.channels.lists import parse_channels
    from solver.settling.settlement import settle

CASES = Path(__file__).parents[1] / "cli/cases"
NETWORK = {
    "cells": "cell,site,demand,profile\nA,S,2,analogue\nB,S,1,analogue\n",
    "neighbours": "from,to\nA,B\n",
}
TABLES = ("cells", "neighbours", "pairs", "interference", "settings", "profiles", "scan", "band")
TABLES += ("signals", "points")
BAND = "470-478/0.025"


def try_one(data):
    kind, _, content = data.partition(b"\n")
    kind = kind.decode("latin-1")
    with tempfile.TemporaryDirectory() as name, contextlib.suppress(solver.InputError):
        folder, settings = Path(name), {"problem": "net", "band": BAND}
        (folder / "net").mkdir()
        for table, text in NETWORK.items():
            (folder / "net" / f"{table}.csv").write_text(text)
        if kind == "option":
            with contextlib.suppress(solver.InputError):
                parse_channels(content.decode("utf-8", "replace"), parse_band(BAND))
            parse_band(content.decode("utf-8", "replace"))
            return
        if kind in TABLES:
            (folder / "net" / f"{kind}.csv").write_bytes(content)
        else:
            (folder / "file.csv").write_bytes(content)
            settings[kind if kind in ("start", "domains") else "problem"] = "file.csv"
        job = solver.jobs.make_job(settings)
        inputs = load(job, folder)
        settle(inputs.problem, job.options, inputs.start)


def seed(corpus):
    inputs = [
        "option\n1-5,7 470.1-471 MHz",
        f"option\n{BAND}",
        "start\ncell,mhz,fixed\nA,470.1,yes\n",
    ]
    inputs += ["domains\ncell,allowed\nA,1-9\n"]
    for path in CASES.glob("*.toml"):
        for case in tomllib.loads(path.read_text()).values():
            for name, content in case["files"].items():
                kind = "scan" if "sweep" in name else Path(name).stem
                inputs.append(f"{kind if kind in TABLES else 'problem'}\n{content}")
    corpus.mkdir(exist_ok=True)
    for number, text in enumerate(inputs):
        (corpus / f"seed-{number}").write_text(text)


if __name__ == "__main__":
    seed(Path(sys.argv[1]))
    atheris.Setup(sys.argv, try_one)
    atheris.Fuzz()
