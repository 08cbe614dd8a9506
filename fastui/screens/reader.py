"""One file on the whole screen, to read and to search."""

from pathlib import Path

from textual.app import ComposeResult
from textual.binding import Binding
from textual.widgets import Input

from fastui.screens.base import BaseView
from fastui.screens.dialogs import Field
from fastui.widgets.bars import KeyBar, TopBar
from fastui.widgets.pager import Pager
from fastui.widgets.text import line


class ReaderView(BaseView):
    ABOUT = (
        "The file as it is on the disk; nothing here changes it. A file that is not text is shown "
        "as bytes. h and l move sideways in long lines. While the cursor is on the last line, it "
        "follows what is added; G goes there. A search ignores capitals, and goes round the end."
    )
    AUTO_FOCUS = "Pager"
    BINDINGS = [
        Binding("slash", "search", "Search", tooltip="Search the file"),
        Binding("enter", "find(False)", "Next", key_display="enter", tooltip="The next match"),
        Binding("backspace", "find(True)", "Back", tooltip="Back to the match before"),
        Binding("v", "switch", "Text/bytes", tooltip="Show the file as text, or as bytes"),
        Binding("y", "copy", "Copy path", tooltip="Copy the path of the file"),
        Binding("escape", "close", "Close", key_display="esc", tooltip="End the search, or close"),
    ]

    def __init__(
        self, path: Path, view: str, starts_at_end: bool = False, starts_search: bool = False
    ) -> None:
        """It lies on top of `view`. Raises `OSError` or `InputError` if it cannot read the file."""
        super().__init__()
        self._view = view
        self.pager = Pager(path, starts_at_end)
        self.pager.border_title = line(path.name)
        self.pager.open()
        self.search = Field(placeholder="text to find", id="search")
        if starts_search:
            self.search.display = True
            self.AUTO_FOCUS = "#search"  # type: ignore[misc]

    def compose(self) -> ComposeResult:
        yield from (TopBar(self._view), self.pager, self.search, KeyBar())

    def catch_up(self) -> None:
        self.pager.catch_up()

    def applies(self, action: str) -> bool:
        if action == "find":
            return bool(self.pager.word)
        return bool(self.pager.count) or action not in ("search", "switch")

    def why_not(self, action: str) -> str:
        return "Search with / first." if self.pager.count else "The file is empty."

    def action_search(self) -> None:
        self.search.value, self.search.display = "", True
        self.set_focus(self.search)

    def end_search(self, field: Input) -> None:
        field.display = bool(field.value)
        self.pager.mark(field.value)
        self.set_focus(self.pager)
        if field.value:
            # What is wanted of a log is most often its latest mention.
            self.action_find(backward=self.pager.is_following)

    def action_find(self, backward: bool) -> None:
        async def find() -> None:
            if not await self.pager.find(backward):
                self.dashboard.tell(f"The file does not have {self.pager.word}.")

        self.compute("searching", find)

    def set_doing(self, doing: str) -> None:
        super().set_doing(doing)
        self.pager.border_subtitle = f"{doing}… esc cancels" if doing else ""

    def action_switch(self) -> None:
        self.pager.switch_form()

    def action_copy(self) -> None:
        self.dashboard.copy_path(self.pager.path)

    def action_close(self) -> None:
        self.cancel()
        if self.search.display:
            self.search.value = ""
            self.end_search(self.search)
            self.refresh_bindings()
        else:
            self.dismiss()
