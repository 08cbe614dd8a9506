"""`auto` where the number of retunings counts: under a limit, and in a replan of `unplaced`.

One search and one exhaustion keep count themselves. All else is learnt from side problems without
a limit, which the rest of `auto` solves. Their assignments count where the checker accepts them.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import chain

from solver.bounds.nonbinary.exhaustion import exhaust_drafts
from solver.engine.board import Board, Proof
from solver.engine.context import Context
from solver.engine.slices import Slices, limited
from solver.model.arrays import Ints
from solver.model.checker import Score, score
from solver.model.costs import HARD, Costs, Exact
from solver.model.objective import Objective
from solver.model.result import Explanation
from solver.model.rules.coverage import Coverage
from solver.model.rules.pairwise import PairRule
from solver.model.settled import SettledProblem
from solver.search.changes.annealing import anneal_changes
from solver.search.changes.counting import CountingModel
from solver.search.nonbinary.state import DraftModel
from solver.strategy.auto.roles import Role
from solver.strategy.auto.schedule import Schedule
from solver.strategy.explanation import explain
from solver.strategy.scheduler import Launch, Scheduler, Task
from solver.words import counted, some

Strategy = Callable[[Context, Launch], Slices[None]]
FORCED = "forced retunings"
EACH_PRICE, LEAST_SLICES = 0.14, 100
"""The share of the time for one price, and the least work."""
SMALL = 0.001
"""No price is tried that is below this share of the unit of the costs."""
WIDENING = 3
"""The factor between two prices, until one has been too low and one too high."""
COUNTING_SLICES, MOST_REASONS = 200, 3


def count_changes(context: Context, schedule: Schedule, auto: Strategy) -> Slices[None]:
    instance, problem = context.instance, context.instance.original
    today = problem.completed(problem.todays_assignment().channels)
    is_valid = context.board.offer(instance.from_plan(today.channels), "today's assignment").valid
    if problem.objective.may_leave_out or not is_valid:
        schedule.search(Role.FORCED_CHANGES, _force, auto)
    role = Role.ANY_CHANGES_TO_PLACE if problem.ranks_by_changes else Role.ANY_CHANGES
    schedule.search(role, _relax, auto)
    starts: list[Ints] = []
    if problem.objective.pays_penalties:
        schedule.prove(Role.PRICED_BOUNDS, _price, auto, [])
        schedule.search(Role.PRICED_SEARCH, _search_by_price, auto, starts)
    yield
    drafts = DraftModel(instance)
    schedule.prove(Role.EXHAUSTION_OF_CHANGES, exhaust_drafts, drafts)
    model = CountingModel(drafts)
    schedule.search(Role.FEW_CHANGES, anneal_changes, model, starts, copies=context.lanes)


def _solved(context: Context, side: Context, auto: Strategy) -> Slices[None]:
    """Solve a side problem on this thread, and offer its assignments. Yields at least once."""
    side, offered = replace(side, proves=context.proves), None
    side.board.offer_start(side.start)
    scheduler = Scheduler(0, 1 << 62 if context.is_repeatable else None, lambda: side.board.closed)
    scheduler.add([Task(auto(side, scheduler.add))])
    limit = context.instance.original.max_changes
    for _ in chain(scheduler.in_turn(), [None]):
        if (best := side.board.best) and best is not offered:
            offered, plan = best, side.instance.plan_of(best.channels)
            if limit is None or best.score.retuned <= limit:
                context.board.offer(context.instance.from_plan(plan), best.method)
        yield


def _side(context: Context, problem: SettledProblem) -> Context:
    start = context.board.channels
    return context.nested(
        problem, problem.objective, problem.start.channels if start is None else start
    )


def _adopt(board: Board, side: Board, value: Exact, method: str) -> None:
    """`method` is put before the side's own. Where there is one, no certificate shows the bound."""
    scale = board.instance.scale
    if side.proof and side.infeasible:
        board.adopt(side.proof._replace(value=math.inf), None, side.best_witnesses)
    elif side.proof and value > board.least:
        # No assignment has a value between two levels, unless costs were rounded.
        value = scale.value(scale.level(value)) if scale.is_exact else value
        proof = Proof(value, f"{method}{side.proof.method}", side.proof.subgraph)
        board.adopt(proof, None, () if method else side.best_witnesses)


def _relax(context: Context, auto: Strategy) -> Slices[None]:
    side = _side(context, context.instance.original)
    for _ in _solved(context, side, auto):
        _adopt(context.board, side.board, side.board.least, "")
        yield
    context.board.explanation = context.board.explanation or side.board.explanation


def _fewest_retunings(problem: SettledProblem) -> SettledProblem:
    """Its value is the number of retunings. It has the rules that `problem` may not break."""
    assert problem.today
    binding = problem.binding_part()
    others = tuple(rule for rule in binding.other_rules if not isinstance(rule, Coverage))
    rules = (
        replace(rule, penalty=Costs.of(HARD, len(rule))) if isinstance(rule, PairRule) else rule
        for rule in replace(binding, other_rules=others).rules
    )
    today = replace(problem.today, move_cost=Costs.of(1, problem.cells))
    return replace(binding.with_all_rules(rules), objective=Objective.PENALTY, today=today)


