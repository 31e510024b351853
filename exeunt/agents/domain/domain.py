"""The domain: a building prepared for simulation. Preparing it is slow, so runs of the same building share one.

Each storey is a surface, and so is each stair, unrolled into a straight strip as long as its slope. They lie one above
another in a single plane, too far apart to see each other, and meet only at seams: the two ends of each strip.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import LineString

from exeunt.agents.domain.floor_grid import FieldKey, FloorGrid
from exeunt.fields.escape import Field
from exeunt.fields.fast_marching import March, march
from exeunt.fields.lines import BIN_SIZE, SEAM, Records, stack_lines
from exeunt.fields.raster import Grid, check_grid_size
from exeunt.fields.sampling import distances_to_go, pack
from exeunt.floorplan.building import Building, Door, Storey
from exeunt.floorplan.floor_edge import outward_normal
from exeunt.scenario.people import STAIR_SHARES

Values = NDArray[np.float64]

_STAIR_SPEED_SHARES = {"ramp": 0.0, "stair": 1.0, "escalator": STAIR_SHARES["escalator"]}


@dataclass(frozen=True)
class Surface:
    """One storey or unrolled stair, and its place in the plane."""

    floor_grid: FloorGrid
    gates: tuple[int, ...]
    """The domain's number for each of the floor grid's gates."""
    corner: Values
    """Where the floor grid's frame starts in the plane."""

    @property
    def origin(self) -> Values:
        """The point of the surface's own coordinates that is (0, 0) of the plane, in metres."""
        return self.floor_grid.origin - self.corner


