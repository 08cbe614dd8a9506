"""The tables that people read. Their cells are plain text, which each format escapes."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from solver.studies.records import Findings
from solver.studies.results.comparing import MOST_FOR_ALL_PAIRS, PairedComparison
from solver.studies.results.measures import Clock, ProblemResults, Results, TrialSummary
from solver.studies.results.rows import parameters, plain
from solver.studies.results.significance import LEVEL
from solver.words import counted, number, percent, some

MOST_MESSAGES, LONGEST_MESSAGE = 20, 300
MOST_SEEDS = 20
SMALLEST_P = 0.0001


@dataclass(frozen=True)
class StudyTable:
    title: str
    headings: list[str]
    rows: list[list[str]]
    text_columns: int = 1
    """So many columns at the left hold text, and the others figures."""
    strong_rows: frozenset[int] = frozenset()
    note: str = ""


def values(problem: ProblemResults, clock: Clock) -> StudyTable:
    summaries = list(problem.summaries.values())
    if problem.comparison and len(summaries) > MOST_FOR_ALL_PAIRS:
        summaries = [problem.summaries[name] for name in problem.comparison.ranks]
    means = [row.mean_of_assigned for row in summaries if row.mean_of_assigned]
    decimals = _decimals(min(means, default=1))
    rows = [
        [
            row.configuration,
            number(row.best),
            _mean(row, decimals),
            _fixed(row.deviation, decimals),
            percent(row.gap),
            f"{row.reached}/{row.trials}",
            _time_to_target(row, clock),
            number(row.rank),
        ]
        for row in summaries
    ]
    headings = ["Configuration", "Best", "Mean", "SD", "Gap", "Reached", "ERT", "Rank"]
    facts = [f"{problem.problem.name}: {problem.problem.objective}"]
    if problem.is_infeasible:
        facts.append("infeasible")
    if problem.lower_bound is not None:
        facts.append(f"lower bound {number(problem.lower_bound)}")
    if problem.target is not None:
        facts.append(f"target {number(problem.target)}")
    partial = [row for row in summaries if row.assigned < row.trials]
    note = ""
    if partial and not problem.is_infeasible:
        counts = [f"{row.configuration} ({row.trials - row.assigned})" for row in partial]
        note = f"Trials without an assignment: {some(counts, between='; ')}."
        if any(row.assigned for row in partial):
            note += " A mean in brackets leaves them out."
    strong = _leading_rows([row.rank for row in summaries])
    return StudyTable(", ".join(facts), headings, rows, strong_rows=strong, note=note)


def mean_ranks(results: Results) -> StudyTable | None:
    if not (results.overall and results.overall.pairs):
        return None
    ranked = [problem for problem in results.problems if problem.comparison]
    firsts: Counter[str] = Counter()
    for problem in ranked:
        ranks = problem.comparison.ranks if problem.comparison else {}
        best = min(ranks.values())
        firsts.update(name for name, rank in ranks.items() if rank == best)
    rows = []
    for name, rank in results.overall.ranks.items():
        summaries = [problem.summaries[name] for problem in ranked]
        trials = sum(row.trials for row in summaries)
        assigned = sum(row.assigned for row in summaries)
        reached = sum(row.reached for row in summaries)
        rows.append(
            [name, f"{rank:.2f}", str(firsts[name]), f"{assigned}/{trials}", f"{reached}/{trials}"]
        )
    return StudyTable(
        f"Ranks over {counted(len(ranked), 'problem')}",
        ["Configuration", "Mean rank", "Best on", "Assigned", "Reached"],
        rows,
        strong_rows=_leading_rows(list(results.overall.ranks.values())),
    )


def paired_tests(scope: str, comparison: PairedComparison | None) -> StudyTable | None:
    """`None` too where no test could be significant: the verdict says so in one sentence."""
    if not (comparison and comparison.pairs) or comparison.blocks < comparison.needed:
        return None
    rows = [
        [
            pair.first,
            pair.second,
            str(pair.outcome),
            f"{pair.wins}/{pair.ties}/{pair.losses}",
            f"{pair.effect:.2f}",
            _p(pair.p_holm),
        ]
        for pair in comparison.pairs
    ]
    note = f"Each p is corrected for {counted(comparison.tests, 'pair')}."
    if len(rows) < comparison.tests:
        note += " Only those with the leader are tested."
    if found := comparison.friedman:
        note += (
            f" Friedman's test: chi-squared {found.statistic:.1f}, p {_p(found.p)},"
            f" Kendall's W {found.concordance:.2f}."
        )
    return StudyTable(
        f"{scope}: paired tests on {counted(comparison.blocks, comparison.unit)}",
        ["First", "Second", "Outcome", "W/T/L", "Effect", "p"],
        rows,
        text_columns=3,
        strong_rows=frozenset(
            index for index, pair in enumerate(comparison.pairs) if pair.better is not None
        ),
        note=note,
    )


def messages(findings: Findings) -> StudyTable | None:
    counts = Counter(
        (trial.status != "failed", trial.configuration, trial.message)
        for trial in findings.trials
        if trial.message
    )
    if not counts:
        return None
    failures_first = sorted(counts, key=lambda key: (key[0], -counts[key]))
    rows = []
    for key in failures_first[:MOST_MESSAGES]:
        is_warning, configuration, message = key
        if len(message) > LONGEST_MESSAGE:
            message = message[:LONGEST_MESSAGE] + "..."
        kind = "warning" if is_warning else "failed"
        rows.append([configuration, kind, message, str(counts[key])])
    more = len(counts) - len(rows)
    return StudyTable(
        "Failures and warnings",
        ["Configuration", "Kind", "Message", "Trials"],
        rows,
        text_columns=3,
        note=f"trials.csv has {more:,} more." if more else "",
    )


def making(findings: Findings) -> str:
    """The version, the budget and the seeds."""
    design = findings.design
    limits = [] if design.steps is None else [counted(design.steps, "step")]
    limits += [] if design.time is None else [f"{number(design.time)} s"]
    seeds = design.seeds
    listed = some(map(str, seeds), MOST_SEEDS)
    if len(seeds) > 2 and seeds == list(range(seeds[0], seeds[0] + len(seeds))):
        listed = f"{seeds[0]} to {seeds[-1]}"
    text = (
        f"{counted(len(design.problems), 'problem')},"
        f" {counted(len(design.configurations), 'configuration')}"
        f" and {counted(len(seeds), 'seed')} ({listed})."
        f" Each trial has one worker and at most {' and '.join(limits)}."
    )
    versions = sorted({trial.version for trial in findings.trials if trial.version})
    return f"{text} The trials were run by fastui {' and '.join(versions)}." if versions else text


def design(findings: Findings) -> list[StudyTable]:
    configurations = [
        [entry.name, entry.method, _settings(parameters(entry)) or "the defaults"]
        for entry in findings.design.configurations
    ]
    problems = [
        [entry.name, entry.objective, _settings(entry.settings), f"{entry.transmitters:,}"]
        for entry in findings.design.problems
    ]
    return [
        StudyTable(
            "Configurations", ["Name", "Method", "Parameters"], configurations, text_columns=3
        ),
        StudyTable("Problems", ["Name", "Objective", "Settings", "Transmitters"], problems, 3),
    ]


def on_expected_time(clock: Clock) -> str:
    return (
        f"ERT is the expected running time to the target: the {clock} that all trials spent"
        " before reaching it or ending, divided by the number that reached it."
    )


def legend(clock: Clock) -> list[str]:
    """How to read the tables."""
    return [
        "Lower values are better. SD is the sample standard deviation. The gap is the share of the"
        " mean that lies above the lower bound. Reached counts the trials that ended at the target,"
        " which is the best value of any trial unless the study gives one."
        f" {on_expected_time(clock)} Ranks go by the number of trials without an assignment, then"
        " by the mean; equals share a rank.",
        "The paired tests are two-sided Wilcoxon signed-rank tests, with Holm's correction for all"
        f" pairs of configurations, at the level {LEVEL}. Each problem is corrected by itself. Over"
        " all problems, the tests take the difference of two means as a share of the larger. W/T/L"
        " counts the wins, ties and losses of the first. The effect is the rank-biserial"
        " correlation, from -1 to 1, and is positive where the first is better.",
    ]


def _settings(settings: Mapping[str, object]) -> str:
    return "; ".join(f"{name} = {plain(value)}" for name, value in settings.items())


def _leading_rows(ranks: list[float | None]) -> frozenset[int]:
    """None leads if all are equal."""
    known = {rank for rank in ranks if rank is not None}
    best = min(known) if len(known) > 1 else math.nan
    return frozenset(index for index, rank in enumerate(ranks) if rank == best)


def _decimals(amount: float) -> int:
    """Enough for four significant digits, and at least one."""
    return max(1, 3 - math.floor(math.log10(abs(amount))))


def _fixed(amount: float | None, decimals: int) -> str:
    return "-" if amount is None else f"{amount:.{decimals}f}"


def _mean(row: TrialSummary, decimals: int) -> str:
    text = _fixed(row.mean_of_assigned, decimals)
    return f"({text})" if 0 < row.assigned < row.trials else text


def _time_to_target(row: TrialSummary, clock: Clock) -> str:
    if clock == "steps":
        return _fixed(row.expected_steps_to_target, 0)
    return _fixed(row.expected_seconds_to_target, 3)


def _p(p: float) -> str:
    return f"<{SMALLEST_P}" if p < SMALLEST_P else f"{p:.4f}"
