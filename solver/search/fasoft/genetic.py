"""The genetic and pyramid genetic algorithms, as in the report's sections 2.6 and 2.7.

A chromosome holds an option for each mover.
"""

from typing import Annotated, Literal

import numpy as np
from msgspec import Meta

from solver.engine.kernels import SLICE, below, copy_into, kernel, uniform
from solver.engine.slices import Slices
from solver.model.arrays import Ints
from solver.model.limits import refuse_large_table
from solver.search.cost.model import CostModel, choices
from solver.search.fasoft import annealing, hill_climb, tabu
from solver.search.fasoft.heuristic import Common, Count, RunStart, Share
from solver.search.fasoft.hill_climb import quick_climb
from solver.search.fasoft.moves import BEST, TESTED, TOTAL, MoveState, adopt, best_choice, new_state

CUTS = ("one-point", "two-point", "uniform")
ONE_POINT, TWO_POINT, UNIFORM = range(3)
CALL_WORK, TEST_WORK = 50_000, 40
"""The work of calling a kernel from Python, and of testing one move in a search between parents."""


class _Slice:
    """A generation may be far shorter than a slice. Several then share one, so that a step limit
    gives a genetic algorithm as much work as any other method.
    """

    def __init__(self) -> None:
        self.left = SLICE

    def spend(self, work: int) -> Slices[None]:
        self.left -= CALL_WORK + work
        if self.left <= 0:
            self.left = SLICE
            yield


class Breeding(Common, frozen=True, kw_only=True):
    population: Annotated[int, Meta(ge=2, le=1 << 16)] = 64
    crossover: Literal["one-point", "two-point", "uniform", "annealing", "tabu", "hill-climb"] = (
        "uniform"
    )
    mutation: Share = 0.001
    climb: bool = True


class GeneticParameters(Breeding, frozen=True, kw_only=True):
    generations: Count = 200
    crossover_rate: Share = 0.75


class PyramidParameters(Breeding, frozen=True, kw_only=True):
    def __post_init__(self) -> None:
        if self.population & (self.population - 1):
            raise ValueError("population must be a power of two")


def genetic(
    parameters: GeneticParameters, model: CostModel, state: MoveState, begun: RunStart
) -> Slices[None]:
    rng, slice_ = begun.rng, _Slice()
    population, costs = yield from _founders(parameters, model, state, begun, slice_)
    pairs = (parameters.population + 1) // 2
    for _ in range(parameters.generations):
        if state.counts[BEST] == 0:
            return
        # Cost is to be lowered, so fitness is how far below the worst a chromosome lies.
        fitness = (costs.max() - costs).astype(float) + 1
        parents = rng.choice(len(population), 2 * pairs, p=fitness / fitness.sum())
        population = population[parents]
        crossing = np.flatnonzero(rng.random(pairs) < parameters.crossover_rate)
        costs = yield from _breed(parameters, model, state, rng, population, crossing, slice_)


