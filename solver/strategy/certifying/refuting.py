"""Having CaDiCaL refute the verifier's own formula, and keeping its log."""

from contextlib import closing, suppress

import numpy as np

from solver.bounds.sat.cadical import Cadical, RemoteCadical
from solver.bounds.sat.refuting import MOST_LOCAL_CLAUSES
from solver.engine.slices import Slices
from solver.model.arrays import Ints
from solver.verify.limits import Value, written
from solver.verify.network import Network, cell_names
from solver.verify.sat.channels import ChannelArgument
from solver.verify.sat.formula import RefutedArgument
from solver.verify.subgraph import Subgraph


def channels_argument(network: Network, cells: Ints, bound: Value) -> ChannelArgument:
    """For the free transmitters of these cells that cannot be left out for less than `bound`."""
    names, counts = cell_names(network.problem), dict[int, int]()
    for cell in cells.tolist():
        free = network.free(cell)
        if len(free) and (
            not network.objective.may_leave_out
            or network.beyond_floor(free[0]).left_out * network.grain >= bound
        ):
            counts[cell] = len(free)
    ties = [sum(counts.get(rival, 0) for rival in network.rivals(cell)) for cell in counts]
    groups = [{names[cell]: count} for cell, count in counts.items()]
    return ChannelArgument(groups, written(bound), int(np.argmax(ties or [0])))


def refutation(network: Network, argument: RefutedArgument) -> Slices[bytes | None]:
    """`None` if its formula can be satisfied, or the log grows too long."""
    blocks = argument.formula(Subgraph(network, argument.groups)).blocks
    is_small = sum(map(len, blocks)) <= MOST_LOCAL_CLAUSES
    solver = Cadical(logs=True) if is_small else RemoteCadical(logs=True)
    with closing(solver), suppress(EOFError, OSError, OverflowError):
        answer = solver.ask(True, blocks, None)
        while answer is None:
            yield
            answer = solver.ask(False, [], None)
        if isinstance(answer, bytes):
            return answer
    return None
