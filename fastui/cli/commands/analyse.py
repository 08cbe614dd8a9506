"""`fastui classify` and `fastui efficiency`: a problem's group, and how well spectrum is used."""

import math
from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

import solver
import solver.analysis
import solver.jobs
import solver.model
import solver.strategy
from fastui import class_words
from fastui.cli import common
from fastui.cli.common import Exit, print_json, print_table, say
from fastui.cli.flags import OF_READING, Flags, takes
from fastui.cli.inputs import read_problem, read_with_plan
from fastui.cli.progress import ProgressLine
from solver.words import counted, number

_VERDICTS = {
    "inadequate": "some problem has no acceptable assignment in it",
    "undecided": "for some problem no assignment was found, nor a proof that none exists",
    "generous": "every problem fits, but some need much less",
    "efficient": "every problem fits, and none needs much less",
}


@takes(*OF_READING, "objective", "channels")
def classify(
    flags: Flags,
    problem: common.ProblemFile,
    time: Annotated[
        float | None, Option(metavar="S", help="Stop after this many seconds. Default: no limit.")
    ] = None,
    json: common.Json = False,
) -> None:
    """Say which group a problem falls in, which method to try, and what to expect."""
    seconds = math.inf if time is None else solver.Options(time=time).time
    settled, job = read_problem(problem, **flags)
    found = solver.analysis.classification_of(settled, seconds)
    if json:
        print_json(asdict(found))
        return
    if found.spans:
        _print_spans(found)
        say(f"Group: {found.group or 'none'}{class_words.group_meaning(found)}.")
    say(
        f"Density {found.density:.4f}, variance {found.variance:,.1f} "
        f"({found.relative_variance:.4f} of the squared mean)."
    )
    if found.bound is not None:
        say(class_words.measurement(found))
    is_cut = time is not None and (not found.group or found.advice == solver.analysis.OUT_OF_TIME)
    say("", found.advice + (" Give it more --time." if is_cut else ""))
    if found.expectation:
        say(found.expectation)
    if found.method:
        say("  " + class_words.command(found, solver.jobs.problem_settings(job)))
        say("Unless you are comparing methods, leave --method out: auto combines several searches.")
        if found.available_span is None:
            say("For advice on a fixed spectrum, give --channels.")


def _print_spans(found: "solver.Classification") -> None:
    rows = [["", "Sequential spans", *(f"{rule} " for rule in class_words.RULES)]]
    for ordering, spans in found.spans.items():
        rows.append([ordering, class_words.ORDERINGS[ordering]])
        for rule in class_words.RULES:
            mark = "*" if (ordering, rule) == (found.ordering, found.rule) else " "
            rows[-1].append(number(spans[rule]) + mark if rule in spans else "")
    print_table(rows, right=(2, 3, 4, 5))
    say("* is the first to reach the best span. In each column, a transmitter takes the")
    print_table([[f"  {rule}", meaning] for rule, meaning in class_words.RULES.items()])
    say("")


@takes(*OF_READING, "time")
def efficiency(
    flags: Flags,
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="PROBLEM ASSIGNMENT | PROBLEM...",
            help="Give the ideal problem and an assignment; or, with --channels, several problems.",
            readable=False,
        ),
    ],
    acceptable: Annotated[
        list[Path] | None,
        Option(metavar="FILE", help="Accept these weaker constraints; give one file a problem."),
    ] = None,
    channels: Annotated[
        str | None,
        Option("--channels", "--allocation", metavar="LIST", help="Judge this allocation."),
    ] = None,
    json: common.Json = False,
) -> None:
    """Measure how well an assignment, or an allocation of channels, uses the spectrum."""
    options = solver.jobs.make_job(
        {"problem": "", "objective": "span", "time": flags["time"]}
    ).options
    problems = files if channels else files[:1]
    if (not channels and len(files) != 2) or len(acceptable or problems) != len(problems):
        remedy = (
            "Give PROBLEM ASSIGNMENT, or --channels with problems; --acceptable for all or none"
        )
        raise solver.InputError("these files and options do not fit together", remedy)
    if channels:
        _allocation(
            problems, acceptable or problems, replace(options, channels=channels), flags, json
        )
    else:
        _assignment(files[0], (acceptable or files)[0], files[1], options, flags, json)


