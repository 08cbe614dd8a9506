"""The tasks of `auto`, and how the cores are shared among them.

`python -m benchmarks.ablation` measures what each one wins; docs/benchmarks.md has the result.
"""

import math
from enum import Enum

BRIEF, LONG, ENDLESS = 0.3, 3.0, math.inf


class Role(Enum):
    """A task's share is its claim on the cores, beside 1 for a plain search. It halves once the
    task has worked for `patience` seconds.
    """

    def __init__(self, share: float, patience: float, reason: str) -> None:
        self.share, self.patience, self.reason = share, patience, reason

    # span, largest and order
    SUBGRAPHS = 2, LONG, "The searches aim at these bounds, so they come first."
    REFUTATION = 1, ENDLESS, "On large networks, nothing else raises the bound further."
    REFUTATION_OF_TWINS = 1, BRIEF, "High demands are pigeonholes, on which SAT stalls."
    REFUTATION_OF_PARTS = 1, LONG, "SAT on the whole problem soon overtakes it."
    TIGHTENING = 4, ENDLESS, "It finds the last channels and proves them, but has one core only."
    DUPLEX_COLOURING = 4, LONG, "It ends within a second or two where it succeeds."
    CORRELATED_SPAN = 0.5, ENDLESS, "It gains a few channels on dense cores, and ends if it fails."
    FEWER_CHANNELS = 2, ENDLESS, "The only search for the order."
    EVICTION = 1, ENDLESS, "The only search for a span with duplex pairs or wide separations."
    EARLY_EVICTION = 1, BRIEF, "Far quicker than weighting where it succeeds, which it does soon."
    WEIGHTING = 1, ENDLESS, "It goes furthest, with demands or without."
    TILING = 0.5, 4 * BRIEF, "It helps only with even demand, and then soon."
    PATTERN = 8, 3 * BRIEF, "On a large grid it does in a second what no search reaches."
    CROSSOVER = 2, ENDLESS, "The best method for dense colouring."

    # errors, violations and penalty
    ANNEALING = 1, ENDLESS, "The main search."
    ANNEALING_OF_LINKS = 2, 3 * LONG, "A good plan prunes exact search, so it goes first."
    SHORTAGE = 0.5, ENDLESS, "Counting bounds. They end by themselves."
    EXHAUSTION = 4, BRIEF, "It proves a tiny problem at once, or never."
    EVICTION_CHAINS = 2, ENDLESS, "It proves the fewest retunings."
    REPAIR = 3, ENDLESS, "Annealing retunes more than it must."
    FIRST_MESSAGES = 4, LONG, "Exact search and its pruning wait for them."
    MESSAGES = 3, ENDLESS, "They end once they stall."
    STEERING = 4, ENDLESS, "It works only where the messages bound over half the value."
    EXACT = 2, ENDLESS, "It proves sparse networks, and gives up where its bound stays weak."
    EXACT_ON_FEW = 8, ENDLESS, "Annealing is done with so few links at once; the proof takes long."
    CORRELATIONS = 2, 2 * LONG, "The best bound for up to a few hundred cells."
    ADJACENCY = 1, LONG, "The only bound that counts adjacent channels on many channels."
    SEMIDEFINITE = 0.5, 20 * LONG, "The best bound for large GSM networks. It ends once it stalls."

    SITE_BY_SITE = 2, ENDLESS, "It counts retunings that no other bound sees, and soon ends."

    # a limit on the changes, and replanning under unplaced
    FEW_CHANGES = 2, ENDLESS, "The main search, and the only one that keeps to the limit."
    FORCED_CHANGES = 4, LONG, "Where today's assignment is not valid, it finds the first that is."
    ANY_CHANGES = 1, LONG, "Its bounds hold under any limit, and its assignments under a loose one."
    ANY_CHANGES_TO_PLACE = 3, ENDLESS, "It finds and proves the most that can be placed."
    PRICED_BOUNDS = 2, ENDLESS, "The only bound that sees the limit on a large network."
    PRICED_SEARCH = 5, ENDLESS, "Where many may change, the cost search is far the quicker."
    EXHAUSTION_OF_CHANGES = 2, BRIEF, "It proves a tiny problem or limit at once, or never."

    # unplaced
    PARTIAL_ANNEALING = 1, ENDLESS, "The main search for the most that fit."
    ONE_MORE = 1, ENDLESS, "Eviction fits the last few."
    CROWDED_CLIQUES = 1, ENDLESS, "A counting bound. It ends by itself."
    ALL_OR_NOT = 1, LONG, "It proves that one at least must go."
    EXHAUSTION_OF_FEW = 4, LONG, "It proves up to 16 transmitters within seconds."

    # intermodulation and coverage
    FITTING = 1, ENDLESS, "The main search where nothing may be broken."
    COOLING = 1, ENDLESS, "The main search where something may."
    RETUNING = 1, ENDLESS, "The main search where only moves cost."
    EARLY_RETUNING = 1, BRIEF / 3, "A good start for cooling."
    REWEIGHING = 0.3, ENDLESS, "It covers the last points, which cooling leaves."
    REGIONS = 0.4, LONG, "The only bound on what stays uncovered."
    CARRIER_COUNTING = 4, ENDLESS, "It ends by itself, and tells the search when to stop."
    EXHAUSTION_OF_FEW_CARRIERS = 2, LONG, "It proves up to ten carriers within seconds."
    EXHAUSTION_OF_MANY_CARRIERS = 2, BRIEF / 10, "It succeeds only where few channels are free."


HEAD_START = 8
"""The slices that eviction has before weighting joins it."""
PAIRWISE_PATIENCE = BRIEF / 6
"""For the pairwise part of a problem with intermodulation or coverage: it only gives a start."""
