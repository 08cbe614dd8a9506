"""The form that drops a problem into the inbox."""

import asyncio
import contextlib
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
from solver import InputError
from solver.daemon import companions_beside, submit
from solver.jobs import is_job_file, make_job, read_job
from solver.model import (
    SETTINGS,
    TYPES,
    Holds,
    method_names,
    needs_band,
    parse_channels,
    parse_number,
    quoted,
    unknown_name,
)
from solver.words import number, printable

FIELDS = ["problem", "objective", "channels", "blocked", "band", "start", "domains", "scan"]
FIELDS += ["replan", "method", "time", "seed", "priority", "workbook"]
_SWITCHES = {"yes": True, "y": True, "no": False, "n": False}
_FILES = [name for name in FIELDS if SETTINGS[name].holds is Holds.FILE]
_PATHS = (*_FILES, "band")


def _usual(name: str) -> str:
    """What an empty field stands for."""
    if name == "problem":
        return "path to a matrix, a network or a job file"
    if name == "time":
        return "the daemon's"
    return SETTINGS[name].usual or ("no" if TYPES[name] is bool else "the problem's own")


def _hint(name: str) -> str:
    setting = SETTINGS[name]
    if name in _FILES:
        return f"{setting.help} → completes a path, and the file is copied. none leaves it out."
    if name == "method":
        return f"{setting.help} They are {', '.join(setting.choices)}."
    return f"{setting.help} Give yes or no." if TYPES[name] is bool else setting.help


def shown_value(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value is None else number(value) if isinstance(value, float) else str(value)


def typed_value(name: str, text: str) -> Any:
    if TYPES[name] is bool:
        if text.lower() not in _SWITCHES:
            raise InputError(f"{name} is {quoted(text)}", "Give yes or no")
        return _SWITCHES[text.lower()]
    if TYPES[name] is float:
        return float(parse_number(text, name))
    if TYPES[name] is int:
        if (value := parse_number(text, name)) != int(value):
            raise InputError(f"{name} is {quoted(text)}", "Give a whole number")
        return int(value)
    if name in _PATHS:
        return None if text.lower() == "none" else os.path.expanduser(text)
    return text


def _brought(path: Path) -> dict[str, Any]:
    """What a problem brings along: the settings of its job file, and its other companions."""
    if is_job_file(path):
        settings = read_job(path)
        path = Path(settings["problem"])
    else:
        job = companions_beside(path).get("job")
        settings = read_job(job, path.name) if job else {}
        if Path(settings.get("problem", "")).resolve() != path.resolve():
            settings = {"problem": str(path)}
    companions = companions_beside(path)
    return {role: str(own) for role, own in companions.items() if role != "job"} | settings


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

    def __init__(self, inbox: Path, settings: dict[str, Any] | None, time: float | None) -> None:
        super().__init__()
        self._usual = {name: _usual(name) for name in FIELDS}
        self._usual |= {"time": number(time)} if time else {}
        self._inbox, self._settings = inbox, settings or {}

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog") as box:
            box.border_title = "New run"
            box.border_subtitle = "tab next field · enter submit · esc cancel"
            for name, placeholder in self._usual.items():
                field = Field(shown_value(self._settings.get(name)), placeholder, id=name)
                choices = SETTINGS[name].choices
                field.suggester = Paths() if name in _PATHS else SuggestFromList(choices)
                yield Horizontal(Label(name.title()), field, classes="field")
            yield Static(id="hint")

    def on_descendant_focus(self) -> None:
        if self.focused and self.focused.id in FIELDS:
            self.query_one("#hint", Static).update(line((_hint(self.focused.id), "muted")))

    def on_input_changed(self, event: Input.Changed) -> None:
        """An empty field shows what the run will really use."""
        event.stop()
        if event.input.id == "problem":
            path, brought = Path(os.path.expanduser(event.value.strip())), {}
            with contextlib.suppress(ValueError, OSError):
                brought = _brought(path) if path != Path() and path.exists() else {}
            for name, usual in list(self._usual.items())[1:]:
                own = Path(brought[name]).name if name in _FILES and name in brought else None
                text = own or shown_value(brought.get(name)) or usual
                self.query_one(f"#{name}", Input).placeholder = printable(text)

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
        is_same = str(path) == self._settings.get("problem")
        settings = {k: v for k, v in self._settings.items() if k not in FIELDS and is_same}
        settings |= {"problem": str(path)} if is_same else _brought(path)
        settings |= {name: typed_value(name, text) for name, text in typed.items() if text}
        for key in ("out", "scheduler"):
            settings.pop(key, None)
        options = make_job(settings, base=Path()).options
        # Frequencies and names need the band, which may stand in the problem.
        for listed in filter(None, (options.channels, options.blocked)):
            if not (options.band or needs_band(listed)):
                parse_channels(listed)
        for name in options.methods:
            if name not in method_names():
                raise unknown_name("method", name, method_names())
        return settings
