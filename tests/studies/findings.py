"""Made-up findings, for the tests of a study's results."""

from solver.studies.records import (
    Configuration,
    Design,
    Findings,
    Improvement,
    StudiedProblem,
    Trial,
)

FAILED, NOT_ENDED = "failed", "not ended"


def findings(values, bound=None, target=None, steps=100, pace=0.01):
    """`values[problem][configuration]` has a value for each seed; `None` is no assignment.

    The trial of seed s starts at three times its value plus one, and improves at step 10 s.
    """
    first = next(iter(values.values()))
    design = Design(
        name="made up",
        problems=[
            StudiedProblem(name=name, digest=name, objective="span", transmitters=9, target=target)
            for name in values
        ],
        configurations=[Configuration(name=name, method="tabu") for name in first],
        seeds=list(range(1, 1 + len(next(iter(first.values()))))),
        steps=steps,
        time=None if steps else 1.0,
    )
    trials = [
        trial(problem, configuration, seed, value, bound, pace)
        for problem, columns in values.items()
        for configuration, column in columns.items()
        for seed, value in enumerate(column, 1)
        if value != NOT_ENDED
    ]
    return Findings(design, trials, {})


def trial(problem, configuration, seed, value, bound, pace):
    place = {"problem": problem, "configuration": configuration, "seed": seed, "version": "1.2.3"}
    if value == FAILED:
        return Trial(**place, message="the method raised ValueError")
    spent = {"steps": 100, "seconds": 100 * pace, "stop_reason": "steps", "lower_bound": bound}
    if value is None:
        return Trial(**place, **spent, status="unknown")
    step = min(10 * seed, 100)
    trace = [
        Improvement(pace, 1, 3 * value + 1, "sequential"),
        Improvement(step * pace, step, value, "tabu"),
    ]
    status = "optimal" if value == bound else "feasible"
    return Trial(**place, **spent, value=value, status=status, found_by="tabu", trace=trace)
