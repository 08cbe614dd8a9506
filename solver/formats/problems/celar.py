"""CELAR problems: the four files `var`, `dom`, `ctr` and `cst`."""

import re
from dataclasses import replace
from decimal import Decimal

import numpy as np

from solver.formats.problems.buffer import RowBuffer
from solver.formats.sources.text import Text
from solver.model.arrays import NONE, Ints
from solver.model.assignment import StartFile
from solver.model.costs import HARD, PLAIN, Costs
from solver.model.errors import quoted
from solver.model.limits import MAX_CHANNEL, MAX_PENALTY, MAX_SEPARATION
from solver.model.objective import Objective
from solver.model.problem import Problem

PARTS = ("var", "dom", "ctr", "cst")
USUAL_COSTS = (1000, 100, 10, 1)
_ANY = 10**15
# All that may belong to the number, so that `1 000 000` is whole and `10^6` is refused.
_COST = re.compile(
    r"\b([ab][1-4])\s*=\s*([-+.\w]*(?:[\s,'\u2019\u02bc^*\u00d7x/]+\d[-+.\w]*)*"
    r"(?:\s*(?:k|m|mio|thousand|[mb]illions?)\b)?)"
)


class _Costs:
    """The coefficients `a1` to `b4` in the prose of `cst`. Index 0 is hard."""

    def __init__(self, text: Text) -> None:
        self._text = text
        self._known: dict[str, Decimal | int] = {}
        for line, content in text.lines():
            for name, value in _COST.findall(content.lower()):
                cost = text.decimal(line, value.rstrip("."), name, MAX_PENALTY)
                if self._known.get(name, cost) != cost:
                    text.warn(line, f"{name} is given again, and this value counts", "Give it once")
                self._known[name] = cost

    def of(self, letter: str, index: int) -> Decimal | int:
        if index and f"{letter}{index}" not in self._known:
            self._text.warn(
                None, f"costs {letter}1 to {letter}4 are missing; assuming 1000, 100, 10 and 1"
            )
            self._known = {
                f"{letter}{i}": cost for i, cost in enumerate(USUAL_COSTS, 1)
            } | self._known
        return self._known[f"{letter}{index}"] if index else HARD


def read_celar(var: Text, dom: Text, ctr: Text, cst: Text) -> Problem:
    for text, kind in ((var, "links"), (dom, "domains"), (ctr, "constraints"), (cst, "costs")):
        text.record.kind = f"CELAR {kind}"
    costs, known = _Costs(cst), _domains(dom)
    index: dict[int, int] = {}
    domains, present, move_cost, lines = [], [], [], []
    for line, words in var.words():
        if not 2 <= len(words) <= 4:
            raise var.error(line, "this is not a variable", "Write: link domain [channel mobility]")
        link, number = (var.whole(line, word, "the number", _ANY) for word in words[:2])
        if link in index or number not in known:
            cause = f"link {link} appears twice" if link in index else f"domain {number} is unknown"
            raise var.error(line, cause, "Give each link one line, and a domain of the dom file")
        index[link], domain = len(index), known[number]
        channel = var.whole(line, words[2], "the channel", MAX_CHANNEL) if words[2:] else NONE
        cost = costs.of("b", var.whole(line, words[3], "the mobility", 4)) if words[3:] else PLAIN
        if channel != NONE and channel not in domain:
            fate = "is added to it" if cost == HARD else "must be left"
            var.warn(
                line, f"the channel {channel} of link {link} is outside its domain, and {fate}"
            )
            domain = np.append(domain, channel) if cost == HARD else domain
        domains.append(domain)
        lines.append(line)
        present.append(channel)
        move_cost.append(cost)
    if not index:
        raise var.error(1, "the file is empty", "List the links")
    problem = Problem.build(list(map(str, index)), _constraints(ctr, index, costs).build())
    if max(present) != NONE:
        costs_of_moving = Costs.of(move_cost)
        plan = StartFile(present, is_fixed := costs_of_moving.units == HARD)
        plan.name, plan.lines = var.name, lines
        moving = costs_of_moving.unless(is_fixed, PLAIN)
        problem = replace(problem, plan=plan, is_plan_binding=True, move_cost=moving)
    return replace(problem.with_domains(domains), objective=_objective(cst, problem))


def _domains(text: Text) -> dict[int, Ints]:
    known = {}
    for line, words in text.words():
        number, *rest = (text.whole(line, word, "a value", MAX_CHANNEL) for word in words)
        if len(rest) < 2 or rest[0] != len(rest) - 1 or number in known:
            cause = f"domain {number} is repeated, or lacks as many channels as it announces"
            raise text.error(line, cause, "Write once: domain count channel channel ...")
        known[number] = np.array(rest[1:])
    return known


def _constraints(text: Text, index: dict[int, int], costs: _Costs) -> RowBuffer:
    rows = RowBuffer()
    for line, words in text.words():
        if len(words) not in (5, 6) or words[3] not in (">", "="):
            raise text.error(
                line, "this is not a constraint", "Write: a b type > or = distance [weight]"
            )
        a, b = (index.get(text.whole(line, word, "the link", _ANY)) for word in words[:2])
        if a is None or b is None or a == b:
            cause = f"{quoted(words[0])} and {quoted(words[1])} are not two links of the var file"
            raise text.error(line, cause, "Correct the numbers")
        exact = words[3] == "="
        separation = text.whole(line, words[4], "the distance", MAX_SEPARATION - 1) + (not exact)
        weight = text.whole(line, words[5], "the weight index", 4) if words[5:] else 0
        rows.add(a, b, separation, exact, costs.of("a", weight))
    return rows


def _objective(text: Text, problem: Problem) -> Objective:
    """The prose has a clause for either case. A file with soft constraints means the costs."""
    prose = text.content.lower()
    if problem.constraints.soft.any() or problem.is_plan_priced:
        return Objective.PENALTY
    if "largest" in prose or "span" in prose:
        return Objective.LARGEST if "largest" in prose else Objective.SPAN
    if re.search(r"number\s+of\s+(\w+\s+){0,2}(values|frequencies|channels)", prose):
        return Objective.ORDER
    if re.search(r"violation|cost", prose):
        return Objective.PENALTY
    text.warn(None, "no objective is named; minimising the number of channels")
    return Objective.ORDER
