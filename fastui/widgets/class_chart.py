"""The plot of variance against density, with a cursor that names its points."""

import math

from textual.content import Content
from textual.events import Click
from textual.message import Message
from textual.widget import Widget

from fastui.widgets.text import line, lines, shortened
from fastui.work.classes import RUNS, THIS
from solver.analysis import Landmark

MARKS = {
    THIS: ("@", "bold $text-error"),
    "hexagonal": ("h", "$text-primary"),
    "random": ("r", "$text-accent"),
    "scattered": ("s", "$text-secondary"),
    "Philadelphia": ("p", "$text-success"),
    RUNS: ("o", ""),
}


class ClassChart(Widget):
    """Drawn by character, so that a click can be traced to its point."""

    DEFAULT_CSS = """
    ClassChart {
        border: round $foreground 30%;
        border-title-color: $foreground;
        border-subtitle-color: $foreground 70%;
        height: 1fr;
        padding: 0 1;
        text-wrap: nowrap;
    }
    ClassChart:ansi { border: round ansi_default; }
    """

    class Moved(Message):
        pass

    def __init__(self, id: str) -> None:
        super().__init__(id=id)
        self.points: list[Landmark] = []
        self.cursor, self.relative = 0, False
        self.border_subtitle = ", ".join(f"{mark} {name}" for name, (mark, _) in MARKS.items())
        self._entitle()

    @property
    def chosen(self) -> Landmark | None:
        """The point under the cursor, unless that is the problem's own."""
        return self.points[self.cursor] if self.cursor else None

    def show(self, points: list[Landmark]) -> None:
        self.points = points
        self.move_to(0)

    def move_to(self, index: int) -> None:
        self.cursor = index
        self.refresh()
        self.post_message(self.Moved())

    def step(self, by: int, is_upward: bool) -> None:
        """To the next point in order of height or of density, so that each can be reached."""
        keys = [self._height(point) if is_upward else point.density for point in self.points]
        order = sorted(range(len(keys)), key=keys.__getitem__)
        self.move_to(order[min(max(order.index(self.cursor) + by, 0), len(order) - 1)])

    def rescale(self) -> None:
        self.relative = not self.relative
        self._entitle()
        self.refresh()

    def on_click(self, event: Click) -> None:
        """The nearest point; and on further clicks, the others in the same place."""
        if not self.points or (at := event.get_content_offset(self)) is None:
            return
        places = self.places()
        # A character is about twice as high as it is wide.
        nearest = min(places, key=lambda place: math.hypot(place[0] - at.x, 2 * (place[1] - at.y)))
        here = [index for index, place in enumerate(places) if place == nearest]
        following = here.index(self.cursor) + 1 if self.cursor in here else 0
        self.move_to(here[following % len(here)])

    def places(self) -> list[tuple[int, int]]:
        """The column and the row of each point."""
        powers = self._powers()
        margin = self._margin(powers)
        return [
            (self._column(point.density, margin), self._row(self._height(point), powers))
            for point in self.points
        ]

    def render(self) -> Content:
        width, height = self.size
        if not self.points or width < 30 or height < 4:
            return Content()
        powers, places = self._powers(), self.places()
        margin = self._margin(powers)
        grid = [[(" ", "")] * width for _ in range(height)]

        def write(column: int, row: int, text: str, style: str) -> None:
            grid[row][column : column + len(text)] = [(letter, style) for letter in text]

        for power in powers:
            write(0, self._row(power, powers), _label(power).rjust(margin - 1), "dim")
        for density in (0, 0.25, 0.5, 0.75, 1):
            label = f"{density:g}"
            write(self._column(density, margin) - len(label) // 2, height - 1, label, "dim")
        for point, place in reversed(list(zip(self.points, places, strict=True))):
            write(*place, *MARKS[point.family])
        write(*places[self.cursor], MARKS[self.points[self.cursor].family][0], "bold reverse")
        rows = [
            Content.assemble(*((letter, style) if style else letter for letter, style in row))
            for row in grid[1:]
        ]
        return lines(self._caption(places.count(places[self.cursor]) - 1), *rows)

    def _caption(self, hidden: int) -> Content:
        point = self.points[self.cursor]
        variance = f"{point.relative_variance:.4f}" if self.relative else f"{point.variance:,.1f}"
        figures = f"  density {point.density:.4f}, variance {variance}"
        if hidden:
            figures += f"  +{hidden} here"
        name = shortened(point.name, max(self.size.width - len(figures) - 2, 8))
        return line((MARKS[point.family][0], "current"), " ", (name, "strong"), figures)

    def _entitle(self) -> None:
        what = "Variance over squared mean" if self.relative else "Variance"
        self.border_title = f"{what} (up) against density (across)"

    def _height(self, point: Landmark) -> float:
        if self.relative:
            return math.log10(max(point.relative_variance, 1e-3))
        return math.log10(max(point.variance, 1))

    def _powers(self) -> range:
        heights = [self._height(point) for point in self.points]
        low = math.floor(min(heights))
        return range(low, max(math.ceil(max(heights)), low + 1) + 1)

    def _margin(self, powers: range) -> int:
        return max(len(_label(power)) for power in powers) + 1

    def _column(self, density: float, margin: int) -> int:
        return margin + round(min(max(density, 0), 1) * (self.size.width - margin - 1))

    def _row(self, height: float, powers: range) -> int:
        """Between the caption and the axis."""
        return 1 + round((powers[-1] - height) / (len(powers) - 1) * (self.size.height - 3))


def _label(power: int) -> str:
    return f"{10**power:,}" if 0 <= power < 9 else f"{10.0**power:g}"
