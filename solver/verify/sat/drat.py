"""Checking a refutation in binary DRAT, each of whose clauses follows by unit propagation.

A literal is twice its variable, and one more if it is negated. Deleting a clause can never make a
false refutation pass, so deleted clauses are found by a hash alone.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from solver.model.arrays import NONE, Flags, Ints, offsets
from solver.verify.limits import MOST_STEPS, Refusal, limit, require
from solver.verify.sat.compiling import helper, kernel
from solver.verify.sat.formula import Formula

ADDED, DELETED = ord("a"), ord("d")
PAUSED, REFUTED, UNFOUNDED = range(3)
STEP, TRAIL = range(2)
WORK = 5_000_000


class UnitPropagation(NamedTuple):
    """Step `i` has the literals from `start[i]` up to `start[i + 1]`. It watches the first two."""

    literals: Ints
    start: Ints
    given: int
    """So many steps are the formula's own clauses."""
    deletes: Ints
    """For a deletion, the step that it deletes; else NONE."""
    is_deleted: Flags
    is_true: Flags
    trail: Ints
    watches: Ints
    """Rows of a step and one of its literals. Those for `l` are `first[l]` up to `end[l]`."""
    first: Ints
    end: Ints
    counts: Ints


def check(formula: Formula, refutation: bytes, mind_the_time: Callable[[], None]) -> None:
    limit(refutation.count(0), MOST_STEPS, "steps in a refutation")
    state = _state(formula, refutation)
    while (outcome := _advance(state)) == PAUSED:
        mind_the_time()
        require(state.counts[STEP] < len(state.deletes), "its refutation ends too soon")
    if outcome == UNFOUNDED:
        step = state.counts[STEP] - state.given + 1
        raise Refusal(f"step {step:,} of its refutation does not follow")


def _numbers(refutation: bytes) -> Ints:
    """Each has seven bits in a byte, the lowest first, and the eighth set in all but the last."""
    data = np.frombuffer(refutation, np.uint8)
    begin = np.flatnonzero(np.append(True, data < 128)).astype(np.int32)
    begin, length = begin[:-1], np.diff(begin)
    require(length.max(initial=0) <= 4 and not data[-1:].any(), "its refutation is damaged")
    numbers = np.zeros(len(begin), np.int32)
    for place in range(4):
        is_long = length > place
        numbers[is_long] |= (data[begin[is_long] + place] & 127).astype(np.int32) << 7 * place
    return numbers


def _state(formula: Formula, refutation: bytes) -> UnitPropagation:
    flat, numbers = formula.flat(), _numbers(refutation)
    is_mark = np.append(True, numbers == 0)[:-1]
    marks, size = numbers[is_mark], 2 * formula.variables + 2
    require(np.isin(marks, (ADDED, DELETED)).all(), "its refutation is not in binary DRAT")
    numbers = np.append(2 * np.abs(flat) + (flat < 0), numbers[~is_mark]).astype(np.int32)
    ends, literals = np.flatnonzero(numbers == 0), numbers[numbers != 0]
    require(literals.min() > 1 and literals.max() < size, "its refutation has foreign variables")
    start, given = np.append(0, ends - np.arange(len(ends))), len(ends) - len(marks)
    is_deletion = np.append(np.zeros(given, bool), marks == DELETED)
    codes = np.random.default_rng(0).integers(1 << 63, size=size)
    hashes = np.diff(offsets(codes[literals])[start])
    order, deletes = np.argsort(hashes, kind="stable"), np.arange(len(ends))
    is_repeat = hashes[order[1:]] == hashes[order[:-1]]
    deletes[order[1:][is_repeat]] = order[:-1][is_repeat]
    first = offsets(np.bincount(literals[np.repeat(~is_deletion, np.diff(start))], minlength=size))
    return UnitPropagation(
        literals=literals,
        start=start,
        given=given,
        deletes=np.where(is_deletion, deletes, NONE),
        is_deleted=np.zeros(len(ends), bool),
        is_true=np.zeros(size, bool),
        trail=np.zeros(size, np.int32),
        watches=np.zeros((first[-1], 2), np.int32),
        first=first,
        end=first.copy(),
        counts=np.zeros(2, np.int64),
    )


@kernel
def _advance(state: UnitPropagation) -> int:
    """Take steps for a moment. What is true between them follows from the formula."""
    counts, is_true, work = state.counts, state.is_true, 0
    while counts[STEP] < len(state.deletes) and work < WORK:
        step, known = counts[STEP], counts[TRAIL]
        clause = state.literals[state.start[step] : state.start[step + 1]]
        work += 1 + len(clause)
        if state.deletes[step] != NONE:
            state.is_deleted[state.deletes[step]] = True
            counts[STEP] += 1
            continue
        if step >= state.given:
            follows = False
            for literal in clause:
                follows = follows or is_true[literal]
                if not follows:
                    _assign(state, literal ^ 1)
            if not (follows or _propagate(state, known)):
                return UNFOUNDED
            work += 20 * (counts[TRAIL] - known)
            for place in range(known, counts[TRAIL]):
                is_true[state.trail[place]] = False
            counts[TRAIL] = known
        left = 0
        for place in range(len(clause)):
            if not is_true[clause[place] ^ 1]:
                clause[left], clause[place] = clause[place], clause[left]
                left += 1
        if left == 1:
            _assign(state, clause[0])
        if left == 0 or _propagate(state, known):
            return REFUTED
        if left > 1:
            _watch(state, clause[0], step, clause[1])
            _watch(state, clause[1], step, clause[0])
        counts[STEP] += 1
    return PAUSED


@helper
def _assign(state: UnitPropagation, literal: int) -> None:
    if not state.is_true[literal]:
        state.is_true[literal] = True
        state.trail[state.counts[TRAIL]] = literal
        state.counts[TRAIL] += 1


@helper
def _watch(state: UnitPropagation, literal: int, step: int, other: int) -> None:
    state.watches[state.end[literal], 0] = step
    state.watches[state.end[literal], 1] = other
    state.end[literal] += 1


@helper
def _propagate(state: UnitPropagation, head: int) -> bool:
    """From this place on the trail. True on a conflict."""
    is_true, literals, has_conflict = state.is_true, state.literals, False
    while head < state.counts[TRAIL] and not has_conflict:
        false = state.trail[head] ^ 1
        head, end = head + 1, state.end[false]
        state.end[false] = state.first[false]
        for place in range(state.first[false], end):
            step, other = state.watches[place, 0], state.watches[place, 1]
            if not (has_conflict or is_true[other]):
                if state.is_deleted[step]:
                    continue
                begin, stop = state.start[step], state.start[step + 1]
                other = literals[begin] ^ literals[begin + 1] ^ false
                if not is_true[other]:
                    spare = begin + 2
                    while spare < stop and is_true[literals[spare] ^ 1]:
                        spare += 1
                    if spare < stop:
                        literals[begin], literals[begin + 1] = other, literals[spare]
                        literals[spare] = false
                        _watch(state, literals[begin + 1], step, other)
                        continue
                    has_conflict = is_true[other ^ 1]
                    if not has_conflict:
                        _assign(state, other)
            _watch(state, false, step, other)
    return has_conflict
