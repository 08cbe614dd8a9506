"""The clique procedure of the report's Figure 4, one step at a time.

Choose a clique C; assign it; fix that and extend it to the whole problem G; add to C the
transmitters that had least room; and repeat until s(G) comes close to s(C).
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from solver.engine.board import Board, Proof
from solver.engine.context import Context, together
from solver.engine.instance import Instance
from solver.engine.slices import Slices, limited
from solver.model.arrays import NONE, Ints
from solver.model.checker import score
from solver.model.errors import InputError, quoted
from solver.model.settled import SettledProblem
from solver.strategy.explanation import shrink
from solver.strategy.exploration import starts
from solver.strategy.exploration.advice import Move, advise
from solver.strategy.exploration.parts import Least, Parts, least_of, solve
from solver.strategy.exploration.room import Standing, standing
from solver.strategy.exploration.starts import Start
from solver.strategy.exploration.steps import (
    AGAIN,
    EXTEND,
    IMPROVE,
    SEARCH,
    UNFIX,
    Step,
    dump_steps,
    load_steps,
)
from solver.strategy.span import span_bounds

NEAR = "near clique"
LONGER = 4
"""The last steps, on the whole problem, get so many times the effort of another."""


class Exploration:
    """A step that computes is a generator of slices: it changes nothing unless run to its end."""

    def __init__(
        self,
        problem: SettledProblem,
        rng: np.random.Generator,
        effort: int = 60,
        threshold: int = 0,
        is_repeatable: bool = False,
    ) -> None:
        self.problem, self.effort, self.threshold = problem, effort, threshold
        whole = Instance(problem)
        self._context = Context(whole, Board(whole), rng, is_repeatable=is_repeatable)
        self.parts = Parts(problem, self._context)
        self.instance = whole if self.parts.problem is problem else Instance(self.parts.problem)
        self.cliques: list[Start] | None = None
        self._given: list[Start] = []
        self.reset()

    def reset(self) -> None:
        nobody = np.zeros(0, np.int64)
        self.steps, self.position = [Step("begin", nobody, nobody)], 0
        self.best = self.steps[0]
        """The best assignment and the best bound known, whatever is undone."""

    @property
    def step(self) -> Step:
        return self.steps[self.position]

    @property
    def history(self) -> list[Step]:
        return self.steps[: self.position + 1]

    @property
    def starts(self) -> list[Start]:
        found = [
            Start(NEAR, step.members, {"search": step.bound})
            for step in self.steps
            if step.action.startswith(SEARCH) and step.action != SEARCH
        ]
        return [*(self.cliques or ()), *self._given, *found[-1:]]

    @property
    def bound(self) -> Least:
        return max([self.best.bound, *(start.bound for start in self.starts)])

    def adopt(self, plan: Ints | None, proofs: Sequence[Proof]) -> None:
        """What a run of this problem has found. Each method's best subgraph becomes a start."""
        self._note(plan, max((proof.value for proof in proofs), default=0))
        each = (
            starts.start_of(self.problem, f"run's {method}", (p for p in proofs if p[1] == method))
            for method in dict.fromkeys(proof.method for proof in reversed(proofs))
        )
        self._given = list(filter(None, each))

    def _note(self, plan: Ints | None, bound: Least) -> None:
        best = replace(self.best, bound=max(self.best.bound, bound))
        found = None if plan is None else score(self.problem, plan, sample=0)
        if found and found.valid and found.exact_value < best.most:
            best = replace(best, whole=plan, value=found.exact_value)
        self.best = best

    def go_to(self, position: int) -> bool:
        """The later steps stay, until another is taken."""
        before, self.position = self.position, min(max(position, 0), len(self.steps) - 1)
        return before != self.position

    def dump(self) -> str:
        return dump_steps(self.problem, self.steps, self.position, self.best)

    def load(self, content: str) -> None:
        self.steps, self.position, self.best = load_steps(self.problem, content)

    def _push(self, step: Step) -> None:
        self._note(step.whole if step.most < self.best.most else None, step.bound)
        self.steps = [*self.history, step]
        self.position += 1

    def survey(self) -> Slices[None]:
        if self.cliques is None:
            context = replace(self._context, instance=self.instance)
            self.cliques = yield from starts.largest_cliques(context, self.parts, self.effort)

    def choose(self, start: Start) -> None:
        """Step 1."""
        self._push(Step.of(f"choose the {start.name}", start.members, start.bound))

    def choose_level(self, level: int) -> None:
        for start in self.cliques or ():
            if (start.level or 0) >= level:
                return self.choose(start)
        raise InputError(f"there is no level-{level} clique", "Choose a lower level")

    def choose_cells(self, labels: Sequence[str]) -> Slices[None]:
        for label in labels:
            if label not in self.problem.transmitters_by_label:
                raise InputError(f"unknown cell {quoted(label)}", "Use the problem's labels")
        members = starts.members_of(self.problem, labels)
        self._require(len(members) > 0, "Name cells that are not fixed")
        bound = (yield from self.parts.solved(members, self.effort)).bound
        self.choose(Start("named cells", members, {"search": bound}))

    def search(self) -> Slices[None]:
        """Work on the whole problem, and take as C the subgraph behind a higher bound, if any."""
        context, step = self._whole(self.problem, self._best_in_history()), self.step
        if self.problem.objective.is_strict and self.problem.is_binary:
            yield from limited(together(context, [span_bounds(context)]), 50 * self.effort)
        yield from solve(context, LONGER * self.effort)
        yield from starts.costly_parts(context, 2 * self.effort)
        board = context.board
        self._note(None, least_of(board))
        start = starts.start_of(self.problem, NEAR, board.bounds.values())
        if start and start.bound > step.bound:
            step = Step.of(f"{SEARCH}, and choose it", start.members, start.bound)
        else:
            step = replace(step, action=SEARCH, note="none was found that has a higher bound")
        self._push(_with_plan(step, board))

    def assign(self) -> Slices[None]:
        """Steps 2 and 5. If C is fixed, only its members without a channel are assigned.

        If C has an assignment, a better is searched for; and all later ones get as long as that.
        """
        step = self._require(len(self.step.members) > 0, "Choose a clique first")
        held = self.channels() if step.is_fixed and not step.is_assigned else None
        is_hard = step.is_assigned or any(own.action == AGAIN for own in self.history)
        effort = self.effort * (2 * LONGER if is_hard else 1)
        work = self.parts.solved(step.members, effort, held, proves=not is_hard)
        bound, value, channels = yield from work
        note = "no assignment of C was found" if value is None else ""
        if step.subgraph_value is not None and (value is None or value >= step.subgraph_value):
            channels, value, note = step.channels, step.subgraph_value, "none better was found"
        new = Step.of(
            AGAIN if step.is_assigned else "assign C", step.members, max(step.bound, bound)
        )
        self._push(replace(new, channels=channels, subgraph_value=value, note=note))

    def fix(self) -> None:
        step = self._require(self.step.is_assigned, "Assign the subgraph first")
        self._push(replace(step, action="fix C", is_fixed=True, whole=None, value=None, note=""))

    def unfix(self) -> None:
        """The next extension may then move C too, starting from the best whole assignment."""
        step = self._require(self.step.is_fixed, "Nothing is fixed")
        self._push(replace(step, action=UNFIX, is_fixed=False, note=""))

    def channels(self) -> Ints:
        """C's channels, in an assignment of the whole problem."""
        channels = np.full(self.problem.size, NONE)
        channels[self.step.members] = self.step.channels
        return channels

    def _best_in_history(self) -> Ints | None:
        return min(self.history, key=lambda step: step.most).whole

    def _whole(self, problem: SettledProblem, start: Ints | None) -> Context:
        context = self._context.nested(problem, problem.objective, start)
        if context.start is not None and context.start.min() != NONE:
            context.board.offer(context.start, "start")
        return context

    def extend(self) -> Slices[None]:
        """Steps 3 and 6. C keeps its own assignment, and so its s(C)."""
        step = self._require(self.step.is_assigned, "Assign the subgraph first")
        best = None if step.is_fixed else self._best_in_history()
        problem = self.problem.with_fixed(self.channels()) if step.is_fixed else self.problem
        context, bound = self._whole(problem, self.channels() if best is None else best), self.bound
        yield from solve(
            replace(context, proves=False),
            self.effort * (1 if step.is_fixed else LONGER),
            lambda board: bool(board.best and board.best.score.exact_value <= bound),
        )
        note = "" if context.board.best else "this assignment of C could not be extended"
        step = replace(step, action=EXTEND if step.is_fixed else IMPROVE, note=note)
        self._push(_with_plan(step, context.board))

    def shift(self, offset: int) -> None:
        """Move C's channels. Those that leave its span or domain are open to `assign` again."""
        step = self._require(self.step.is_assigned, "Assign the subgraph first")
        moved, problem = self.channels(), self.parts.problem
        moved[step.members] = np.maximum(step.channels + offset, NONE)
        outside = (moved < step.channels.min()) | (moved > step.channels.max())
        moved[outside | problem.outside_domain(moved)] = NONE
        moved = np.where(problem.fixed, problem.pinned, moved)
        for broken in score(problem, moved, sample=10**6).broken:
            if broken.binding:
                moved[broken.second if problem.fixed[broken.first] else broken.first] = NONE
        members, channels = step.members, moved[step.members]
        value = self.parts.value_of(members, channels)
        action = f"shift C by {offset:+}"
        self._push(Step(action, members, channels, True, bound=step.bound, subgraph_value=value))

    def standing(self) -> Standing:
        return standing(self.instance, self.step)

    def free_in(self, cells: Sequence[int] | Ints) -> Ints:
        """The free transmitters of these cells of identical ones, in rising order."""
        instance = self.instance
        is_wanted = np.isin(instance.graph.cell_of, cells) & ~instance.problem.fixed
        return np.sort(instance.origin[is_wanted])

    def bound_with(self, members: Ints, cell: int) -> Slices[Least]:
        """The bound on `members` with this cell; or without it, if they have all of it."""
        own = self.free_in([cell])
        members = (
            np.setdiff1d(members, own) if np.isin(own, members).all() else np.union1d(members, own)
        )
        return (
            (yield from self.parts.solved(members, self.effort // 2)).bound if len(members) else 0
        )

    def add(self, transmitters: Ints, known: Least = 0) -> Slices[None]:
        """Step 4. `known` is a bound that the new C has been shown to have."""
        members = np.union1d(self.step.members, transmitters)
        yield from self._change("add", members, max(known, self.step.bound))

    def remove(self, transmitters: Ints, known: Least = 0) -> Slices[None]:
        yield from self._change("remove", np.setdiff1d(self.step.members, transmitters), known)

    def _change(self, verb: str, members: Ints, bound: Least) -> Slices[None]:
        changed = np.setxor1d(members, self.step.members)
        self._require(len(changed) > 0, f"There is nothing to {verb}")
        if len(members):
            bound = max(bound, (yield from self.parts.solved(members, self.effort // 2)).bound)
        labels = list(dict.fromkeys(self.problem.transmitter_labels[t] for t in changed.tolist()))
        action = f"{verb} {labels[0]}" + (f" and {len(labels) - 1} more" if labels[1:] else "")
        action += f" (×{len(changed)})" if len(changed) > len(labels) else ""
        self._push(Step.of(action, members, bound))

    def trim(self) -> Slices[None]:
        """Take out of C, loosest first, every cell without which L(C) is still shown."""
        step, found = (
            self._require(len(self.step.members) > 0, "Choose a clique first"),
            self.standing(),
        )

        def members(cells: Ints) -> Ints:
            return np.intersect1d(self.free_in(cells), step.members)

        def holds(cells: Ints) -> Slices[bool]:
            solved = yield from self.parts.solved(members(cells), self.effort, goal=step.bound)
            return solved.bound >= step.bound

        cells = np.flatnonzero(found.inside)
        kept = yield from shrink(cells[np.argsort(found.ties[cells])], holds, lambda _: None)
        if len(kept) == len(cells):
            raise InputError("L(C) needs every cell of C", "There is nothing to trim")
        self._push(Step.of("trim C", members(kept), step.bound))

    def _require(self, condition: bool, remedy: str) -> Step:
        if not condition:
            raise InputError("that step does not apply now", remedy)
        return self.step

    def advice(self) -> Move:
        if self.bound == math.inf:
            return "done"
        can_grow = (
            len(np.union1d(self.step.members, np.flatnonzero(self.problem.fixed)))
            < self.problem.size
        )
        move = advise(self.history, self.bound, self.threshold, can_grow)
        return (
            "search" if move == "choose" and self.cliques is not None and not self.starts else move
        )

    def best_start(self) -> Start:
        """Of equal bounds, the larger subgraph if the bound says nothing; else the first."""
        return max(self.starts, key=lambda own: (own.bound, len(own.members) * (not own.bound)))

    def follow_advice(self) -> Slices[Move]:
        yield from self.survey()
        move = self.advice()
        if move == "choose":
            self.choose(self.best_start())
        elif move == "grow":
            yield from self.add(self.free_in(self.standing().order[:1]))
        elif move in ("assign", "extend", "search"):
            yield from getattr(self, move)()
        elif move != "done":
            if move == "fix":
                self.fix()
            else:
                self.unfix()
        return move


def _with_plan(step: Step, board: Board) -> Step:
    value = board.best.score.exact_value if board.best else None
    return replace(step, whole=board.channels, value=value)
