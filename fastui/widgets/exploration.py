"""The three lists of the clique view."""

from fastui.widgets.rows import Column
from fastui.widgets.table import Table
from fastui.widgets.text import Toned
from fastui.words import number, some
from fastui.work.exploring import Cell, Figures, Level

BOUNDS = {"clique": "clique", "tree": "spanning tree", "path": "Hamiltonian path", "walk": "walk"}


class Levels(Table):
    def __init__(self) -> None:
        super().__init__(
            Column("level", 5, right=True),
            Column("size", 6, right=True),
            *(Column(title, 6, right=True) for title in BOUNDS),
            Column("  cells", 12, most=200),
            id="levels",
            title="The largest clique of each level, and the spans that it proves",
        )

    def show_levels(self, levels: list[Level]) -> None:
        rows: list[list[Toned]] = []
        for level in levels:
            values = [level.bounds.get(name) for name in BOUNDS.values()]
            best = max(level.bounds.values())
            size = f"{'' if level.exact else '≥'}{level.size}"
            bounds = [(number(value), "strong" if value == best else "muted") for value in values]
            rows.append([str(level.level), size, *bounds, "  " + some(level.labels, 40)])
        self.show_all(rows)


class Cells(Table):
    def __init__(self) -> None:
        super().__init__(
            Column("cell", 6, most=24, is_label=True),
            Column("in C", 9, right=True),
            Column("room", 5, right=True),
            id="cells",
            title="Cells, least room first",
        )
        self._cells: list[Cell] = []

    @property
    def cell(self) -> Cell | None:
        return None if self.index is None else self._cells[self.index]

    def show_cells(self, cells: list[Cell], keep: bool) -> None:
        """With `keep`, a cursor that the user has moved stays with its cell."""
        label = self.cell.label if self.cell and self.cursor and keep else None
        self._cells = cells
        self.show(len(cells), self._row)
        self.move_to_index(next((i for i, cell in enumerate(cells) if cell.label == label), None))

    def _row(self, index: int) -> list[Toned]:
        cell = self._cells[index]
        tone = "key" if cell.in_subgraph else ""
        share = f"{'✓ ' * (cell.in_subgraph == cell.demand)}{cell.in_subgraph}/{cell.demand}"
        room = "" if cell.reduced_domain is None else str(cell.reduced_domain)
        return [(cell.label, tone), (share, tone or "muted"), (room, "warn" * (room == "0"))]


class History(Table):
    def __init__(self) -> None:
        titles = ("size", "L(C)", "s(C)", "s(G)", "σ")
        columns = (Column(title, 3 if title == "σ" else 5, right=True) for title in titles)
        super().__init__(Column("step", 12, most=32), *columns, id="history", title="History")

    def show_steps(self, steps: list[Figures], position: int) -> None:
        rows: list[list[Toned]] = []
        for index, step in enumerate(steps[1:], 1):
            figures = (step.size, step.bound, step.subgraph_span, step.span, step.sigma)
            is_undone = index > position
            texts = ["↶ " * is_undone + step.action.replace(" the ", " "), *map(number, figures)]
            rows.append([(text, "muted" * is_undone) for text in texts])
        self.show_all(rows, "No steps yet.")
        self.move_to_index(position - 1)
