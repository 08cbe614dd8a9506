"""An exploration in format version 2, with prices and two steps undone."""

from pathlib import Path

from fastui.work.source import ProblemSource
from tests.release.releases import keeps_every_step, reopen

STORED = Path(__file__).with_name("exploration_2")


def test_it_opens_whole_and_keeps_what_was_undone(tmp_path):
    source = ProblemSource.of("five", {"problem": "five.csv", "channels": "1-4"}, STORED)
    view = reopen(STORED / "exploration.json", source, tmp_path)
    assert [step[:5] for step in view.steps[1:]] == [
        ("choose the named cells", 3, 1, None, None),
        ("assign C", 3, 1, 1, None),
        ("fix C", 3, 1, 1, None),
        ("extend to G", 3, 1, 1, 3),
        ("choose the named cells", 4, 2, None, None),
        ("assign C", 4, 2, 2, None),
    ]
    assert (view.position, view.can_redo, view.best) == (4, True, 3)
    assert keeps_every_step(view, source, tmp_path)
