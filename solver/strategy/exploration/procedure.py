"""The clique procedure of the report's Figure 4, one step at a time.

Choose a clique C; assign it; fix that and extend it to the whole problem G; add to C the
transmitters that had least room; and repeat until s(G) comes close to s(C).
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from solver.engine.board import Board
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
from solver.strategy.exploration.credit import Credit, Shown, Where, highest
from solver.strategy.exploration.parts import HELD, Parts, solve
from solver.strategy.exploration.record import NEAR, ExplorationRecord
from solver.strategy.exploration.room import CellStanding, standing
from solver.strategy.exploration.starts import StartingSubgraph
from solver.strategy.exploration.steps import (
    AGAIN,
    ASSIGN,
    EXTEND,
    FIX,
    FOUND,
    IMPROVE,
    NOTHING_SHOWN,
    SEARCH,
    UNFIX,
    Step,
    ValidAssignment,
)
from solver.strategy.span import span_bounds

NONE_BETTER = "none better was found"
LONGER = 4
"""The last steps, on the whole problem, get so many times the effort of another."""


class Exploration(ExplorationRecord):
    """A step that computes is a generator of slices. It joins the history only once it ends."""

    def __init__(
        self,
        problem: SettledProblem,
        rng: np.random.Generator,
        effort: int = 60,
        threshold: int = 0,
        is_repeatable: bool = False,
    ) -> None:
        if problem.max_changes is not None:
            cause = "the clique method cannot keep a limit on the changes"
            raise InputError(cause, "Explore the problem without max_changes")
        super().__init__(problem)
        self.effort, self.threshold = effort, threshold
        whole = Instance(problem)
        self._context = Context(whole, Board(whole), rng, is_repeatable=is_repeatable)
        self.parts = Parts(problem, self._context)
        self.progress = self.parts.progress
        self.instance = whole if self.parts.problem is problem else Instance(self.parts.problem)

    def survey(self) -> Slices[None]:
        if self.cliques is None:
            context = replace(self._context, instance=self.instance)
            self.cliques = yield from starts.largest_cliques(context, self.parts, self.effort)

    def choose(self, start: StartingSubgraph) -> None:
        """Step 1."""
        self._push(Step.of(f"choose the {start.name}", start.members, start.shown))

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
        shown = yield from self._bound_on(members, self.effort)
        self.choose(StartingSubgraph("named cells", members, shown))

    def _bound_on(self, members: Ints, effort: int) -> Slices[Shown]:
        if not len(members):
            return Shown()
        self.progress.begin("bounding C")
        return (yield from self.parts.solved(members, effort)).shown

    def search(self) -> Slices[None]:
        """Work on the whole problem, and take as C the subgraph behind a higher bound, if any."""
        context, step = self._whole(self.problem, self._best_channels()), self.step
        board = context.board
        if self.problem.objective.is_strict and self.problem.is_binary:
            self.progress.begin("bounding subgraphs")
            for _ in limited(together(context, [span_bounds(context)]), 50 * self.effort):
                self.progress.bound = board.least
                yield
        self.progress.begin("searching the whole problem")
        plan = yield from self._solve(context, LONGER * self.effort, Where.WHOLE)
        yield from starts.costly_parts(context, 2 * self.effort, self.progress)
        proofs = [
            proof
            for proof in board.bounds.values()
            if not self.parts.is_whole(starts.members_of(self.problem, proof.subgraph))
        ]
        start = starts.start_of(self.problem, NEAR, proofs)
        if start and start.bound > step.bound:
            step = Step.of(FOUND, start.members, start.shown)
        else:
            step = replace(step, action=SEARCH, note="none has a higher bound than C")
        self._push(replace(step, whole=plan))
        self._keep_bound(Shown.on(board, Where.WHOLE))

    def assign(self) -> Slices[None]:
        """Steps 2 and 5. If C is fixed, only its members without a channel are assigned.

        If C has an assignment, a better is searched for; and all later ones get as long as that.
        """
        step = self._require(len(self.step.members) > 0, "Choose a clique first")
        held = self.channels() if step.is_fixed and not step.is_assigned else None
        is_hard = step.is_assigned or any(taken.action == AGAIN for taken in self.history.taken)
        effort = self.effort * (2 * LONGER if is_hard else 1)
        self.progress.begin("assigning C")
        start = (yield from self._start_of_subgraph()) if held is None else None
        shown, plan = yield from self.parts.solved(
            step.members, effort, held, start, proves=not is_hard
        )
        action = AGAIN if step.is_assigned else ASSIGN
        new = Step.of(action, step.members, highest(step.shown, shown))
        if not plan:
            self._push(replace(new, note="no assignment of C was found"))
            return
        note = NONE_BETTER if plan.value == step.subgraph_value else ""
        new = replace(new, channels=plan.channels, note=note)
        self._push(replace(new, subgraph_value=plan.value, subgraph_credit=plan.credit))

    def _start_of_subgraph(self) -> Slices[ValidAssignment | None]:
        """The better of C's assignment and the channels that C has in the best whole one.

        If an extension found that, fixing those channels would only repeat it. So an equally good
        assignment that a short search finds afresh is preferred.
        """
        step, best, plans = self.step, self.best.whole, []
        if step.subgraph_value is not None:
            plans.append(ValidAssignment(step.channels, step.subgraph_value, step.subgraph_credit))
        elif best and best.credit.where is Where.AROUND:
            afresh = yield from self.parts.solved(step.members, self.effort // 2)
            plans += [afresh.plan] if afresh.plan else []
        if best:
            channels = best.channels[step.members]
            if (value := self.parts.value_of(step.members, channels)) is not None:
                plans.append(
                    ValidAssignment(channels, value, Credit(best.credit.method, Where.BEST))
                )
        return min(plans, key=lambda plan: plan.value, default=None)

    def fix(self) -> None:
        step = self._require(self.step.is_assigned, "Assign the subgraph first")
        self._push(replace(step, action=FIX, is_fixed=True, whole=None, note=""))

    def unfix(self) -> None:
        """The next extension may then move C too, starting from the best whole assignment."""
        step = self._require(self.step.is_fixed, "Nothing is fixed")
        self._push(replace(step, action=UNFIX, is_fixed=False, note=""))

    def channels(self) -> Ints:
        """C's channels, in an assignment of the whole problem."""
        channels = np.full(self.problem.size, NONE)
        channels[self.step.members] = self.step.channels
        return channels

    def _best_channels(self) -> Ints | None:
        return self.best.whole.channels if self.best.whole else None

    def _whole(self, problem: SettledProblem, start: Ints | None) -> Context:
        context = self._context.nested(problem, problem.objective, start)
        if context.start is not None and context.start.min() != NONE:
            context.board.offer(context.start, HELD)
        return context

    def _solve(
        self,
        context: Context,
        effort: int,
        where: Where,
        is_enough: Callable[[Board], bool] = lambda board: False,
    ) -> Slices[ValidAssignment | None]:
        """Search the whole problem. A better assignment counts as soon as it is found."""
        board, held, seen = context.board, self.best.whole, None

        def plan() -> ValidAssignment | None:
            if board.best is None or (channels := board.channels) is None:
                return None
            value = board.best.score.exact_value
            is_held = board.best.method == HELD and held and held.value == value
            credit = held.credit if held and is_held else Credit(board.best.method, where)
            return ValidAssignment(channels, value, credit)

        for _ in chain(solve(context, effort, self.progress, is_enough), [None]):
            if board.best is not seen and (found := plan()):
                seen = board.best
                self._keep_plan(found.channels, found.credit)
            # A run stops at an optimal assignment, so the step that found it must end first.
            if not (board.closed or is_enough(board)):
                yield
        return plan()

    def _solve_to_bound(
        self, context: Context, effort: int, where: Where
    ) -> Slices[ValidAssignment | None]:
        bound = self.bound

        def meets_bound(board: Board) -> bool:
            return bool(board.best and board.best.score.exact_value <= bound)

        return self._solve(replace(context, proves=False), effort, where, meets_bound)

    def find_plan(self, effort: int, proves: bool) -> Slices[None]:
        """Any assignment of the whole problem, unless one is held. This is no step."""
        if not self.best.whole:
            context = replace(self._whole(self.problem, None), proves=proves)
            yield from self._solve(context, effort, Where.WHOLE, lambda board: bool(board.best))
            self._keep_bound(Shown.on(context.board, Where.WHOLE))

    def extend(self) -> Slices[None]:
        """Steps 3 and 6. C keeps its own assignment, and so its s(C)."""
        step = self._require(self.step.is_assigned, "Assign the subgraph first")
        if not step.is_fixed:
            return (yield from self.improve())
        start = self._best_channels()
        if start is None or (start[step.members] != step.channels).any():
            start = self.channels()
        context = self._whole(self.problem.with_fixed(self.channels()), start)
        self.progress.begin("fitting the rest around C")
        plan = yield from self._solve_to_bound(context, self.effort, Where.AROUND)
        note = "" if plan else "this assignment of C could not be extended"
        self._push(replace(step, action=EXTEND, whole=plan, note=note))

    def improve(self) -> Slices[None]:
        """Go on from the best assignment, or else from C's, with nothing fixed."""
        start, before = self._best_channels(), self.best.most
        context = self._whole(self.problem, self.channels() if start is None else start)
        self.progress.begin("improving the whole problem")
        plan = yield from self._solve_to_bound(context, LONGER * self.effort, Where.WHOLE)
        note = "" if self.best.most < before else NONE_BETTER
        self._push(replace(self.step, action=IMPROVE, whole=plan, note=note))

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
        new = Step(f"shift C by {offset:+}", members, channels, is_fixed=True, shown=step.shown)
        credit = Credit() if value is None else Credit("your shift", Where.SUBGRAPH)
        self._push(replace(new, subgraph_value=value, subgraph_credit=credit))

    def standing(self) -> CellStanding:
        return standing(self.instance, self.step)

    def free_in(self, cells: Sequence[int] | Ints) -> Ints:
        """The free transmitters of these cells of identical ones, in rising order."""
        instance = self.instance
        is_wanted = np.isin(instance.graph.cell_of, cells) & ~instance.problem.fixed
        return np.sort(instance.origin[is_wanted])

    def bound_with(self, members: Ints, cell: int) -> Slices[Shown]:
        """The bound on `members` with this cell; or without it, if they have all of it."""
        free = self.free_in([cell])
        change = np.setdiff1d if np.isin(free, members).all() else np.union1d
        return self._bound_on(change(members, free), self.effort // 2)

    def add(self, transmitters: Ints, known: Shown = NOTHING_SHOWN) -> Slices[None]:
        """Step 4. `known` is a bound that the new C has been shown to have."""
        members = np.union1d(self.step.members, transmitters)
        yield from self._change("add", members, highest(self.step.shown, known))

    def remove(self, transmitters: Ints, known: Shown = NOTHING_SHOWN) -> Slices[None]:
        yield from self._change("remove", np.setdiff1d(self.step.members, transmitters), known)

    def _change(self, verb: str, members: Ints, known: Shown) -> Slices[None]:
        changed = np.setxor1d(members, self.step.members)
        self._require(len(changed) > 0, f"There is nothing to {verb}")
        shown = highest(known, (yield from self._bound_on(members, self.effort // 2)))
        labels = list(dict.fromkeys(self.problem.transmitter_labels[t] for t in changed.tolist()))
        action = f"{verb} {labels[0]}" + (f" and {len(labels) - 1} more" if labels[1:] else "")
        action += f" (×{len(changed)})" if len(changed) > len(labels) else ""
        self._push(Step.of(action, members, shown))

    def trim(self) -> Slices[None]:
        """Take out of C, loosest first, every cell without which L(C) is still shown."""
        step, found = (
            self._require(len(self.step.members) > 0, "Choose a clique first"),
            self.standing(),
        )

        shown: list[Shown] = []

        def members(cells: Ints) -> Ints:
            return np.intersect1d(self.free_in(cells), step.members)

        def holds(cells: Ints) -> Slices[bool]:
            self.progress.begin(f"trying C with {len(cells)} cells")
            solved = yield from self.parts.solved(members(cells), self.effort, goal=step.bound)
            if solved.shown.bound >= step.bound:
                shown.append(solved.shown)
            return solved.shown.bound >= step.bound

        cells = np.flatnonzero(found.inside)
        kept = yield from shrink(cells[np.argsort(found.ties[cells])], holds, lambda _: None)
        if len(kept) == len(cells):
            raise InputError("L(C) needs every cell of C", "There is nothing to trim")
        self._push(Step.of("trim C", members(kept), shown[-1]))

    def _require(self, condition: bool, remedy: str) -> Step:
        if not condition:
            raise InputError("that step does not apply now", remedy)
        return self.step

    def advice(self) -> Move:
        """The whole problem is never advised as C: there would be nothing to extend it to."""
        if self.bound == math.inf:
            return "done"
        move = advise(self.history.taken, self.bound, self.threshold, self._can_grow)
        return "search" if move == "choose" and not self.best_start() else move

    def _tightest(self) -> Ints:
        return self.free_in(self.standing().order[:1])

    def _can_grow(self) -> bool:
        return not self.parts.is_whole(np.union1d(self.step.members, self._tightest()))

    def best_start(self) -> StartingSubgraph | None:
        """Of equal bounds, the larger subgraph if the bound says nothing; else the first."""
        return max(
            (start for start in self.starts if not self.parts.is_whole(start.members)),
            key=lambda start: (start.bound, 0 if start.bound else len(start.members)),
            default=None,
        )

    def follow_advice(self) -> Slices[Move]:
        yield from self.survey()
        move = self.advice()
        if move == "choose" and (start := self.best_start()):
            self.choose(start)
        elif move == "grow":
            yield from self.add(self._tightest())
        elif move == "fix":
            self.fix()
        elif move == "unfix":
            self.unfix()
        elif move != "done":
            yield from getattr(self, move)()
        return move
