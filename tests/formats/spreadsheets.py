"""Small workbooks, written as spreadsheets and their libraries write them."""

import io
import zipfile
from xml.sax.saxutils import escape

import openpyxl

_SPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "table", "text")
)
_MANIFEST = (
    '<manifest:manifest xmlns:manifest="urn:oasis:names:tc:opendocument:xmlns:manifest:1.0"/>'
)


def book_of(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append([None if value == "" else value for value in row])
    return book


def xlsx(book, *edits):
    """Each edit is a function from the XML of a sheet to the same."""
    book.save(stream := io.BytesIO())
    with zipfile.ZipFile(stream) as archive:
        members = {name: archive.read(name).decode() for name in archive.namelist()}
    for edit in edits:
        members |= {name: edit(xml) for name, xml in members.items() if "worksheets/" in name}
    return zipped(members)


def zipped(members):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return stream.getvalue()


def ods(**sheets):
    """A row or a cell that is given as XML stays as it is."""
    tables = "".join(
        f'<table:table table:name="{title}">{"".join(map(ods_row, rows))}</table:table>'
        for title, rows in sheets.items()
    )
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": _MANIFEST,
            "content.xml": f"<office:document-content {_SPACES}>{body}</office:document-content>",
        }
    )


def ods_row(row, attributes=""):
    if isinstance(row, str):
        return row
    cells = "".join(map(ods_cell, row or [""]))
    return f"<table:table-row {attributes}>{cells}</table:table-row>"


def ods_cell(value, attributes=""):
    if value == "":
        return f"<table:table-cell {attributes}/>"
    if not isinstance(value, str):
        return f'<table:table-cell office:value-type="float" office:value="{value}" {attributes}/>'
    if value.startswith("<table:"):
        return value
    text = f"<text:p>{escape(value)}</text:p>"
    return f'<table:table-cell office:value-type="string" {attributes}>{text}</table:table-cell>'
