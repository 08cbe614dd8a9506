"""Which proofs of the public problems are certified, how large they are, and how long they take."""

import argparse
import json
import statistics
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from benchmarks.common import DATA, ROOT, fastui, heading, row, run_parts, timed


def certified(folder: Path, problem: Path, *options: object) -> tuple[Any, Any, int, float]:
    """The result, the verification, the certificate's bytes, and the seconds of `verify`."""
    out = folder / problem.stem
    result = fastui("solve", problem, "--certify", "--out", out, *options)
    began = time.monotonic()
    found = fastui("verify", out)
    assert not found["refusal"], found
    size = sum(path.stat().st_size for path in out.glob("*.proof.*"))
    return result, found, size, time.monotonic() - began


def philadelphia(folder: Path, given: argparse.Namespace) -> None:
    """The medians of three seeds, for whole commands."""
    heading("Philadelphia", ["Problem", "Plain, s", "Certified, s", "Ratio", "Verify, s", "Bytes"])
    for path in sorted((ROOT / "examples" / "philadelphia").glob("*.csv")):
        seconds: list[list[float]] = [[], [], []]
        for seed in range(given.seed, given.seed + 3):
            solve = "solve", path, "--out", folder / path.stem, "--seed", seed
            commands = solve, (*solve, "--certify"), ("verify", folder / path.stem)
            for timings, command in zip(seconds, commands, strict=True):
                timings.append(timed(*command)[0])
            result = json.loads((folder / path.stem / "result.json").read_text())
            assert result["certified"]["status"] == "optimal"
        plain, both, verifying = map(statistics.median, seconds)
        size = (folder / path.stem / f"{path.stem}.proof.json").stat().st_size
        row(
            path.stem, *(f"{figure:.2f}" for figure in (plain, both, both / plain, verifying)), size
        )


def _public() -> Iterator[tuple[str, Path, list[str]]]:
    yield "Cardiff", DATA / "cardiff" / "Test95.ctr", []
    for path in sorted(path for path in (DATA / "celar").iterdir() if path.is_dir()):
        yield "CELAR", path, []
    for path in sorted((DATA / "geom").glob("*.col")):
        yield "GEOM without demands", path, ["--drop-demands"]
    for path in sorted((DATA / "geom").glob("*.col")):
        yield "GEOM with demands", path, []


def proofs(folder: Path, given: argparse.Namespace) -> None:
    """A proof is a run that ends `optimal`."""
    families: dict[str, list[tuple[str, bool, int, float]]] = {}
    for family, path, options in _public():
        flags = *options, "--time", given.time, "--seed", given.seed
        result, found, size, seconds = certified(folder, path, *flags)
        if result["status"] == "optimal":
            is_certified = found["status"] == "optimal"
            families.setdefault(family, []).append((path.stem, is_certified, size, seconds))
    columns = ["Problems", "Proved", "Certified", "Median, kB", "Largest, kB", "Slowest verify, s"]
    heading("Public proofs", [*columns, "Not certified"])
    for family, runs in families.items():
        sizes, seconds = zip(*(run[2:] for run in runs if run[1]), strict=True)
        kilobytes = (f"{size / 1000:,.1f}" for size in (statistics.median(sizes), max(sizes)))
        missing = ", ".join(name for name, is_certified, *_ in runs if not is_certified)
        row(family, len(runs), len(sizes), *kilobytes, f"{max(seconds):.1f}", missing or "-")


def bounds(folder: Path, given: argparse.Namespace) -> None:
    heading("Bounds", ["Problem", "Bound", "By", "Certified", "kB", "Verify, s"])
    fastui("example", "gsm", "--out", folder / "example", json=False)
    scenarios = (DATA / "cost259" / f"{name}.scen" for name in ("K", "Swisscom", "siemens1"))
    for path in (folder / "example" / "gsm.xlsx", *scenarios):
        result, found, size, seconds = certified(folder, path, "--time", given.time)
        figures = result["lower_bound"], result["proof"]["method"], found["certified_bound"]
        row(path.stem, *figures, f"{size / 1000:,.0f}", f"{seconds:.1f}")


def fixed(folder: Path, given: argparse.Namespace) -> None:
    """The report's problems with a fixed spectrum, then others that were not used in tuning."""
    heading("Fixed spectrum", ["Problem", "Value", "Bound", "By", "Certified", "kB", "Verify, s"])
    examples, cardiff = ROOT / "examples" / "philadelphia", DATA / "cardiff"
    for path, channels, objective in (
        (cardiff / "Test95.ctr", 40, "errors"),
        (cardiff / "Test95.ctr", 25, "errors"),
        (examples / "Ph6.csv", 400, "errors"),
        (examples / "Ph6.csv", 200, "errors"),
        (cardiff / "Test282.ctr", 50, "violations"),
        (examples / "Ph3.csv", 120, "errors"),
        (DATA / "geom" / "GEOM40b.col", 45, "errors"),
        (DATA / "geom" / "GEOM70b.col", 60, "violations"),
    ):
        flags = "--channels", f"1-{channels}", "--objective", objective, "--time", given.time
        result, found, size, seconds = certified(folder, path, *flags, "--seed", given.seed)
        figures = result["value"], result["lower_bound"], result["proof"]["method"]
        name = f"{path.stem}, {channels} channels, {objective}"
        row(name, *figures, found["certified_bound"], f"{size / 1000:,.0f}", f"{seconds:.1f}")


if __name__ == "__main__":
    run_parts(argparse.ArgumentParser(description=__doc__), philadelphia, proofs, bounds, fixed)
