"""Where to look for carriers: on coarse rasters, and among Singer's difference sets.

If all carriers lie on a raster as wide as a spacing, then so do their products, and each spoils one
place instead of nearly two. The differences within a Singer set are all distinct, so no third-order
product of its members falls on another.
"""

import math

import numpy as np

from solver.model.arrays import Ints
from solver.model.rules.intermodulation import CARRIER, THIRD, TRIPLE, WINDOW, Intermodulation

MOST_STRIDES = 6


def strides(rule: Intermodulation) -> list[int]:
    """In steps; the first is 1."""
    steps = -(-rule.spacings[:, :WINDOW] // rule.step)
    found = [1, *np.unique(steps[:, TRIPLE]), *np.unique(steps[:, THIRD]), steps[:, CARRIER].min()]
    return [int(stride) for stride in dict.fromkeys(found) if stride][:MOST_STRIDES]


def suits_rulers(rule: Intermodulation, stride: int) -> bool:
    triple = rule.spacings[:, TRIPLE]
    return bool(len(np.unique(rule.zone_of)) == 1 and 0 < triple.max() <= stride * rule.step)


class Rulers:
    """Sets of marks from 0 to `width - 1`, cut from Singer sets."""

    def __init__(self, width: int, rng: np.random.Generator) -> None:
        root = math.isqrt(width)
        primes = [p for p in range(2, 2 * root + 3) if all(p % d for d in range(2, p))]
        near = [p for p in primes if p >= root - 1][:2]
        self._sets = [(p * p + p + 1, _singer(p, rng)) for p in near]
        self._width, self._rng = width, rng

    def draw(self) -> Ints:
        """Each multiplier gives another set. The cut is among those that have most marks."""
        rng = self._rng
        modulus, marks = self._sets[rng.integers(len(self._sets))]
        while math.gcd(factor := int(rng.integers(1, modulus)), modulus) > 1:
            pass
        marks = np.sort(marks * factor % modulus)
        twice = np.concatenate([marks, marks + modulus])
        counts = np.searchsorted(twice, marks + min(self._width, modulus)) - np.arange(len(marks))
        first = int((counts + 3 * rng.random(len(marks))).argmax())
        cut: Ints = twice[first : first + counts[first]] - marks[first]
        return cut


def _singer(prime: int, rng: np.random.Generator) -> Ints:
    """The zeros of a linear recurrence of degree 3 whose period is as long as can be."""
    modulus = prime * prime + prime + 1
    while True:
        a, b, c = rng.integers(prime, size=3).tolist()
        terms = [0, 0, 1]
        while len(terms) < modulus:
            terms.append((a * terms[-1] + b * terms[-2] + c * terms[-3]) % prime)
        marks = np.flatnonzero(np.array(terms) == 0)
        if (
            len(marks) == prime + 1
            and len(np.unique((marks[:, None] - marks) % modulus)) == modulus
        ):
            return marks
