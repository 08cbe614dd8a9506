"""Cardiff `.ctr` files: `a b R > s [penalty]`, with labels from 0 and a strict `>`."""

from dataclasses import replace

import numpy as np

from solver.formats.problems.buffer import RowBuffer, plain_numbers
from solver.formats.sources.text import Text
from solver.model.arrays import Ints
from solver.model.costs import PLAIN
from solver.model.limits import MAX_PENALTY, MAX_SEPARATION, MAX_TRANSMITTERS
from solver.model.objective import Objective
from solver.model.problem import Problem


def is_cardiff(text: Text) -> bool:
    return any(words[3:4] in ([">"], ["="]) and words[0].isdigit() for words in text.first_words())


def read_cardiff(text: Text) -> Problem:
    rows, largest = RowBuffer(), -1
    for block in text.passages():
        columns = plain_numbers(block.content, {2: "R", 3: ">"})
        if columns is not None and len(columns) in (3, 4) and _is_in_range(columns):
            a, b, separation, *penalty = columns
            rows.extend(a, b, separation + 1, False, *penalty)
            largest = max(largest, int(columns[:2].max()))
        else:
            largest = max(
                [
                    largest,
                    *(
                        _read_line(text, line, words, rows)
                        for line, words in text.words(passages=[block])
                    ),
                ]
            )
    if not rows:
        raise text.error(1, "the file is empty", "Write a constraint on each line")
    text.record.kind = "a Cardiff file"
    text.note("> is strict, so each separation is one more than is written")
    problem = Problem.build([str(i) for i in range(largest + 1)], rows.build())
    has_penalties = problem.constraints.soft.any()
    return replace(problem, objective=Objective.PENALTY) if has_penalties else problem


def _is_in_range(columns: Ints) -> bool:
    a, b, separation, penalty = columns[[0, 1, 2, -1]]
    fits = (np.maximum(a, b) < MAX_TRANSMITTERS) & (separation < MAX_SEPARATION)
    return bool((fits & (a != b) & (penalty <= MAX_PENALTY)).all())


def _read_line(text: Text, line: int, words: list[str], rows: RowBuffer) -> int:
    """Returns the larger label."""
    if len(words) not in (5, 6) or words[3] not in (">", "="):
        remedy = "Write it as: a b R > separation [penalty]"
        raise text.error(line, "the line is not a constraint", remedy)
    a = text.whole(line, words[0], "the first transmitter", MAX_TRANSMITTERS - 1)
    b = text.whole(line, words[1], "the second transmitter", MAX_TRANSMITTERS - 1)
    if a == b:
        raise text.error(line, f"transmitter {a} is paired with itself", "Remove the line")
    exact = words[3] == "="
    separation = text.whole(line, words[4], "the separation", MAX_SEPARATION - 1) + (not exact)
    penalty = text.decimal(line, words[5], "the penalty", MAX_PENALTY) if words[5:] else PLAIN
    rows.add(a, b, separation, exact, penalty)
    return max(a, b)
