import argparse
import tempfile
from pathlib import Path

from benchmarks.networks import identities, large, layers, tables, television, wifi

PARTS = {
    "tables": tables.run,
    "pci": identities.run,
    "fcc": television.run,
    "large": large.run,
    "layers": layers.run,
    "wifi": wifi.run,
}

parser = argparse.ArgumentParser(description="Planners' networks, through the installed command.")
parser.add_argument("parts", nargs="+", choices=PARTS)
parser.add_argument("--time", type=float, default=60)
parser.add_argument("--only", default="", help="A pattern for the names of problems.")
parser.add_argument("--alone", action="store_true", help="Leave the peer out.")
arguments = parser.parse_args()
for part in arguments.parts:
    with tempfile.TemporaryDirectory() as folder:
        PARTS[part](Path(folder), arguments)
