"""Searching over orderings (section 8.4): each is judged by its sequential assignment."""

import math
from typing import Annotated, NamedTuple

import numpy as np
from msgspec import Meta, Struct

from solver.engine.context import Context
from solver.engine.graph import Graph
from solver.engine.kernels import (
    SLICE,
    below,
    copy_into,
    helper,
    inline,
    kernel,
    random_state,
    uniform,
)
from solver.engine.ordering import Ordering, order_transmitters
from solver.engine.slices import Slices
from solver.engine.spectrum import Spectrum
from solver.model.arrays import NONE, Flags, Floats, Ints
from solver.model.limits import refuse_large_table
from solver.search.fasoft.annealing import Positive
from solver.search.fasoft.heuristic import Count, Share
from solver.search.fasoft.sequential import (
    DONE,
    SAF,
    SAHOF,
    Greedy,
    Saturation,
    SequentialBuilder,
    assign_in_order,
    keep_valid,
    new_state,
)


class OrderingGeneticParameters(Struct, frozen=True):
    ordering: Ordering | None = None
    population: Annotated[int, Meta(ge=2, le=1 << 16)] = 50
    generations: Count = 2000
    mutation: Share = 0.5


class OrderingAnnealingParameters(Struct, frozen=True):
    ordering: Ordering | None = None
    temperature: Positive = 0.3
    least_temperature: Positive = 0.01
    trials: Count = 200_000


class Decoder(NamedTuple):
    graph: Graph
    spectrum: Spectrum
    allowed: Flags
    """The domains, from which `spectrum.allowed` is restored for each ordering."""
    state: Greedy
    saturation: Saturation
    counts_channels: bool
    best_slot: Ints
    best: Floats
    random: Ints


