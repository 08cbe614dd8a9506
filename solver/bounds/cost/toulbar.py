"""Running the exact solver toulbar2 in a helper process, only while its task has a core.

It cannot be resumed, and tells of its progress only by printing. So it is stopped and continued
by signals, and prints into the link.
"""

import os
import re
import signal
import tempfile
import time
from array import array
from collections.abc import Iterable, Iterator
from multiprocessing.connection import Connection
from typing import Any

from solver.engine.processes import Child

TURN, WIDEST, WIDEST_SEPARATOR = 0.05, 14, 4
ALONG_A_TREE = range(20, 400)
SMALL = 25
"""A part of so few movers is searched to the end, and with the cheaper consistency."""
_FINISHED = "the search is complete"


class Toulbar:
    """After `begin`, each `turn` may raise `bound`, bring a `solution`, or set `is_finished`."""

    def __init__(self) -> None:
        self._child = Child(__name__)
        self._rest, self._size = "", 0
        self.bound, self.is_finished, self.solution = 0, False, list[int]()

    def begin(self, unary: list[Any], pairs: dict[tuple[int, int], Any], below: int) -> None:
        """Search for a cost less than `below`."""
        self.bound, self.is_finished, self.solution, self._size = 0, False, [], len(unary)
        self._child.process.send_signal(signal.SIGCONT)
        tables = {pair: _packed(table) for pair, table in pairs.items()}
        self._child.link.send((list(map(_packed, unary)), tables, below))

    def turn(self) -> None:
        """Raises `EOFError` if the process has died."""
        self._child.process.send_signal(signal.SIGCONT)
        for line in self._lines():
            if gap := re.match(r"Optimality gap: \[(\d+),", line):
                self.bound = max(self.bound, int(gap[1]))
            elif re.fullmatch(r"( \d+)+\s*", line) and len(line.split()) == self._size:
                self.solution = list(map(int, line.split()))
            self.is_finished |= line == _FINISHED
        self._child.process.send_signal(signal.SIGSTOP)

    def _lines(self) -> Iterator[str]:
        end = time.monotonic() + TURN
        while not self.is_finished and self._child.link.poll(max(end - time.monotonic(), 0)):
            if not (data := os.read(self._child.link.fileno(), 1 << 20)):
                raise EOFError
            *lines, self._rest = (self._rest + data.decode("latin-1")).split("\n")
            yield from lines
            if time.monotonic() > end:
                return

    def close(self) -> None:
        self._child.kill()


def _packed(costs: Any) -> "array[int]":
    """Importing numpy would take the helper longer than many a search."""
    return array("q", costs.astype("int64", copy=False).tobytes())


def serve(link: Connection) -> None:
    import pytoulbar2

    os.dup2(link.fileno(), 1)
    while True:
        unary, pairs, below = link.recv()
        order = _elimination_order(len(unary), pairs) if len(unary) in ALONG_A_TREE else None
        # Virtual arc consistency repays its work only in one large search.
        has_vac = not order and len(unary) > SMALL
        # Its options are global, and a search for a cost of 0 lowers the consistency for good.
        pytoulbar2.pytb2.init()
        network = pytoulbar2.CFN(below, vac=int(has_vac), verbose=0)
        network.Option.weightedTightness = 1
        if order:
            path = _as_file(" ".join(map(str, order)))
            network.Option.setVarOrder(path)
            network.Option.btdMode, network.Option.maxSeparatorSize = 1, WIDEST_SEPARATOR
        # Branch first where the cheapest values of two variables clash.
        network.Option.FullEAC = not order
        try:
            for variable, costs in enumerate(unary):
                network.AddVariable(f"x{variable}", range(len(costs)))
                network.CFN.wcsp.postUnaryConstraint(variable, costs.tolist())
            for (a, b), table in pairs.items():
                network.CFN.wcsp.postBinaryConstraint(a, b, table.tolist())
            found = network.Solve(showSolutions=1)
        except network.Contradiction:
            found = None
        solution = "".join(f" {value}" for value in found[0]) if found else ""
        os.write(1, f"\n{solution}\n{_FINISHED}\n".encode())


def _elimination_order(size: int, pairs: Iterable[tuple[int, int]]) -> list[int] | None:
    """By least fill; `None` unless it gives a tree decomposition narrow enough to search along."""
    near: dict[int, set[int]] = {variable: set() for variable in range(size)}
    for a, b in pairs:
        near[a].add(b)
        near[b].add(a)

    def fill(variable: int) -> tuple[int, int]:
        return sum(len(near[variable] - near[other]) - 1 for other in near[variable]), variable

    order, widest = [], min(size // 3, WIDEST)
    while narrow := [variable for variable, adjacent in near.items() if len(adjacent) <= widest]:
        order.append(variable := min(narrow, key=fill))
        for other in (neighbours := near.pop(variable)):
            near[other] = (near[other] | neighbours) - {other, variable}
    return None if near else order


def _as_file(content: str) -> str:
    """A file without a name, so that a killed process leaves nothing behind."""
    with tempfile.TemporaryFile("w") as file:
        print(content, file=file, flush=True)
        os.lseek(descriptor := os.dup(file.fileno()), 0, os.SEEK_SET)
    return f"/dev/fd/{descriptor}"
