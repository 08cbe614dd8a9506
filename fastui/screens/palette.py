"""Finding a run in the palette."""

from functools import partial
from typing import cast

from textual.command import Hit, Hits, Provider

from fastui.screens.shell import Shell
from fastui.widgets.text import line

MOST = 30


class RunsByName(Provider):
    async def search(self, query: str) -> Hits:
        dashboard, words = cast(Shell, self.app), query.casefold().split()
        runs = dashboard.snapshot.runs
        found = [name for name in runs if all(word in name.casefold() for word in words)]
        for rank, name in enumerate(sorted(found, key=lambda name: -runs[name].submitted)[:MOST]):
            title = line(f"Run {name}  ", (runs[name].status or runs[name].state, "muted"))
            score = 100 * (runs[name].name.casefold() == query.strip().casefold()) + 1 - rank / 100
            yield Hit(score, title, partial(dashboard.open_run, name), title.plain)
