"""A problem made ready for search under one objective."""

import math
from functools import cached_property

import numpy as np

from solver.engine.consistency import prune
from solver.engine.graph import MODULO, Graph, build_graph, strongest, with_pair_rules
from solver.engine.merge import merge
from solver.engine.spectrum import Spectrum, build_spectrum
from solver.model.arrays import NONE, Ints
from solver.model.channels.domain import listed
from solver.model.checker import score
from solver.model.limits import MAX_CHANNEL
from solver.model.objective import Objective
from solver.model.problem import Problem
from solver.model.rules.forbidden import Forbidden
from solver.model.translation import in_steps


class Instance:
    """Methods work on `problem`, the merged form of `original`, and in its numbering."""

    def __init__(self, original: Problem, objective: Objective) -> None:
        self.original = original
        self.objective = objective
        self.problem, self.origin = merge(in_steps(original, objective))
        self.fixed_channels = np.unique(self.problem.present[self.problem.fixed])
        given = [self.problem.domains[i] for i in np.unique(self.problem.domain_of) if i != NONE]
        self._given = np.unique(np.concatenate([*map(listed, given), self.fixed_channels]))
        self.is_bounded = self.problem.is_bounded
        if self.is_bounded:
            self.lowest, self.highest = int(self._given[0]), int(self._given[-1])
        else:
            self.lowest, self.highest = int(self._given.min(initial=1)), MAX_CHANNEL
        self.last_given = int(self._given.max(initial=not self.is_bounded))
        """The highest channel that a domain or a fixed transmitter names; or above any rule's."""
        for rule in self.problem.other_rules:
            if isinstance(rule, Forbidden) and not self.is_bounded:
                self.last_given = max(
                    self.last_given, int(max(rule.a_channel.max(), rule.b_channel.max())) + 1
                )
        unbroken = not given or (
            self.is_bounded and len(given) == 1 and len(given[0]) > self.highest - self.lowest
        )
        moves = all(rule.survives_shifting and rule.survives_mirroring for rule in original.rules)
        self.can_shift = unbroken and moves and not len(self.fixed_channels)
        """Whether an assignment stays valid when it is moved along the spectrum or mirrored."""

    def split(self, channels: Ints) -> Ints:
        """Channels in the merged numbering, put back in the original one."""
        result = np.empty(len(channels), np.int64)
        result[self.origin] = channels
        return result

    def plan_of(self, channels: Ints) -> Ints:
        """What a search has found, as an assignment of `original`."""
        return self.names(self.split(channels))

    def from_plan(self, channels: Ints) -> Ints:
        steps: Ints = self.original.tuned(channels).steps[self.origin]
        return steps

    def names(self, channels: Ints) -> Ints:
        """Searches count in steps along the spectrum; a band may number its channels otherwise."""
        frequencies = self.original.frequencies
        return frequencies.names(channels) if frequencies else channels

    def labels(self, cells: Ints) -> tuple[str, ...]:
        """The original labels of the transmitters in merged `cells`, each once."""
        return self.labels_of(np.flatnonzero(np.isin(self.problem.cell_of, cells)))

    def labels_of(self, transmitters: Ints) -> tuple[str, ...]:
        cells = np.unique(self.original.cell_of[self.origin[transmitters]])
        return tuple(dict.fromkeys(self.original.labels[cell] for cell in cells.tolist()))

    @cached_property
    def graph(self) -> Graph:
        """Every rule between two cells, whether or not the objective may break it."""
        return self._graph_of(self.problem)

    @cached_property
    def separations(self) -> Graph:
        """For bounds: one separation a pair, with those that other rules imply."""
        if not self.problem.other_rules and not self.objective.may_leave_out:
            return self.graph
        return build_graph(self.problem, strongest(self.problem.implied_separations()))[0]

    @cached_property
    def binding(self) -> Problem:
        """The problem with only the rules that the objective may not break."""
        part = self.problem.binding_part(self.objective)
        is_all = sum(map(len, part.rules)) == sum(map(len, self.problem.rules))
        return self.problem if is_all else part

    @property
    def has_binding_rules(self) -> bool:
        return any(map(len, self.binding.rules))

    @cached_property
    def hard_graph(self) -> Graph:
        return self.graph if self.binding is self.problem else self._graph_of(self.binding)

    def contradiction(self) -> tuple[str, Ints] | None:
        """The name and the cells of two binding demands that no search may be left to meet."""
        problem, rows = self.problem, self.binding.constraints
        if rows.exact.any() and not self.objective.may_leave_out:
            starts = rows.pair_starts()
            widest = np.maximum.reduceat(rows.separation, starts)
            duplex = np.minimum.reduceat(np.where(rows.exact, rows.separation, 1 << 30), starts)
            for row in starts[duplex < widest][:1]:
                return "duplex distance", np.unique([rows.a[row], rows.b[row]])
        if problem.fixed.sum() > 1:
            alone = np.where(problem.fixed, problem.present, NONE)
            for broken in score(problem.binary_part(), alone, self.objective, sample=1).broken:
                if broken.binding:
                    return "fixed transmitters", np.unique(
                        problem.cell_of[[broken.first, broken.second]]
                    )
        return None

    def _graph_of(self, problem: Problem) -> Graph:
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
        separation = graph.separation.astype(np.int64)
        reach = max(rule.reach for rule in self.problem.rules)
        if graph.kind.any() or reach or self.objective.counts_channels:
            # A gap can be narrowed by a multiple of every modulus, for as long as it stays wide.
            period = math.lcm(*np.unique(separation[graph.kind == MODULO]).tolist())
            widest = int(separation[graph.kind != MODULO].max(initial=1))
            room = self.problem.size * (max(widest, reach, 1) + period - 1)
        else:
            # No transmitter is shut out of more channels than this, so none need lie higher.
            room = int(graph.row_sums((2 * separation - 1) * graph.demand[graph.other]).max())
        return min(self.last_given + room, self.highest)

    def windows(self, value: int) -> list[tuple[int, int]]:
        """Ranges of channels, one of which holds an assignment of span or largest channel
        `value` or less if any exists.
        """
        if self.objective.counts_from_zero:
            return [(self.lowest, value)]
        if self.can_shift:
            return [(self.lowest, self.lowest + value)]
        low, high = self.lowest, self.last_given
        if len(self.fixed_channels):
            low, high = int(self.fixed_channels[-1]) - value, int(self.fixed_channels[0])
        starts = self.channels(low, high)
        # A window that reaches no further than the one before it lies inside that one.
        ends = starts + value
        if self.is_bounded:
            ends = self._given[np.searchsorted(self._given, ends, side="right") - 1]
        ends, useful = np.unique(ends, return_index=True)
        return list(zip(starts[useful].tolist(), ends.tolist(), strict=True))
