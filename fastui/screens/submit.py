"""The forms that ask for a run: of a problem that is dropped into the inbox, or of one again."""

import asyncio
import contextlib
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from textual.app import ComposeResult
from textual.binding import Binding
from textual.containers import Horizontal, Vertical
from textual.screen import ModalScreen
from textual.suggester import Suggester, SuggestFromList
from textual.widgets import Input, Label, Static

from fastui.captions import shown_value
from fastui.parameters import parameters_text, parse_parameters
from fastui.screens.dialogs import Field
from fastui.screens.shell import Shell
from fastui.widgets.text import line
from fastui.work.helper import Failure
from fastui.work.source import ProblemSource, check_methods
from solver import InputError
from solver.daemon import Changeable, companions_beside, submit
from solver.jobs import file_settings, is_job_file, make_job, read_job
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
FIELDS += ["replan", "method", "time", "steps", "parameters", "seed", "priority", "workbook"]
_USUAL = {"time": "the daemon's", "steps": "no limit", "parameters": "the method's own"}
_SWITCHES = {"yes": True, "y": True, "no": False, "n": False}
_FILES = [name for name in FIELDS if name in SETTINGS and SETTINGS[name].holds is Holds.FILE]
_PATHS = (*_FILES, "band")


def _usual(name: str) -> str:
    """What an empty field stands for."""
    if name == "problem":
        return "path to a matrix, a network or a job file"
    if name in _USUAL:
        return _USUAL[name]
    return SETTINGS[name].usual or ("no" if TYPES[name] is bool else "the problem's own")


def _hint(name: str) -> str:
    if name == "parameters":
        return "Set parameters of the methods, as in tabu.runs=4 annealing.runs=2."
    setting = SETTINGS[name]
    if name in _FILES:
        return f"{setting.help} → completes a path, and the file is copied. none leaves it out."
    if name == "method":
        return f"{setting.help} They are {', '.join(setting.choices)}."
    return f"{setting.help} Give yes or no." if TYPES[name] is bool else setting.help


def typed_value(name: str, text: str) -> Any:
    if name == "parameters":
        return parse_parameters(text)
    if TYPES[name] is bool:
        if text.lower() not in _SWITCHES:
            raise InputError(f"{name} is {quoted(text)}", "Give yes or no")
        return _SWITCHES[text.lower()]
    if TYPES[name] is float:
        return float(parse_number(text, name))
    if TYPES[name] is int or name == "steps":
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
    return {
        role: str(companion) for role, companion in companions.items() if role != "job"
    } | settings


class PathSuggester(Suggester):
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


def _field_text(name: str, settings: dict[str, Any]) -> str:
    value = settings.get(name)
    text = parameters_text(value or {}) if name == "parameters" else shown_value(value)
    return text if name in _PATHS else printable(text)


def _check(settings: dict[str, Any]) -> None:
    options = make_job(settings, base=Path()).options
    # Frequencies and names need the band, which may stand in the problem.
    for listed in filter(None, (options.channels, options.blocked)):
        if not (options.band or needs_band(listed)):
            parse_channels(listed)
    for name in options.methods:
        if name not in method_names():
            raise unknown_name("method", name, method_names())


