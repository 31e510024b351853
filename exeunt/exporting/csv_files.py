"""Writing a CSV file that a spreadsheet opens safely and with its accents."""

import csv
import math
import shutil
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path
from tempfile import TemporaryFile

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]], decimals: int | None = 4) -> None:
    """Write a table as UTF-8, with floats rounded to `decimals` and NaN left empty.

    Excel reads accents right only after a byte order mark, so a table that is not all ASCII gets one.
    """
    with TemporaryFile("w+", encoding="utf-8", newline="", dir=path.parent) as table:
        csv.writer(table).writerows([_cell(value, decimals) for value in row] for row in chain([header], rows))
        table.seek(0)
        encoding = "utf-8" if all(map(str.isascii, table)) else "utf-8-sig"
        table.seek(0)
        with path.open("w", encoding=encoding, newline="") as file:
            shutil.copyfileobj(table, file)


def _cell(value: object, decimals: int | None) -> object:
    if isinstance(value, float):
        return None if math.isnan(value) else value if decimals is None else round(value, decimals)
    if isinstance(value, str) and value.startswith(_FORMULA_STARTS):
        return f"'{value}"  # so that a spreadsheet shows a name and does not run it
    return value