class OrderingSearch:
    def __init__(self, context: Context, ordering: str | None, name: str) -> None:
        self.context, self._ordering, self._name = context, ordering, context.named(name)
        self._offered = math.inf

    def prepare(self) -> Slices[None]:
        instance = self.context.instance
        builder = SequentialBuilder(instance)
        yield from builder.assign(self.first_order())
        spectrum = builder.spectrum
        self.decoder = Decoder(
            instance.graph,
            spectrum._replace(allowed=spectrum.allowed.copy()),
            spectrum.allowed,
            *new_state(instance.graph, spectrum, self.first_order(), saturated=False),
            instance.objective.counts_channels,
            np.zeros(instance.problem.size, np.int32),
            np.full(1, math.inf),
            random_state(self.context.rng),
        )
        work = (
            20 * int(instance.graph.demand @ np.diff(instance.graph.start)) + spectrum.allowed.size
        )
        self.batch = max(SLICE // (work + 100 * instance.problem.size), 1)
        """How many orderings fit in a slice."""

    def first_order(self) -> Ints:
        context = self.context
        if context.start is not None and context.start.min() != NONE:
            return np.argsort(context.start, kind="stable")
        if self._ordering:
            return order_transmitters(context.instance, context.instance.graph, self._ordering)
        return context.rng.permutation(context.instance.problem.size)

    def offer(self) -> None:
        decoder = self.decoder
        if decoder.best[0] < self._offered:
            self._offered = decoder.best[0]
            self.context.board.offer(decoder.spectrum.channels(decoder.best_slot), self._name)


def anneal_orderings(context: Context, parameters: OrderingAnnealingParameters) -> Slices[None]:
    search = OrderingSearch(context, parameters.ordering, "ordering-annealing")
    yield from search.prepare()
    order = search.first_order()
    cost = decode(search.decoder, order)
    fall = parameters.least_temperature / parameters.temperature
    for done in range(0, parameters.trials, search.batch):
        temperature = parameters.temperature * fall ** (done / parameters.trials)
        trials = min(search.batch, parameters.trials - done)
        cost = _anneal(search.decoder, order, cost, temperature, trials)
        search.offer()
        yield


def breed_orderings(context: Context, parameters: OrderingGeneticParameters) -> Slices[None]:
    search = OrderingSearch(context, parameters.ordering, "ordering-genetic")
    yield from search.prepare()
    size = context.instance.problem.size
    refuse_large_table(2 * parameters.population, size)
    others = (context.rng.permutation(size) for _ in range(parameters.population))
    population = np.array([search.first_order(), *others])
    costs = np.zeros(parameters.population)
    for index in range(len(costs)):
        costs[index] = decode(search.decoder, population[index])
        search.offer()
        yield
    births, taken = parameters.generations * parameters.population, np.zeros(size, bool)
    for done in range(0, births, search.batch):
        count = min(search.batch, births - done)
        _breed(search.decoder, population, costs, taken, parameters.mutation, count)
        search.offer()
        yield


@kernel
def decode(decoder: Decoder, order: Ints) -> float:
    """The span or order, plus a fraction that is lower when the top channels are less crowded."""
    graph, spectrum, state = decoder.graph, decoder.spectrum, decoder.state
    for cell in range(len(decoder.allowed)):
        copy_into(spectrum.allowed[cell], decoder.allowed[cell])
    state.slot[:], state.floor[:], state.usage[:], state.counts[:] = NONE, 0, 0, 0
    keep_valid(graph, spectrum, state, decoder.saturation, spectrum.fixed)
    rule = np.int64(SAHOF if decoder.counts_channels else SAF)
    status = assign_in_order(graph, spectrum, state, decoder.saturation, order, rule, 1 << 62)  # type: ignore[arg-type]
    if status != DONE:
        return 1e9 + float(len(order) - state.counts[0])
    crowding, lowest, highest = 0.0, NONE, NONE
    for slot in range(len(state.usage)):
        if state.usage[slot]:
            highest = spectrum.channel[slot]
            lowest = highest if lowest == NONE else lowest
            crowding = 0.8 * crowding + state.usage[slot]
    cost: float = state.counts[1] if decoder.counts_channels else highest - lowest
    cost += crowding / (crowding + 10)
    if cost < decoder.best[0]:
        decoder.best[0] = cost
        copy_into(decoder.best_slot, state.slot)
    return cost


@inline
def _relocate(order: Ints, source: int, target: int) -> None:
    item, step = order[source], 1 if target > source else -1
    for place in range(source, target, step):
        order[place] = order[place + step]
    order[target] = item


@kernel
def _anneal(decoder: Decoder, order: Ints, cost: float, temperature: float, trials: int) -> float:
    for _ in range(trials):
        source, target = below(decoder.random, len(order)), below(decoder.random, len(order))
        _relocate(order, source, target)
        new = decode(decoder, order)
        if new <= cost - temperature * math.log(uniform(decoder.random)):
            cost = new
        else:
            _relocate(order, target, source)
    return cost


@kernel
def _breed(
    decoder: Decoder, population: Ints, costs: Floats, taken: Flags, mutation: float, births: int
) -> None:
    """Each child, built in the spare last row, replaces the worst if it is no worse."""
    child, random = population[-1], decoder.random
    for _ in range(births):
        mother, father = population[_select(costs, random)], population[_select(costs, random)]
        # Order crossover: a stretch of the mother, and the rest as the father has them.
        begin = below(random, len(child))
        end = begin + below(random, len(child) - begin + 1)
        taken[:] = False
        for place in range(begin, end):
            child[place], taken[mother[place]] = mother[place], True
        place = 0
        for item in father:
            if not taken[item]:
                place = end if place == begin else place
                child[place] = item
                place += 1
        if uniform(random) < mutation:
            _relocate(child, below(random, len(child)), below(random, len(child)))
        cost, worst = decode(decoder, child), 0
        for index in range(len(costs)):
            worst = index if costs[index] > costs[worst] else worst
        if cost <= costs[worst]:
            costs[worst] = cost
            copy_into(population[worst], child)


@helper
def _select(costs: Floats, random: Ints) -> int:
    a, b = below(random, len(costs)), below(random, len(costs))
    return a if costs[a] <= costs[b] else b
