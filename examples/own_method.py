"""A method of your own: `python examples/own_method.py` runs it alone, and in a hybrid."""

from pathlib import Path

import numpy as np

import solver


def min_conflicts(view, noise=0.05, moves=50, patience=100):
    """Move a transmitter that is in conflict to its cheapest channel, or sometimes to any."""
    channels = view.start.copy()
    for _ in range(patience):
        for _ in range(moves):
            in_conflict = np.flatnonzero(view.conflicts(channels))
            if not len(in_conflict):
                break
            transmitter = view.rng.choice(in_conflict)
            domain = view.domains[transmitter]
            if view.rng.random() >= noise:
                costs = view.costs(channels, transmitter)
                domain = domain[costs == costs.min()]
            channels[transmitter] = view.rng.choice(domain)
        yield channels


if __name__ == "__main__":
    problem = solver.read(Path(__file__).parent / "philadelphia" / "Ph62.csv")

    # The least span: the method repairs an assignment on ever fewer channels.
    print(solver.solve(problem, solver.Options(method=min_conflicts, steps=100, workers=1)))

    # Too few channels: it starts from the sequential assignment, and breaks as little as it can.
    hybrid = solver.Options(
        method=["sequential", min_conflicts],
        parameters={"min_conflicts": {"noise": 0.01, "share": 2}},
        channels="1-70",
        steps=150,
        workers=1,
    )
    print(solver.solve(problem, hybrid))
