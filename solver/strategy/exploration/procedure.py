"""The clique procedure of the report's Figure 4, one step at a time.

Choose a clique C; assign it; fix that and extend it to the whole problem G; add to C the
transmitters that had least room; and repeat until s(G) comes close to s(C).
"""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from solver.bounds.subgraphs import STATES, Subgraphs
from solver.cliques.maximum import Clique, CliqueSearch, levels
from solver.engine.board import Board
from solver.engine.consistency import exclude_fixed
from solver.engine.context import Context
from solver.engine.instance import Instance
from solver.engine.slices import Slices
from solver.model.arrays import NONE, Ints
from solver.model.checker import score
from solver.model.errors import InputError
from solver.model.objective import Objective
from solver.model.settled import SettledProblem
from solver.strategy.exploration.steps import Step, dump_steps, load_steps
from solver.strategy.span import quickly

Move = Literal["choose", "assign", "fix", "extend", "grow", "unfix", "done"]
PATIENCE = 3
"""C grows on while L(C) has risen within so many rounds."""


@dataclass(frozen=True)
class Start:
    """The largest clique of a level, as transmitters of the problem, and its bounds by name."""

    level: int
    members: Ints
    exact: bool
    bounds: dict[str, int]

    @property
    def bound(self) -> int:
        return max(self.bounds.values())


@dataclass(frozen=True)
class Candidate:
    """Identical transmitters outside C, and how many channels C's assignment leaves them."""

    members: Ints
    reduced_domain: int


