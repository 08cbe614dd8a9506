"""What the benchmarks share."""

import argparse
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable
from json import loads
from pathlib import Path
from typing import Any

ROOT = Path(__file__).parent.parent
DATA = Path(os.environ.get("FASTUI_DATA", ROOT.parent / "shared" / "data"))
FASTUI = str(Path(sys.executable).with_name("fastui"))
# A child's peak memory is at least that of its parent, so a small process starts the command.
_MEASURE = """import resource, subprocess, sys, time
began = time.monotonic()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
print(time.monotonic() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""


def row(*fields: object) -> None:
    print("| " + " | ".join(map(str, fields)) + " |", flush=True)


def heading(title: str, columns: Iterable[str]) -> None:
    """Begin a Markdown table."""
    names = list(columns)
    print(f"\n### {title}\n")
    row(*names)
    print("|" + "---|" * len(names))


def timed(*arguments: object, **environment: str) -> tuple[float, int]:
    """The seconds and the peak MB of one command."""
    command = [sys.executable, "-S", "-c", _MEASURE, FASTUI, *map(str, arguments)]
    seconds, kilobytes = subprocess.check_output(command, env=os.environ | environment).split()
    return float(seconds), int(kilobytes) >> 10


def fastui(*arguments: object, json: bool = True) -> Any:
    """What the installed command prints. A verdict of `not valid` is an answer too."""
    command = [FASTUI, *map(str, arguments), *(["--json"] if json else [])]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode in (0, 1), done.stderr
    return loads(done.stdout) if json else done.stdout


def solved(problem: Path, *options: object) -> Any:
    result = fastui("solve", problem, *options)
    assert result["value"] is not None, result
    return result


def run_parts(
    parser: argparse.ArgumentParser, *parts: Callable[[Path, argparse.Namespace], None]
) -> None:
    """Those that the command line names, or all; each in a folder of its own."""
    named = {part.__name__: part for part in parts}
    parser.add_argument("parts", nargs="*", default=list(named), help=", ".join(named))
    parser.add_argument("--time", type=float, default=30)
    parser.add_argument("--seed", type=int, default=101, help="the first; those below 100 tune")
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--alone", action="store_true", help="without the peers")
    given = parser.parse_args()
    for name in given.parts:
        with tempfile.TemporaryDirectory() as folder:
            named[name](Path(folder), given)