class Domain:
    """A building's surfaces in one plane, with their gates and escape fields. `cell` is the cell size in metres.

    Surfaces are numbered storeys first, then stairs. Gates are numbered exits, doors, counting lines, refuges and then
    seams. Each stair has four seam gates: its top on the storey and on the strip, and then its bottom likewise. Hazards
    are numbered on from the gates, so that one set can hold all that someone keeps away from.
    """

    def __init__(
        self, building: Building, cell: float, counting_lines: Sequence[tuple[int, Door]] = (), solver: March = march
    ) -> None:
        check_grid_size(building, cell)
        self.building, self.cell = building, cell
        storeys = list(enumerate(building.storeys))
        exits = [(number, door) for number, storey in storeys for door in storey.exits]
        doors = [(number, door) for number, storey in storeys for door in storey.doors]
        refuges = [
            (number, Door("", LineString([(x - 0.05, y), (x + 0.05, y)])))
            for number, storey in storeys
            for x, y in storey.refuges
        ]
        floors = [storey.walkable for storey in building.storeys]
        seams = []
        for stair in building.stairs:
            floors.append(shapely.box(0, 0, round(stair.length, 3), round(stair.width, 3)))
            _, _, length, width = floors[-1].bounds
            for end, x in ((stair.top, 0), (stair.bottom, length)):
                seams.append((end.storey, Door(stair.name, end.line, opens=stair.opens, closes=stair.closes)))
                seams.append((len(floors) - 1, Door(stair.name, LineString([(x, 0), (x, width)]))))
        placed = [*exits, *doors, *counting_lines, *refuges, *seams]
        self.gates = tuple(door for _, door in placed)
        self.surface_of = np.array([surface for surface, _ in placed], int)
        """The surface that each gate is on."""
        self.exits, self.doors = range(len(exits)), range(len(exits), len(exits) + len(doors))
        self.counted = range(self.doors.stop + len(counting_lines))
        """The gate numbers of the exits, doors and counting lines together."""
        self.refuges = range(self.counted.stop, self.counted.stop + len(refuges))
        self.seams = range(self.refuges.stop, len(placed))
        self.hazards = range(len(placed), len(placed) + len(building.hazards))
        self.surfaces = self._lay_out(floors, solver)
        self.origins = np.array([surface.origin for surface in self.surfaces])
        """By surface, the (x, y) to add to a point of the plane to get the surface's own coordinates."""
        lines = stack_lines([(each.floor_grid.lines, each.gates) for each in self.surfaces])
        lines.segments["is_exit"] &= lines.segments["gate"] < len(exits)
        self._seams = self._seam_table(floors)
        by_surface = np.argsort(self._seams["surface"], kind="stable")
        self.lines = lines._replace(
            seams=self._seams,
            seam_members=by_surface.astype(np.int32),
            first_seam=np.searchsorted(self._seams["surface"][by_surface], np.arange(len(floors) + 1)).astype(np.int32),
        )

    @cached_property
    def openness(self) -> NDArray[np.float32]:
        """By bin of the plane, the metres within which no wall hides anyone."""
        grids = [surface.floor_grid.openness for surface in self.surfaces]
        return np.concatenate(
            [np.pad(grid, ((0, 0), (0, self.lines.columns - grid.shape[1]))) for grid in grids]
        ).ravel()

    def shut_at(self, time: float) -> frozenset[int]:
        """Return the gates that are not open at `time` seconds."""
        return frozenset(number for number, gate in enumerate(self.gates) if not gate.is_open(time))

    def blocked_at(self, time: float) -> list[int]:
        """Return the gates that are blocked at `time` seconds: impassable, though nobody has been told."""
        return [number for number, gate in enumerate(self.gates) if gate.blocked is not None and gate.blocked <= time]

    def stair_at(self, seam: int) -> int:
        """Return the number of the stair that a seam gate belongs to."""
        return (seam - self.seams.start) // 4

    def twin(self, seam: int) -> int:
        """Return the seam gate that is the same line on the adjoining surface."""
        return self.seams.start + ((seam - self.seams.start) ^ 1)

    def far_end(self, seam: int) -> int:
        """Return the gate by which someone leaves the stair that they enter by the gate `seam`."""
        return self.seams.start + ((seam - self.seams.start) ^ 3)

    def field_key(self, surface: int, targets: Iterable[int], radius: float, shut: frozenset[int]) -> FieldKey:
        """Return the key of the field to the gates `targets` on one surface, for bodies of `radius` metres.

        `shut` holds the gates and hazards to avoid. The key uses the floor grid's own gate numbers, so that storeys
        which are alike share its field.
        """
        gates, targets = self.surfaces[surface].gates, set(targets)
        x, y = self.surfaces[surface].floor_grid.origin.tolist()
        return FieldKey(
            frozenset(own for own, gate in enumerate(gates) if gate in targets),
            radius,
            frozenset(own for own, gate in enumerate(gates) if gate in shut and gate not in self.seams),
            surface=surface,
            avoided_hazards=frozenset(
                (hazard.position[0] - x, hazard.position[1] - y, hazard.danger)
                for number, hazard in zip(self.hazards, self.building.hazards, strict=True)
                if number in shut and hazard.storey == surface
            ),
        )

    def field(self, field_key: FieldKey) -> Field:
        """Return the escape field for this key, placed in the plane. It is cached."""
        return self._in_plane(
            self.surfaces[field_key.surface].floor_grid.field(field_key._replace(surface=0)), field_key
        )

    def solve(self, field_key: FieldKey, slowness: Grid) -> Field:
        """Solve this key's field afresh, with each cell counting `slowness` times, and return it in the plane."""
        return self._in_plane(self.surfaces[field_key.surface].floor_grid.solve(field_key, slowness), field_key)

    def distances(self, field_key: FieldKey, x: Values, y: Values) -> Values:
        """Return the walking distance from each point of the plane to the key's targets, in metres, or infinity."""
        found = np.empty(len(x))
        distances_to_go(pack([self.field(field_key)], self.cell), 0, np.array(x), np.array(y), found)
        return found

    def line_of(self, gate: int) -> Values:
        """Return a gate's two ends in the plane, one (x, y) to a row."""
        return np.asarray(np.array(self.gates[gate].line.coords) - self.origins[self.surface_of[gate]])

    def points_beyond(self, gate: int, radius: float) -> Values:
        """Return points where a body of this radius has just passed a gate, as a row of x and a row of y."""
        if gate not in self.seams:
            start, end = self.line_of(gate)
            return np.asarray(np.linspace(start, end, 9)[1:-1].T)
        seam = self._seams[self.twin(gate) - self.seams.start]
        along = complex(seam["dx"], seam["dy"])
        margin = min(radius / abs(along), 0.5)
        points = complex(seam["x"], seam["y"]) + along * (np.linspace(margin, 1 - margin, 7) + 1j * radius / abs(along))
        return np.array([points.real, points.imag])

    def _in_plane(self, field: Field, field_key: FieldKey) -> Field:
        x, y = self.surfaces[field_key.surface].corner
        return field._replace(x=field.x + x, y=field.y + y)

    def _lay_out(self, floors: Sequence[shapely.Geometry], solver: March) -> list[Surface]:
        """Return a surface for each floor, stacked along the plane's y axis."""
        surfaces, floor_grids, rows = [], {}, 0
        for number, floor in enumerate(floors):
            own = np.flatnonzero(self.surface_of == number).tolist()
            kinds = [[gate for gate in own if gate in kind] for kind in (self.exits, self.seams, self.doors)]
            gates = [gate for kind in kinds for gate in kind]
            gates += [gate for gate in own if gate not in gates]
            # Without names and times, so that storeys which are alike share one floor grid.
            own_doors = enumerate(self.gates[gate] for gate in gates)
            doors = [Door(str(n), door.line, door.obstructed, one_way=door.one_way) for n, door in own_doors]
            exits, seams, inner = np.cumsum([len(kind) for kind in kinds]).tolist()
            key = (
                Storey("", floor, doors=tuple(doors[seams:inner]), exits=tuple(doors[:seams])),
                tuple(doors[inner:]),
                seams - exits,
            )
            if key not in floor_grids:
                floor_grids[key] = FloorGrid(*key, self.cell, solver)
            surfaces.append(Surface(floor_grids[key], tuple(gates), np.array([0, rows * BIN_SIZE])))
            rows += floor_grids[key].lines.rows
        return surfaces

    def _seam_table(self, floors: Sequence[shapely.Geometry]) -> Records:
        """Return a `SEAM` row for each seam gate, directed so that its floor is on the left."""
        table = np.zeros(len(self.seams), SEAM)
        for row, gate in zip(table, self.seams, strict=True):
            surface = int(self.surface_of[gate])
            start, end = self.line_of(gate)
            if outward_normal(floors[surface], self.gates[gate].line) @ ((end - start)[::-1] * [-1, 1]) > 0:
                start, end = end, start
            (row["x"], row["y"]), (row["dx"], row["dy"]) = start, end - start
            row["inverse_square"], row["gate"], row["surface"] = 1 / ((end - start) ** 2).sum(), gate, surface
            is_strip = surface >= len(self.building.storeys)
            row["stair_speed_share"] = _STAIR_SPEED_SHARES[self.building.stairs[self.stair_at(gate)].kind] * is_strip
        return table
