"""What a sheet shows is what is read, and what it hides is named."""

import datetime
import re
from pathlib import Path

import pytest

import solver
from solver import InputError
from solver.formats.sources.files import to_grid
from solver.formats.sources.reading import Reading
from tests.formats.spreadsheets import book_of, ods, ods_cell, ods_row, xlsx

SAMPLES = Path(__file__).parents[1] / "cli/cases/workbooks"
PAIRS = [["from", "to", "separation"], ["A", "B", 3], ["B", "C", 1]]
PLAIN = "from,to,separation\nA,B,3\nB,C,1\n"


def shown(content):
    grid = to_grid(content, "p", Reading())
    rows = "".join(",".join(cells) + "\n" for _, cells in grid.records())
    return rows, " ".join(map(str, grid.reading.warnings))


def without_places(xml):
    return re.sub(r' r="\w+"', "", xml)


def with_prefixes(xml):
    return re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x=").replace('"', "'")


@pytest.mark.parametrize(
    ("rows", "merged", "content", "said"),
    [
        ([*PAIRS, ["", "D", 2]], "A3:A4", PLAIN + "B,D,2\n", ""),
        ([*PAIRS, ["C", "D"]], "C3:C40", PLAIN + "C,D,1\n", ""),
        ([["Links"], *PAIRS], "A1:C1", "Links,,\n" + PLAIN, ""),
        ([*PAIRS, ["Total", "", 4]], "A4:B4", PLAIN + "Total,,4\n", ""),
        ([["a", "", "b"], [1, "", 2], [3, "", 4]], "A1:B1 A2:B2", "a,,b\n1,,2\n3,,4\n", ""),
        ([["a", "b"], ["", "kHz"], [1, 2]], "A1:A2", "a,b\n,kHz\n1,2\n", ""),
        ([[0, 2], [2, 0, 1], [2, 1, 0]], "B1:C1", "0,2,2\n2,0,1\n2,1,0\n", "B1:C1"),
        (
            [["cell", "Plan"], ["", "BCCH", "TCH"], ["A", 1, 2]],
            "A1:A2 B1:C1",
            ",,\ncell,BCCH,TCH\nA,1,2\n",
            "B1:C1",
        ),
    ],
)
def test_merged_cells_hold_where_they_are_more_than_layout(rows, merged, content, said):
    book = book_of(p=rows)
    for area in merged.split():
        book["p"].merge_cells(area)
    found, warnings = shown(xlsx(book))
    assert found == content and said in warnings and bool(said) == bool(warnings)


@pytest.mark.parametrize("style", [str, without_places, with_prefixes])
def test_hidden_rows_formats_and_merges_in_any_style_of_xml(style):
    book = book_of(p=[["cell", "site", "co", "old"], [7, "S", 0.125, 1], ["B", "", 0.5]])
    sheet = book["p"]
    sheet["A2"].number_format, sheet["C2"].number_format = "000", "0.0%"
    sheet.row_dimensions[3].hidden = sheet.row_dimensions[9].hidden = True
    sheet.column_dimensions.group("D", "F", hidden=True)
    sheet.merge_cells("B2:B3")
    sheet["B3"].number_format = "0%"
    content, warnings = shown(xlsx(book, style))
    assert content.startswith("cell,site,co,old\n007,S,12.5%,1\nB,S,0.5,\n")
    assert "the row 3 is hidden" in warnings and "the column D is hidden" in warnings


@pytest.mark.parametrize(
    ("format", "field"),
    [("0%", "50%"), ("[Red]0.0%;-0", "50%"), *((f, "0.5") for f in ("0_%", '0"%"', r"0\%", "0*%"))],
)
def test_only_a_true_percent_format_multiplies(format, field):
    book = book_of(p=[[0.5]])
    book["p"]["A1"].number_format = format
    assert shown(xlsx(book))[0] == field + "\n"


