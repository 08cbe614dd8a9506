"""The problem as a user's own method sees it. docs/methods.md describes it for users."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np

from solver.engine.context import Context
from solver.engine.kernels import helper, kernel
from solver.engine.spectrum import slot_at
from solver.model.arrays import NONE, Flags, Floats, Ints, ranges
from solver.model.errors import quoted
from solver.model.limits import MAX_TABLE_ENTRIES, refuse_above
from solver.model.rules.pairwise import EXACT
from solver.search.cost.model import CostModel, channels_of, choices, edge_cost
from solver.search.fasoft.moves import moving
from solver.words import counted

Array = TypeVar("Array", bound=np.ndarray[Any, Any])
Channels = Ints | Sequence[int]


class NoAssignment(ValueError):
    """Its text says what was given in place of one."""


class Separations(NamedTuple):
    """Row `i` keeps the transmitters `first[i]` and `second[i]` at least `separation[i]` apart."""

    first: Ints
    second: Ints
    separation: Ints
    is_exact: Flags
    """Whether they must be exactly so far apart."""
    weight: Floats
    """What it costs to miss the separation by one channel."""


class View:
    """An assignment is an array with a channel for each transmitter. All arrays here are read-only.

    In the methods that give costs, a channel of -1 leaves a transmitter out.
    """

    def __init__(self, context: Context, model: CostModel, start: Ints | None) -> None:
        self._instance, self._model = context.instance, model
        self.size: int = len(model.graph.cell_of)
        self.channels: Ints = _read_only(model.spectrum.channel.astype(np.int64))
        self.start: Ints = _read_only(channels_of(model, choices(model, context.rng, start)))
        """Every channel is in its domain. Where the run has no such channel, it is drawn."""
        self.rng = context.rng
        self.is_repair: bool = model.repairs
        """True in the minimum-span loop, where only an assignment of cost 0 is of use."""
        self._progress = context.progress

    def progress(self) -> float:
        """The share of the method's time or steps that is used, from 0 to 1."""
        return min(self._progress(), 1.0)

    @cached_property
    def labels(self) -> tuple[str, ...]:
        labels = self._instance.original.transmitter_labels
        return tuple(labels[transmitter] for transmitter in self._instance.origin.tolist())

    @cached_property
    def domains(self) -> tuple[Ints, ...]:
        """The channels that each transmitter may use. A fixed transmitter has one."""
        spectrum, cell_of = self._model.spectrum, self._model.graph.cell_of
        of_cell = [_read_only(self.channels[allowed]) for allowed in spectrum.allowed]
        return tuple(
            of_cell[cell] if slot == NONE else self.channels[slot : slot + 1]
            for cell, slot in zip(cell_of.tolist(), spectrum.fixed.tolist(), strict=True)
        )

    @cached_property
    def constraints(self) -> Separations:
        """The costs also count the other rules between two transmitters, which are not listed."""
        model, graph = self._model, self._model.graph
        owner, demand = graph.owners(), graph.demand.astype(np.int64)
        edges = np.flatnonzero((graph.kind <= EXACT) & (owner <= graph.other))
        pairs = demand[owner[edges]] * demand[graph.other[edges]]
        refuse_above(int(pairs.sum()), MAX_TABLE_ENTRIES, "constraints between transmitters")
        row, pair = ranges(np.zeros_like(pairs), pairs)
        edge = edges[row]
        ours, theirs = np.divmod(pair, demand[graph.other[edge]])
        first, second = graph.first[owner[edge]] + ours, graph.first[graph.other[edge]] + theirs
        is_pair = first < second
        edge = edge[is_pair]
        return Separations(
            first=_read_only(first[is_pair]),
            second=_read_only(second[is_pair]),
            separation=_read_only(graph.separation[edge].astype(np.int64)),
            is_exact=_read_only(graph.kind[edge] == EXACT),
            weight=_read_only((model.flat[edge] + model.slope[edge]) / model.scale),
        )

    def cost(self, assignment: Channels) -> float:
        """What the method is to lower. A hard rule costs more than all the others together."""
        return (
            _cost(self._model, self._as_array(assignment), np.empty(self.size)) / self._model.scale
        )

    def conflicts(self, assignment: Channels) -> Floats:
        """For each transmitter, the cost of the constraints that it breaks, and of its retuning."""
        costs = np.empty(self.size)
        _cost(self._model, self._as_array(assignment), costs)
        return costs / self._model.scale

    def costs(self, assignment: Channels, transmitter: int) -> Floats:
        """What the conflicts of `transmitter` would be on each channel of its domain."""
        transmitter = range(self.size)[transmitter]
        domain = self.domains[transmitter].copy()
        costs = np.empty(len(domain))
        _costs_on(self._model, self._as_array(assignment), transmitter, domain, costs)
        return costs / self._model.scale

    def _as_array(self, assignment: object) -> Ints:
        if not isinstance(assignment, np.ndarray | list | tuple):
            given = "None" if assignment is None else f"a value of type {type(assignment).__name__}"
            raise NoAssignment(f"{given} in place of an array of channels")
        try:
            array = np.asarray(assignment)
        except ValueError:
            raise NoAssignment("a nested list in place of an array of channels") from None
        if array.ndim != 1:
            raise NoAssignment(f"an array of shape {array.shape} for {self.size:,} transmitters")
        if len(array) != self.size:
            raise NoAssignment(f"{counted(len(array), 'channel')} for {self.size:,} transmitters")
        if array.dtype.kind not in "iu":
            raise NoAssignment(f"channels of type {array.dtype} in place of whole numbers")
        return array.astype(np.int64)


