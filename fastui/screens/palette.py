"""Finding a run by its name in the command palette."""

from functools import partial
from typing import cast

from textual.command import Hit, Hits, Provider

from fastui.captions import state_name
from fastui.screens.shell import Shell
from fastui.widgets.text import line

MOST = 30


class RunsByName(Provider):
    async def search(self, query: str) -> Hits:
        dashboard, words = cast(Shell, self.app), query.casefold().split()
        runs, entries = dashboard.snapshot.runs, dashboard.snapshot.listing.entries
        found = [name for name in runs if all(word in name.casefold() for word in words)]
        for rank, name in enumerate(sorted(found, key=lambda name: -runs[name].submitted)[:MOST]):
            entry = entries[name]
            facts = state_name(entry.run), entry.job, entry.method, entry.details
            about = ", ".join(filter(None, facts))
            title = line(f"Run {name}  ", (about, "muted"))
            score = 100 * (runs[name].name.casefold() == query.strip().casefold()) + 1 - rank / 100
            yield Hit(score, title, partial(dashboard.open_run, name), title.plain)
