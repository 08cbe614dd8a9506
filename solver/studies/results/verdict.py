"""What a study shows, in sentences."""

from collections import Counter

from solver.studies.records import Findings
from solver.studies.results.comparing import PairedComparison, Significance
from solver.studies.results.measures import ProblemResults, Results
from solver.studies.results.significance import LEVEL
from solver.words import counted

MOST_PROBLEMS = 6
"""More than these get one paragraph together."""
LONGEST_LIST = 120
"""Names with more letters than this in all are counted, not listed."""


def cautions(findings: Findings) -> list[str]:
    """What a reader must know before looking at any figure."""
    trials, sentences = findings.trials, []
    if not trials:
        return ["No trial has ended, so there are no results."]
    if not findings.is_complete:
        sentences.append(
            f"The study is incomplete: {len(trials):,} of its {findings.design.size:,} trials"
            " ended. Ranks and tests use only the seeds that every configuration has ended."
        )
    failed = sum(trial.status == "failed" for trial in trials)
    empty = sum(trial.status == "unknown" for trial in trials if trial.value is None)
    warned = sum(trial.status != "failed" for trial in trials if trial.message)
    if failed:
        sentences.append(f"{counted(failed, 'trial')} failed.")
    if empty:
        sentences.append(f"{counted(empty, 'trial')} found no assignment.")
    if failed or empty:
        sentences.append("A trial without an assignment counts as worse than any that has one.")
    if warned:
        sentences.append(f"{counted(warned, 'trial')} ended with a warning.")
    if findings.design.steps is not None:
        timed_out = sum(trial.stop_reason == "time" for trial in trials)
        if timed_out:
            sentences.append(
                f"{counted(timed_out, 'trial')} ran out of time before steps, and may not repeat."
            )
    return sentences


def verdict(results: Results) -> list[str]:
    """A paragraph for each problem, and one for them all."""
    if not results.findings.trials:
        return []
    if len(results.problems) <= MOST_PROBLEMS:
        paragraphs = [f"{entry.problem.name}: {on_problem(entry)}" for entry in results.problems]
    else:
        paragraphs = [_on_many(results.problems)]
    if results.overall and results.overall.pairs:
        scope = f"Over the {results.overall.blocks:,} problems"
        scope += " that have ranks" if results.overall.blocks < len(results.problems) else ""
        paragraphs.append(f"{scope}: {_on_comparison(results.overall)}")
    return paragraphs


def on_problem(problem: ProblemResults) -> str:
    if problem.is_infeasible:
        return "It is proved that no assignment exists, so there is nothing to compare."
    if not any(sample.trials for sample in problem.samples.values()):
        return "No trial has ended."
    if not any(sample.values for sample in problem.samples.values()):
        return "No trial found an assignment, so there is nothing to compare."
    if len(problem.samples) == 1:
        return "There is one configuration, so there is nothing to compare."
    if not problem.comparison:
        return "Too few trials have ended to compare the configurations."
    return _on_comparison(problem.comparison)


def _on_comparison(comparison: PairedComparison) -> str:
    unit, blocks = comparison.unit, counted(comparison.blocks, comparison.unit)
    if _is_all_equal(comparison):
        values = "values" if unit == "seed" else "means"
        return f"All {values} are equal: no configuration differs from another on the {blocks}."
    best = min(comparison.ranks.values())
    leaders = [name for name, rank in comparison.ranks.items() if rank == best]
    place = "the best rank" if unit == "seed" else f"the best mean rank, {best:.2f}"
    sentences = [f"{_listed(leaders)} {'has' if len(leaders) == 1 else 'share'} {place}."]
    if comparison.blocks < comparison.needed:
        sentences.append(
            f"With only {blocks}, no paired test could be significant;"
            f" at least {comparison.needed} would be needed."
        )
    else:
        sentences += _on_leader(comparison, leaders[0], is_alone=len(leaders) == 1)
    is_any_told_apart = any(pair.better is not None for pair in comparison.pairs)
    if comparison.friedman and comparison.friedman.p <= LEVEL and not is_any_told_apart:
        sentences.append("Friedman's test finds that they are not all alike, but not which differ.")
    return " ".join(sentences)


def _on_leader(comparison: PairedComparison, leader: str, is_alone: bool) -> list[str]:
    subject = "It" if is_alone else _listed([leader])
    pairs, unit = [pair for pair in comparison.pairs if pair.first == leader], comparison.unit

    def rivals(outcome: Significance) -> list[str]:
        return [pair.second for pair in pairs if pair.outcome is outcome]

    sentences = []
    if worse := [pair.second for pair in pairs if pair.better == leader]:
        sentences.append(f"{subject} is significantly better than {_listed(worse)}.")
    if better := [pair.second for pair in pairs if pair.better == pair.second]:
        sentences.append(f"Yet {unit} by {unit}, it is significantly worse than {_listed(better)}.")
    if names := rivals(Significance.EQUAL):
        sentences.append(f"{subject} equals {_listed(names)} on every {unit}.")
    if names := rivals(Significance.TIED):
        sentences.append(f"{subject} ties with {_listed(names)} on too many {unit}s to tell.")
    if names := rivals(Significance.NOT_FOUND):
        sentences.append(
            f"No difference was found between {'it' if is_alone else subject} and {_listed(names)};"
            f" more {unit}s might show one."
        )
    return sentences


def _on_many(problems: list[ProblemResults]) -> str:
    kinds = Counter(map(_kind, problems)).most_common()
    return " ".join(f"On {counted(count, 'problem')}, {kind}." for kind, count in kinds)


def _kind(problem: ProblemResults) -> str:
    comparison = problem.comparison
    if problem.is_infeasible:
        return "no assignment exists"
    if not (comparison and comparison.pairs):
        return "there is nothing to compare"
    if _is_all_equal(comparison):
        return "all values are equal"
    if comparison.blocks < comparison.needed:
        return (
            "no paired test could be significant with so few seeds;"
            f" at least {comparison.needed} would be needed"
        )
    if any(pair.better is not None for pair in comparison.pairs):
        return "some configurations differ significantly"
    return "no difference was found"


def _is_all_equal(comparison: PairedComparison) -> bool:
    return all(pair.ties == comparison.blocks for pair in comparison.pairs)


def _listed(names: list[str]) -> str:
    """In quotes, because the name of a hybrid has commas."""
    *others, last = (f"“{name}”" for name in names)
    if not others:
        return last
    listed = f"{', '.join(others)} and {last}"
    return listed if len(listed) <= LONGEST_LIST else counted(len(names), "configuration")