def pyramid(
    parameters: PyramidParameters, model: CostModel, state: MoveState, begun: RunStart
) -> Slices[None]:
    rng, slice_ = begun.rng, _Slice()
    population, costs = yield from _founders(parameters, model, state, begun, slice_)
    while len(population) > 1 and state.counts[BEST]:
        population = population[np.argsort(-costs, kind="stable")]
        pairs = np.arange(len(population) // 2)
        costs = yield from _breed(parameters, model, state, rng, population, pairs, slice_)
        better = 2 * pairs + costs.reshape(-1, 2).argmin(axis=1)
        population, costs = population[better], costs[better]


def _founders(
    parameters: Breeding, model: CostModel, state: MoveState, begun: RunStart, slice_: _Slice
) -> Slices[tuple[Ints, Ints]]:
    """The start, and random others; around a good start, those differ from it in a few genes."""
    refuse_large_table(parameters.population, len(model.movers))
    population = np.array([choices(model, begun.rng) for _ in range(parameters.population)])
    keep = begun.rng.random(population.shape) < (1 - 2 / len(model.movers)) * begun.is_good
    keep[0] = True
    population = np.where(keep, state.choice, population)
    return population, (yield from _evaluate(model, state, population, slice_, climb=False))


def _breed(
    parameters: Breeding,
    model: CostModel,
    state: MoveState,
    rng: np.random.Generator,
    population: Ints,
    pairs: Ints,
    slice_: _Slice,
) -> Slices[Ints]:
    """Replace rows `2i` and `2i + 1` by their offspring, and return the costs of all rows."""
    if parameters.crossover in CUTS:
        cross(population, pairs, CUTS.index(parameters.crossover), state.random)
    else:
        for pair in pairs:
            mother, father = population[2 * pair], population[2 * pair + 1]
            tested = int(state.counts[TESTED])
            child = yield from _best_mixture(
                parameters.crossover, model, state, rng, mother, father
            )
            father[:], mother[:] = mother + father - child, child
            yield from slice_.spend(CALL_WORK + TEST_WORK * (int(state.counts[TESTED]) - tested))
    counts = model.options[model.graph.cell_of[model.movers]]
    _mutate(population, counts, parameters.mutation, state.random)
    return (yield from _evaluate(model, state, population, slice_, parameters.climb))


def _best_mixture(
    heuristic: str,
    model: CostModel,
    state: MoveState,
    rng: np.random.Generator,
    mother: Ints,
    father: Ints,
) -> Slices[Ints]:
    """A search in which each transmitter may take only the channel of either parent."""
    mixture = new_state(model, rng, mother, rival=father)
    if (mother != father).any():
        if heuristic == "annealing":
            quick = annealing.AnnealingParameters(
                schedule="geometric", alpha=0.8, least_temperature=0.02
            )
            yield from annealing.anneal(quick, model, mixture, RunStart(rng))
        elif heuristic == "tabu":
            brief = tabu.TabuParameters(neighbourhood="restricted", frozen=50)
            yield from tabu.tabu(brief, model, mixture, RunStart(rng))
        else:
            yield from hill_climb.hill_climb(
                hill_climb.HillClimbParameters(), model, mixture, RunStart(rng)
            )
    state.counts[TESTED] += mixture.counts[TESTED]
    return best_choice(mixture)


def _evaluate(
    model: CostModel, state: MoveState, population: Ints, slice_: _Slice, climb: bool
) -> Slices[Ints]:
    costs, done = np.empty(len(population), np.int64), 0
    while done < len(population):
        count, work = _costs(model, state, population[done:], costs[done:], climb, slice_.left)
        done += count
        yield from slice_.spend(work)
    return costs


@kernel
def _costs(
    model: CostModel, state: MoveState, population: Ints, costs: Ints, climb: bool, budget: int
) -> tuple[int, int]:
    """Returns how many chromosomes it got through, and the work."""
    work = 0
    for index in range(len(population)):
        if work >= budget:
            return index, work
        work += adopt(model, state, population[index])
        if climb:
            work += quick_climb(model, state)
            copy_into(population[index], state.choice)
        costs[index] = state.counts[TOTAL]
    return len(population), work


@kernel
def cross(population: Ints, pairs: Ints, kind: int, random: Ints) -> None:
    length = population.shape[1]
    for pair in pairs:
        mother, father = population[2 * pair], population[2 * pair + 1]
        begin, end = 1 + below(random, max(length - 1, 1)), length
        if kind == TWO_POINT:
            other = below(random, length + 1)
            begin, end = min(begin, other), max(begin, other)
        for gene in range(length):
            if below(random, 2) == 1 if kind == UNIFORM else begin <= gene < end:
                mother[gene], father[gene] = father[gene], mother[gene]


@kernel
def _mutate(population: Ints, options: Ints, rate: float, random: Ints) -> None:
    for chromosome in population:
        for gene in range(len(chromosome)):
            if uniform(random) < rate:
                chromosome[gene] = below(random, options[gene])
