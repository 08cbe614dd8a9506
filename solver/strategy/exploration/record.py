"""What an exploration knows: its steps, its starts, and the best assignment and bound."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solver.engine.board import Proof
from solver.model.arrays import Ints
from solver.model.checker import score
from solver.model.settled import SettledProblem
from solver.strategy.exploration import starts
from solver.strategy.exploration.credit import Credit, Least, Shown, Where
from solver.strategy.exploration.history import History
from solver.strategy.exploration.saving import dump_history, load_history
from solver.strategy.exploration.starts import StartingSubgraph
from solver.strategy.exploration.steps import FOUND, Step, ValidAssignment

NEAR = "near clique"


class ExplorationRecord:
    """It searches for nothing itself. `Exploration` adds the steps of the clique method."""

    def __init__(self, problem: SettledProblem) -> None:
        self.problem = problem
        self.cliques: list[StartingSubgraph] | None = None
        self._given: list[StartingSubgraph] = []
        self.reset()

    def reset(self) -> None:
        self.history = History()
        self.best = self.step
        """The best assignment and the best bound known, on any branch."""

    @property
    def step(self) -> Step:
        return self.history.steps[self.history.position]

    @property
    def starts(self) -> list[StartingSubgraph]:
        found = [
            StartingSubgraph(NEAR, step.members, step.shown)
            for step in self.history.steps
            if step.action == FOUND
        ]
        return [*(self.cliques or ()), *self._given, *found[-1:]]

    @property
    def strongest(self) -> StartingSubgraph:
        """The best bound known, with its subgraph if that is known too."""
        best = StartingSubgraph("", self.best.members, self.best.shown)
        return max([best, *self.starts], key=lambda start: start.bound)

    @property
    def bound(self) -> Least:
        return self.strongest.bound

    def adopt(self, channels: Ints | None, method: str, proofs: Sequence[Proof]) -> None:
        """What a run of this problem has found. Each method's best subgraph becomes a start."""
        self._keep_plan(channels, Credit(method, Where.RUN))
        for proof in proofs:
            self._keep_bound(Shown(proof.value, Credit(proof.method, Where.RUN)))
        self._given = []
        for name in dict.fromkeys(proof.method for proof in reversed(proofs)):
            named = (proof for proof in proofs if proof.method == name)
            if start := starts.start_of(self.problem, "run's subgraph", named, Where.RUN):
                self._given.append(start)

    def _keep_plan(self, channels: Ints | None, credit: Credit) -> None:
        if channels is None:
            return
        found = score(self.problem, channels, sample=0)
        if found.valid and found.exact_value < self.best.most:
            self.best = replace(
                self.best, whole=ValidAssignment(channels, found.exact_value, credit)
            )

    def _keep_bound(self, shown: Shown, members: Ints | None = None) -> None:
        if shown.bound > self.best.bound:
            members = np.zeros(0, np.int64) if members is None else members
            self.best = replace(Step.of(self.best.action, members, shown), whole=self.best.whole)

    def dump(self) -> str:
        return dump_history(self.problem, self.history, self.best)

    def load(self, content: str) -> None:
        self.history, self.best = load_history(self.problem, content)

    def _push(self, step: Step) -> None:
        self._keep_bound(step.shown, step.members)
        self.history.push(step)
