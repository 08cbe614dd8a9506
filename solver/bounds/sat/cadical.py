"""CaDiCaL behind a conflict budget, in this process or in one of its own.

Its binding holds the interpreter lock while it works, which would stall the searches. So all but
small formulas go to a helper process, which can also be killed at any moment.
"""

import os
from multiprocessing.connection import Connection
from typing import Any

from solver.engine.processes import Child
from solver.model.arrays import Ints
from solver.verify.limits import MOST_BYTES

LOCAL_CONFLICTS = 1000
# Each call starts its search afresh, so short calls make it several times slower.
REMOTE_CONFLICTS = 20_000


class Cadical:
    def __init__(self, conflicts: int = LOCAL_CONFLICTS, logs: bool = False) -> None:
        self._conflicts, self._logs = conflicts, logs
        self._solver: Any = None

    def ask(
        self, is_new: bool, clauses: list[Ints], at_most: tuple[list[int], int, int] | None
    ) -> Any:
        """Add clauses, to a new formula if asked, and search on for one budget of conflicts.

        `at_most` is literals, how many may be true, and the highest variable in use. Returns the
        true variables, or False for a refutation, or None. One that `logs` gives the refutation
        itself, in binary DRAT; and raises `OverflowError` if that grows too long.
        """
        from pysat.solvers import Cadical195

        if is_new:
            self.close()
            self._solver = Cadical195(with_proof=self._logs)
        for block in clauses:
            for clause in block.tolist():
                self._solver.add_clause(clause)
        if at_most:
            from pysat.card import CardEnc

            self._solver.append_formula(CardEnc.atmost(*at_most).clauses)
        self._solver.conf_budget(self._conflicts)
        answer = self._solver.solve_limited()
        if answer:
            return [literal for literal in self._solver.get_model() if literal > 0]
        return self._log(is_whole=answer is False) if self._logs else answer

    def _log(self, is_whole: bool) -> bytes | None:
        # The binding's own `get_proof` makes a string of each line, which takes far longer.
        import pysolvers

        pysolvers.flushpr(self._solver.prfp)
        descriptor = self._solver.prfile.fileno()
        if (size := os.fstat(descriptor).st_size) > MOST_BYTES:
            raise OverflowError
        return os.pread(descriptor, size, 0) if is_whole else None

    def close(self) -> None:
        if self._solver:
            self._solver.delete()
        self._solver = None


class RemoteCadical(Cadical):
    def __init__(self, logs: bool = False) -> None:
        self._child: Child | None = None
        self._logs = logs

    def ask(self, *question: Any) -> Any:
        if not self._child:
            self._child = Child(__name__)
            self._child.link.send(self._logs)
        self._child.link.send(question)
        return self._child.link.recv()

    def close(self) -> None:
        if self._child:
            self._child.kill()
        self._child = None


def serve(link: Connection) -> None:
    solver = Cadical(REMOTE_CONFLICTS, link.recv())
    while True:
        link.send(solver.ask(*link.recv()))
