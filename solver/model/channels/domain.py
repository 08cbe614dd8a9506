"""Domains: sorted channels. One that ends in OPEN also holds every channel above the one before
that, which is what blocking a few channels of an unlimited spectrum leaves.
"""

import numpy as np

from solver.model.arrays import Flags, Ints
from solver.model.channels.lists import format_channels
from solver.model.limits import MAX_CHANNEL

OPEN = MAX_CHANNEL + 2


def is_open(domain: Ints) -> bool:
    return bool(len(domain) and domain[-1] == OPEN)


def listed(domain: Ints) -> Ints:
    return domain[:-1] if is_open(domain) else domain


def holds(domain: Ints, channels: Ints) -> Flags:
    found = np.isin(channels, domain)
    return found | (channels > domain[-2]) if is_open(domain) else found


def within(domain: Ints | None, channels: Ints) -> Ints:
    """`None` is the domain of all channels."""
    return channels if domain is None else channels[holds(domain, channels)]


def without(domain: Ints | None, blocked: Ints) -> Ints:
    if domain is not None and not is_open(domain):
        return np.setdiff1d(domain, blocked)
    top = max(int(blocked[-1]), 0 if domain is None else int(domain[-2])) + 1
    return np.append(np.setdiff1d(within(domain, np.arange(top + 1)), blocked), OPEN)


def from_one(domain: Ints) -> Ints:
    """An open domain keeps channel 0 only in case channels that include it are given later."""
    return domain[1:] if is_open(domain) and domain[0] == 0 else domain


def describe(domain: Ints) -> str:
    return format_channels(listed(domain)) + " and above" * is_open(domain)
