"""The lines, raster and escape fields of one floor. Storeys that are alike share them, and so do stairs."""

from collections import OrderedDict
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import networkx as nx
import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.ndimage import distance_transform_edt
from shapely import Geometry
from shapely.affinity import translate

from exeunt.fields.escape import Field, Window, escape_field
from exeunt.fields.fast_marching import March, march
from exeunt.fields.lines import (
    BIN_RADIUS,
    BIN_SIZE,
    MARGIN,
    SEGMENT,
    WALL,
    Records,
    as_shapes,
    index_lines,
    local_origin,
)
from exeunt.fields.raster import FAR, Grid, narrow_gaps, rasterise
from exeunt.fields.sampling import pack, sample_field
from exeunt.fields.sight import hide_behind_walls
from exeunt.floorplan.building import Door, Storey
from exeunt.floorplan.room_graph import room_graph

_MOST_CACHED_BYTES = 500_000_000
_DREAD = 40.0
"""Someone walks this many metres further to spare themselves one through the heart of a hazard."""

Zone = tuple[float, float, float]
"""The place of a hazard in the local frame, and the radius of its danger."""


class FieldKey(NamedTuple):
    """What an escape field is for."""

    targets: frozenset[int]
    """The gates that it leads to."""
    radius: float
    """Of the widest body that follows it."""
    shut: frozenset[int]
    window: Window | None = None
    region: Geometry | None = None
    surface: int = 0
    shunned: frozenset[Zone] = frozenset()


class FloorGrid:
    """In its local frame. Its gates are the storey's exits, the last `seams` of them stairs; doors; and other lines."""

    def __init__(self, storey: Storey, other_lines: Sequence[Door], seams: int, cell: float, solver: March) -> None:
        self.storey, self._solver = storey, solver
        self.origin = local_origin(storey)
        self.lines = index_lines(storey, (*storey.exits, *storey.doors, *other_lines), seams)
        self.raster = rasterise(self.lines, cell)
        self._gaps: dict[float, Records] = {}
        self._fields: OrderedDict[FieldKey, Field] = OrderedDict()
        self._rooms: dict[float, nx.MultiDiGraph] = {}

    def rooms(self, radius: float) -> nx.MultiDiGraph:
        """The room graph, with its cores in the local frame."""
        if radius not in self._rooms:
            graph = self._rooms[radius] = room_graph(self.storey, radius=radius)
            for room in range(len(graph) - 1):
                graph.nodes[room]["core"] = translate(graph.nodes[room]["core"], *-self.origin)
        return self._rooms[radius]

    def field(self, field_key: FieldKey) -> Field:
        if field_key not in self._fields:
            self._fields[field_key] = self.solve(field_key)
            while len(self._fields) > 1 and sum(f.values.nbytes for f in self._fields.values()) > _MOST_CACHED_BYTES:
                self._fields.popitem(last=False)
        self._fields.move_to_end(field_key)
        return self._fields[field_key]

    def solve(self, field_key: FieldKey, slowness: Grid | None = None) -> Field:
        segments = self.lines.segments
        is_target = np.isin(segments["gate"], list(field_key.targets))
        is_barrier = np.isin(segments["gate"], list(field_key.shut)) | (segments["on_edge"] & ~is_target)
        if field_key.radius not in self._gaps:
            self._gaps[field_key.radius] = narrow_gaps(segments, field_key.radius, self.raster.cell)
        window = field_key.window or self._window_round(segments[is_target])
        # Fast marching knows no one-way doors, so shut those that it passes backwards until none is.
        while True:
            barriers = np.concatenate([segments[is_barrier], self._gaps[field_key.radius]], dtype=SEGMENT)
            targets = segments[is_target & ~is_barrier]
            field = escape_field(
                self.raster,
                targets,
                barriers,
                self._solver if slowness is None else march,  # A crowd never stands the same way twice.
                radius=field_key.radius,
                window=window,
                region=field_key.region,
                slowness=slowness,
                dread=self._dread(field_key.shunned) if field_key.shunned else None,
            )
            one_way = np.flatnonzero((segments["only_to"] != 0) & (segments["gate"] != WALL) & ~is_barrier & ~is_target)
            backwards = [index for index in one_way if self._passes_backwards(field, segments[index])]
            if not backwards:
                return field
            is_barrier[backwards] = True

    @cached_property
    def openness(self) -> NDArray[np.float32]:
        """By bin, metres within which nothing can hide anyone. The walls on the floor's convex hull never do."""
        lines, hull = self.lines, translate(self.storey.walkable.convex_hull.exterior, *-self.origin)
        hides = (shapely.distance(shapely.centroid(as_shapes(lines.segments)), hull) > 1e-6) & ~lines.segments[
            "is_stub"
        ]
        is_open = np.ones(lines.rows * lines.columns, bool)
        is_open[
            np.repeat(np.arange(len(is_open)), np.diff(lines.first))[hides[lines.members] & (lines.nearest <= 0)]
        ] = False
        if is_open.all():
            return np.full((lines.rows, lines.columns), np.inf, np.float32)
        apart = distance_transform_edt(is_open.reshape(lines.rows, lines.columns)) * BIN_SIZE
        return np.asarray(np.maximum(apart - 2 * BIN_RADIUS, 0), np.float32)

    def _window_round(self, targets: Records) -> Window | None:
        """Round the parts of the floor that these lines are on, such as one block of a stand. The rest has no way."""
        parts = shapely.get_parts(translate(self.storey.walkable, *-self.origin))
        touched = parts[shapely.dwithin(parts[:, None], as_shapes(targets), FAR).any(axis=1)]
        if len(touched) in (0, len(parts)):
            return None
        x0, y0, x1, y1 = shapely.total_bounds(touched).tolist()
        return x0 - MARGIN, y0 - MARGIN, x1 + MARGIN, y1 + MARGIN

    def _dread(self, zones: frozenset[Zone]) -> Grid:
        """It falls off from each hazard, so that the way out of its zone leads away from it."""
        dread = np.ones_like(self.raster.wall_distance)
        east, north = ((np.arange(cells) + 0.5) * self.raster.cell for cells in dread.shape[::-1])
        for x, y, radius in zones:
            depth = radius - np.hypot(east - x, north[:, None] - y)
            rows, columns = np.nonzero(depth > 0)
            is_seen = np.ones(len(rows), bool)
            hide_behind_walls(self.lines, x, y, np.column_stack([east[columns], north[rows]]), is_seen)
            dread[rows, columns] += is_seen * _DREAD * np.sqrt(depth[rows, columns] / radius)
        return dread

    def _passes_backwards(self, field: Field, segment: Records) -> bool:
        fields = pack([field], self.raster.cell)
        for share in np.linspace(0, 1, 11):
            x, y = segment["x"] + share * segment["dx"], segment["y"] + share * segment["dy"]
            _, east, north = sample_field(fields, 0, x, y)
            if (segment["dx"] * north - segment["dy"] * east) * segment["only_to"] < -1e-3:
                return True
        return False
