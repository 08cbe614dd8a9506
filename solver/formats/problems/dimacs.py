"""DIMACS graphs and their GEOM extension: `p edge N M`, `e i j [separation]`, `n i demand`."""

import re
from dataclasses import replace

import numpy as np

from solver.formats.problems.buffer import RowBuffer, plain_numbers
from solver.formats.recipe import Finding, Recipe
from solver.formats.sources.grid import Grid
from solver.formats.sources.text import Passage, Text, as_text, require_text
from solver.model.costs import PLAIN
from solver.model.limits import MAX_CONSTRAINTS, MAX_PENALTY, MAX_SEPARATION, MAX_TRANSMITTERS
from solver.model.objective import Objective
from solver.model.problem import Problem

_COMMENTS = ("#", "c", "C", "%")
_LONGEST_PREFACE = 1 << 20
"""Characters of comment above the p line."""


def _is_dimacs(text: Text) -> bool:
    # In a long table whose labels begin with C, every line would be passed over as a comment.
    if not re.search(r"(?im)^[^\S\n]*p\s", text.content[:_LONGEST_PREFACE]):
        return False
    return bool(
        re.fullmatch(r"(?i)p [a-z]+ \d+ \d+", " ".join(next(iter(text.first_words(_COMMENTS)), [])))
    )


def recognise_dimacs(grid: Grid) -> Finding | None:
    """Where edges have a weight too, their distance may be one that must be exceeded."""
    if not (text := require_text(grid) if grid.stated.kind else as_text(grid)):
        return None
    if not (grid.stated.kind or _is_dimacs(text)):
        return None
    edges = (words for _, words in text.words(_COMMENTS) if words[0].lower() == "e")
    if grid.stated.distance or len(next(edges, [])) < 5:
        return Finding(Recipe(kind="dimacs", distance=grid.stated.distance or "at least"))
    # Cardiff's problems count their vertices from 0, and ask for more than a distance of 0.
    is_strict = re.search(r"(?im)^\s*e(\s+\d+){0,2}\s+0\s", text.content)
    meant, other = ("more than", "at least") if is_strict else ("at least", "more than")
    finding = Finding(Recipe(kind="dimacs", distance=meant))  # type: ignore[arg-type]
    cause = (
        f"each edge is read as channels that are {meant} its distance apart, with its "
        f"weight as the penalty"
    )
    finding.evidence.doubt(
        None, cause, f'distance = "{other}" in a recipe forces the other reading'
    )
    return finding


def read_dimacs(grid: Grid, recipe: Recipe) -> Problem:
    """Vertices count from 1, or from 0 if there is a vertex 0. Until the end, both have room."""
    text, rows, demand = require_text(grid), RowBuffer(), np.ones(0, np.int64)
    announced = header = 0
    ends, beyond = set[int](), int(recipe.distance == "more than")

    def vertex(word: str) -> int:
        number, size = text.whole(line, word, "the vertex", MAX_TRANSMITTERS), len(demand) - 1
        if number in (0, size):
            ends.add(number)
        if number > size or len(ends) > 1:
            cause = f"vertex {number} is not among the {max(size, 0)} that the p line announces"
            raise text.error(line, cause, "Number the vertices from 1, after the p line")
        return number

    def is_taken_whole(block: Passage) -> bool:
        columns = plain_numbers(block.content, {0: "e"})
        if columns is None or len(columns) not in (2, 3) or columns.max() > MAX_SEPARATION:
            return False
        met = ends | ({int(columns[:2].min()), int(columns[:2].max())} & {0, len(demand) - 1})
        if len(met) > 1 or columns[:2].max() >= len(demand):
            return False
        ends.update(met)
        rows.extend(columns[0], columns[1], columns[2] + beyond if len(columns) == 3 else 1)
        return True

    others = (block for block in text.passages() if not is_taken_whole(block))
    for line, words in text.words(_COMMENTS, others):
        kind = words[0].lower()
        if kind == "e" and 3 <= len(words) <= 5:
            separation = (
                text.whole(line, words[3], "the separation", MAX_SEPARATION - beyond) + beyond
                if words[3:]
                else 1
            )
            penalty = (
                text.decimal(line, words[4], "the weight", MAX_PENALTY) if words[4:] else PLAIN
            )
            rows.add(vertex(words[1]), vertex(words[2]), separation, penalty=penalty)
        elif kind == "n" and len(words) == 3:
            demand[vertex(words[1])] = text.whole(line, words[2], "the demand", MAX_TRANSMITTERS)
        elif kind == "p" and len(words) == 4 and not header:
            size = text.whole(line, words[2], "the number of vertices", MAX_TRANSMITTERS)
            announced = text.whole(line, words[3], "the number of edges", 2 * MAX_CONSTRAINTS)
            demand, header = np.ones(size + 1, np.int64), line
        else:
            remedy = "Write one line p edge N M, then e i j [separation [weight]] and n i demand"
            raise text.error(line, "this is not a DIMACS line", remedy)
    # Some published files count each edge in both directions.
    if announced > len(rows) and announced != 2 * len(rows):
        cause = f"{announced:,} edges are announced, but the file has {len(rows):,}"
        raise text.error(header, cause, "Check that the file is whole, or correct the p line")
    text.record.kind = "a DIMACS graph"
    first, edges = 0 if 0 in ends else 1, rows.build()
    demand = demand[first:][: len(demand) - 1]
    labels = [str(first + index) for index in range(len(demand))]
    problem = Problem.build(labels, replace(edges, a=edges.a - first, b=edges.b - first), demand)
    return replace(problem, objective=Objective.PENALTY) if edges.soft.any() else problem
