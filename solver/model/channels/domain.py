"""Domains: the channels that a cell may use, as a sorted array.

A domain that ends in OPEN has no upper limit: it also holds every channel above its last real
entry. Blocking a few channels of an unlimited spectrum gives such a domain.
"""

import numpy as np

from solver.model.arrays import Flags, Ints
from solver.model.channels.lists import format_channels
from solver.model.limits import MAX_CHANNEL

OPEN = MAX_CHANNEL + 2


def is_open(domain: Ints) -> bool:
    return bool(len(domain) and domain[-1] == OPEN)


def rising(channels: Ints) -> Ints:
    """Sorted and each once. Most are already, and sorting millions would take seconds."""
    is_rising = (channels[1:] > channels[:-1]).all()
    return np.asarray(channels if is_rising else np.unique(channels), np.int64)


def listed(domain: Ints) -> Ints:
    return domain[:-1] if is_open(domain) else domain


def holds(domain: Ints, channels: Ints) -> Flags:
    found = np.isin(channels, domain)
    return found | (channels > domain[-2]) if is_open(domain) else found


def within(domain: Ints | None, channels: Ints) -> Ints:
    """`None` is the domain of all channels."""
    if domain is None or not len(channels):
        return channels
    if is_open(domain) or len(domain) > len(channels):
        return channels[holds(domain, channels)]
    found = channels[np.minimum(np.searchsorted(channels, domain), len(channels) - 1)]
    return np.compress(found == domain, domain)


def without(domain: Ints | None, blocked: Ints) -> Ints:
    if domain is not None and not is_open(domain):
        return domain[~np.isin(domain, blocked)]
    top = max(int(blocked[-1]), 0 if domain is None else int(domain[-2])) + 1
    return np.append(without(within(domain, np.arange(top + 1)), blocked), OPEN)


def from_one(domain: Ints) -> Ints:
    """An open domain keeps channel 0 only in case channels that include it are given later."""
    return domain[1:] if is_open(domain) and domain[0] == 0 else domain


def describe(domain: Ints) -> str:
    return format_channels(listed(domain)) + (" and above" if is_open(domain) else "")