@pytest.mark.parametrize(
    ("cell", "said"),
    [
        ("><f>1+2</f><v/>", "formula in C2 has no stored value"),
        ('><f t="shared" si="0"/>', "formula in C2 has no stored value"),
        ("><f>1+2</f><v>0</v>", "formula in C2 was never computed"),
        (' t="e"><f>1/0</f><v>#DIV/0!</v>', "C2 holds the error #DIV/0!"),
        ("><f>1+2</f><v>3</v>", PLAIN),
        (' t="str"><f>""</f><v></v>', PLAIN.replace("3", "")),
    ],
)
def test_a_formula_needs_its_value(cell, said):
    content = xlsx(book_of(p=PAIRS), lambda xml: xml.replace(' t="n"><v>3</v>', cell))
    if said.startswith("from"):
        assert shown(content) == (said, "")
    else:
        with pytest.raises(InputError, match=f"line 2: .*{said}"):
            shown(content)


def test_a_computed_zero_is_a_value():
    book = book_of(p=PAIRS)
    book.calculation.fullCalcOnLoad = False
    content = xlsx(book, lambda xml: xml.replace("<v>3</v>", "<f>1-1</f><v>0</v>"))
    assert shown(content) == (PLAIN.replace("3", "0"), "")


@pytest.mark.parametrize(
    ("heading", "value", "format", "said"),
    [
        ("cell", datetime.date(2026, 1, 2), "d-mmm", "A2 holds a date or time, '2026-01-02'"),
        ("site", datetime.time(1, 2), "h:mm", "A2 holds a date or time"),
        ("cell", 1.1, "General", "the number 1.1 as a label"),
        ("cell", 12000, "0.00E+00", "the number 12000 as a label"),
        ("blocked", 512514, "#,##0", "the list 512,514"),
        ("cell", 12000, "General", ""),
    ],
)
def test_what_a_spreadsheet_made_of_a_label_is_named(heading, value, format, said, write):
    book = book_of(cells=[[heading, "name" if heading != "cell" else "demand"], [value, 1]])
    book["cells"]["A2"].number_format = format
    warnings = " ".join(solver.read(write(xlsx(book)), format="network").warnings)
    assert said in warnings and bool(said) == bool(warnings)


def test_a_stray_cell_in_the_farthest_corner():
    def stray(text):
        cell = f'<c r="XFD1048576" t="inlineStr"><is><t>{text}</t></is></c>'
        row = f'<row r="1048576">{cell}</row></sheetData>'
        return xlsx(book_of(p=PAIRS), lambda xml: xml.replace("</sheetData>", row))

    assert shown(stray(" ")) == (PLAIN, "")
    with pytest.raises(InputError, match="line 1048576: the cell XFD1048576 is far"):
        shown(stray("x"))


def test_a_hidden_table_of_a_network_counts(write):
    book = book_of(cells=[["cell"], ["A"], ["B"], ["C"]], pairs=PAIRS)
    book["pairs"].sheet_state = "hidden"
    problem = solver.read(write(xlsx(book)), format="network")
    assert problem.matrix().max() == 3 and "the sheet is hidden" in problem.warnings[0]


def test_open_document():
    share = '<table:table-cell office:value-type="percentage" office:value="0.125"/>'
    rows = [
        ["from", "to", "co"],
        [ods_cell("A", 'table:number-rows-spanned="2"'), "B", share],
        ods_row(["<table:covered-table-cell/>", "C", 2], 'table:visibility="filter"'),
        ods_row([""], 'table:number-rows-repeated="1048573"'),
    ]
    content, warnings = shown(ods(p=rows))
    assert content == "from,to,co\nA,B,12.5%\nA,C,2\n" and "row 3 is hidden" in warnings
    rows[1][2] = ods_cell("#N/A", 'table:formula="of:=NA()"')
    with pytest.raises(InputError, match="C2 holds the error #N/A"):
        shown(ods(p=rows))


@pytest.mark.parametrize("name", ["net.xls", "net.xlsb"])
def test_binary_workbooks_say_what_cannot_be_seen(name):
    problem = solver.read(SAMPLES / name)
    assert problem.labels == ("Quay", "Mill", "Ford") and problem.matrix().max() == 3
    assert ["cannot be seen" in warning for warning in problem.warnings] == [True]


def test_a_damaged_workbook_is_refused(write):
    cut = xlsx(book_of(p=PAIRS), lambda xml: xml[: xml.index("<v>1") + 2])
    for content in ((SAMPLES / "net.xls").read_bytes()[:600], cut):
        with pytest.raises(InputError, match="cannot be read"):
            solver.read(write(content))
