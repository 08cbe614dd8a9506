"""The FCC's television constraints: `Domain.csv` and `Interference_Paired.csv`."""

import re

import numpy as np

from solver.formats.problems.buffer import RuleBuffer
from solver.formats.tables.table import Table
from solver.formats.tables.text import Text
from solver.model.costs import HARD
from solver.model.errors import quoted
from solver.model.limits import MAX_CHANNEL
from solver.model.problem import Problem
from solver.model.rules.forbidden import Forbidden

PARTS = ("domain", "interference_paired")


def read_fcc(domain: Text, paired: Text) -> Problem:
    domain.reading.kind = "the FCC's constraints"
    domain.record.kind, paired.record.kind = "the FCC's domains", "the FCC's forbidden pairs"
    index: dict[str, int] = {}
    domains = []
    for line, fields in Table.of(domain).rows():
        words = list(filter(None, fields))
        if len(words) < 3 or words[0].upper() != "DOMAIN" or words[1] in index:
            cause = "this is no domain, or a second one of its station"
            raise domain.error(line, cause, "Write once for each: DOMAIN,station,channel,...")
        _, station, *channels = words
        index[station] = len(index)
        domains.append(
            np.array([domain.whole(line, word, "the channel", MAX_CHANNEL) for word in channels])
        )
    if not index:
        raise domain.error(1, "the file is empty", "List the stations")
    rules, unknown = RuleBuffer(), dict[str, int]()
    for line, fields in Table.of(paired).rows():
        if len(fields) < 4 or not re.fullmatch(r"CO|ADJ[+-]\d", fields[0].upper()):
            remedy = "Write: CO or ADJ+1, channel, other channel, station, peer, ..."
            raise paired.error(line, "this is not a constraint", remedy)
        ours, theirs = (
            paired.whole(line, word, "the channel", MAX_CHANNEL) for word in fields[1:3]
        )
        subject, *peers = (
            (index.get(name, -1) for name in fields[3:] if name) if fields[3] else [-1]
        )
        if subject < 0 or -1 in peers:
            for name in set(filter(None, fields[3:])) - index.keys():
                unknown.setdefault(name, line)
        if subject >= 0:
            others = [peer for peer in peers if peer not in (-1, subject)]
            rules.extend(Forbidden, np.full(len(others), subject), others, HARD, ours, theirs)
    for name, line in list(unknown.items())[:1]:
        cause = (
            f"{len(unknown):,} stations have no domain, and are left out, such as {quoted(name)}"
        )
        paired.warn(line, cause, "Add them to Domain.csv if they are to be planned")
    return rules.build(list(index)).with_domains(domains)
