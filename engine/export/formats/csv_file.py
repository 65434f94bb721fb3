"""One table as CSV, for scripts: every column is always there, and numbers are plain."""

import csv
import io

from engine.export.tables.cells import Figure, Table
from engine.reading.values.cells import guard_formula


def csv_bytes(table: Table, label: str) -> bytes:
    """A file may travel alone, so each row says if its data is synthetic or modelled."""
    headers, mark = (["Data"], [Figure(label)]) if label and table.name != "summary" else ([], [])
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(guard_formula, [*(column.header for column in table.columns), *headers]))
    writer.writerows(map(_plain, [*row, *mark]) for row in table.figures())
    # Excel needs the byte-order mark to read accents; without any, scripts are spared it.
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig", errors="replace")


def _plain(figure: Figure) -> str:
    if isinstance(figure.value, int | float) and figure.kind != "time":
        return f"{figure.value:.6f}".rstrip("0").rstrip(".")
    return guard_formula(str(figure))
