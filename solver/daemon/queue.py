"""Which waiting run starts next."""

from bisect import insort
from collections.abc import Collection
from dataclasses import dataclass

# A run whose time limit is this many times shorter does not wait for the longer one.
MUCH_LONGER = 4
MOST_AT_ONCE = 4


@dataclass(frozen=True)
class Ticket:
    run: str
    priority: int
    time: float
    submitted: float

    def must_wait_for(self, other: "Ticket") -> bool:
        return other.priority > self.priority or (
            other.priority == self.priority and other.time <= MUCH_LONGER * self.time
        )


class Queue:
    """By priority, then first come. A run that is more urgent or much shorter than those that
    hold the workers starts beside them, and shares their cores for a while.
    """

    def __init__(self, workers: int) -> None:
        self._workers = workers
        self._tickets: list[Ticket] = []

    def __len__(self) -> int:
        return len(self._tickets)

    def __contains__(self, run: str) -> bool:
        return any(ticket.run == run for ticket in self._tickets)

    def add(self, ticket: Ticket) -> None:
        insort(self._tickets, ticket, key=lambda item: (-item.priority, item.submitted))

    def remove(self, run: str) -> None:
        self._tickets = [ticket for ticket in self._tickets if ticket.run != run]

    def take(self, running: Collection[Ticket]) -> Ticket | None:
        if len(running) >= MOST_AT_ONCE * self._workers:
            return None
        must_wait = set()
        for index, ticket in enumerate(self._tickets):
            if (kind := (ticket.priority, ticket.time)) not in must_wait:
                if sum(map(ticket.must_wait_for, running)) < self._workers:
                    return self._tickets.pop(index)
                must_wait.add(kind)
        return None
