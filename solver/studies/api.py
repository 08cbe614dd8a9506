"""`solver.study`, and what it returns."""

import os
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from solver.model.problem import Problem
from solver.studies.direct import DirectStudy
from solver.studies.records import Findings
from solver.studies.results import writing
from solver.studies.settings import is_study_file
from solver.words import printable

Source = str | os.PathLike[str] | Problem | dict[str, Any]


class StudyResult:
    """Each of its tables is a list of dicts, which a data frame takes as it is."""

    def __init__(self, findings: Findings, warnings: list[str]) -> None:
        self._findings = findings
        self.warnings = tuple(warnings)

    @property
    def rows(self) -> list[dict[str, Any]]:
        """One for each trial that has ended, as in `trials.csv`."""
        return writing.trial_rows(self._findings)

    @property
    def summary(self) -> list[dict[str, Any]]:
        """One for each configuration on each problem, as in `summary.csv`."""
        return writing.summary_rows(self._findings)

    @property
    def is_complete(self) -> bool:
        return self._findings.is_complete

    def __repr__(self) -> str:
        """What `fastui study` prints."""
        return "\n".join(map(printable, writing.summary_lines(self._findings)))


def study(
    problems: Source | Iterable[Source],
    *,
    should_stop: Callable[[], bool] = lambda: False,
    **settings: Any,
) -> StudyResult:
    """Run each configuration on each problem, once for each seed.

    `problems` may be the path of a study file. The keywords are the keys of such a file. Files are
    written only with `out`. Ctrl-C, like `should_stop`, returns the trials that have ended.
    """
    file = None
    if isinstance(problems, str | os.PathLike) and is_study_file(Path(problems)):
        file = Path(problems)
    else:
        is_single = isinstance(problems, str | os.PathLike | Problem | dict)
        settings["problems"] = [problems] if is_single else list(problems)  # type: ignore[arg-type]
    with tempfile.TemporaryDirectory() as scratch:
        direct = DirectStudy(file, settings, Path(scratch))
        has_files = direct.folder.parent != Path(scratch)
        findings, _ = direct.execute(lambda progress: should_stop(), has_files)
    return StudyResult(findings, direct.study.warnings)
