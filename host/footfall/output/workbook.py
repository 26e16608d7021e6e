"""Tables as one Excel workbook, since Excel garbles the accents of a plain CSV file."""

import io
from collections.abc import Mapping

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell


def workbook(tables: Mapping[str, pd.DataFrame]) -> bytes:
    """A sheet for each table. Text stays text, even where it looks like a formula or a number."""
    book, packed = Workbook(write_only=True), io.BytesIO()
    for name, table in tables.items():
        sheet = book.create_sheet(name)
        sheet.append(list(table.columns))
        for row in table.astype(object).where(table.notna(), None).to_numpy().tolist():
            for i, text in enumerate(row):
                if isinstance(text, str):
                    row[i] = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("", text))
                    row[i].data_type = "s"
            sheet.append(row)
    book.save(packed)
    return packed.getvalue()