def checked(view: View, assignment: object) -> Ints:
    """A copy of what a method has yielded. Raises `NoAssignment` unless it keeps to the domains."""
    channels, model = view._as_array(assignment), view._model
    slots, fixed = model.spectrum.slots(channels), model.spectrum.fixed
    is_allowed = (slots != NONE) & model.spectrum.allowed[model.graph.cell_of, slots]
    if len(wrong := np.flatnonzero(np.where(fixed == NONE, ~is_allowed, slots != fixed))):
        first = int(wrong[0])
        raise NoAssignment(
            f"channel {channels[first]} for transmitter {first} ({quoted(view.labels[first])}), "
            f"which is not in view.domains[{first}]"
        )
    return channels


def exact_cost(view: View, channels: Ints) -> int:
    """In whole units, since a float may not tell two costs apart."""
    return _cost(view._model, channels, np.empty(view.size))


def _read_only(array: Array) -> Array:
    array.flags.writeable = False
    return array


@helper
def _clashes(model: CostModel, channels: Ints, transmitter: int, channel: int) -> int:
    """What the constraints of `transmitter` would cost with it on `channel`."""
    graph, cost = model.graph, 0
    cell = graph.cell_of[transmitter]
    for edge in range(graph.start[cell], graph.start[cell + 1]):
        for rival in range(graph.first[graph.other[edge]], graph.first[graph.other[edge] + 1]):
            if rival != transmitter and channels[rival] != NONE:
                cost += edge_cost(model, edge, channel, channels[rival])
    return cost


@kernel
def _cost(model: CostModel, channels: Ints, each: Floats) -> int:
    """Returns the total, and fills `each` with what each transmitter has a part in."""
    both_ends = retuning = 0
    for transmitter in range(len(channels)):
        each[transmitter], channel = 0, channels[transmitter]
        if channel != NONE:
            clashes = _clashes(model, channels, transmitter, channel)
            moved = moving(model, transmitter, slot_at(model.spectrum, channel))
            each[transmitter] = clashes + moved
            both_ends, retuning = both_ends + clashes, retuning + moved
    return both_ends // 2 + retuning


@kernel
def _costs_on(
    model: CostModel, channels: Ints, transmitter: int, domain: Ints, costs: Floats
) -> None:
    for index in range(len(domain)):
        moved = moving(model, transmitter, slot_at(model.spectrum, domain[index]))
        costs[index] = _clashes(model, channels, transmitter, domain[index]) + moved
