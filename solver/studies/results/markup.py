"""Paragraphs and tables as Markdown, as LaTeX and for a terminal. Users' text stays text."""

import re
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence

from solver.studies.results.tables import StudyTable
from solver.words import printable

WIDTH = 80
LEAST_NAME_WIDTH = 16

PAGE_LINES = 36
"""A LaTeX table does not break across pages, so a longer one is split."""
MOST_FLOATS = 16
"""LaTeX can keep only so many tables waiting for a place."""
LINE_LETTERS = 70
"""About so many letters of a table fit across a LaTeX article, at `\\small`."""

_MARKDOWN_SPECIAL = re.compile(r"[\\`*_\[\]<>|&~$#@]|:(?=//)|(?<=www)\.")
_MARKDOWN_LIST = re.compile(r"^(\d+(?=[.)]\s)|(?=[-+]))")
_LATEX_SPECIAL = {letter: "\\" + letter for letter in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "“": "``",
    "”": "''",
    "`": r"\textasciigrave{}",
    # These would be taken as an argument of the `\\` before them, or be joined into a dash.
    "[": "{[}",
    "*": "{*}",
    "-": "-{}",
}
_PDFLATEX_KNOWS = re.compile("[ -~“”À-ÏÑ-ÖØ-Ýß-ïñ-öø-ýÿ-ăĆ-ďĒ-ėĚ-ģĹ-ľŁ-ňŌ-ťŨ-űŴ-ž]")
_LATEX_HEAD = r"""% Tables to \input or to copy. They need no package.
% A letter that pdfLaTeX lacks is printed as its code. XeLaTeX and LuaLaTeX take it from your font.
\providecommand{\studyletter}[2]{\ifdefined\Umathcode#1\else[U+#2]\fi}"""


def markdown(title: str, parts: Iterable[str | StudyTable]) -> str:
    blocks = [f"# {_markdown_text(title)}"]
    for part in parts:
        if isinstance(part, str):
            blocks.append(_markdown_paragraph(part))
            continue
        rule = ["---"] * part.text_columns + ["--:"] * (len(part.headings) - part.text_columns)
        rows = [part.headings, rule]
        for index, row in enumerate(part.rows):
            cells = [_markdown_text(cell) for cell in row]
            is_strong = index in part.strong_rows
            rows.append([f"**{cell}**" for cell in cells] if is_strong else cells)
        blocks.append(f"## {_markdown_text(part.title)}")
        blocks.append("\n".join(f"| {' | '.join(row)} |" for row in rows))
        if part.note:
            blocks.append(_markdown_paragraph(part.note))
    return "\n\n".join(blocks) + "\n"


def _markdown_text(text: str) -> str:
    return _MARKDOWN_SPECIAL.sub(r"\\\g<0>", printable(text).strip())


def _markdown_paragraph(text: str) -> str:
    return _MARKDOWN_LIST.sub(r"\1\\", _markdown_text(text))


def latex(parts: Iterable[str | StudyTable]) -> str:
    blocks, floats = [_LATEX_HEAD], 0
    for part in parts:
        if isinstance(part, str):
            blocks.append(rf"{{\sloppy {_latex_text(part)}\par}}")
            continue
        for table in _latex_tables(part):
            floats += 1
            blocks.append(table if floats % MOST_FLOATS else table + "\n\\clearpage")
    return "\n\n".join(blocks) + "\n"


def _latex_text(text: str) -> str:
    return "".join(map(_latex_letter, unicodedata.normalize("NFC", printable(text))))


def _latex_letter(letter: str) -> str:
    if _PDFLATEX_KNOWS.match(letter):
        return _LATEX_SPECIAL.get(letter, letter)
    return rf"\studyletter{{{letter}}}{{{ord(letter):04X}}}"


def _latex_tables(table: StudyTable) -> list[str]:
    widths = _widths([table.headings, *table.rows])
    texts, figures = widths[: table.text_columns], widths[table.text_columns :]
    room = max(LINE_LETTERS - sum(figures) - len(widths), LEAST_NAME_WIDTH)
    # Where the text is too wide, the widest columns are wrapped.
    widest = next(
        width for width in range(room, 0, -1) if sum(min(width, text) for text in texts) <= room
    )

    def line(cells: Sequence[str], is_strong: bool) -> tuple[str, int]:
        wrapped = [textwrap.wrap(cell, widest) or [""] for cell in cells[: len(texts)]]
        wrapped += [[cell] for cell in cells[len(texts) :]]
        fields = [_latex_cell(lines, is_strong) for lines in wrapped]
        return " & ".join(fields) + r" \\", max(map(len, wrapped))

    pages: list[list[str]] = [[]]
    used = 0
    for index, row in enumerate(table.rows):
        text, height = line(row, index in table.strong_rows)
        if used and used + height > PAGE_LINES:
            pages.append([])
            used = 0
        pages[-1].append(text)
        used += height
    return [
        "\n".join(
            [
                r"\begin{table}[htbp]\centering\small\setlength{\tabcolsep}{4pt}",
                rf"\caption{{{_latex_text(table.title)}{' (continued)' if index else ''}}}",
                rf"\begin{{tabular}}{{{'l' * len(texts)}{'r' * len(figures)}}}\hline",
                line(table.headings, False)[0] + r" \hline",
                *page,
                r"\hline\end{tabular}",
                *([rf"\par\smallskip {_latex_text(table.note)}"] if table.note else []),
                r"\end{table}",
            ]
        )
        for index, page in enumerate(pages)
    ]


def _latex_cell(lines: list[str], is_strong: bool) -> str:
    text = r" \\ ".join(map(_latex_text, lines))
    if len(lines) > 1:
        text = rf"\begin{{tabular}}[t]{{@{{}}l@{{}}}}{text}\end{{tabular}}"
    return rf"{{\bfseries {text}}}" if is_strong else text


def terminal(parts: Iterable[str | StudyTable]) -> list[str]:
    """A table has one column of text. A name that is too long for it gets lines of its own."""
    lines: list[str] = []
    for part in parts:
        if lines:
            lines.append("")
        if isinstance(part, str):
            lines += _wrapped(part)
            continue
        rows = [[printable(cell) for cell in row] for row in (part.headings, *part.rows)]
        name_width, *widths = _widths(rows)
        name_width = min(name_width, max(WIDTH - sum(widths) - 2 * len(widths), LEAST_NAME_WIDTH))
        lines += _wrapped(part.title)
        for name, *figures in rows:
            if _width(name) > name_width:
                lines += _wrapped(name)
                name = ""
            padded = name + " " * (name_width - _width(name))
            lines.append("  ".join([padded, *map(str.rjust, figures, widths)]))
        lines += _wrapped(part.note)
    return lines


def _wrapped(text: str) -> list[str]:
    return textwrap.wrap(printable(text), WIDTH, break_on_hyphens=False)


def _widths(rows: Sequence[Sequence[str]]) -> list[int]:
    return [max(map(_width, column)) for column in zip(*rows, strict=True)]


def _width(text: str) -> int:
    """In a terminal's columns."""
    if text.isascii():
        return len(text)
    letters = [letter for letter in text if not unicodedata.combining(letter)]
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in letters)
