"""Ways to make tables and to answer the reader's questions."""

import io

import openpyxl


def workbook(*sheets, merge="", on_sheet=-1, hidden=()):
    """The bytes of a workbook. `merge` is ranges separated by spaces, and `hidden` is row numbers."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, rows in enumerate(sheets, start=1):
        sheet = book.create_sheet(f"Sheet {number}")
        for row in rows:
            sheet.append(row)
    for cells in merge.split():
        book.worksheets[on_sheet].merge_cells(cells)
    for number in hidden:
        book.worksheets[on_sheet].row_dimensions[number].hidden = True
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()
