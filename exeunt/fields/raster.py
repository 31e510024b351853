"""The floor as a fine grid: which cells are on it, how far each is from a wall, and where a body fits."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import Geometry

from exeunt.compiling import kernel
from exeunt.errors import SettingError
from exeunt.fields.lines import BIN_SIZE, WALL, Lines, Records, as_shapes, leftness, offset_to, wall_table
from exeunt.floorplan.building import Building
from exeunt.limits import MOST_CELLS, MOST_CELLS_IN_ALL

Grid = NDArray[np.float32]

FAR = 1.0
"""Wall distances are cut off here, in metres."""
USUAL_CELL = 0.1
"""The default cell size, in metres."""
_CELL_BUDGET = 40_000_000
"""By default, a floor with more cells than this gets coarser ones. Fast marching over so many takes about 2.3 GB."""


@dataclass(frozen=True)
class Raster:
    """A floor as a grid of squares, `cell` metres wide.

    Cell [row, column] has its centre at (column + 0.5, row + 0.5) times `cell`, in the local frame.
    """

    cell: float
    wall_distance: Grid
    """Metres from each cell's centre to the nearest wall, up to FAR. Zero off the floor."""


def cell_for(floors: Iterable[Geometry], radius: float, asked: float | None) -> float:
    """Return the cell size in metres for bodies no smaller than `radius`: `asked`, or else one to suit the floors.

    Either is capped, as a cell must be well under the radius for a thin wall to show in the grid.
    """
    largest = max(floor.envelope.area for floor in floors)
    within_budget = math.ceil(100 * math.sqrt(largest / _CELL_BUDGET)) / 100
    return min(asked or max(USUAL_CELL, within_budget), round(radius / 1.25, 2))


def check_grid_size(building: Building, cell: float) -> None:
    """Refuse a building whose grids of `cell` metres would not fit in memory. That nearly always means a wrong unit."""
    for storey in building.storeys:
        left, bottom, right, top = storey.walkable.bounds
        if (right - left + 10) * (top - bottom + 10) > MOST_CELLS * cell**2:
            raise SettingError(
                f"the plan is {right - left:,.0f} × {top - bottom:,.0f} m, more than {MOST_CELLS:,} cells of "
                f"{cell:g} m. Check that plan.units is right and that coordinates are in metres, or raise "
                "run.cell_size."
            )
    area = sum(storey.walkable.envelope.area for storey in building.storeys)
    area += sum(stair.length * stair.width for stair in building.stairs)
    if area > MOST_CELLS_IN_ALL * cell**2:
        raise SettingError(
            f"the storeys and stairs cover {area:,.0f} m², more than {MOST_CELLS_IN_ALL:,} cells of {cell:g} m. "
            "Check their sizes and repeats, or raise run.cell_size."
        )


def rasterise(lines: Lines, cell: float) -> Raster:
    """Return the raster of the floor that these lines enclose, with cells of `cell` metres."""
    segments = lines.segments
    shape = math.ceil(lines.rows * BIN_SIZE / cell), math.ceil(lines.columns * BIN_SIZE / cell)
    edges_passed = np.zeros(shape, bool)
    _toggle_edges(
        edges_passed, segments[((segments["gate"] == WALL) & ~segments["is_stub"]) | segments["on_edge"]], cell
    )
    distance = np.logical_xor.accumulate(edges_passed, axis=1) * np.float32(FAR)
    stamp_distance(distance, segments[segments["gate"] == WALL], 0.0, 0.0, cell)
    return Raster(cell, distance)


def narrow_gaps(segments: Records, radius: float, cell: float) -> Records:
    """Return walls across the gaps that are too narrow for a body of `radius`, by too little for the grid to tell."""
    walls = as_shapes(segments[segments["gate"] == WALL])
    tree = shapely.STRtree(walls)
    one, other = tree.query(walls, "dwithin", 2 * radius - 1e-6)
    gaps = shapely.shortest_line(walls[one[one < other]], walls[other[one < other]])
    gaps = gaps[shapely.length(gaps) > max(2 * radius - 3 * cell, 1e-3)]
    _, clearance = tree.query_nearest(shapely.centroid(gaps), return_distance=True, all_matches=False)
    across_free_space = clearance > 0.45 * shapely.length(gaps)
    return wall_table(shapely.get_coordinates(gaps[across_free_space]).reshape(-1, 2, 2))


@kernel
def stamp_distance(distance: Grid, segments: Records, x0: float, y0: float, cell: float) -> None:
    """Lower each cell to its distance from these segments. The grid's corner is at (x0, y0)."""
    rows, columns = distance.shape
    for segment in segments:
        # Piece by piece, so that a long diagonal wall does not visit its whole bounding box.
        pieces = int(math.hypot(segment.dx, segment.dy) / (4 * FAR)) + 1
        half_x, half_y = abs(segment.dx) / (2 * pieces) + FAR, abs(segment.dy) / (2 * pieces) + FAR
        for piece in range(pieces):
            middle_x = segment.x + segment.dx * (piece + 0.5) / pieces - x0
            middle_y = segment.y + segment.dy * (piece + 0.5) / pieces - y0
            first_column = max(int((middle_x - half_x) / cell), 0)
            last_column = min(int((middle_x + half_x) / cell) + 1, columns)
            for row in range(max(int((middle_y - half_y) / cell), 0), min(int((middle_y + half_y) / cell) + 1, rows)):
                for column in range(first_column, last_column):
                    x, y = x0 + (column + 0.5) * cell, y0 + (row + 0.5) * cell
                    # An exit on the edge faces the floor on its left only.
                    if not (segment.on_edge and leftness(segment, x, y) < -1e-9):
                        dx, dy = offset_to(segment, x, y)
                        distance[row, column] = min(distance[row, column], math.sqrt(dx * dx + dy * dy))


@kernel
def _toggle_edges(edges_passed: NDArray[np.bool_], segments: Records, cell: float) -> None:
    """Flip the cell at which each segment crosses each row, for an even-odd fill of the floor."""
    for segment in segments:
        # Offset from the round numbers that drawings use, so that no row runs exactly through a corner.
        low = min(segment.y, segment.y + segment.dy) / cell - 0.500123
        high = max(segment.y, segment.y + segment.dy) / cell - 0.500123
        for row in range(math.ceil(low), math.ceil(high)):
            x = segment.x + segment.dx * ((row + 0.500123) * cell - segment.y) / segment.dy
            column = math.ceil(x / cell - 0.5)
            edges_passed[row, column] = not edges_passed[row, column]
