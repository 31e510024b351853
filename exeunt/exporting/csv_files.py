"""Writing a CSV file that a spreadsheet opens safely and with its accents."""

import csv
import math
import shutil
from collections.abc import Iterable, Sequence
from io import TextIOWrapper
from itertools import chain
from pathlib import Path
from tempfile import TemporaryFile

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]], decimals: int | None = 4) -> None:
    """Write a table as UTF-8, with floats rounded to `decimals` and NaN left empty.

    Excel reads accents right only after a byte order mark, so a table that is not all ASCII gets one. A program that
    opens it as plain UTF-8 takes the mark for part of the first column's name, so that column is repeated at the end.
    """
    is_ascii = True
    with TemporaryFile(dir=path.parent) as spare, TextIOWrapper(spare, "utf-8-sig", newline="") as marked:
        with path.open("w", encoding="utf-8", newline="") as plain:
            plain_rows, marked_rows = csv.writer(plain), csv.writer(marked)
            for row in chain([header], rows):
                cells = [_cell(value, decimals) for value in row]
                is_ascii = is_ascii and all(cell.isascii() for cell in cells if isinstance(cell, str))
                plain_rows.writerow(cells)
                marked_rows.writerow([*cells, cells[0]])
        if not is_ascii:
            marked.flush()
            spare.seek(0)
            with path.open("wb") as file:
                shutil.copyfileobj(spare, file)


def _cell(value: object, decimals: int | None) -> object:
    if isinstance(value, float):
        return None if math.isnan(value) else value if decimals is None else round(value, decimals)
    if isinstance(value, str) and value.startswith(_FORMULA_STARTS):
        return f"'{value}"  # so that a spreadsheet shows a name and does not run it
    return value
