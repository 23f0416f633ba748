"""Writes the workbooks in this folder. Needs openpyxl, xlwt and odfpy."""

import datetime as dt
from pathlib import Path

import openpyxl
import xlwt
from odf import opendocument, table, text

HERE = Path(__file__).parent
ERROR = "#N/A"

Rows = list[list[object]]
# The first and last row, then the first and last column, from zero.
Merge = tuple[int, int, int, int]

SHEETS: dict[str, tuple[Rows, list[Merge]]] = {
    "Read me": ([["Made for a test"], ["Nothing to see"]], []),
    "Sales": (
        [
            ["Sales report"],
            [],
            [None, "shop", "item", "price"],
            [None, "North", "tea", 1.5],
            [None, None, "jam", 2],
            [],
            [None, "South", "tea", 1.5],
            [None, None, "jam", 2],
            [None, "Total", None, 7],
        ],
        [(0, 0, 0, 3), (3, 4, 1, 1), (6, 7, 1, 1)],
    ),
}

VALUES: Rows = [
    ["text", "number", "truth", "day", "moment", "time"],
    ["00601", 0.1, True, dt.date(2024, 2, 29), dt.datetime(2024, 1, 31, 13, 45, 1), dt.time(8, 30)],
    ["two\nlines", 123456789012345, False, dt.date(1999, 12, 31), dt.datetime(2024, 2, 1), dt.time(0, 0)],
    [" é ", -2.5e-30, ERROR, None, None, None],
]


def write_xlsx(name: str, sheets: dict[str, tuple[Rows, list[Merge]]], is_1904: bool = False) -> None:
    book = openpyxl.Workbook()
    book.remove(book.active)
    if is_1904:
        book.epoch = openpyxl.utils.datetime.MAC_EPOCH
    for title, (rows, merges) in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
        for top, bottom, left, right in merges:
            sheet.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    book.save(HERE / f"{name}.xlsx")


def write_xls(name: str, sheets: dict[str, tuple[Rows, list[Merge]]]) -> None:
    formats = {dt.date: "D-MMM-YY", dt.datetime: "M/D/YY h:mm", dt.time: "h:mm", float: "0%"}
    book = xlwt.Workbook()
    for title, (rows, merges) in sheets.items():
        sheet = book.add_sheet(title)
        for r, row in enumerate(rows):
            for c, value in enumerate(row):
                if value == ERROR:
                    sheet.row(r).set_cell_error(c, 0x2A)
                elif value is not None:
                    sheet.write(r, c, value, xlwt.easyxf(num_format_str=formats.get(type(value), "General")))
        sheet.merged_ranges.extend(merges)
    book.save(HERE / f"{name}.xls")


def ods_cell(value: object) -> table.TableCell:
    match value:
        case None:
            return table.TableCell()
        case bool():
            return table.TableCell(valuetype="boolean", booleanvalue=str(value).lower())
        case int() | float():
            return table.TableCell(valuetype="float", value=repr(value))
        case dt.date():
            return table.TableCell(valuetype="date", datevalue=value.isoformat())
        case dt.time():
            return table.TableCell(valuetype="time", timevalue=value.strftime("PT%HH%MM%SS"))
    cell = table.TableCell(valuetype="string")
    if value == ERROR:
        cell.attributes[("urn:oasis:names:tc:opendocument:xmlns:office:1.0", "value-type")] = "error"
        cell.setAttribute("stringvalue", ERROR)
    for line in str(value).split("\n"):
        cell.addElement(text.P(text=line))
    return cell


def write_ods(name: str, sheets: dict[str, tuple[Rows, list[Merge]]]) -> None:
    book = opendocument.OpenDocumentSpreadsheet()
    for title, (rows, merges) in sheets.items():
        sheet = table.Table(name=title)
        cells = [[ods_cell(value) for value in row or [None]] for row in rows]
        for top, bottom, left, right in merges:
            cells[top][left].setAttribute("numberrowsspanned", bottom - top + 1)
            cells[top][left].setAttribute("numbercolumnsspanned", right - left + 1)
        for row_cells in cells:
            row = table.TableRow()
            for cell in row_cells:
                row.addElement(cell)
            sheet.addElement(row)
        # As LibreOffice does, the rest of the sheet is one empty cell, repeated.
        rest = table.TableRow(numberrowsrepeated=1_048_576 - len(rows))
        rest.addElement(table.TableCell(numbercolumnsrepeated=16_384))
        sheet.addElement(rest)
        book.spreadsheet.addElement(sheet)
    book.save(str(HERE / f"{name}.ods"))


for write in (write_xlsx, write_xls, write_ods):
    write("report", SHEETS)
    write("values", {"Values": (VALUES, [])})
write_xlsx("values-1904", {"Values": (VALUES, [])}, is_1904=True)
write_xlsx(
    "several",
    {
        "Formulas": ([["a", "b"], [1, "=A2*2"], [2, "=A3*2"]], []),
        "Two tables": (
            [["name", "city"], ["Ann", "Rome"], ["Bob", "Oslo"], [], ["name", "trip", "cost"], ["Di", "Bern", 5]],
            [],
        ),
    },
)
