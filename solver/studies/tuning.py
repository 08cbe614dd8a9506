"""Searching the ranges of parameters with Optuna's tree-structured Parzen estimator."""

import math
import re
import statistics
from collections.abc import Callable, Iterator
from contextlib import suppress
from importlib.util import find_spec
from typing import Any, NamedTuple

from solver.formats.outputs.files import write_csv
from solver.formats.tables.labels import write_label
from solver.model.errors import InputError, quoted
from solver.studies.configurations import Candidate, described

SEEDS = [1_000_001, 1_000_002, 1_000_003]
"""A study's seeds are other ones, so that the winner is judged on trials that did not choose it."""
WIDE = 10
"""A range whose ends differ by this factor is searched on a logarithmic scale."""
_NUMBER = r"\s*([-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?)\s*"
Values = list[list[float | None]]
"""For each problem, the value of each seed."""


class Range(NamedTuple):
    low: float
    high: float


def range_in(name: str, values: list[Any]) -> Range | None:
    """Of `["100..10000"]`. It has whole numbers only, if both its ends are written as such."""
    found = [re.fullmatch(rf"{_NUMBER}\.\.{_NUMBER}", str(value)) for value in values]
    if not any(found):
        return None
    if len(found) > 1 or not found[0]:
        raise InputError(f"{quoted(name)} has a range among other values", "Give it alone")
    is_whole = all(end.lstrip("+-").isdigit() for end in found[0].groups())
    low, high = map(int if is_whole else float, found[0].groups())
    if not low < high < math.inf:
        cause = f"the range of {quoted(name)} does not rise"
        raise InputError(cause, "Write the lower end first, as in 100..10000").about(name)
    return Range(low, high)


class ParameterTuning:
    """Of one method. A parameter with a single value is set for the defaults and the winner."""

    def __init__(self, rounds: int, stated: list[Candidate], lists: dict[str, list[Any]]) -> None:
        if find_spec("optuna") is None:
            remedy = "Install fastui with its extra, as in pip install '.[tune]'"
            raise InputError("tuning needs Optuna", remedy).about("tune")
        if len(stated) > 1:
            cause = f"tuning takes one method, but there are {len(stated)}"
            raise InputError(cause, "Tune each in a study of its own").about("tune")
        self.rounds, name = rounds, stated[0].name
        self._space: dict[str, Range | list[Any]] = {
            key: range_in(key, values) or values
            for key, values in lists.items()
            if len(values) > 1 or range_in(key, values)
        }
        if not self._space:
            remedy = "Give one, as in --set tabu.frozen=100..10000"
            raise InputError("there is no range or list to tune", remedy).about("tune")
        single = {key: values[0] for key, values in lists.items() if key not in self._space}
        self.defaults = Candidate(f"{name} defaults", stated[0].method, single | stated[0].values)
        self._name = name
        self._tried: list[tuple[dict[str, Any], float | None]] = []

    def extremes(self) -> Iterator[Candidate]:
        """Each end of a range and each listed value, to be checked before any trial."""
        for key, values in self._space.items():
            yield from (self._candidate({key: value}) for value in values)

    def winner(self, measure: Callable[[Candidate], Values]) -> Candidate:
        """The sampler is seeded, so a search that was stopped asks for the same trials again."""
        import optuna

        optuna.logging.set_verbosity(optuna.logging.ERROR)
        search = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=1))
        reference = measure(self.defaults)
        for _ in range(self.rounds):
            asked = search.ask()
            values = {key: _suggestion(asked, key, space) for key, space in self._space.items()}
            excess = None
            # Values that are right on their own may not go together.
            with suppress(InputError):
                excess = _excess(measure(self._candidate(values)), reference)
            search.tell(asked, math.inf if excess is None else excess)
            self._tried.append((values, excess))
        usable = [(excess, values) for values, excess in self._tried if excess is not None]
        if not usable:
            cause = "no values that were tried gave an assignment in all their trials"
            raise InputError(cause, "Give the trials more steps or time, or change the ranges")
        return self._candidate(min(usable, key=lambda item: item[0])[1])

    def table(self) -> str:
        """`tuning.csv`."""
        rows = [
            [
                number,
                *(write_label(v) if isinstance(v, str) else v for v in values.values()),
                excess,
            ]
            for number, (values, excess) in enumerate(self._tried, 1)
        ]
        return write_csv([["round", *map(write_label, self._space), "excess"], *rows])

    def _candidate(self, values: dict[str, Any]) -> Candidate:
        name = " ".join([self._name, "tuned", *described(self.defaults, values)])
        return Candidate(name, self.defaults.method, self.defaults.values | values)


def _suggestion(asked: Any, key: str, space: Range | list[Any]) -> Any:
    if not isinstance(space, Range):
        return space[asked.suggest_categorical(key, range(len(space)))]
    is_wide = space.low > 0 and space.high >= WIDE * space.low
    if isinstance(space.low, int):
        return asked.suggest_int(key, *space, log=is_wide)
    # Four digits keep the winner's name short, and are all that it takes to repeat it.
    rounded = float(f"{asked.suggest_float(key, *space, log=is_wide):.4g}")
    return min(max(rounded, space.low), space.high)


def _excess(values: Values, reference: Values) -> float | None:
    """By what share the mean value exceeds that of the defaults, averaged over the problems."""
    shares = []
    for ours, theirs in zip(values, reference, strict=True):
        found = [value for value in ours if value is not None]
        if len(found) < len(ours):
            return None
        usual = statistics.fmean([value for value in theirs if value is not None] or [0])
        shares.append((statistics.fmean(found) - usual) / (usual or 1))
    return statistics.fmean(shares)
