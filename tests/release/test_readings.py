"""Whatever release 0a3b6b9 read rightly is read the same."""

from pathlib import Path

from tests.formats.jobs import draw
from tests.release.readings import reading_of

RELEASED = Path(__file__).with_name("readings-0a3b6b9.txt").read_text().split()
MISREAD = {791}
"""The seeds of jobs that it read wrongly. In this one it missed the unit kHz."""


def test_seeded_jobs_are_read_as_they_were():
    read = {seed: digest for seed, digest in enumerate(RELEASED) if digest != "-"}
    assert len(read) > len(RELEASED) * 0.8
    assert {seed for seed in read if reading_of(draw(seed)) != read[seed]} == MISREAD