def _solved(problem: "solver.model.SettledProblem", options: "solver.Options") -> "solver.Result":
    result = solver.strategy.Run(problem, options).execute(ProgressLine("span", options.time).note)
    if result.stop_reason == "interrupted":
        raise typer.Exit(Exit.INTERRUPTED)
    return result


def _least_span(result: "solver.Result") -> str:
    if result.status == "optimal":
        return f"{number(result.span)} (proved)"
    return f"{number(result.lower_bound)} to {number(result.span)}"


def _assignment(
    ideal: Path, weaker: Path, plan: Path, options: "solver.Options", flags: Flags, json: bool
) -> None:
    problem, assignment = read_with_plan(ideal, plan, **flags)
    score = solver.model.score(problem.under(solver.Objective.SPAN), assignment)
    kind = "ideal" if score.valid else None
    if not kind and weaker != ideal:
        acceptable, weaker_plan = read_with_plan(weaker, plan, **flags)
        if solver.model.score(acceptable.under(solver.Objective.SPAN), weaker_plan).valid:
            kind = "acceptable"
    record: dict[str, Any] = {"kind": kind, "span": score.span, "efficiency": None}
    lines = [
        f"The measure is not defined: the assignment is not valid "
        f"({counted(score.violations, 'broken constraint')}).",
        "If weaker constraints are acceptable, give them with --acceptable.",
    ]
    if kind:
        bare, start = problem.bare(), solver.Assignment(problem.tuned(assignment).steps)
        result = _solved(replace(bare, start=start) if kind == "ideal" else bare, options)
        measure = solver.analysis.Efficiency.of(result.lower_bound or 0, result.span, score.span)
        record |= {"lower_bound": result.lower_bound, "best_span": result.span}
        record |= {"efficiency": measure and asdict(measure)}
        lines = [
            f"Spectrum efficiency {measure or 'not defined'}",
            f"  This {kind} assignment has span {score.span}.",
            f"  The least span of an ideal one is {_least_span(result)}.",
        ]
    if json:
        print_json(record)
    else:
        say(*lines)
    raise typer.Exit(Exit.OK if kind else Exit.NO_ASSIGNMENT)


def _allocation(
    ideals: list[Path], weakers: list[Path], options: "solver.Options", flags: Flags, json: bool
) -> None:
    channels = solver.model.parse_channels(options.channels or "")
    span = int(channels[-1] - channels[0])
    fits: list[solver.analysis.Fit] = []
    measures, records, rows = [], [], []
    for ideal, weaker in zip(ideals, weakers, strict=True):
        problem = read_problem(ideal, **flags)[0]
        least = _solved(problem.bare(), replace(options, channels=None))
        allocated = read_problem(weaker, objective="span", channels=options.channels, **flags)[0]
        fits.append(solver.strategy.fit(allocated, options).answer)
        measures.append(
            measure := solver.analysis.Efficiency.of(least.lower_bound or 0, least.span, span)
        )
        records.append(
            {"problem": problem.name, "fits": fits[-1], "efficiency": measure and asdict(measure)}
            | {"lower_bound": least.lower_bound, "best_span": least.span}
        )
        rows.append([problem.name, _least_span(least), fits[-1], str(measure or "-")])
    verdict = solver.analysis.judge_allocation(fits, measures)
    if json:
        print_json({"verdict": verdict, "span": span, "problems": records})
    else:
        print_table([["problem", "least ideal span", "fits", "efficiency"], *rows])
        say(f"The allocation is {verdict}: {_VERDICTS[verdict]}.")
    raise typer.Exit(Exit.OK if set(fits) == {"yes"} else Exit.NO_ASSIGNMENT)
