"""A study's results: as files, as rows for a data frame, and as lines for a terminal."""

from pathlib import Path
from typing import Any

from solver.jobs.files import write_atomically
from solver.studies.records import Findings
from solver.studies.results import markup, rows, tables, verdict
from solver.studies.results.measures import Results, measure
from solver.studies.results.tables import StudyTable

MOST_PRINTED_ROWS = 64
"""With more rows, the problems' tables give way to the one of mean ranks."""
MOST_PRINTED_MESSAGES = 3


def trial_rows(findings: Findings) -> list[dict[str, Any]]:
    """The rows of `trials.csv`. Names are as they were given, and an empty field is `None`."""
    return rows.trials(findings).dicts()


def summary_rows(findings: Findings) -> list[dict[str, Any]]:
    """The rows of `summary.csv`."""
    return rows.summary(measure(findings)).dicts()


def summary_lines(findings: Findings) -> list[str]:
    """Plain text, without control characters or markup."""
    results = measure(findings)
    parts: list[str | StudyTable] = [*_cautions(findings)]
    if not findings.trials:
        return markup.terminal(parts)
    mean_ranks = tables.mean_ranks(results)
    if len(findings.samples) <= MOST_PRINTED_ROWS or len(results.problems) == 1:
        parts += [tables.values(problem, results.clock) for problem in results.problems]
        parts.append(tables.on_expected_time(results.clock))
    else:
        parts.append("summary.md has a table for each problem.")
    if mean_ranks:
        parts.append(mean_ranks)
    if messages := tables.messages(findings):
        for name, kind, message, count in messages.rows[:MOST_PRINTED_MESSAGES]:
            parts.append(f"{name} ({kind}, {count} of its trials): {message}")
        if len(messages.rows) > MOST_PRINTED_MESSAGES:
            parts.append("trials.csv has the other messages.")
    return markup.terminal([*parts, *verdict.verdict(results)])


def write_tables(findings: Findings, folder: Path) -> None:
    results = measure(findings)
    parts = _document(results)
    contents = {
        "trials.csv": rows.trials(findings).csv(),
        "traces.csv": rows.traces(findings).csv(),
        "summary.csv": rows.summary(results).csv(),
        "ranks.csv": rows.ranks(results).csv(),
        "tests.csv": rows.paired_tests(results).csv(),
        "friedman.csv": rows.friedman_tests(results).csv(),
        "summary.md": markup.markdown(findings.design.name, parts),
        "summary.tex": markup.latex(parts),
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in contents.items():
        write_atomically(folder / name, content, durable=False)


def write_page(findings: Findings, folder: Path) -> None:
    """Write `report.html` and `plots/`. Outdated plots are removed, and other files are left."""
    # The tables must not wait for the plotting library.
    from solver.studies.results.page import page
    from solver.studies.results.plots import FILE_NAME, draw

    results = measure(findings)
    plots = draw(results)
    drawn = [plot for group in plots.by_problem.values() for plot in group]
    drawn += [plots.target] if plots.target else []
    contents = {f"{plot.stem}.svg": plot.svg for plot in drawn}
    contents |= {f"{plot.stem}.pdf": plot.pdf for plot in drawn}
    (folder / "plots").mkdir(parents=True, exist_ok=True)
    for path in list((folder / "plots").iterdir()):
        if FILE_NAME.fullmatch(path.name) and path.name not in contents:
            path.unlink(missing_ok=True)
    for name, content in contents.items():
        write_atomically(folder / "plots" / name, content, durable=False)
    write_atomically(folder / "report.html", page(results, plots), durable=False)


def _cautions(findings: Findings) -> list[str]:
    """As one paragraph, or none."""
    sentences = verdict.cautions(findings)
    return [" ".join(sentences)] if sentences else []


def _document(results: Results) -> list[str | StudyTable]:
    """The content of `summary.md` and `summary.tex`."""
    findings = results.findings
    parts: list[str | StudyTable | None] = [*_cautions(findings), tables.making(findings)]
    if findings.trials:
        parts += [*verdict.verdict(results), *tables.legend(results.clock)]
        parts += [tables.mean_ranks(results), tables.paired_tests("All problems", results.overall)]
        for problem in results.problems:
            parts.append(tables.values(problem, results.clock))
            parts.append(tables.paired_tests(problem.problem.name, problem.comparison))
    parts += [tables.messages(findings), *tables.design(findings)]
    return [part for part in parts if part]
