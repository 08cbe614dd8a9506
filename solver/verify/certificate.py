"""A certificate, and the bound that follows from it."""

from typing import NamedTuple

import numpy as np

from solver.verify.argument import VerifiedBound, figure
from solver.verify.costs.chains import ChainArgument
from solver.verify.costs.cliques import DisjointCliquesArgument
from solver.verify.costs.correlations import CorrelationArgument
from solver.verify.costs.crowds import CrowdArgument
from solver.verify.costs.linear import LinearArgument
from solver.verify.costs.messages import MessageArgument
from solver.verify.costs.semidefinite import SemidefiniteArgument
from solver.verify.limits import INFEASIBLE, Bound, require, value_of
from solver.verify.network import Network
from solver.verify.sat.channels import ChannelArgument
from solver.verify.sat.duplex import DuplexArgument
from solver.verify.sat.formula import Formula, RefutedArgument
from solver.verify.spans.carriers import CarrierArgument
from solver.verify.spans.clique import CliqueArgument
from solver.verify.spans.correlations import CorrelatedSpanArgument
from solver.verify.spans.path import PathArgument
from solver.verify.spans.tree import TreeArgument
from solver.verify.spans.walk import WalkArgument
from solver.verify.subgraph import Subgraph

_OfSpan = (
    CliqueArgument
    | TreeArgument
    | PathArgument
    | WalkArgument
    | CarrierArgument
    | CorrelatedSpanArgument
)
_OfCost = (
    DisjointCliquesArgument
    | CrowdArgument
    | ChainArgument
    | CorrelationArgument
    | SemidefiniteArgument
    | LinearArgument
    | MessageArgument
)
AnyArgument = _OfSpan | _OfCost | ChannelArgument | DuplexArgument
TOLD = 2
"""Of many arguments that add up, so many are put into words."""


class Certificate(NamedTuple):
    bound: Bound
    arguments: list[AnyArgument]
    refutation: bytes = b""

    def formula(self, network: Network) -> Formula | None:
        for argument in self.arguments:
            if isinstance(argument, RefutedArgument):
                return argument.formula(Subgraph(network, argument.groups))
        return None

    def check(self, network: Network) -> VerifiedBound:
        """Raises `Refusal` unless its bound follows."""
        found, claimed = derive(network, self.arguments, self.refutation), value_of(self.bound)
        require(found.value >= claimed, f"its arguments give only {figure(found.value)}")
        return VerifiedBound(claimed, found.text)


def derive(
    network: Network, arguments: list[AnyArgument], refutation: bytes = b""
) -> VerifiedBound:
    """Arguments about different cells add up, if they are about costs."""
    is_used, findings = np.zeros(network.problem.cells, bool), list[VerifiedBound]()
    counts_fixed = False
    for argument in arguments:
        subgraph = Subgraph(network, argument.groups)
        require(not is_used[subgraph.cells].any(), "two arguments share a cell")
        is_used[subgraph.cells], counts_fixed = True, counts_fixed or subgraph.has_fixed
        if isinstance(argument, RefutedArgument):
            # Only here is the compiler needed, and it is slow to import.
            from solver.verify.sat import drat

            require(len(arguments) == 1, "a refutation must be the only argument")
            drat.check(argument.formula(subgraph), refutation, network.mind_the_time)
        findings.append(argument.derive(subgraph))
    floor = VerifiedBound(network.floor, _floor_text(network))
    if network.objective.is_strict or not findings:
        found = max([floor, *findings], key=lambda finding: finding.value)
    else:
        findings.sort(reverse=True)
        # What the fixed ones cost each other must not be counted twice.
        findings += [floor] if floor.value and not counts_fixed else []
        rest = sum(finding.value for finding in findings[TOLD:])
        texts = [finding.text for finding in findings[:TOLD]]
        texts += [f"the rest add {figure(rest)}"] if rest else []
        found = max(
            VerifiedBound(sum(finding.value for finding in findings), "; ".join(texts)), floor
        )
    return VerifiedBound(found.value, f"{found.text[0].upper()}{found.text[1:]}.")


def _floor_text(network: Network) -> str:
    if network.floor == INFEASIBLE:
        return "the fixed transmitters leave another one no channel"
    problem = network.problem
    if network.floor and (problem.fixed.any() or problem.today or problem.has_points):
        return f"what no assignment can change comes to {figure(network.floor)}"
    return f"no {network.objective} is below {figure(network.floor)}"
