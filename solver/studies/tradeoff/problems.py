"""The problems of a trade-off's points. Each allows all that the one before it does."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from solver.model.arrays import NONE, Ints
from solver.model.assignment import Assignment
from solver.model.channels.lists import format_channels
from solver.model.errors import InputError, about, quoted, unknown_name
from solver.model.limits import MAX_CHANNEL
from solver.model.problem import Problem
from solver.model.settings import Options
from solver.model.settled import SettledProblem
from solver.settling import settle_for_search
from solver.studies.problems import digest_of
from solver.studies.tradeoff.curve import Over

MOST_POINTS, USUAL_POINTS, FEWEST_SHARE = 200, 10, 0.6
"""Unless they are given, the points over channels go down to this share of them."""
USUAL_CHANGES = (0, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000, 20_000, 50_000)


class ProblemVariant(NamedTuple):
    """The problem under further settings."""

    settings: dict[str, Any]
    options: Options
    problem: SettledProblem
    digest: str


class Family:
    """Making one settles every point, and raises `InputError` for one that makes no sense."""

    def __init__(
        self,
        problem: Problem,
        start: Assignment | None,
        options: Options,
        over: str,
        points: str | None,
    ) -> None:
        if over not in ("channels", "changes"):
            raise unknown_name("trade-off", over, ("channels", "changes")).about("tradeoff")
        self.over: Over = "channels" if over == "channels" else "changes"
        _refuse_unused(options, self.over)
        self._problem, self._start, self._options = problem, start, options
        with about("points"):
            sizes = None if points is None else _parse_points(points)
        self.channels = np.zeros(0, np.int64)
        """Over channels: all on offer, by rising frequency. A point has the first so many."""
        self.points = self._of_channels(sizes) if over == "channels" else self._of_changes(sizes)
        """By their sizes, which rise."""

    def _variant(self, **settings: Any) -> ProblemVariant:
        options = replace(self._options, **settings)
        settled = settle_for_search(self._problem, options, self._start)
        return ProblemVariant(settings, options, settled, digest_of(settled))

    def _of_changes(self, sizes: list[int] | None) -> dict[int, ProblemVariant]:
        none = self._variant(max_changes=0).problem
        assert none.today
        most = int(np.minimum(none.demand, none.today.counts).sum())
        sizes = sizes or [*(size for size in USUAL_CHANGES if size < most), most]
        if sizes[-1] > most:
            cause = f"a point allows {sizes[-1]:,} changes, but only {most:,} can be retuned"
            raise InputError(cause, f"Give points up to {most:,}").about("points")
        return {size: self._variant(max_changes=size) for size in sizes}

    def _of_channels(self, sizes: list[int] | None) -> dict[int, ProblemVariant]:
        whole = self._whole(sizes)
        self.channels, count = (channels := _offered(whole)), len(channels)
        usual = np.linspace(FEWEST_SHARE * count, count, USUAL_POINTS).round().clip(1).astype(int)
        sizes = sizes or np.unique(usual).tolist()
        if not 1 <= sizes[0] <= sizes[-1] <= count:
            cause = f"a point has {sizes[0] and sizes[-1]:,} channels, but there are {count:,}"
            remedy = f"Give points from 1 to {count:,}, or more --channels"
            raise InputError(cause, remedy).about("points")
        self._options = replace(self._options, objective=whole.objective.value)
        points = {}
        for size in sizes:
            try:
                points[size] = self.on(channels[:size])
            except InputError as error:
                cause = f"with only {size:,} channels, {error.cause}"
                remedy = "Give points with more channels"
                raise InputError(cause, remedy, error.file, error.line).about("points") from None
        return points

    def on(self, channels: Ints) -> ProblemVariant:
        listed = format_channels(np.sort(channels))
        return self._variant(channels=listed, objective=self._options.objective)

    def _whole(self, sizes: list[int] | None) -> SettledProblem:
        """On all its channels. One that names none gets as many as the widest point has."""
        options, problem = self._options, self._problem
        has_channels = options.channels or options.band or options.replan or problem.channels
        if not (has_channels or problem.is_bounded or hasattr(problem.frequencies, "channels")):
            if not sizes:
                cause = "the problem has no fixed set of channels"
                raise InputError(cause, "Give --channels, or --points as in 20-48").about("points")
            options = self._options = replace(
                options, channels=f"1-{min(max(sizes[-1], 1), MAX_CHANNEL)}"
            )
        whole = settle_for_search(problem, options, self._start)
        if whole.objective.is_strict and options.objective:
            cause = f"the objective {whole.objective} breaks nothing, so it has no trade-off"
            remedy = "Give errors, violations, penalty or unplaced as --objective"
            raise InputError(cause, remedy).about("objective")
        if whole.objective.is_strict:
            whole = settle_for_search(problem, replace(options, objective="errors"), self._start)
        return whole


def _offered(problem: SettledProblem) -> Ints:
    offer, is_free = problem.offer, ~problem.fixed
    if problem.footprints and offer.channels is None:
        cause = "its transmitters take several channels each, so its list of channels is not clear"
        raise InputError(cause, "List them with --channels").about("tradeoff")
    used = np.unique(problem.domain_of[problem.cell_of[is_free]])
    channels = np.unique(np.concatenate([[NONE], *(problem.domains[index] for index in used)]))[1:]
    if problem.footprints and offer.channels is not None:
        channels = np.setdiff1d(offer.channels, [] if offer.blocked is None else offer.blocked)
    places = problem.frequencies.places(channels) if problem.frequencies else channels
    return channels[np.argsort(places)].astype(np.int64)


def _parse_points(text: str) -> list[int]:
    sizes: set[int] = set()
    for word in text.split(","):
        found = re.fullmatch(r"\s*([0-9]{1,9})(?:\s*-\s*([0-9]{1,9}))?\s*", word)
        if not found:
            cause = f"the point {quoted(word.strip())} is not a whole number of 0 or more"
            raise InputError(cause, "Write --points 20,25,30 or --points 20-48")
        low, high = sorted((int(found[1]), int(found[2] or found[1])))
        sizes.update(range(low, min(high, low + MOST_POINTS) + 1))
    if len(sizes) > MOST_POINTS:
        raise InputError(
            f"there are more than {MOST_POINTS} points", "List fewer, as in 100,200,300"
        )
    return sorted(sizes)


def _refuse_unused(options: Options, over: Over) -> None:
    if options.methods != ["auto"] or options.parameters:
        cause = "a trade-off uses the method auto"
        raise InputError(cause, "Leave the method and its parameters out").about("method")
    if options.steps is not None:
        cause = "a trade-off shares out its time, and cannot count steps"
        raise InputError(cause, "Give --time in place of steps").about("steps")
    if over == "changes" and options.max_changes is not None:
        cause = "a trade-off over changes sets max_changes itself"
        raise InputError(cause, "Leave it out, and give --points").about("max_changes")
