"""Cardiff `.ctr` files: `a b R > s [penalty]`, with labels from 0 and a strict `>`."""

from dataclasses import replace

from solver.formats.rows import RowBuffer
from solver.formats.text import Text
from solver.model.constraints import PLAIN
from solver.model.limits import MAX_PENALTY, MAX_SEPARATION, MAX_TRANSMITTERS
from solver.model.objective import Objective
from solver.model.problem import Problem


def read_cardiff(text: Text) -> Problem:
    rows, largest = RowBuffer(), -1
    for line, words in text.words():
        if len(words) not in (5, 6) or words[3] not in (">", "="):
            remedy = "Write it as: a b R > separation [penalty]"
            raise text.error(line, "the line is not a constraint", remedy)
        a = text.whole(line, words[0], "the first transmitter", MAX_TRANSMITTERS - 1)
        b = text.whole(line, words[1], "the second transmitter", MAX_TRANSMITTERS - 1)
        if a == b:
            raise text.error(line, f"transmitter {a} is paired with itself", "Remove the line")
        exact = words[3] == "="
        separation = text.whole(line, words[4], "the separation", MAX_SEPARATION - 1) + (not exact)
        penalty = text.real(line, words[5], "the penalty", MAX_PENALTY) if words[5:] else PLAIN
        rows.add(a, b, separation, exact, penalty)
        largest = max(largest, a, b)
    if not rows:
        raise text.error(1, "the file is empty", "Write a constraint on each line")
    problem = Problem.build([str(i) for i in range(largest + 1)], rows.build())
    has_penalties = problem.constraints.soft.any()
    return replace(problem, objective=Objective.PENALTY) if has_penalties else problem
