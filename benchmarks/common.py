"""What the benchmarks share."""

import os
import sys
from collections.abc import Iterable
from pathlib import Path

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("FASTUI_DATA", ROOT.parent / "shared" / "data"))
FASTUI = str(Path(sys.executable).with_name("fastui"))


def row(*fields: object) -> None:
    print("| " + " | ".join(map(str, fields)) + " |", flush=True)


def heading(title: str, columns: Iterable[str]) -> None:
    """Begin a Markdown table."""
    names = list(columns)
    print(f"\n### {title}\n")
    row(*names)
    print("|" + "---|" * len(names))