class JobForm(ModalScreen[None]):
    DEFAULT_CSS = "JobForm { align: center middle; }"
    BINDINGS = [
        Binding("escape", "dismiss"),
        Binding("down", "app.focus_next"),
        Binding("up", "app.focus_previous"),
    ]

    def __init__(
        self, shell: Shell, settings: dict[str, Any], names: Sequence[str], title: str
    ) -> None:
        super().__init__()
        self._shell, self._settings, self._title = shell, settings, title
        self._usual = {name: _usual(name) for name in names}
        if (daemon := shell.snapshot.daemon) and daemon.time:
            self._usual["time"] = number(daemon.time)

    def above(self) -> ComposeResult:
        yield from ()

    def compose(self) -> ComposeResult:
        with Vertical(classes="dialog") as box:
            box.border_title = line(self._title)
            box.border_subtitle = "tab next field · enter submit · esc cancel"
            yield from self.above()
            for name, placeholder in self._usual.items():
                field = Field(_field_text(name, self._settings), placeholder, id=name)
                choices = SETTINGS[name].choices if name in SETTINGS else ()
                field.suggester = PathSuggester() if name in _PATHS else SuggestFromList(choices)
                yield Horizontal(Label(name.title()), field, classes="field")
            yield Static(id="hint")

    def _say(self, text: str, tone: str) -> None:
        self.query_one("#hint", Static).update(line((text, tone)))

    def on_descendant_focus(self) -> None:
        if self.focused and self.focused.id in FIELDS:
            self._say(_hint(self.focused.id), "muted")

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        # A second Enter must not make a second run.
        if not any(worker.node is self and not worker.is_finished for worker in self.workers):
            self.run_worker(self._submit())

    async def _submit(self) -> None:
        texts = {name: self.query_one(f"#{name}", Input).value.strip() for name in self._usual}
        try:
            settings = await asyncio.to_thread(self._checked, texts)
            if settings.get("parameters"):
                self._say("Checking the parameters…", "muted")
                await self._shell.reader.call(check_methods, settings)
            await self.send(settings)
        except (ValueError, OSError, Failure) as error:
            self._say(f"✗ {error}", "bad")
        else:
            self.dismiss()

    def _checked(self, texts: dict[str, str]) -> dict[str, Any]:
        typed = {}
        for name, text in texts.items():
            # A field shows a long number rounded, so one that is left alone is not read back.
            is_kept = name not in _PATHS and text == _field_text(name, self._settings)
            if text:
                typed[name] = self._settings[name] if is_kept else typed_value(name, text)
        settings = self.completed(typed)
        _check(settings)
        return settings

    def completed(self, typed: dict[str, Any]) -> dict[str, Any]:
        """All settings of the job, given those of the fields that are not empty."""
        raise NotImplementedError

    async def send(self, settings: dict[str, Any]) -> None:
        raise NotImplementedError


class Submit(JobForm):
    AUTO_FOCUS = "*"

    def __init__(self, shell: Shell, settings: dict[str, Any]) -> None:
        super().__init__(shell, settings, FIELDS, "New run")

    def on_input_changed(self, event: Input.Changed) -> None:
        """An empty field shows what the run will really use."""
        event.stop()
        if event.input.id == "problem":
            path, brought = Path(os.path.expanduser(event.value.strip())), {}
            with contextlib.suppress(ValueError, OSError):
                brought = _brought(path) if path != Path() and path.exists() else {}
            for name, usual in list(self._usual.items())[1:]:
                text = _field_text(name, brought)
                text = Path(text).name if name in _FILES else text
                self.query_one(f"#{name}", Input).placeholder = printable(text or usual)

    def completed(self, typed: dict[str, Any]) -> dict[str, Any]:
        path = Path(typed.pop("problem", None) or "")
        if path == Path() or not path.exists():
            raise InputError("there is no such file", "Give the path of a problem")
        is_same = str(path) == self._settings.get("problem")
        settings = {k: v for k, v in self._settings.items() if k not in FIELDS and is_same}
        settings |= {"problem": str(path)} if is_same else _brought(path)
        settings |= typed
        for key in ("out", "scheduler"):
            settings.pop(key, None)
        return settings

    async def send(self, settings: dict[str, Any]) -> None:
        await asyncio.to_thread(submit, self._shell.inbox, settings)
        self._shell.dropped("it")


class Rerun(JobForm):
    """The daemon takes the files from the earlier run, so only the settings can be changed."""

    AUTO_FOCUS = "#method"

    def __init__(self, shell: Shell, folder: str, source: ProblemSource) -> None:
        super().__init__(shell, source.settings, Changeable.__struct_fields__, f"Rerun {folder}")
        self._folder = folder

    def above(self) -> ComposeResult:
        names = (Path(self._settings[key]).name for key in file_settings(self._settings))
        yield Horizontal(Label("Files"), Static(line((", ".join(names), "muted"))), classes="field")

    def completed(self, typed: dict[str, Any]) -> dict[str, Any]:
        return Changeable(**typed).applied_to(self._settings)

    async def send(self, settings: dict[str, Any]) -> None:
        changeable = Changeable(**{name: settings.get(name) for name in self._usual})
        self._shell.ask("rerun", self._folder, changeable)
