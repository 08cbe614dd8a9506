"""The walk bound on the span.

List the transmitters by channel, and push each as low as that order allows.

A state says how many steps each group must still wait, and placing one of a group costs its wait.
So a plan is a walk through the states, whose cost is at most its span. With a price refunded for
each transmitter, the span is at least all prices and the cheapest walk after refunds.
"""

import numpy as np

from solver.model.arrays import Ints
from solver.verify.argument import one_each
from solver.verify.limits import LARGEST, Natural, Positive, Refusal, limit
from solver.verify.spans.span import SpanArgument
from solver.verify.subgraph import Subgraph

MOST_GROUPS, MOST_STATES, MOST_ROUNDS = 32, 100_000, 2000
UNREACHED = 1 << 62


class WalkArgument(SpanArgument, tag="walk"):
    scale: Positive
    """The prices count in so many parts of a step."""
    prices: list[Natural]

    def least_span(self, subgraph: Subgraph, separations: Ints) -> tuple[int, str]:
        limit(len(subgraph), MOST_GROUPS, "groups in a walk")
        limit(int(separations.max()) * self.scale, 256 * LARGEST, "in a length")
        prices = one_each(self.prices, len(subgraph))
        waits, after = _states(separations)
        costs = waits * self.scale - prices
        distance = np.full(len(waits), UNREACHED)
        distance[0], changed = 0, np.array([0])
        # Bellman and Ford's method.
        for _ in range(min(len(waits) + 1, MOST_ROUNDS)):
            subgraph.network.mind_the_time()
            before = distance.copy()
            reached = before[changed, None] + costs[changed]
            np.minimum.at(distance, after[changed].ravel(), reached.ravel())
            if not len(changed := np.flatnonzero(distance < before)):
                refunds = sum(map(int.__mul__, self.prices, subgraph.counts.tolist()))
                span = -(-(refunds + int(distance.min())) // self.scale)
                return span, f"no order of their channels is tighter ({len(waits):,} states)"
        raise Refusal("its prices are so high that a walk gets ever cheaper")


def _states(separations: Ints) -> tuple[Ints, Ints]:
    """For each state and group: its wait, and the state after one of it is placed."""
    groups = len(separations)
    waits = [np.zeros((1, groups), np.int32)]
    number, after = {waits[0].tobytes(): 0}, list[int]()
    while len(last := waits[-1]):
        known = len(number)
        new = np.maximum(last[:, None, :] - last[:, :, None], separations.astype(np.int32))
        states = new.reshape(-1, groups).view(f"V{4 * groups}").ravel().tolist()
        after += [number.setdefault(state, len(number)) for state in states]
        limit(len(number), MOST_STATES, "states")
        waits.append(np.frombuffer(b"".join(list(number)[known:]), np.int32).reshape(-1, groups))
    return np.concatenate(waits).astype(np.int64), np.reshape(after, (-1, groups))
