"""Random problems of each family. Seeds below 100 are for tuning, and the others for reporting."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import combinations, product

import numpy as np

from benchmarks.cellular import cellular
from benchmarks.common import DATA
from solver import Objective, Problem, read
from solver.model.arrays import Floats, Ints
from solver.model.costs import HARD
from solver.model.rules.separation import Constraints

DUPLEX = 238
LOWER_CHANNELS = np.array([*range(16, 171, 14), 240, *range(414, 555, 14)])
"""The lower channel of each duplex pair in the CELAR problems."""
PAIR_DOMAINS = (
    (np.setdiff1d(LOWER_CHANNELS, [170, 240]), 0.4),
    (np.setdiff1d(LOWER_CHANNELS, [16, 170, 240]), 0.22),
    (np.setdiff1d(LOWER_CHANNELS, [16, 156, 170, 240, 414, 554]), 0.2),
    (np.array([142, 170, 240]), 0.07),
    (np.array([16, *range(30, 143, 28), *range(414, 555, 28)]), 0.04),
    (np.array([*range(30, 143, 28), *range(414, 555, 28)]), 0.03),
    (np.arange(16, 157, 14), 0.04),
)
"""CELAR's domains by their lower channels, each with about its share of the links in GRAPH."""
NARROW, WIDE, WIDE_SHARE = 30, 80, 0.2
"""Mean separations. As in graph08, some cliques have wide ones, which few channels suit."""


def _near(rng: np.random.Generator, count: int, degree: float) -> tuple[Ints, Ints, Floats]:
    """The closest pairs of random points, and their distances as a share of the longest."""
    place, (a, b) = rng.random((count, 2)), np.triu_indices(count, 1)
    distance = np.hypot(*(place[a] - place[b]).T)
    kept = np.argsort(distance)[: int(count * degree / 2)]
    return a[kept], b[kept], distance[kept] / distance[kept].max()


def links(seed: int, is_planted: bool) -> Problem:
    """Duplex radio links. A planted plan breaks few constraints, and only cheap ones."""
    rng, count = np.random.default_rng(seed), 200 if is_planted else 80
    lower = 16 + 14 * np.array([*range(11), *range(28, 39)])
    domains = [np.sort(rng.choice(lower, rng.integers(10, 23), False)) for _ in range(count)]
    plan = np.array([rng.choice(domain) for domain in domains])
    plan = rng.permuted(np.stack([plan, plan + DUPLEX], axis=1), axis=1).ravel()
    a, b, _ = _near(rng, count, 12)
    a, b = (2 * np.repeat(ends, 2) + rng.integers(2, size=2 * len(ends)) for ends in (a, b))
    separation = rng.exponential(130, len(a)).astype(int) + 1
    penalty = rng.choice([1000.0, 100, 10, 1], len(a))
    if is_planted:
        is_kept = (penalty > 10) | (rng.random(len(a)) < 0.8)
        widest = np.maximum(abs(plan[a] - plan[b]) - rng.integers(30, size=len(a)), 1)
        separation = np.where(is_kept, widest, separation)
    ends = 2 * np.arange(count)
    rows = Constraints.build(a, b, separation, False, penalty)
    rows = rows.joined(Constraints.build(ends, ends + 1, DUPLEX, True, HARD))
    problem = Problem.build([f"L{end}" for end in range(2 * count)], rows)
    both = [np.union1d(domain, domain + DUPLEX) for domain in domains for _ in range(2)]
    return replace(problem.with_domains(both), objective=Objective.PENALTY)


def planted_order(seed: int) -> int:
    """The optimum of `hidden_order`: 14, 16, 18 or 20."""
    return 14 + 2 * (seed % 4)


