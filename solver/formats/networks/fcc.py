"""The FCC's television constraints: `Domain.csv` and `Interference_Paired.csv`."""

import re

import numpy as np

from solver.formats.problems.buffer import RuleBuffer
from solver.formats.sources.grid import Grid
from solver.model.costs import HARD
from solver.model.errors import quoted
from solver.model.limits import MAX_CHANNEL
from solver.model.problem import Problem
from solver.model.rules.forbidden import Forbidden
from solver.words import counted

PARTS = ("domain", "interference_paired")
# In North America, these channels and the next lie in different bands.
_BAND_ENDS = (4, 6, 13)
_WIDEST_RANGE = 100


def read_fcc(domain: Grid, paired: Grid) -> Problem:
    domain.reading.kind = "the FCC's constraints"
    domain.record.kind, paired.record.kind = "the FCC's domains", "the FCC's forbidden pairs"
    index: dict[str, int] = {}
    domains = []
    for line, fields in domain.rows():
        words = list(filter(None, fields))
        if len(words) < 3 or words[0].upper() != "DOMAIN" or words[1] in index:
            cause = "this line is not a domain, or repeats that of its station"
            raise domain.error(line, cause, "Write once for each: DOMAIN,station,channel,...")
        _, station, *channels = words
        index[station] = len(index)
        domains.append(
            np.array([domain.whole(line, word, "the channel", MAX_CHANNEL) for word in channels])
        )
    if not index:
        raise domain.error(1, "the file is empty", "List the stations")
    rules, unknown = RuleBuffer(), dict[str, int]()
    has_ranges = _has_ranges(paired)
    for line, fields in paired.rows():
        if len(fields) < 4 or not re.fullmatch(r"CO|ADJ[+-]\d", fields[0].upper()):
            remedy = "Write: CO or ADJ+1, channel, other channel, station, peer, ..."
            raise paired.error(line, "this is not a constraint", remedy)
        first, second = (
            paired.whole(line, word, "the channel", MAX_CHANNEL) for word in fields[1:3]
        )
        pairs = [(first, second)]
        if has_ranges:
            pairs = _within_range(paired, line, _offset(fields[0]), first, second)
        subject, *peers = (
            (index.get(name, -1) for name in fields[3:] if name) if fields[3] else [-1]
        )
        if subject < 0 or -1 in peers:
            for name in set(filter(None, fields[3:])) - index.keys():
                unknown.setdefault(name, line)
        if subject >= 0:
            others = [peer for peer in peers if peer not in (-1, subject)]
            for ours, theirs in pairs:
                rules.extend(Forbidden, np.full(len(others), subject), others, HARD, ours, theirs)
    if unknown:
        name, line = next(iter(unknown.items()))
        stations = counted(len(unknown), "station")
        cause = f"left out for lack of a domain: {stations}, such as {quoted(name)}"
        paired.warn(line, cause, "Add them to Domain.csv if they are to be planned")
    return rules.build(list(index)).with_domains(domains)


def _offset(kind: str) -> int:
    return int(kind[3:] or 0)


def _has_ranges(paired: Grid) -> bool:
    """`CO,14,16` cannot be two equal channels: the compact form gives the ends of a range."""
    heads = (
        tuple(paired.cell(line, record, at) for at in range(3)) for line, record in paired.records()
    )
    for kind, first, second in dict.fromkeys(heads):
        if not re.fullmatch(r"(?i)(CO|ADJ[+-]\d) \d{1,9} \d{1,9}", f"{kind} {first} {second}"):
            continue
        if int(second) - int(first) != _offset(kind):
            cause = (
                f"the channels of {kind},{first},{second} do not fit their kind, so each row's "
                "are read as a range of the station's channels, as in the compact form"
            )
            paired.warn(None, cause, "If each row is one combination, correct that one")
            return True
    return False


def _within_range(
    paired: Grid, line: int, offset: int, low: int, high: int
) -> list[tuple[int, int]]:
    if not low <= high <= low + _WIDEST_RANGE:
        cause = f"other rows give a range of channels, but {low} to {high} is none"
        raise paired.error(line, cause, "Give ranges in all rows, or one combination in each")
    pairs = [(ours, ours + offset) for ours in range(low, high + 1) if ours + offset >= 0]
    return [pair for pair in pairs if not any(min(pair) <= end < max(pair) for end in _BAND_ENDS)]
