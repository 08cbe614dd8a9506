"""The top line, which names the views, and the bottom line, which names the keys that apply."""

from textual.content import Content
from textual.widget import Widget

from fastui.widgets.text import Toned, line

VIEWS = ("runs", "run", "classify", "cliques")


def _spread(left: Content, right: Content, width: int) -> Content:
    right = right.truncate(max(width - left.cell_length - 1, 0), ellipsis=True)
    return left + " " * (width - left.cell_length - right.cell_length) + right


class TopBar(Widget):
    def __init__(self, view: str) -> None:
        super().__init__()
        self._view = view
        self._status: tuple[Toned, ...] = ()

    def show(self, *status: Toned) -> None:
        if status != self._status:
            self._status = status
            self.refresh()

    def render(self) -> Content:
        tabs: list[Toned] = [
            (f" {digit} {view.title()} ", "current" if view == self._view else "")
            for digit, view in enumerate(VIEWS, 1)
        ]
        return _spread(line((" fastui ", "key"), *tabs), line(*self._status, " "), self.size.width)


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
