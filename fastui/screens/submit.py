"""The form that drops a problem into the inbox."""

import asyncio
import os
from pathlib import Path
from typing import Any

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, Vertical
from textual.screen import ModalScreen
from textual.suggester import Suggester, SuggestFromList
from textual.widgets import Input, Label, Static

from fastui.screens.dialogs import Field
from fastui.widgets.text import line
from solver import InputError, Objective
from solver.daemon import submit
from solver.jobs import is_job_file, make_job, read_job
from solver.model import METHOD_NAMES, parse_channels, quoted, unknown_name

FIELDS = {
    "problem": (
        "path to a matrix, a network or a job file",
        "The file is copied. → completes a name.",
    ),
    "objective": ("span, or errors with channels", f"One of {', '.join(Objective)}."),
    "channels": ("any", "The channels that may be used, as in 1-100,120-150."),
    "method": ("auto", f"One, or several with commas: {', '.join(METHOD_NAMES)}."),
    "time": ("30", "Seconds. A run ends sooner if it proves its answer optimal."),
}


class Paths(Suggester):
    def __init__(self) -> None:
        super().__init__(use_cache=False, case_sensitive=True)

    async def get_suggestion(self, value: str) -> str | None:
        folder, begun = os.path.split(os.path.expanduser(value))
        try:
            names = await asyncio.to_thread(os.listdir, folder or ".")
        except (OSError, ValueError):
            return None
        name = min(
            (n for n in names if begun and n.startswith(begun) and n.isprintable()), default=""
        )
        return value + name[len(begun) :] if name else None


class Submit(ModalScreen[bool]):
    AUTO_FOCUS = "*"
    BINDINGS = [
        Binding("escape", "dismiss(False)"),
        Binding("down", "app.focus_next"),
        Binding("up", "app.focus_previous"),
    ]

    def __init__(self, inbox: Path, settings: dict[str, Any] | None = None) -> None:
        super().__init__()
        self._inbox, self._settings = inbox, settings or {}

    def compose(self) -> ComposeResult:
        suggesters = {
            "problem": Paths(),
            "objective": SuggestFromList(Objective),
            "method": SuggestFromList(METHOD_NAMES),
        }
        with Vertical(classes="dialog") as box:
            box.border_title = "New run"
            box.border_subtitle = "tab next field · enter submit · esc cancel"
            for name, (placeholder, _) in FIELDS.items():
                field = Field(str(self._settings.get(name) or ""), placeholder, id=name)
                field.suggester = suggesters.get(name)
                yield Horizontal(Label(name.title()), field, classes="field")
            yield Static(id="hint")

    def on_descendant_focus(self) -> None:
        if self.focused and self.focused.id in FIELDS:
            self.query_one("#hint", Static).update(line((FIELDS[self.focused.id][1], "muted")))

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        self.run_worker(self._submit(), exclusive=True)

    async def _submit(self) -> None:
        typed = {name: self.query_one(f"#{name}", Input).value.strip() for name in FIELDS}
        try:
            await asyncio.to_thread(lambda: submit(self._inbox, self._checked(typed)))
        except (ValueError, OSError) as error:
            self.query_one("#hint", Static).update(line((f"✗ {error}", "bad")))
        else:
            self.dismiss(True)

    def _checked(self, typed: dict[str, str]) -> dict[str, Any]:
        path = Path(os.path.expanduser(typed.pop("problem")))
        if path == Path() or not path.exists():
            raise InputError("there is no such file", "Give the path of a problem")
        settings = {key: value for key, value in self._settings.items() if key not in FIELDS}
        settings |= read_job(path) if is_job_file(path) else {"problem": str(path)}
        settings |= {name: text for name, text in typed.items() if text}
        settings.pop("out", None)
        if typed["time"]:
            try:
                settings["time"] = float(typed["time"])
            except ValueError:
                raise InputError(f"time is {quoted(typed['time'])}", "Give seconds") from None
        options = make_job(settings).options
        # Frequencies need the band, which may stand in the problem.
        if options.channels and "hz" not in options.channels.lower():
            parse_channels(options.channels)
        for name in set(options.methods) - set(METHOD_NAMES):
            raise unknown_name("method", name, METHOD_NAMES)
        return settings
