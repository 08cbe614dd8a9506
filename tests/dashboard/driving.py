import asyncio
import inspect
import time
from pathlib import Path

from textual.events import Key
from textual.keys import _character_to_key

from fastui.app import Dashboard
from tests.processes import PATIENCE

_KEYS = {"\n": "enter", "\t": "tab", "\x1b": "escape"}


class Driven(Dashboard):
    CSS_PATH = Path(inspect.getfile(Dashboard)).with_name(Dashboard.CSS_PATH)

    async def _shutdown(self):
        """As after `q`. `run_test` alone lets workers go on while the widgets are removed."""
        self.workers.cancel_all()
        await super()._shutdown()


def dashboard(site, **options):
    return Driven(site.inbox, site.results, **options)


async def press(pilot, text):
    """As a terminal sends them. `pilot.press` waits for an idle processor after each key."""
    for character in text:
        key = _KEYS.get(character) or _character_to_key(character)
        await pilot.app.on_event(Key(key, character))
        if character in _KEYS:
            await pilot.pause()
    await pilot.pause()


async def wait(pilot, condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline, screen_text(pilot.app)
        await asyncio.sleep(0.1)
    return found


def screen_text(app):
    """With the notifications, which are not drawn under test."""
    drawn = [strip.text for strip in app.screen._compositor.render_strips()]
    return "\n".join(drawn + [note.message for note in app._notifications])


async def shows(pilot, *texts):
    await wait(pilot, lambda: all(text in screen_text(pilot.app) for text in texts))


def rows_of(table):
    return [
        [item if isinstance(item, str) else item[0] for item in table.row(i)]
        for i in range(table.count)
    ]
