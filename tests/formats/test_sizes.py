"""Small files that stand for huge problems are refused before those are built."""

import gzip

import pytest

from tests.commands import command
from tests.formats.spreadsheets import book_of, xlsx, zipped

HEAD = """GENERAL_INFORMATION {
SPECTRUM (1, %d); CO_SITE_SEPARATION 2; DEFAULT_CO_CELL_SEPARATION 3; }"""


def lines(pattern, count):
    return "".join(pattern.replace("#", str(i + 1)) + "\n" for i in range(count))


CASES = {
    "wide spectrum": {"p": HEAD % 10**7 + "CELLS {" + lines("# { S#; 1; 1; LBC #; }", 30) + "}"},
    "one site": {"p": HEAD % 99 + "CELLS {" + lines("# { S; 1; 1; }", 10_000) + "}"},
    "one mast": {
        "p/cells.csv": "cell,site\n" + lines("C#,S", 10_000),
        "p/settings.csv": "site_separation,1",
    },
    "second neighbours": {
        "p/cells.csv": "cell\nHub\n" + lines("C#", 12_000),
        "p/neighbours.csv": "from,to\n" + lines("Hub,C#", 12_000),
        "p/settings.csv": "second_neighbour_separation,1",
    },
    "domains": {
        "p/cells.csv": "cell,allowed\n" + lines("C#,#..9999999", 30),
        "p/settings.csv": "cell_separation,1",
    },
    "open domains": {
        "p/cells.csv": "cell,blocked\n" + lines("C#,#", 30),
        "p/settings.csv": "channels,1..9999999",
    },
    "nodes": {"p": "p edge 999999999 1\ne 1 2\n"},
    "demand": {"p": "p band 9 1\ne 1 2 1\n" + lines("n # 999999", 9)},
    "market": {
        "p": "%%MatrixMarket matrix coordinate integer general\n99999999 99999999 1\n1 2 1\n"
    },
    "label": {"p": "0 999999999 R > 1\n"},
}


@pytest.mark.parametrize("case", CASES)
def test_a_limit_is_named(case, write, tmp_path):
    for name, content in CASES[case].items():
        write(content, name)
    done = command(tmp_path, "describe", "p")
    assert done.status == 2 and "limit of" in done.err


@pytest.mark.parametrize("pack", [gzip.compress, lambda content: zipped({"p.csv": content})])
def test_lines_are_counted_before_a_packed_file_is_unpacked(write, tmp_path, monkeypatch, pack):
    monkeypatch.setattr("solver.model.limits.MAX_LINES", 100)
    write(pack(b"from,to,separation\n" + b"A,B,1\n" * 200))
    assert "limit of 100 lines" in command(tmp_path, "describe", "problem.csv").err


def test_a_column_at_the_far_edge_of_a_sheet_is_named(write, tmp_path):
    book = book_of(p=[["from", "to", "separation"], *[["A", "B", 1]] * 20])
    for line in range(1, 22):
        book["p"].cell(line, 16_384, "x")
    write(xlsx(book))
    assert "the cell XFD1 is far" in command(tmp_path, "describe", "problem.csv").err