class Exploration:
    """A step that computes is a generator of slices: it changes nothing unless run to its end."""

    def __init__(
        self,
        problem: SettledProblem,
        rng: np.random.Generator,
        effort: int = 60,
        threshold: int = 0,
    ) -> None:
        self.problem, self.effort, self.threshold = problem.under(Objective.SPAN), effort, threshold
        self.instance = Instance(self.problem)
        self._context = Context(self.instance, Board(self.instance), rng)
        self._position_of = np.argsort(self.instance.origin)
        self.starts: list[Start] = []
        self.reset()

    def reset(self) -> None:
        nobody = np.zeros(0, np.int64)
        self.steps, self.position = [Step("begin", nobody, nobody)], 0
        self._dropped = self.steps[0]
        """The best assignment and bound among the steps that were undone and then replaced."""

    @property
    def step(self) -> Step:
        return self.steps[self.position]

    @property
    def history(self) -> list[Step]:
        return self.steps[: self.position + 1]

    @property
    def bound(self) -> int:
        return max([step.bound for step in self.history] + [start.bound for start in self.starts])

    @property
    def best(self) -> Step | None:
        extended = (step for step in self.history if step.whole is not None)
        return min(extended, key=lambda step: step.span or 0, default=None)

    @property
    def best_ever(self) -> Step:
        """The best assignment and the best bound of any step, undone or not."""
        steps = [self._dropped, *self.steps]
        extended = (step for step in steps if step.whole is not None)
        best = min(extended, key=lambda step: step.span or 0, default=self._dropped)
        bound = max(self.bound, *(step.bound for step in steps))
        return replace(self.steps[0], whole=best.whole, bound=bound)

    def undo(self) -> bool:
        before, self.position = self.position, max(self.position - 1, 0)
        return before != self.position

    def redo(self) -> bool:
        before, self.position = self.position, min(self.position + 1, len(self.steps) - 1)
        return before != self.position

    def dump(self) -> str:
        return dump_steps(self.problem, self.steps, self.position, self._dropped)

    def load(self, content: str) -> None:
        steps, position, dropped = load_steps(self.problem, content)
        for step in (*steps, dropped):
            if step.whole is not None and not score(self.problem, step.whole).valid:
                raise InputError("a saved assignment is not valid", "Delete it to begin afresh")
        self.steps, self.position, self._dropped = steps, position, dropped

    def _push(self, step: Step) -> None:
        if self.steps[self.position + 1 :]:
            self._dropped = self.best_ever
        self.steps = [*self.history, step]
        self.position += 1

    def survey(self) -> Slices[list[Start]]:
        """Find the largest clique of each level."""
        graph, found = self.instance.separations, []
        for level in levels(graph):
            search = CliqueSearch(graph, level, self._context.rng)
            yield from search.run(self.effort)
            yield from search.break_ties()
            found.append((yield from self._start(search.best)))
        self.starts = found
        return found

    def _start(self, clique: Clique) -> Slices[Start]:
        members = np.sort(self.instance.origin[clique.transmitters(self.instance.graph)])
        context = self._nested(members)
        yield from Subgraphs(context, side_by_side=True).of_the_whole()
        bounds = {"clique": (clique.level + 1) * (clique.size - 1)}
        bounds |= {name: int(bound.value) for name, bound in context.board.bounds.items()}
        return Start(clique.level, members, clique.exact, bounds)

    def _nested(self, members: Ints, problem: SettledProblem | None = None) -> Context:
        return self._context.nested((problem or self.problem).subset(members), Objective.SPAN)

    def choose(self, level: int) -> None:
        """Step 1. The transmitters that the problem fixes belong to every C."""
        start = next((start for start in self.starts if start.level >= level), None)
        if start is None:
            raise InputError(f"there is no level-{level} clique", "Choose a lower level")
        members = np.union1d(start.members, np.flatnonzero(self.problem.fixed))
        channels = np.full(len(members), NONE)
        self._push(Step(f"choose the level-{level} clique", members, channels, bound=start.bound))

    def assign(self) -> Slices[None]:
        """Steps 2 and 5. If C is fixed, only its members without a channel are assigned."""
        step = self._require(len(self.step.members) > 0, "Choose a clique first")
        held = self._held() if step.is_fixed and not step.is_assigned else self.problem
        context = self._nested(step.members, held)
        yield from quickly(context, self.effort)
        channels, bound = context.board.channels, step.bound
        if held is self.problem and not context.board.infeasible:
            bound = max(bound, int(context.board.bound))
        note = "no assignment of C was found" if channels is None else ""
        channels = step.channels if channels is None else channels
        self._push(Step("assign C", step.members, channels, bound=bound, note=note))

    def fix(self) -> None:
        step = self._require(self.step.is_assigned, "Assign the subgraph first")
        self._push(replace(step, action="fix C", is_fixed=True, whole=None, note=""))

    def unfix(self) -> None:
        """The next extension may then move C too, starting from the best whole assignment."""
        step = self._require(self.step.is_fixed, "Nothing is fixed")
        self._push(replace(step, action="unfix C", is_fixed=False, note=""))

    def _held(self) -> SettledProblem:
        return self.problem.with_fixed(self.channels())

    def channels(self) -> Ints:
        """C's channels, in an assignment of the whole problem."""
        channels = np.full(self.problem.size, NONE)
        channels[self.step.members] = self.step.channels
        return channels

    def extend(self) -> Slices[None]:
        """Steps 3 and 6."""
        step = self._require(self.step.is_assigned, "Assign the subgraph first")
        start = self.best.whole if self.best and not step.is_fixed else self.channels()
        problem = self._held() if step.is_fixed else self.problem
        context = self._context.nested(problem, Objective.SPAN, start)
        if context.start is not None and context.start.min() != NONE:
            context.board.offer(context.start, "start")
        if step.is_fixed:
            context.board.prove(step.subgraph_span or 0, "fixed transmitters")
        context.board.prove(self.bound, "subgraph")
        yield from quickly(context, self.effort)
        whole = context.board.channels
        note = "this assignment of C could not be extended" if whole is None else ""
        action = "extend to G" if step.is_fixed else "improve G freely"
        channels = step.channels if whole is None else whole[step.members]
        self._push(replace(step, action=action, channels=channels, whole=whole, note=note))

    def shift(self, offset: int) -> None:
        """Move C's channels. Those that leave its span or domain are open to `assign` again."""
        step = self._require(self.step.is_assigned, "Assign the subgraph first")
        moved = self.channels()
        moved[step.members] = np.maximum(step.channels + offset, NONE)
        outside = (moved < step.channels.min()) | (moved > step.channels.max())
        moved[outside | self.problem.outside_domain(moved)] = NONE
        moved = np.where(self.problem.fixed, self.problem.pinned, moved)
        for broken in score(self.problem, moved, sample=10**6).broken:
            moved[broken.second if self.problem.fixed[broken.first] else broken.first] = NONE
        action = f"shift C by {offset:+}"
        self._push(Step(action, step.members, moved[step.members], True, bound=step.bound))

    def candidates(self) -> list[Candidate]:
        """Smallest reduced domain first; of equals, those most tied to C."""
        step, instance = self.step, self.instance
        if not step.is_assigned:
            return []
        graph, origin = instance.graph, instance.origin
        spectrum = instance.spectrum(int(step.channels.min()), int(step.channels.max()))
        spectrum = spectrum._replace(fixed=spectrum.slots(self.channels()[origin]))
        exclude_fixed(graph, spectrum)
        inside = np.bincount(graph.cell_of[spectrum.fixed != NONE], minlength=graph.cells)
        ties = graph.row_sums(graph.separation * inside[graph.other])
        sizes, found = spectrum.allowed.sum(axis=1), []
        for cell in np.lexsort((-graph.demand, -ties, sizes)).tolist():
            if inside[cell] < graph.first[cell + 1] - graph.first[cell]:
                block = slice(graph.first[cell], graph.first[cell + 1])
                found.append(
                    Candidate(origin[block][spectrum.fixed[block] == NONE], int(sizes[cell]))
                )
        return found

    def twins(self, transmitter: int) -> Ints:
        """The whole cell of a transmitter, with all that are identical to it."""
        graph = self.instance.graph
        cell = graph.cell_of[self._position_of[transmitter]]
        return self.instance.origin[graph.first[cell] : graph.first[cell + 1]]

    def add(self, transmitters: Ints) -> Slices[None]:
        """Step 4."""
        members = np.union1d(self.step.members, transmitters)
        yield from self._change("add", transmitters, members, self.step.bound)

    def remove(self, transmitters: Ints) -> Slices[None]:
        members = np.setdiff1d(self.step.members, transmitters)
        yield from self._change("remove", transmitters, members, 0)

    def _change(self, verb: str, changed: Ints, members: Ints, bound: int) -> Slices[None]:
        members = np.union1d(members, np.flatnonzero(self.problem.fixed))
        self._require(not np.array_equal(members, self.step.members), f"There is nothing to {verb}")
        if len(members):
            context = self._nested(members)
            subgraphs = Subgraphs(context)
            yield from subgraphs.quick()
            yield from subgraphs.judge(np.arange(context.instance.problem.cells), STATES)
            bound = max(bound, int(context.board.bound))
        labels = list(dict.fromkeys(self.problem.transmitter_labels[t] for t in changed.tolist()))
        action = f"{verb} {labels[0]}" + (f" and {len(labels) - 1} more" if labels[1:] else "")
        action += f" (×{len(changed)})" if len(changed) > len(labels) else ""
        self._push(Step(action, members, np.full(len(members), NONE), bound=bound))

    def _require(self, condition: bool, remedy: str) -> Step:
        if not condition:
            raise InputError("that step does not apply now", remedy)
        return self.step

    def advice(self) -> Move:
        """What Figure 4 does next. When its loop ends short of the bound, everything is unfixed
        for a last improvement, as the report did by hand.
        """
        step, best = self.step, self.best
        if best and (best.span or 0) <= self.bound:
            return "done"
        if not len(step.members):
            return "choose"
        if not step.is_assigned:
            return "done" if step.note else "assign"
        if not step.is_fixed:
            return {"unfix C": "extend", "improve G freely": "done"}.get(step.action, "fix")  # type: ignore[return-value]
        if step.whole is None and not step.note:
            return "extend"
        sigmas = [item.sigma for item in self.history if item.action == "extend to G"]
        old, new = [None, *sigmas][-2:] if sigmas else (None, None)
        bounds = [item.bound for item in self.history if item.action == "extend to G"]
        is_rising = len(bounds) > 1 and bounds[-1] > bounds[-1 - PATIENCE :][0]
        goes_on = new is None or (new > self.threshold and (old is None or new <= old or is_rising))
        return "grow" if goes_on and len(step.members) < self.problem.size else "unfix"

    def follow_advice(self) -> Slices[Move]:
        move = self.advice()
        if move == "choose":
            starts = self.starts or (yield from self.survey())
            self.choose(max(starts, key=lambda start: start.bound).level)
        elif move == "grow":
            yield from self.add(self.candidates()[0].members)
        elif move in ("assign", "extend"):
            yield from self.assign() if move == "assign" else self.extend()
        elif move != "done":
            self.fix() if move == "fix" else self.unfix()
        return move
