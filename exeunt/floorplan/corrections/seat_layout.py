"""The rows that one `[[seats]]` table describes. Lengths are in metres."""

from dataclasses import replace

import numpy as np
import shapely
from shapely import Geometry

from exeunt.errors import SettingError
from exeunt.floorplan.building import SeatRow
from exeunt.floorplan.drawing import Points
from exeunt.floorplan.seat_rows import BEHIND, back_depth, seat_row
from exeunt.floorplan.seating import are_in
from exeunt.floorplan.shapes import merged
from exeunt.limits import MOST_SEATS
from exeunt.scenario.seats import SeatsTable

_ROUNDING = 1e-3


def rows_of(table: SeatsTable, floor: Geometry, where: str) -> list[SeatRow]:
    """Return a table's rows, from the front. `where` is its key, for errors."""
    facing = np.array(table.facing) / np.hypot(*np.array(table.facing))
    area = merged([shapely.from_wkt(table.area).intersection(floor)]) if table.area else None
    lines = _lines_behind(table, facing) if area is None else _lines_across(area, table.pitch, facing)
    counts = [int((np.hypot(*(end - start)) + _ROUNDING) / table.width) for start, end in lines]
    if sum(counts) > MOST_SEATS:
        raise SettingError(f"{where}: has {sum(counts):,} seats, over the limit of {MOST_SEATS:,}. Check its size.")
    rows = []
    for line, count in zip(lines, counts, strict=True):
        along = (line[1] - line[0]) / np.hypot(*(line[1] - line[0]))
        places = line.mean(axis=0) + np.outer(np.arange(count) - (count - 1) / 2, along * table.width)
        if count:
            row = seat_row(places, line, table.pitch, back_depth(table.pitch))
            rows.append(row if area is None else replace(row, floor=merged([row.floor.intersection(area)])))
    if not any(are_in(floor, np.array(row.places)).any() for row in rows):
        raise SettingError(
            f"{where}: no seat fits on the floor there. A seat needs {table.width:g} by {table.pitch:g} m, and the "
            f"floor spans {np.round(floor.bounds, 1).tolist()} m."
        )
    return rows


def _lines_behind(table: SeatsTable, facing: Points) -> list[Points]:
    """Return the front row's line and those behind it, each with its front on the left."""
    line = np.array(table.line)
    left = (line[1] - line[0])[::-1] * [-1, 1] / np.hypot(*(line[1] - line[0]))
    if left @ facing < 0:
        line, left = line[::-1], -left
    return [line - row * table.pitch * left for row in range(table.rows or 1)]


def _lines_across(area: Geometry, pitch: float, facing: Points) -> list[Points]:
    """Return the lines of the rows that fill an area from its front, each with its front on the left."""
    if area.is_empty:
        return []
    along, corners = facing[::-1] * [1, -1], shapely.get_coordinates(area)
    ahead, aside = corners @ facing, corners @ along
    lines = []
    for row in range(1, int((np.ptp(ahead) + _ROUNDING) / pitch) + 1):
        level = ahead.max() - row * pitch + back_depth(pitch) + BEHIND
        across = shapely.LineString(level * facing + np.outer([aside.min() - 1, aside.max() + 1], along))
        for piece in shapely.get_parts(across.intersection(area)):
            if piece.length:
                ends = shapely.get_coordinates(piece)[[0, -1]]
                lines.append(ends[np.argsort(ends @ along)])
    return lines
