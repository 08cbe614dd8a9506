"""Outside text on the screen: never markup, never a control code, and cut by its real width."""

from rich.cells import cell_len, set_cell_size
from textual.content import Content

from solver.words import printable

_STYLES = {
    "good": "$text-success",
    "warn": "$text-warning",
    "bad": "bold $text-error",
    "key": "bold $text-primary",
    "strong": "bold",
    "muted": "dim",
    "current": "bold reverse",
}
Toned = str | tuple[str, str]
"""Text, or text and the name of a tone."""


def parts(item: Toned) -> tuple[str, str]:
    return (printable(item), "") if isinstance(item, str) else (printable(item[0]), item[1])


def line(*items: Toned) -> Content:
    return Content.assemble(*((text, _STYLES.get(tone, "")) for text, tone in map(parts, items)))


def lines(*rows: Content) -> Content:
    return Content("\n").join(rows)


def fit(text: str, width: int, right: bool = False) -> str:
    length = cell_len(text)
    if length > width:
        return set_cell_size(text, width - 1) + "…" if width > 0 else ""
    return " " * (width - length) + text if right else text + " " * (width - length)


def shortened(label: str, width: int) -> str:
    """Cut in the middle, since the end of a label is what tells sectors apart."""
    if cell_len(label) <= width or width < 4:
        return label
    end = set_cell_size(label[::-1], width // 2).rstrip()[::-1]
    return set_cell_size(label, width - cell_len(end) - 1) + "…" + end
