"""Finding a run in the palette."""

from functools import partial
from typing import cast

from textual.command import Hit, Hits, Provider

from fastui.captions import nature_of, state_name
from fastui.screens.shell import Shell
from fastui.widgets.text import line

MOST = 30


class RunsByName(Provider):
    async def search(self, query: str) -> Hits:
        dashboard, words = cast(Shell, self.app), query.casefold().split()
        runs = dashboard.snapshot.runs
        found = [name for name in runs if all(word in name.casefold() for word in words)]
        for rank, name in enumerate(sorted(found, key=lambda name: -runs[name].submitted)[:MOST]):
            about = ", ".join(filter(None, (state_name(runs[name]), nature_of(runs[name]))))
            title = line(f"Run {name}  ", (about, "muted"))
            score = 100 * (runs[name].name.casefold() == query.strip().casefold()) + 1 - rank / 100
            yield Hit(score, title, partial(dashboard.open_run, name), title.plain)
