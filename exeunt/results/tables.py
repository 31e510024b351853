"""Tables of a result, for spreadsheets and other tools."""

import csv
import math
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from exeunt.results.result import AREA_SAMPLES, Result
from exeunt.results.store import frame_rate, trajectory_blocks

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_people(result: Result, path: Path) -> None:
    header = result.people.dtype.names or ()
    columns = {name: result.people[name].tolist() for name in header}
    for name in ("population", "status"):
        columns[name] = [word.decode() for word in columns[name]]
    columns["exit"] = [result.doors[number].name if number >= 0 else None for number in columns["exit"]]
    write_csv(path, header, zip(*columns.values(), strict=True))


def write_doors(result: Result, path: Path) -> None:
    kinds = {door.name: "exit" for storey in result.storeys for door in storey.exits}
    kinds |= {door.name: "door" for storey in result.storeys for door in storey.doors}
    rows = [{"kind": kinds.get(door.name, "line"), **result.use_of(door)} for door in result.doors]
    header = ("name", "kind", "width", "people", "first", "last", "flow")
    write_csv(path, header, ([row[column] for column in header] for row in rows))


def write_areas(result: Result, path: Path) -> None:
    rows = ([name, *sample] for name, series in result.areas.items() for sample in series.samples.tolist())
    write_csv(path, ("area", *(AREA_SAMPLES.names or ())), rows)


def write_trajectories(result: Result, path: Path) -> None:
    """As CSV, or for any other ending as the text that PedPy reads."""
    is_csv = path.suffix.casefold() == ".csv"
    header = "id,frame,x,y,z" if is_csv else f"# framerate: {frame_rate(result):g}\n# id frame x/m y/m z/m"
    with path.open("w", encoding="utf-8") as file:
        print(header, file=file)
        for block in trajectory_blocks(result):
            columns = np.column_stack([block["id"], block["frame"], block["x"], block["y"], np.zeros(len(block))])
            np.savetxt(file, columns, fmt=["%d", "%d", "%.4f", "%.4f", "%.2f"], delimiter="," if is_csv else " ")


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(header)
        writer.writerows([_cell(value) for value in row] for row in rows)


def _cell(value: object) -> object:
    if isinstance(value, float):
        return None if math.isnan(value) else round(value, 4)
    if isinstance(value, str) and value.startswith(_FORMULA_STARTS):
        return f"'{value}"  # so that a spreadsheet shows a name and does not run it
    return value
