"""Repacking television stations under the FCC's constraints of November 2015."""

from argparse import Namespace
from pathlib import Path

from benchmarks.common import DATA, fastui, heading, row, solved


def run(folder: Path, arguments: Namespace) -> None:
    columns = ["Stations", "The FCC's plan", "Largest", "Bound", "Status", "Seconds"]
    heading(f"Television, the largest channel, {arguments.time:g} s", columns)
    for path in sorted((DATA / "fcc").iterdir()):
        published = fastui(
            "check", path, path / "post_auction_parameters.csv", "--objective", "largest"
        )
        result = solved(path, "--objective", "largest", "--time", arguments.time, "--out", folder)
        verdict = f"{'valid' if published['valid'] else 'not valid'}, {published['largest']}"
        figures = (result[key] for key in ("value", "lower_bound", "status"))
        row(path.name, verdict, *figures, f"{result['seconds']:.1f}")
