"""DIMACS graphs and their GEOM extension: `p edge N M`, `e i j [separation]`, `n i demand`."""

import re

import numpy as np

from solver.formats.problems.buffer import RowBuffer, plain_numbers
from solver.formats.sources.text import Passage, Text
from solver.model.limits import MAX_CONSTRAINTS, MAX_SEPARATION, MAX_TRANSMITTERS
from solver.model.problem import Problem

_COMMENTS = ("#", "c", "C", "%")


def is_dimacs(text: Text) -> bool:
    return bool(
        re.fullmatch(r"(?i)p [a-z]+ \d+ \d+", " ".join(next(iter(text.first_words(_COMMENTS)), [])))
    )


def read_dimacs(text: Text) -> Problem:
    rows, demand = RowBuffer(), np.ones(0, np.int64)
    announced = header = 0

    def vertex(word: str) -> int:
        number = text.whole(line, word, "the vertex", MAX_TRANSMITTERS)
        if not 1 <= number <= len(demand):
            cause = f"vertex {number} is not among the {len(demand)} that the p line announces"
            raise text.error(line, cause, "Number the vertices from 1, after the p line")
        return number - 1

    def is_taken_whole(block: Passage) -> bool:
        columns = plain_numbers(block.content, {0: "e"})
        if columns is None or len(columns) not in (2, 3) or columns.max() > MAX_SEPARATION:
            return False
        if columns[:2].min() < 1 or columns[:2].max() > len(demand):
            return False
        rows.extend(columns[0] - 1, columns[1] - 1, columns[2] if len(columns) == 3 else 1)
        return True

    others = (block for block in text.passages() if not is_taken_whole(block))
    for line, words in text.words(_COMMENTS, others):
        kind = words[0].lower()
        if kind == "e" and len(words) in (3, 4):
            separation = (
                text.whole(line, words[3], "the separation", MAX_SEPARATION) if words[3:] else 1
            )
            rows.add(vertex(words[1]), vertex(words[2]), separation)
        elif kind == "n" and len(words) == 3:
            demand[vertex(words[1])] = text.whole(line, words[2], "the demand", MAX_TRANSMITTERS)
        elif kind == "p" and len(words) == 4 and not header:
            size = text.whole(line, words[2], "the number of vertices", MAX_TRANSMITTERS)
            announced = text.whole(line, words[3], "the number of edges", 2 * MAX_CONSTRAINTS)
            demand, header = np.ones(size, np.int64), line
        else:
            remedy = "Write one line p edge N M, then e i j [separation] and n i demand"
            raise text.error(line, "this is not a DIMACS line", remedy)
    # Some published files count each edge in both directions.
    if announced > len(rows) and announced != 2 * len(rows):
        cause = f"{announced:,} edges are announced, but the file has {len(rows):,}"
        raise text.error(header, cause, "Check that the file is whole, or correct the p line")
    text.record.kind = "a DIMACS graph"
    return Problem.build([str(i + 1) for i in range(len(demand))], rows.build(), demand)
