"""Intermodulation and coverage, straight from their definitions, for many plans at once.

`at` and `is_on` have a row for each transmitter: its place in steps of 200 kHz, and if it has one.
"""

from itertools import permutations

import numpy as np

PRODUCTS = {1: (2, -1), 2: (3, -2), 3: (1, 1, -1)}


def is_free_of_products(network, at, is_on):
    is_good, cell_of, khz = np.ones(at.shape[1], bool), network.cell_of, 200 * at
    for victim, cell in enumerate(cell_of if network.profiles else ()):
        profile, others = network.profiles[cell], [t for t in range(len(at)) if t != victim]
        distance, is_both = abs(khz - khz[victim]), is_on & is_on[victim]
        is_good &= ~(is_both & (distance < profile[0]))[others].any(axis=0)
        is_heard = is_both & (distance <= (profile[4] or np.inf))
        mixing = [t for t in others if network.zones[cell_of[t]] == network.zones[cell]]
        for order, factors in PRODUCTS.items():
            for sources in map(list, permutations(mixing, len(factors))):
                miss = abs(np.array(factors) @ khz[sources] - khz[victim])
                is_good &= ~is_heard[sources].all(axis=0) | (miss >= profile[order])
    return is_good


def coverage(network, at, is_on):
    """The uncovered weight, and whether a point is spoilt that could be covered."""
    lost, is_spoilt = np.zeros(at.shape[1]), np.zeros(at.shape[1], bool)
    gain, settings = 10 ** (np.array([*network.protection, -np.inf]) / 10), network.settings
    for weight, cell, levels in network.signals:
        if cell is None:
            on_air = [own for own in sorted(levels) if network.demand[own]]
            cell = max(on_air, key=levels.get, default=None)
        own = [t for t, other in enumerate(network.cell_of) if other == cell]
        level = levels.get(cell, -np.inf)
        signal, noise = 10 ** (level / 10) * (1 + 1e-9), 10 ** (settings.get("noise", -np.inf) / 10)
        if not own or level < settings.get("least_signal", -200) or signal < noise * gain[0]:
            lost += weight
            continue
        for t in own:
            total = noise * gain[0] + np.zeros(len(lost))
            for u, other in enumerate(network.cell_of):
                if u != t and other in levels:
                    offset = np.minimum(abs(at[t] - at[u]), len(gain) - 1)
                    total += 10 ** (levels[other] / 10) * gain[offset] * is_on[u]
            is_spoilt |= is_on[t] & (total > signal)
            lost += weight / len(own) * (total > signal)
    return lost, is_spoilt
