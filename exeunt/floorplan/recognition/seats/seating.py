"""From a storey's rows of chairs to its seats: which way they face, and what blocks. Lengths are in metres."""

from dataclasses import replace

import numpy as np
import shapely
from shapely import Geometry

from exeunt.floorplan.building import SeatRow
from exeunt.floorplan.drawing import Points
from exeunt.floorplan.recognition.reading import StoreyReading
from exeunt.floorplan.recognition.seats.rows import FEWEST_ROWS, FEWEST_SEATS, PITCHES, ChairRow, blocks_of, chair_rows
from exeunt.floorplan.recognition.seats.symbols import chair_symbols, furniture_lines
from exeunt.floorplan.seat_rows import THINNEST_BACK, back_depth, seat_row
from exeunt.floorplan.shapes import merged

_BENT = 0.1
"""A row whose middle is this far off the line between its ends is curved."""


def find_seats(reading: StoreyReading) -> tuple[SeatRow, ...]:
    """Return a storey's rows of fixed seats. Its floor is not changed."""
    lines = furniture_lines(reading)
    symbols = chair_symbols(lines)
    if len(symbols) < FEWEST_ROWS * FEWEST_SEATS or not (rows := chair_rows(symbols)):
        return ()
    floor = merged([space.buffer(0.005) for space in reading.spaces])
    return tuple(row for block in blocks_of(rows, lines, reading.walls) for row in _seat_rows(block, floor))


def _seat_rows(block: list[ChairRow], floor: Geometry) -> list[SeatRow]:
    facing, rows = _facing(block, floor), []
    paths = np.array([row.line for row in block], object)
    for index, row in enumerate(block):
        places = row.places if _left_of(row) @ facing > 0 else row.places[::-1]
        others = np.delete(paths, index)
        gaps = shapely.distance(others, paths[index])
        pitch = float(gaps[gaps > PITCHES[0] - 0.1].min(initial=PITCHES[1]))
        ends = 1.5 * places[[0, -1]] - 0.5 * places[[1, -2]]
        line = np.concatenate([ends[:1], places[1:-1], ends[1:]])
        behind = shapely.LineString(line).offset_curve(-pitch)
        # The last row's strip would otherwise narrow the aisle behind it.
        depth = back_depth(pitch) if shapely.dwithin(others, behind, 0.25).any() else THINNEST_BACK
        seats = seat_row(places, line, pitch, depth)
        rows.append(replace(seats, floor=merged([seats.floor.intersection(floor)])))
    return rows


def _facing(block: list[ChairRow], floor: Geometry) -> Points:
    """Return roughly where people look: into the curve of the rows, or else to the side with more floor."""
    longest = max(block, key=lambda row: len(row.places))
    left, count = _left_of(longest), len(longest.places)
    bend = (longest.places[[0, -1]].mean(axis=0) - longest.places[[(count - 1) // 2, count // 2]].mean(axis=0)) @ left
    if abs(bend) > _BENT:
        return np.asarray(left * np.sign(bend))
    room = []
    for side in (left, -left):
        start = max((row.places.mean(axis=0) for row in block), key=side.dot)
        pieces = shapely.get_parts(shapely.LineString([start, start + 20 * side]).intersection(floor))
        room.append(shapely.length(pieces[shapely.dwithin(pieces, shapely.Point(start), 0.01)]).sum())
    return left if room[0] >= room[1] else -left


def _left_of(row: ChairRow) -> Points:
    chord = row.places[-1] - row.places[0]
    return np.asarray(chord[::-1] * [-1, 1] / np.hypot(*chord))
