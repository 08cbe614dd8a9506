"""Whatever release 0a3b6b9 read rightly is read the same, and its explorations are found."""

from pathlib import Path

from fastui.work.exploring.earlier import Earlier, saved_at
from fastui.work.source import ProblemSource
from tests.formats.jobs import draw
from tests.release.readings import reading_of

RELEASED = Path(__file__).with_name("readings-0a3b6b9.txt").read_text().split()
MISREAD = {791}
"""The seeds of jobs that it read wrongly. In this one it missed the unit kHz."""


def test_seeded_jobs_are_read_as_they_were():
    read = {seed: digest for seed, digest in enumerate(RELEASED) if digest != "-"}
    assert len(read) > len(RELEASED) * 0.8
    assert {seed for seed in read if reading_of(draw(seed)) != read[seed]} == MISREAD


def test_explorations_of_seeded_jobs_are_looked_for_under_their_old_names(tmp_path):
    """The file has the beginning of each job's fingerprint, or - for a job that was refused."""
    names = Path(__file__).with_name("fingerprints-0a3b6b9.txt").read_text().split()
    for seed, name in enumerate(names):
        if name != "-":
            (folder := tmp_path / str(seed)).mkdir()
            (job := draw(seed)).write(folder)
            source = ProblemSource.of("job", job.settings, folder)
            paths = (saved_at(source, earlier, folder) for earlier in (None, Earlier(True, False)))
            assert any(path.name.startswith(name) for path in paths), seed