def _force(context: Context, auto: Strategy) -> Slices[None]:
    """How many retunings it takes to place all, and to keep the hard rules."""
    board, problem = context.board, context.instance.original
    if len(problem.without_channels()):
        return
    side = _side(context, _fewest_retunings(problem))
    has_worthless = problem.objective.may_leave_out and not problem.priorities.units.all()
    for _ in _solved(context, side, auto):
        forced = math.ceil(side.board.least)
        if problem.objective.may_leave_out:
            if board.best and not (board.best.score.exact_value or has_worthless):
                board.prove_changes(forced)
        elif side.board.infeasible:
            _adopt(board, side.board, 0, "")
        else:
            board.prove_changes(forced)
            if problem.max_changes is not None and forced > problem.max_changes:
                board.refute(FORCED)
        yield


def _search_by_price(context: Context, auto: Strategy, starts: list[Ints]) -> Slices[None]:
    yield from _price(replace(context, proves=False), auto, starts)


def _price(context: Context, auto: Strategy, starts: list[Ints]) -> Slices[None]:
    """Lagrangian relaxation: with a price on each retuning, an assignment within the limit pays at
    most the limit times that price more. The price is sought at which the limit is just used up.

    The latest assignment goes into `starts`, for a search that brings it to the limit exactly.
    """
    board, problem = context.board, context.instance.original
    limit = problem.max_changes
    assert limit is not None
    now = score(problem, problem.todays_assignment(), sample=0)
    price = now.interference / max(min(now.violations, 2 * limit), 1)
    too_low, too_high = 0.0, math.inf
    # The retunings and the value of the latest assignment that had too many.
    beyond: tuple[int, float] | None = None
    while (
        too_low < (price := float(f"{price:.3g}")) < too_high
        and price >= SMALL * context.instance.unit
    ):
        found = yield from _at_price(context, auto, Costs.of(price), starts)
        if found and found.retuned <= limit:
            too_high = price
        else:
            too_low = price
            beyond = (found.retuned, found.value - price * found.retuned) if found else None
        if beyond and (best := board.best):
            # At this price, those two assignments would cost the same.
            price = (best.score.value - beyond[1]) / (beyond[0] - best.score.retuned)
        if not too_low < float(f"{price:.3g}") < too_high:
            price = (
                min(math.sqrt(too_low * too_high), WIDENING * too_low)
                if too_low
                else too_high / WIDENING
            )


def _at_price(
    context: Context, auto: Strategy, price: Costs, starts: list[Ints]
) -> Slices[Score | None]:
    """Gives the score of the best assignment, with that price in its value."""
    problem, began = context.instance.original, context.progress()
    today, limit = problem.today, problem.max_changes
    assert today and limit is not None
    priced = replace(problem, today=replace(today, move_cost=today.move_cost.plus(price)))
    side = replace(
        _side(context, priced), progress=lambda: (context.progress() - began) / EACH_PRICE
    )
    for done, _ in enumerate(_solved(context, side, auto)):
        least = side.board.least - price.total() * limit
        _adopt(context.board, side.board, least, "priced retunings by ")
        yield
        if side.progress() >= 1 and done >= LEAST_SLICES:
            break
    if (plan := side.board.channels) is not None:
        starts[:] = [context.instance.from_plan(plan)]
    return side.board.best.score if side.board.best else None


def explain_limit(context: Context, auto: Strategy) -> Slices[None]:
    """For a problem that has been proved to have no assignment within its limit."""
    board, problem = context.board, context.instance.original
    side = _side(context, _fewest_retunings(problem))
    board.explanation = board.explanation or _forced_explanation(problem, board.least_changes, None)
    yield from limited(_solved(context, side, auto), COUNTING_SLICES)
    if side.board.infeasible:
        yield from explain(side)
        board.explanation = side.board.explanation
        return
    board.least_changes = max(board.least_changes, math.ceil(side.board.least))
    enough = side.board.best.score.retuned if side.board.best and not problem.has_points else None
    board.explanation = _forced_explanation(problem, board.least_changes, enough)


def _forced_explanation(
    problem: SettledProblem, least: int, enough: int | None
) -> Explanation | None:
    """`enough` is the number of retunings of a valid assignment, if one is known."""
    if problem.max_changes is None or least <= problem.max_changes:
        return None
    text = f"{counted(least, 'retuning')} {'is' if least == 1 else 'are'} forced"
    if enough != least:
        text = f"At least {text}" + (f", and {enough:,} would be enough" if enough else "")
    text += f", but the limit is {problem.max_changes:,}."
    today = problem.todays_assignment()
    plan = problem.completed(today.channels)
    found, labels, reasons = score(problem, plan), problem.transmitter_labels, []
    blamed = [*found.outside_domain]
    if found.retuned:
        reasons.append(f"the fixed transmitters make {counted(found.retuned, 'change')}")
    if blamed:
        names = some((labels[transmitter] for transmitter in blamed), MOST_REASONS)
        reasons.append(f"{counted(len(blamed), 'transmitter')} may not stay, namely {names}")
    if broken := [breach for breach in found.broken if breach.binding]:
        blamed += [end for breach in broken for end in (breach.first, breach.second)]
        example = problem.describe(broken[0], problem.names(plan))
        count = counted(found.hard_violations, "hard constraint")
        reasons.append(f"today's assignment breaks {count} (such as: {example})")
    if found.unassigned:
        reasons.append(
            f"there must be room for {counted(len(found.unassigned), 'new transmitter')}"
        )
    text += f" That is because {'; and '.join(reasons)}." if reasons else ""
    return Explanation(text, tuple(dict.fromkeys(labels[t] for t in blamed)), 0, 0)
