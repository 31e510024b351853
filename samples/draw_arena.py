"""Lay out the sample arena. `python -m samples.draw_arena` rewrites its scenario."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import shapely
import tomli_w
from shapely import LineString, Polygon, box

HEADING = """\
# A concert for 50,000: 10,000 on the field, and 40,000 in seats on terraces, which are taken as level.
# Each block has a stair down to the concourse, and the field has four tunnels. draw_arena.py writes this file.
"""
CORE = box(-40, -22, 40, 22)
"""Each ring of the arena lies at one distance from this."""
FIELD, VOMITORIES, OUTSIDE = 16.0, 38.0, 64.0
BLOCKS = 40
STAIR_WIDTH, STAIR_RUN, RISE, GATE_WIDTH, TUNNEL_WIDTH = 3.0, 7.0, 4.0, 6.5, 7.0
AISLE, ROW_PITCH = 1.5, 0.8


def _within(distance: float) -> Polygon:
    return CORE.buffer(distance, quad_segs=6)


def _spokes(count: int, offset: float) -> list[tuple[np.ndarray, np.ndarray]]:
    """Points evenly spaced round the ring of vomitories, each with the direction that leads outwards."""
    points = shapely.line_interpolate_point(
        _within(VOMITORIES).exterior, (np.arange(count) + offset) / count, normalized=True
    )
    ends = shapely.get_coordinates(shapely.shortest_line(CORE, points)).reshape(-1, 2, 2)
    return [(point, (point - foot) / np.linalg.norm(point - foot)) for foot, point in ends]


def _across(middle: np.ndarray, outwards: np.ndarray, width: float) -> list[list[float]]:
    half = outwards[::-1] * [-1, 1] * width / 2
    return np.round([middle - half, middle + half], 2).tolist()


def _wkt(shape: shapely.Geometry) -> str:
    return shapely.to_wkt(shapely.set_precision(shape, 0.01), rounding_precision=2)


def _seats(terraces: shapely.Geometry, point: np.ndarray, outwards: np.ndarray) -> dict:
    """A block's rows, with an aisle up the middle that parts round the stair."""

    def band(start: float, end: float, width: float) -> Polygon:
        return LineString([point + start * outwards, point + end * outwards]).buffer(width / 2, cap_style="flat")

    block = min(shapely.get_parts(terraces), key=shapely.Point(point - outwards).distance)
    front, back = FIELD + 1 - VOMITORIES, OUTSIDE - 1 - VOMITORIES
    # Whole rows, so that none is cut along its length.
    start, end = (front + ROW_PITCH * round((edge - front) / ROW_PITCH) for edge in (-2.5, STAIR_RUN + 2))
    aisles = band(front, back, AISLE).union(band(start, end, STAIR_WIDTH + 2 * AISLE))
    area = block.intersection(band(front, back, 40)).difference(aisles.buffer(0.01, join_style="mitre"))
    return {"storey": "terraces", "area": _wkt(area), "facing": np.round(-outwards, 4).tolist(), "pitch": ROW_PITCH}


def arena() -> dict:
    stairs, wells = [], []
    for number, (point, outwards) in enumerate(_spokes(BLOCKS, 0.5), 1):
        top, bottom = (_across(point + run * outwards, outwards, STAIR_WIDTH) for run in (0, STAIR_RUN))
        ends = {"top": {"storey": "terraces", "line": top}, "bottom": {"storey": "ground", "line": bottom}}
        stairs.append({"name": f"Block {number}", **ends})
        wells.append(Polygon([*top, *bottom[::-1]]))
    ring = _within(OUTSIDE).difference(_within(FIELD + 0.5)).difference(shapely.union_all(wells))
    rails = [LineString([point - 30 * outwards, point + 30 * outwards]) for point, outwards in _spokes(BLOCKS, 0)]
    terraces = ring.difference(shapely.MultiLineString(rails).buffer(0.1, cap_style="flat"))
    openings = shapely.MultiLineString([[(x, -40), (x, 40)] for x in (-25, 25)]).buffer(
        TUNNEL_WIDTH / 2, cap_style="flat"
    )
    ground = shapely.union_all([ring, _within(FIELD), openings])
    sides = shapely.get_coordinates(_within(OUTSIDE).exterior)
    gates = []
    for start, end in pairwise(sides):
        length = np.linalg.norm(end - start)
        count = max(round(length / 22), 1)
        for middle in np.linspace(start, end, 2 * count + 1)[1::2]:
            line = _across(middle, (end - start)[::-1] * [1, -1] / length, GATE_WIDTH)
            gates.append(line)
    delay = {"premovement": {"uniform": [10, 60]}}
    return {
        "storeys": [
            {"name": "ground", "elevation": 0, "walkable": _wkt(ground)},
            {"name": "terraces", "elevation": RISE, "walkable": _wkt(terraces)},
        ],
        "stairs": stairs,
        "exits": [{"name": f"Gate {n}", "storey": "ground", "line": line} for n, line in enumerate(gates[::2], 1)],
        "seats": [_seats(terraces, *spoke) for spoke in _spokes(BLOCKS, 0.5)],
        "people": [
            {"name": "field", "storey": "ground", "area": _wkt(_within(FIELD)), "count": 10_000, **delay},
            {"name": "terraces", "storey": "terraces", "seats": True, "count": 40_000, **delay},
        ],
        "output": {"fps": 1},
    }


if __name__ == "__main__":
    Path(__file__).with_name("arena.toml").write_text(HEADING + tomli_w.dumps(arena()), encoding="utf-8")
