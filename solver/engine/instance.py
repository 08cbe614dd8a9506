"""The instance: a problem compiled for the searches and bounds, with its graphs and spectra.

It also translates their assignments and values back into those of the original problem.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from solver.engine.compiling.compiled import CompiledProblem
from solver.engine.compiling.compiler import compile_problem
from solver.engine.compiling.fixed import ample_room
from solver.engine.compiling.narrowing import narrowed
from solver.engine.consistency import prune
from solver.engine.graph import Graph, build_graph, strongest, with_pair_rules
from solver.engine.spectrum import Spectrum, build_spectrum
from solver.engine.witness import Witness
from solver.model.arrays import NONE, Ints, ranges
from solver.model.channels.domain import listed
from solver.model.checker import score
from solver.model.costs import Exact
from solver.model.limits import MAX_CHANNEL
from solver.model.rules.modulo import Modulo
from solver.model.settled import SettledProblem


class Instance:
    """Methods work on `problem`, the compiled form of `original`, and in its numbering.

    They count in levels, which `scale` turns into the values of `original`.
    """

    def __init__(self, original: SettledProblem, narrows: bool = False) -> None:
        """With `narrows`, `problem` may lack channels that no best assignment needs."""
        self.original, self.objective = original, original.objective
        searched = narrowed(original) if narrows else original
        self.is_narrowed = searched is not original
        self.problem, self.origin, self.scale, self.unit, self.extent = compile_problem(searched)
        problem = self.problem
        self.is_off_raster = original.start.offset[self.origin] > 0
        """A fixed transmitter between two channels is stored on the lower one."""
        self.fixed_channels = np.unique(problem.pinned[problem.fixed & ~self.is_off_raster])
        given = [problem.domains[i] for i in np.unique(problem.domain_of) if i != NONE]
        usable = np.sort(np.concatenate([*map(listed, given), problem.pinned[problem.fixed]]))
        # `np.unique` would take a second for a million channels.
        self._given = usable[np.diff(usable, prepend=NONE) > 0]
        if problem.is_bounded and not len(usable):
            # All are to be left out, but a spectrum needs a channel.
            self._given = np.ones(1, np.int64)
        self.is_bounded = problem.is_bounded
        self.last_given = int(self._given.max(initial=not self.is_bounded))
        """The highest channel that a domain or a fixed transmitter names; or above any rule's."""
        if self.is_bounded:
            self.lowest, self.highest = int(self._given[0]), self.last_given
        else:
            self.lowest, self.highest = int(self._given.min(initial=1)), MAX_CHANNEL
            named = (rule.last_channel + 1 for rule in problem.rules)
            # Above these, a plan may be shifted only by whole periods of such rules.
            period = math.lcm(
                *(periodic.period for periodic in problem.rules if not periodic.survives_shifting)
            )
            self.last_given = max(self.last_given, *named) + period - 1
        unbroken = not given or (
            self.is_bounded and len(given) == 1 and len(given[0]) > self.highest - self.lowest
        )
        moves = all(rule.survives_shifting for rule in problem.rules)
        self.can_shift = (
            unbroken and moves and not (self.extent or problem.today or problem.counts_changes)
        )
        """Whether an assignment keeps its value when it is moved along the spectrum or mirrored."""

    @property
    def whole(self) -> "Instance":
        """With all the channels on offer, for what is said about those."""
        return self._unnarrowed if self.is_narrowed else self

    @cached_property
    def _unnarrowed(self) -> "Instance":
        return Instance(self.original)

    def split(self, values: Ints) -> Ints:
        """In the original numbering; NONE for a fixed transmitter that has been left out."""
        result = np.full(self.original.size, NONE)
        result[self.origin] = values
        return result

    def plan_of(self, channels: Ints) -> Ints:
        """What a search has found, as an assignment of `original`."""
        plan = self.original.pinned.copy()
        plan[self.origin] = self.names(channels)
        return plan

    def from_plan(self, channels: Ints) -> Ints:
        frequencies = self.original.frequencies
        return frequencies.places(channels[self.origin]) if frequencies else channels[self.origin]

    @cached_property
    def home(self) -> Ints:
        """Today's priced channels, dealt out to the free transmitters; NONE for the others.

        Those of a cell are interchangeable, so the least cost is the same as for the multiset.
        """
        problem = self.problem
        if problem.today is None:
            return np.full(problem.size, NONE)
        return problem.today.seats(problem.grouping, ~problem.fixed)

    @cached_property
    def move_cost(self) -> Ints:
        """What each transmitter pays away from its home."""
        today, cell_of = self.problem.today, self.problem.cell_of
        return np.where(self.home == NONE, 0, today.move_cost.units[cell_of] if today else 0)

    @cached_property
    def surplus(self) -> dict[int, Ints]:
        """Today's channels of each cell that has more than transmitters: all are home to each.

        Two that take the same one both pay nothing, so this may understate a cost.
        """
        if (today := self.problem.today) is None:
            return {}
        seats = np.bincount(self.problem.cell_of[self.home != NONE], minlength=self.problem.cells)
        order = np.argsort(today.cell, kind="stable")
        each = np.split(today.on_air.steps[order], np.cumsum(today.counts)[:-1])
        return {cell: each[cell] for cell in np.flatnonzero(today.counts > seats).tolist()}

    @property
    def priorities(self) -> Ints:
        """For each transmitter, in levels."""
        return np.ascontiguousarray(self.problem.priorities.units)

    def level_of_span(self, span: Exact) -> int:
        """The least that a plan with this span can have."""
        return self.scale.level(span + self.lowest if self.objective.counts_from_zero else span)

    def span_of_level(self, level: int) -> int:
        return int(self.scale.value(level)) - (
            self.lowest if self.objective.counts_from_zero else 0
        )

    def names(self, channels: Ints) -> Ints:
        """Searches count in steps along the spectrum; a band may number its channels otherwise."""
        frequencies = self.original.frequencies
        return frequencies.names(channels) if frequencies else channels

    def labels(self, cells: Ints) -> tuple[str, ...]:
        """The original labels of the transmitters in merged `cells`, each once."""
        return self.labels_of(np.flatnonzero(np.isin(self.problem.cell_of, cells)))

    def members_behind(self, cells: Ints, witnesses: Sequence[Witness]) -> Ints:
        """The transmitters of merged `cells` that a bound with these witnesses rests on.

        Twins with no rule between them can share a channel, so a clique takes only one of them.
        """
        problem, rows = self.problem, self.problem.constraints
        is_taken = np.zeros(self.original.size, bool)
        for witness in witnesses:
            is_taken[witness.transmitters] = True
        is_taken = is_taken[self.origin]
        takes_some = np.bincount(problem.cell_of[is_taken], minlength=problem.cells) > 0
        takes_some[rows.a[rows.a == rows.b]] = False
        is_spare = takes_some[problem.cell_of] & ~is_taken & ~problem.fixed
        return np.flatnonzero(np.isin(problem.cell_of, cells) & ~is_spare)

    def labels_of(self, transmitters: Ints) -> tuple[str, ...]:
        cells = np.unique(self.original.cell_of[self.origin[transmitters]])
        return tuple(dict.fromkeys(self.original.labels[cell] for cell in cells.tolist()))

    def witness(
        self, argument: Callable[..., Any], cells: Ints, counts: Ints | None = None
    ) -> list[Witness]:
        """With a group for each of these merged cells: all of it, or so many."""
        counts = self.problem.demand[cells] if counts is None else counts
        members = ranges(self.problem.first[cells], counts)[1]
        return [Witness(argument, self.origin[members], counts)]

    def witness_of(self, argument: Callable[..., Any], groups: Sequence[Ints]) -> list[Witness]:
        """With these groups of merged transmitters."""
        members = np.concatenate([np.zeros(0, np.int64), *groups])
        return [Witness(argument, self.origin[members], np.array([len(group) for group in groups]))]

    @cached_property
    def graph(self) -> Graph:
        """Every rule between two cells, whether or not the objective may break it."""
        return self._graph_of(self.problem)

    @cached_property
    def separations(self) -> Graph:
        """For bounds: one separation a pair, with those that other rules imply."""
        if not self.problem.other_rules and not self.objective.may_leave_out:
            return self.graph
        rows, is_off = (
            self.problem.implied_separations(),
            self.is_off_raster[self.problem.first[:-1]],
        )
        return build_graph(self.problem, strongest(rows.where(~is_off[rows.a] & ~is_off[rows.b])))[
            0
        ]

    @cached_property
    def binding(self) -> CompiledProblem:
        """The problem with only the rules that the objective may not break."""
        part = self.problem.binding_part()
        is_all = sum(map(len, part.rules)) == sum(map(len, self.problem.rules))
        return self.problem if is_all else part

    @property
    def has_binding_rules(self) -> bool:
        return any(map(len, self.binding.rules))

    @cached_property
    def hard_graph(self) -> Graph:
        return self.graph if self.binding is self.problem else self._graph_of(self.binding)

    @cached_property
    def overfull(self) -> tuple[Ints, int] | None:
        """Cells that cannot all differ modulo a number as they must, and that number."""
        rule = None if self.objective.may_leave_out else self.binding.rule(Modulo)
        return rule.overfull(self.problem.demand) if rule else None

    def contradiction(self) -> tuple[str, Ints] | None:
        """The name and the cells of two binding demands that no search may be left to meet."""
        problem, rows = self.problem, self.binding.constraints
        if rows.exact.any() and not self.objective.may_leave_out:
            starts = rows.pair_starts()
            widest = np.maximum.reduceat(rows.separation, starts)
            duplex = np.minimum.reduceat(np.where(rows.exact, rows.separation, 1 << 30), starts)
            if len(found := starts[duplex < widest]):
                return "duplex distance", np.unique([rows.a[found[0]], rows.b[found[0]]])
        if self.overfull:
            return "too few residues", self.overfull[0]
        if problem.fixed.sum() > 1:
            for broken in score(problem.binary_part(), problem.pinned, sample=1).broken:
                if broken.binding:
                    return "fixed transmitters", np.unique(
                        problem.cell_of[[broken.first, broken.second]]
                    )
        return None

    def _graph_of(self, problem: CompiledProblem) -> Graph:
        rows = strongest(problem.constraints)
        if not self.objective.may_leave_out:
            return build_graph(problem, with_pair_rules(rows, problem.other_rules))[0]
        # Either end of a duplex pair may be left out, so none moves as one, and no row is implied.
        rows = problem.constraints
        rows = (
            strongest(rows[~rows.exact]).joined(rows[rows.exact])
            if rows.exact.any()
            else strongest(rows)
        )
        graph = build_graph(problem, with_pair_rules(rows, problem.other_rules))[0]
        return graph._replace(partner=np.full_like(graph.partner, NONE))

    def channels(self, low: int, high: int) -> Ints:
        """The channels from `low` to `high` that some transmitter may use."""
        if self.is_bounded:
            return self._given[(self._given >= low) & (self._given <= high)]
        return np.arange(max(low, self.lowest), min(high, self.highest) + 1)

    def spectrum(self, low: int, high: int) -> Spectrum:
        return build_spectrum(self.problem, self.channels(low, high))

    def pruned(self, graph: Graph, channels: Ints) -> Spectrum | None:
        """`channels` after arc consistency, or `None` if that proves them too few."""
        if not len(channels) or not np.isin(self.fixed_channels, channels).all():
            return None
        spectrum = build_spectrum(self.problem, channels)
        return spectrum if prune(graph, spectrum) == NONE else None

    @cached_property
    def ample(self) -> int:
        """A channel that no best assignment needs to pass, even where domains are open."""
        if self.is_bounded:
            return self.highest
        graph = self.graph
        if self.problem.other_rules or graph.kind.any() or self.objective.counts_channels:
            room = ample_room(self.problem)
        else:
            # No transmitter is shut out of more channels than this, so none need lie higher.
            widths = 2 * graph.separation.astype(np.int64) - 1
            room = int(graph.row_sums(widths * graph.demand[graph.other]).max())
        return min(self.last_given + room, self.highest)

    def windows(self, level: int) -> list[tuple[int, int]]:
        """Ranges of channels, one of which holds an assignment of `level` or less if any exists."""
        length = self.scale.value(level)
        if self.objective.counts_from_zero:
            return [(self.lowest, int(length))]
        if self.can_shift:
            return [(self.lowest, self.lowest + int(length))]
        low, high = self.extent or (self.last_given, self.lowest + length)
        starts = self.channels(math.ceil(high - length), math.floor(low))
        ends = starts + int(length)
        if self.extent and high - low <= length:
            # The plan may begin with a fixed transmitter that is on no channel.
            starts, ends = np.append(starts, math.ceil(low)), np.append(ends, int(low + length))
        if self.is_bounded:
            first = np.searchsorted(self._given, starts)
            last = np.searchsorted(self._given, ends, side="right") - 1
            starts, ends = self._given[first[first <= last]], self._given[last[first <= last]]
        # A window that reaches no further than the one before it lies inside that one.
        ends, useful = np.unique(ends, return_index=True)
        return list(zip(starts[useful].tolist(), ends.tolist(), strict=True))
