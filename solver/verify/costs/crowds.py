"""A bound for `unplaced`: a group must leave out the transmitters that its channels cannot hold."""

import numpy as np

from solver.model.rules.intermodulation import CARRIER, Intermodulation
from solver.verify.argument import Argument, VerifiedBound, count_blocks, figure
from solver.verify.limits import require
from solver.verify.network import BARRED
from solver.verify.spans.carriers import carriers_span
from solver.verify.subgraph import Subgraph
from solver.words import counted


class CrowdArgument(Argument, tag="crowds"):
    def derive(self, subgraph: Subgraph) -> VerifiedBound:
        network, lost = subgraph.network, 0
        require(network.objective.may_leave_out, "it is for the objective unplaced")
        subgraph.require_free()
        for group, members in zip(self.groups, subgraph.members, strict=True):
            choices = [network.beyond_floor(member) for member in members.tolist()]
            usable = np.unique(np.concatenate([c.places.steps[c.costs < BARRED] for c in choices]))
            apart = int(Subgraph(network, [group]).separations().min())
            room = len(members)
            if (rule := network.problem.rule(Intermodulation)) and len(usable):
                cells = network.problem.cell_of[members]
                while carriers_span(rule, cells, room) > usable[-1] - usable[0]:
                    network.mind_the_time()
                    room -= 1
                apart = max(apart, -(-int(rule.spacings[cells, CARRIER].min()) // rule.step))
            if apart:
                room = min(room, count_blocks(usable, apart))
            lost += sum(sorted((choice.left_out for choice in choices), reverse=True)[room:])
        value, crowds = lost * network.grain, counted(len(subgraph), "crowd")
        return VerifiedBound(
            value, f"{subgraph} lose {figure(value)} in {crowds} with too few channels"
        )
