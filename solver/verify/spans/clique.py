"""The clique bound: n transmitters, each two at least d apart, span at least (n - 1) * d."""

from solver.model.arrays import Ints
from solver.verify.argument import VerifiedBound
from solver.verify.spans.span import SpanArgument
from solver.verify.subgraph import Subgraph


class CliqueArgument(SpanArgument, tag="clique"):
    def least_span(self, subgraph: Subgraph, separations: Ints) -> tuple[int, str]:
        apart = int(separations.min())
        return apart * (int(subgraph.counts.sum()) - 1), f"each two are at least {apart:,} apart"

    def derive(self, subgraph: Subgraph) -> VerifiedBound:
        found = super().derive(subgraph)
        if subgraph.network.objective.counts_channels and subgraph.separations().min() > 0:
            size = int(subgraph.counts.sum())
            return max(found, VerifiedBound(size, f"{subgraph} need a channel each"))
        return found