def hidden_order(seed: int, ends: int) -> Problem:
    """Duplex links in cliques, after the GRAPH problems, around a plan on a few duplex pairs.

    No two links of the first clique can share a pair, which proves that plan optimal.
    """
    rng, count, order = np.random.default_rng(seed), ends // 2, planted_order(seed)
    domains, shares = zip(*PAIR_DOMAINS, strict=True)
    used = rng.choice(LOWER_CHANNELS, order // 2, replace=False)
    while not all(np.isin(domain, used).any() for domain in domains):
        used = rng.choice(LOWER_CHANNELS, order // 2, replace=False)
    lower, cliques = used.tolist(), [range(len(used))]
    while len(lower) < count:
        size = min(rng.integers(len(used) - 3, len(used) + 1), count - len(lower))
        cliques.append(range(len(lower), len(lower) + size))
        lower += rng.choice(used, size, replace=False).tolist()
    plan = rng.permuted(np.add.outer(lower, [0, DUPLEX]), axis=1)

    # For two links: the chance that two of their ends are constrained, and the mean separation.
    strangers = np.sort(rng.integers(count, size=(count, 2))).tolist()
    ties = {(a, b): (0.4, NARROW) for a, b in strangers if a != b}
    for clique in cliques:
        mean = WIDE if rng.random() < WIDE_SHARE else NARROW
        ties |= dict.fromkeys(combinations(clique, 2), (1 if 0 in clique else 0.8, mean))
    place, separations = rng.permutation(count), []
    for ((a, b), (chance, mean)), (i, j) in product(ties.items(), product((0, 1), repeat=2)):
        distance = abs(plan[a, i] - plan[b, j])
        if distance and rng.random() < chance:
            wanted = min(int(rng.exponential(mean)) + 1, distance)
            separations.append((2 * place[a] + i, 2 * place[b] + j, wanted))
    first_ends = 2 * np.arange(count)
    rows = Constraints.build(*np.transpose(separations))
    rows = rows.joined(Constraints.build(first_ends, first_ends + 1, DUPLEX, True, HARD))

    allowed = []
    for link in np.argsort(place):
        odds = np.array(shares) * [lower[link] in domain for domain in domains]
        domain = domains[rng.choice(len(domains), p=odds / odds.sum())]
        allowed += [np.union1d(domain, domain + DUPLEX)] * 2
    problem = Problem.build([f"L{end}" for end in range(ends)], rows)
    return replace(problem.with_domains(allowed), objective=Objective.ORDER)


def dense_part(seed: int, source: str) -> Problem:
    """16 to 24 links of a CELAR problem, grown from a random one, like the SUB problems."""
    rng, problem = np.random.default_rng(seed), read(DATA / "celar" / source)
    rows = problem.constraints
    ends = np.stack([rows.a[rows.exact], rows.b[rows.exact]], axis=1)
    ties = problem.matrix()[ends[:, :, None, None], ends].sum(axis=(1, 3))
    np.fill_diagonal(ties, 0)
    chosen = [rng.choice(len(ends), p=ties.sum(axis=1) / ties.sum())]
    while len(chosen) < 16 + 2 * (seed % 5):
        pull = ties[chosen].sum(axis=0) * rng.uniform(0.5, 1, len(ends))
        pull[chosen] = -1
        chosen.append(int(pull.argmax()))
    return problem.subset(np.sort(ends[chosen].ravel()))


def gsm(seed: int) -> Problem:
    rng, count = np.random.default_rng(seed), 90
    a, b, distance = _near(rng, count, 40)
    cost, cells = (
        np.round(rng.uniform(0.2, 2, len(a)) * (1.05 - distance) ** 3, 3),
        np.arange(count),
    )
    rows = Constraints.build(a, b, 1, False, np.where(distance < 0.2, HARD, cost)).joined(
        Constraints.build(a, b, 2, False, np.round(cost / 20, 3)),
        Constraints.build(cells, cells, 3, False, HARD),
    )
    problem = Problem.build([f"C{cell}" for cell in cells], rows, rng.integers(1, 4, count))
    return replace(problem.with_domains([np.arange(1, 25)] * count), objective=Objective.PENALTY)


def tight(seed: int) -> Problem:
    """So many hard separations, around a planted plan, that valid plans lie far apart."""
    rng, count = np.random.default_rng(seed), 140
    (a, b, distance), plan = _near(rng, count, 50), rng.integers(1, 17, count)
    separation = np.minimum(abs(plan[a] - plan[b]), 1 + (distance < 0.35))
    kept = (separation > 0) & (distance < 0.75)
    cost = np.round(rng.uniform(0.1, 1, len(a)) * (rng.random(len(a)) < 0.3) + 0.001, 3)
    rows = Constraints.build(a[kept], b[kept], separation[kept], False, HARD)
    rows = rows.joined(Constraints.build(a, b, 2, False, cost))
    problem = Problem.build([f"C{cell}" for cell in range(count)], rows)
    return replace(problem.with_domains([np.arange(1, 17)] * count), objective=Objective.PENALTY)


def graded(seed: int) -> Problem:
    """Few constraints between single transmitters, with penalties of four orders of magnitude."""
    rng, count = np.random.default_rng(seed), 300
    a, b, _ = _near(rng, count, 16)
    penalty = rng.choice([1000.0, 100, 10, 1], len(a))
    rows = Constraints.build(a, b, rng.integers(1, 8, len(a)), False, penalty)
    problem = Problem.build([f"T{index}" for index in range(count)], rows)
    return replace(problem.with_domains([np.arange(1, 25)] * count), objective=Objective.PENALTY)


def geometric(seed: int) -> Problem:
    a, b, distance = _near(np.random.default_rng(seed), 100, 22)
    rows = Constraints.build(a, b, np.ceil(9 * (1.001 - distance)).astype(int))
    return Problem.build([f"T{index}" for index in range(100)], rows)


FAMILIES: dict[str, tuple[Callable[[int], Problem], str]] = {
    "planted": (partial(links, is_planted=True), "penalty"),
    "links": (partial(links, is_planted=False), "penalty"),
    "gsm": (gsm, "penalty"),
    "tight": (tight, "penalty"),
    "graded": (graded, "penalty"),
    "geometric": (geometric, "span"),
    **{
        f"order{ends}": (partial(hidden_order, ends=ends), "order") for ends in (200, 400, 680, 916)
    },
    **{
        f"part{number}": (partial(dense_part, source=f"scen{number}"), "penalty")
        for number in ("06", "07")
        if DATA.is_dir()
    },
    **{
        f"{kind}{cells}": (partial(cellular, cells=cells, is_tight=kind == "tight"), "penalty")
        for kind in ("loose", "tight")
        for cells in (50, 80, 150, 400, 1000, 3000, 8000, 20_000)
    },
}
