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
_HAZARD_SLOWNESS = 40.0
"""The extra metres that someone would walk to avoid one metre through the centre of a hazard."""

Zone = tuple[float, float, float]
"""A hazard's x and y in the local frame and the radius of its danger zone, in metres."""


class FieldKey(NamedTuple):
    """Everything that determines one escape field, and its key in the cache."""

    targets: frozenset[int]
    """The gates that it leads to."""
    radius: float
    """The radius of the widest body that follows it, in metres."""
    shut: frozenset[int]
    """The gates that it treats as walls."""
    window: Window | None = None
    """The rectangle that it is cropped to, if any."""
    region: Geometry | None = None
    """The area that it keeps within, if any."""
    surface: int = 0
    avoided_hazards: frozenset[Zone] = frozenset()
    """The hazard zones that it leads round."""


class FloorGrid:
    """One floor's lines, raster and cached escape fields, in its local frame.

    Its gates are numbered: the storey's exits, of which the last `seams` are seams; its doors; then `other_lines`.
    """

    def __init__(self, storey: Storey, other_lines: Sequence[Door], seams: int, cell: float, solver: March) -> None:
        self.storey, self._solver = storey, solver
        self.origin = local_origin(storey)
        self.lines = index_lines(storey, (*storey.exits, *storey.doors, *other_lines), seams)
        self.raster = rasterise(self.lines, cell)
        self._gaps: dict[float, Records] = {}
        self._fields: OrderedDict[FieldKey, Field] = OrderedDict()
        self._rooms: dict[float, nx.MultiDiGraph] = {}

    def rooms(self, radius: float) -> nx.MultiDiGraph:
        """Return the room graph for bodies of `radius` metres, with its cores in the local frame."""
        if radius not in self._rooms:
            graph = self._rooms[radius] = room_graph(self.storey, radius=radius)
            for room in range(len(graph) - 1):
                graph.nodes[room]["core"] = translate(graph.nodes[room]["core"], *-self.origin)
        return self._rooms[radius]

    def field(self, field_key: FieldKey) -> Field:
        """Return the escape field for this key, from a cache that drops the least recently used."""
        if field_key not in self._fields:
            self._fields[field_key] = self.solve(field_key)
            while len(self._fields) > 1 and sum(f.values.nbytes for f in self._fields.values()) > _MOST_CACHED_BYTES:
                self._fields.popitem(last=False)
        self._fields.move_to_end(field_key)
        return self._fields[field_key]

    def solve(self, field_key: FieldKey, slowness: Grid | None = None) -> Field:
        """Solve the escape field for this key, bypassing the field cache. Each cell counts `slowness` times."""
        segments = self.lines.segments
        is_target = np.isin(segments["gate"], list(field_key.targets))
        is_barrier = np.isin(segments["gate"], list(field_key.shut)) | (segments["on_edge"] & ~is_target)
        if field_key.radius not in self._gaps:
            self._gaps[field_key.radius] = narrow_gaps(segments, field_key.radius, self.raster.cell)
        window = field_key.window or self._window_around(segments[is_target])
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
                hazard_slowness=self._hazard_slowness(field_key.avoided_hazards) if field_key.avoided_hazards else None,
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

    def _window_around(self, targets: Records) -> Window | None:
        """Return a window round the parts of the floor that `targets` are on, or None for the whole floor.

        A part may be one block of a stand. The other parts cannot reach the targets.
        """
        parts = shapely.get_parts(translate(self.storey.walkable, *-self.origin))
        touched = parts[shapely.dwithin(parts[:, None], as_shapes(targets), FAR).any(axis=1)]
        if len(touched) in (0, len(parts)):
            return None
        x0, y0, x1, y1 = shapely.total_bounds(touched).tolist()
        return x0 - MARGIN, y0 - MARGIN, x1 + MARGIN, y1 + MARGIN

    def _hazard_slowness(self, zones: frozenset[Zone]) -> Grid:
        """Return each cell's slowness due to hazards. It falls off from each, so that routes lead away from it."""
        hazard_slowness = np.ones_like(self.raster.wall_distance)
        east, north = ((np.arange(cells) + 0.5) * self.raster.cell for cells in hazard_slowness.shape[::-1])
        for x, y, radius in zones:
            depth = radius - np.hypot(east - x, north[:, None] - y)
            rows, columns = np.nonzero(depth > 0)
            is_seen = np.ones(len(rows), bool)
            hide_behind_walls(self.lines, x, y, np.column_stack([east[columns], north[rows]]), is_seen)
            hazard_slowness[rows, columns] += is_seen * _HAZARD_SLOWNESS * np.sqrt(depth[rows, columns] / radius)
        return hazard_slowness

    def _passes_backwards(self, field: Field, segment: Records) -> bool:
        """Return whether the field leads through this one-way door in the wrong direction."""
        fields = pack([field], self.raster.cell)
        for share in np.linspace(0, 1, 11):
            x, y = segment["x"] + share * segment["dx"], segment["y"] + share * segment["dy"]
            _, east, north = sample_field(fields, 0, x, y)
            if (segment["dx"] * north - segment["dy"] * east) * segment["only_to"] < -1e-3:
                return True
        return False
