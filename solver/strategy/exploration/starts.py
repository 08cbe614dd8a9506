"""Where an exploration may begin: cliques, and near cliques that bound the value."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from solver.bounds.subgraphs import Subgraphs
from solver.cliques.maximum import CliqueSearch, levels
from solver.engine.board import Proof
from solver.engine.context import Context
from solver.engine.slices import Slices
from solver.model.arrays import NONE, Ints
from solver.model.checker import score
from solver.model.settled import SettledProblem
from solver.strategy.exploration.credit import Credit, Least, Shown, Where
from solver.strategy.exploration.parts import Parts, SearchProgress

COSTLY = "costly part"
COSTLY_SIZES, COSTLY_SEEDS = (8, 16, 24, 32), 2
MOST_LEVELS_PRICED = 4


@dataclass(frozen=True)
class StartingSubgraph:
    """Free transmitters of the problem, and the best bound on them."""

    name: str
    members: Ints
    shown: Shown
    level: int | None = None
    exact: bool = True
    """False for a clique if a larger one may exist."""

    @property
    def bound(self) -> Least:
        return self.shown.bound


def members_of(problem: SettledProblem, labels: Iterable[str]) -> Ints:
    """The free transmitters of those of these cells that the problem has."""
    known = problem.transmitters_by_label
    members = np.unique(np.array([t for label in labels for t in known.get(label, ())], np.int64))
    return members[~problem.fixed[members]]


def start_of(
    problem: SettledProblem, name: str, proofs: Iterable[Proof], where: Where = Where.NEAR_CLIQUE
) -> StartingSubgraph | None:
    """The subgraph with the highest bound; of equals, the smallest."""
    for proof in sorted(proofs, key=lambda proof: (-proof.value, len(proof.subgraph))):
        if len(members := members_of(problem, proof.subgraph)):
            return StartingSubgraph(name, members, Shown(proof.value, Credit(proof.method, where)))
    return None


def largest_cliques(context: Context, parts: Parts, effort: int) -> Slices[list[StartingSubgraph]]:
    """One for each level that bears on the objective."""
    instance, found = context.instance, list[StartingSubgraph]()
    graph, objective = instance.separations, instance.objective
    most = 12 if objective.measures_range else MOST_LEVELS_PRICED
    for level in levels(graph, most)[: 1 if objective.counts_channels else None]:
        parts.progress.begin(f"bounding the level-{level} clique")
        search = CliqueSearch(graph, level, context.rng)
        yield from search.run(effort)
        yield from search.break_ties()
        clique = search.best
        members = np.sort(instance.origin[clique.transmitters(graph)])
        if not len(members := members[~parts.problem.fixed[members]]):
            continue
        if objective.measures_range:
            side = parts.context_of(members)
            side.board.prove_span((level + 1) * (len(members) - 1), "counting")
            yield from Subgraphs(side).of_the_whole()
            bound, credit = Shown.on(side.board, Where.CLIQUE)
        else:
            bound, credit = (yield from parts.solved(members, effort)).shown
            if found and not bound:
                continue
        shown = Shown(bound, Credit(credit.method, Where.CLIQUE))
        level *= not objective.counts_channels
        found.append(StartingSubgraph(f"level-{level} clique", members, shown, level, clique.exact))
    return found


def costly_parts(
    context: Context, effort: int, progress: SearchProgress | None = None
) -> Slices[None]:
    """Bound the cost on ever larger subgraphs around where the best plan breaks most."""
    instance, board, graph = context.instance, context.board, context.instance.graph
    if (plan := board.channels) is None or instance.objective.is_strict:
        return
    original = instance.original
    broken = score(original, plan, 1000).broken
    ends = [end for pair in broken for end in (pair.first, pair.second)]
    cells = instance.split(graph.cell_of)[[*ends, *np.flatnonzero(plan == NONE)]]
    blame, parts = np.bincount(cells[cells != NONE], None, graph.cells), Parts(original, context)
    parts.progress = progress or parts.progress
    for _ in range(COSTLY_SEEDS):
        inside = np.arange(graph.cells) == blame.argmax()
        for size in COSTLY_SIZES:
            while inside.sum() < min(size, graph.cells):
                ties = graph.row_sums(inside[graph.other].astype(np.int64)) + (blame > 0) / 2
                inside[cell := np.where(inside, -1, ties).argmax()] = True
                inside[cell if graph.partner[cell] == NONE else graph.partner[cell]] = True
            members = np.sort(instance.origin[inside[graph.cell_of]])
            if parts.is_whole(members):
                break
            parts.progress.begin(f"bounding a costly part of {len(members)} transmitters")
            (bound, _), found = yield from parts.solved(members, effort)
            board.prove_value(bound, COSTLY, np.flatnonzero(inside))
            if board.closed or not found or found.value != bound:
                break
        blame[inside] = 0
        if board.closed or not blame.any():
            return
