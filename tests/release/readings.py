"""What a release makes of the seeded jobs: python -m tests.release.readings COUNT > readings.txt

Each line has a digest of all that was read of one job, or - if the job was refused.
"""

import hashlib
import re
import sys
import tempfile
from pathlib import Path

import solver
import solver.formats
import solver.jobs
from tests.formats.jobs import draw


def digest(inputs):
    problem, start = inputs.problem, inputs.start
    tables = solver.formats.write_network(problem, Path("network"))
    # The planner's own heading for the channels is written back, and is not what is compared.
    cells, *others = tables.values()
    others = [re.sub(rb"channel_kind,.*\n", b"", table) for table in others]
    contents = [cells.partition(b"\n")[2], *others]
    channels = start and [array.tolist() for array in (start.channels, start.fixed, start.offset)]
    return hashlib.sha256(repr((contents, channels)).encode()).hexdigest()[:8]


def reading_of(job):
    with tempfile.TemporaryDirectory() as folder:
        job.write(Path(folder))
        try:
            return digest(solver.jobs.load(solver.jobs.make_job(job.settings), Path(folder)))
        except solver.InputError:
            return "-"


if __name__ == "__main__":
    for seed in range(int(sys.argv[1])):
        print(reading_of(draw(seed)))
