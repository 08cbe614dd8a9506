"""Decision trees of a few questions, for problems that may each have several right answers."""

from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

LEAST_IN_A_LEAF = 10


class Example(NamedTuple):
    lineage: str
    features: dict[str, float]
    right: list[str]


@dataclass(frozen=True)
class Question:
    feature: str
    threshold: float
    below: "Question | str"
    otherwise: "Question | str"

    def __str__(self) -> str:
        return f"({self.below} if {self.feature} < {self.threshold:.3g} else {self.otherwise})"


def answer(tree: Question | str, example: Example) -> str:
    while isinstance(tree, Question):
        is_below = example.features[tree.feature] < tree.threshold
        tree = tree.below if is_below else tree.otherwise
    return tree


def commonest(examples: list[Example]) -> tuple[str, int]:
    """The answer that is most often right, and how often."""
    return Counter(right for example in examples for right in example.right).most_common(1)[0]


def grow(examples: list[Example], depth: int) -> Question | str:
    """Each question is the one that adds most right answers."""
    leaf, most = commonest(examples)
    best = None
    for feature in examples[0].features if depth else ():
        ranked = sorted(examples, key=lambda example: example.features[feature])
        values = [example.features[feature] for example in ranked]
        for cut in range(LEAST_IN_A_LEAF, len(ranked) - LEAST_IN_A_LEAF + 1):
            if values[cut - 1] == values[cut]:
                continue
            below, otherwise = ranked[:cut], ranked[cut:]
            right = commonest(below)[1] + commonest(otherwise)[1]
            if right > most:
                most, best = right, (feature, (values[cut - 1] + values[cut]) / 2, below, otherwise)
    if best is None:
        return leaf
    feature, threshold, below, otherwise = best
    return Question(feature, threshold, grow(below, depth - 1), grow(otherwise, depth - 1))


def cross_validated(examples: list[Example], depth: int) -> int:
    """How many examples are answered rightly by a tree that was grown without their lineage."""
    right = 0
    for lineage in {example.lineage for example in examples}:
        tree = grow([example for example in examples if example.lineage != lineage], depth)
        left_out = [example for example in examples if example.lineage == lineage]
        right += sum(answer(tree, example) in example.right for example in left_out)
    return right
