"""The top line, which names the views, and the bottom line, which names the keys that apply."""

from collections.abc import Callable, Sequence
from itertools import accumulate

from textual.content import Content
from textual.events import Click
from textual.widget import Widget

from fastui.widgets.text import Toned, line

VIEWS = ("runs", "run", "classify", "cliques")


def _spread(left: Content, right: Content, width: int) -> Content:
    right = right.truncate(max(width - left.cell_length - 1, 0), ellipsis=True)
    return left + " " * (width - left.cell_length - right.cell_length) + right


def _clicked(titles: Sequence[str], x: int) -> int:
    return sum(edge <= x for edge in accumulate(map(len, titles)))


class Tabs(Widget):
    def __init__(self, choose: Callable[[str], None]) -> None:
        super().__init__(id="tabs")
        self._choose, self._names, self._current = choose, list[str](), ""

    def show(self, names: Sequence[str], current: str) -> None:
        self._names, self._current = list(names), current
        self.refresh()

    def render(self) -> Content:
        return line(
            *((f" {n.title()} ", "current" if n == self._current else "") for n in self._names)
        )

    def on_click(self, event: Click) -> None:
        offset = event.get_content_offset(self)
        index = _clicked([f" {name} " for name in self._names], offset.x if offset else 1 << 30)
        if index < len(self._names):
            self._choose(self._names[index])


class TopBar(Widget):
    """The views on the left. On the right, the state of the daemon, which leads to its view."""

    def __init__(self, view: str) -> None:
        super().__init__()
        self._view = view
        self._wordings: Sequence[Toned] = ()
        self._is_read_only = False

    def show(self, wordings: Sequence[Toned], is_read_only: bool) -> None:
        """The first of the `wordings` that fits is shown."""
        if (wordings, is_read_only) != (self._wordings, self._is_read_only):
            self._wordings, self._is_read_only = wordings, is_read_only
            self.refresh()

    async def on_click(self, event: Click) -> None:
        titles = [" fastui ", *(f" 1 {view} " for view in VIEWS)]
        if index := _clicked(titles, event.x):
            await self.app.run_action(f"view('{(*VIEWS, 'daemon')[index - 1]}')")

    def render(self) -> Content:
        tabs: list[Toned] = [
            (f" {digit} {view.title()} ", "current" if view == self._view else "")
            for digit, view in enumerate(VIEWS, 1)
        ]
        left, right = line((" fastui ", "key"), *tabs), line()
        mode = ("read-only " if self._is_read_only else "", "warn")
        key = (" D ", "current" if self._view == "daemon" else "")
        for wording in self._wordings:
            right = line(mode, key, wording, " ")
            if left.cell_length + right.cell_length < self.size.width:
                break
        return _spread(left, right, self.size.width)


class KeyBar(Widget):
    """Keys that do not fit give way, from the right; `?` always shows, and lists them all."""

    _drawn = Content()

    def on_mount(self) -> None:
        self.screen.bindings_updated_signal.subscribe(self, self._renew)

    def _renew(self, _: object) -> None:
        if self._keys() != self._drawn:
            self.refresh()

    def render(self) -> Content:
        self._drawn = self._keys()
        return self._drawn

    def _keys(self) -> Content:
        shown = {
            active.binding.action: active.binding
            for active in reversed(self.screen.active_bindings.values())
            if active.binding.show and active.enabled
        }
        left, right = Content(), Content()
        labels = [
            (
                binding.action,
                line((f" {self.app.get_key_display(binding)}", "key"), f" {binding.description} "),
            )
            for binding in reversed(shown.values())
        ]
        for action, label in labels:
            right += label if action in ("help", "quit") else ""
        for action, label in labels:
            is_room = left.cell_length + label.cell_length + right.cell_length < self.size.width
            left += label if is_room and action not in ("help", "quit") else ""
        return _spread(left, right, self.size.width)
