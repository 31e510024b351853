"""Tables of a result, for spreadsheets and other tools."""

import csv
import math
import shutil
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path
from tempfile import TemporaryFile

import numpy as np

from exeunt.errors import ExeuntError
from exeunt.results.archive import NewArchive
from exeunt.results.result import AREA_SAMPLES, Result
from exeunt.results.store import create_trajectory, frame_rate, pedpy_geometry, trajectory_blocks

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def write_people(result: Result, path: Path) -> None:
    header = result.people.dtype.names or ()
    columns = {name: result.people[name].tolist() for name in header}
    for name in ("population", "status"):
        columns[name] = [word.decode() for word in columns[name]]
    columns["exit"] = [result.doors[number].name if number >= 0 else None for number in columns["exit"]]
    columns["storey"] = [result.storeys[number].name for number in columns["storey"]]
    write_csv(path, header, zip(*columns.values(), strict=True))


def write_doors(result: Result, path: Path) -> None:
    rows = [{"kind": kind, **result.use_of(door)} for door, kind in zip(result.doors, result.door_kinds(), strict=True)]
    header = ("name", "kind", "width", "people", "first", "last", "flow")
    write_csv(path, header, ([row[column] for column in header] for row in rows))


def write_storeys(result: Result, path: Path) -> None:
    rows = result.summary()["storeys"]
    write_csv(path, list(rows[0]), (row.values() for row in rows))


def write_stairs(result: Result, path: Path) -> None:
    """A row for each stair from one storey to the next."""
    figures = ("width", "people", "first", "last", "flow", "most_on", "most_queuing")
    rows = []
    for number, stair in enumerate(result.stairs):
        use, ends = (
            result.use_of_stairs([number]),
            (result.storeys[end.storey].name for end in (stair.top, stair.bottom)),
        )
        rows.append([stair.name, stair.kind, *ends, stair.length, *(use[figure] for figure in figures)])
    write_csv(path, ("name", "kind", "top", "bottom", "length", *figures), rows)


def write_areas(result: Result, path: Path) -> None:
    rows = ([name, *sample] for name, series in result.areas.items() for sample in series.samples.tolist())
    write_csv(path, ("area", *(AREA_SAMPLES.names or ())), rows)


def write_measure(result: Result, path: Path, name: str, title: str) -> None:
    table = result.measures[name].tables[title]
    write_csv(path, table.dtype.names or (), table.tolist())


def write_trajectories(result: Result, path: Path, storeys: list[int]) -> None:
    """As CSV, with those on stairs; or one storey's floor for PedPy, as its text or HDF5."""
    if path.suffix.casefold() == ".csv":
        with path.open("w", encoding="utf-8") as file:
            print("id,frame,x,y,z,storey,stair", file=file)
            for block in trajectory_blocks(result):
                rows = block[np.isin(block["storey"], storeys)][["id", "frame", "x", "y", "z", "storey", "stair"]]
                np.savetxt(file, rows, fmt="%d,%d,%.4f,%.4f,%.2f,%d,%d")
        return
    if len(storeys) > 1:
        raise ExeuntError(
            f"PedPy takes one storey at a time. Name one with --storey: {', '.join(s.name for s in result.storeys)}."
        )
    blocks = (block[(block["storey"] == storeys[0]) & (block["stair"] < 0)] for block in trajectory_blocks(result))
    if path.suffix.casefold() == ".h5":
        with NewArchive(path) as archive:
            archive.attrs["wkt_geometry"] = pedpy_geometry(result.storeys[storeys[0]])
            dataset = create_trajectory(archive, frame_rate(result))
            for block in filter(len, blocks):
                dataset.resize(len(dataset) + len(block), axis=0)
                dataset[-len(block) :] = block
                archive.check()
        return
    with path.open("w", encoding="utf-8") as file:
        print(f"# framerate: {frame_rate(result):g}\n# id frame x/m y/m z/m", file=file)
        for block in blocks:
            np.savetxt(file, block[["id", "frame", "x", "y", "z"]], fmt="%d %d %.4f %.4f %.2f")


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]], decimals: int | None = 4) -> None:
    """As UTF-8. Excel reads accents right only after a byte order mark, so a table that is not all ASCII gets one."""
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
