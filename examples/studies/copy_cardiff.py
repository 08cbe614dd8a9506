"""Copy the public problems that these studies need, as in `python copy_cardiff.py DATA/cardiff`.

Test95 has a co-site separation of 5. The report also solves it with 4 and with 10.
"""

import shutil
import sys
from pathlib import Path


def with_cosite(test95: Path, separation: int) -> str:
    """A row of the file ends with the distance that must be exceeded."""
    rows = [line.split() for line in test95.read_text().splitlines() if line.strip()]
    for row in rows:
        if row[-1] == "4":
            row[-1] = str(separation - 1)
    return "".join(" ".join(row) + "\n" for row in rows)


if __name__ == "__main__":
    source, here = Path(sys.argv[1]), Path(__file__).parent
    for name in ("Test95.ctr", "Test282.ctr"):
        shutil.copyfile(source / name, here / name)
    for separation in (4, 10):
        (here / f"Test95-{separation}.ctr").write_text(
            with_cosite(source / "Test95.ctr", separation)
        )
