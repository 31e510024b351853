"""Maps of how dense a crowd gets, and for how long. Density is smoothed over about a metre, never through a wall."""

from dataclasses import dataclass
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, sparse

from exeunt.agents.domain.domain import Domain, Values
from exeunt.agents.domain.floor_grid import FloorGrid
from exeunt.agents.simulation import Simulation
from exeunt.agents.state.crowd import INSIDE
from exeunt.pages.maps import FloorMap

FRUIN_WALKWAY = (0.31, 0.43, 0.72, 1.08, 2.15)
FRUIN_STAIR = (0.54, 0.72, 1.08, 1.54, 2.69)
"""Persons per m² at which the levels of service A to E end (Fruin, Pedestrian Planning and Design)."""
CONGESTED = FRUIN_WALKWAY[-1]
"""Persons per m² above which floor counts as congested: level of service F."""
WINDOW = 5
"""Density is the mean over so many seconds."""

_CELL = 0.5
_SMOOTHING_STEPS, _SHARED = 6, 0.2
"""Smoothing takes this many steps, in each of which a cell gives this share to each neighbour."""
_LEAST_PATCH = 12
"""The fewest cells in a patch of floor. A few that furniture cuts off would make one person a crush."""
_LEAST_DENSITY = 0.01
"""Persons per m² below which density counts as zero."""


class Crowding(NamedTuple):
    """One run's density figures, which can be summed over runs. Each array covers all storeys' cells in turn."""

    peak: Values
    """The highest density, in persons per m²."""
    congested: Values
    """The seconds spent above `CONGESTED`."""
    density: Values
    squares: Values
    """The sums of density and of its square, whose ratio is the density that the average person there met."""
    cleared: Values
    """The time at which the last person passed, in seconds."""
    was_used: Values


@dataclass(frozen=True)
class _Mesh:
    """One storey's cells."""

    is_open: NDArray[np.bool_]
    owner: NDArray[np.int32]
    """For each cell of the fine raster, the index of the nearest open cell of the mesh."""
    spread: sparse.csr_array
    """The matrix of one smoothing step."""
    floor: Values
    """The floor area of each open cell, in m²."""


_MESHES: WeakKeyDictionary[FloorGrid, _Mesh] = WeakKeyDictionary()


class CrowdingRecorder:
    """Records the smoothed density over every storey during one trial."""

    def __init__(self) -> None:
        self._samples = 0

    def observe(self, simulation: Simulation) -> float:
        """Count the people in each cell, and return the time of the next sample, a second later."""
        if not self._samples:
            self._prepare(simulation.domain)
        bodies = simulation.bodies
        inside = bodies["state"] == INSIDE
        surfaces, x, y = (bodies[column][inside] for column in ("surface", "x", "y"))
        for number in np.unique(surfaces[surfaces < len(self._meshes)]).tolist():
            here, owner = surfaces == number, self._meshes[number].owner
            rows = ((y[here] - self._domain.surfaces[number].corner[1]) / self._domain.cell).astype(np.intp)
            columns = (x[here] / self._domain.cell).astype(np.intp)
            cells = self._starts[number] + owner.take(np.ravel_multi_index((rows, columns), owner.shape, "clip"))
            np.add.at(self._counts, cells, 1)
            self._totals.cleared[cells] = simulation.now + 0.5
        self._samples += 1
        if self._samples % WINDOW == 0:
            self._close_window(WINDOW)
        return float(self._samples)

    def totals(self) -> Crowding:
        """Return the figures of the finished run."""
        if self._samples % WINDOW:
            self._close_window(self._samples % WINDOW)
        cleared, neighbours = self._totals.cleared, self._spread.astype(bool)
        for _ in range(2):  # Between two looks, someone walks through a few cells.
            cleared = np.maximum.reduceat(cleared[neighbours.indices], neighbours.indptr[:-1])
        return self._totals._replace(cleared=cleared, was_used=(cleared > 0).astype(float))

    def grids(self) -> list[FloorMap]:
        """Return a map for each storey that holds each cell's index in the totals, or NaN."""
        grids = []
        for mesh, start, surface in zip(self._meshes, self._starts, self._domain.surfaces, strict=False):
            numbers = np.full(mesh.is_open.shape, np.nan)
            numbers[mesh.is_open] = start + np.arange(len(mesh.floor))
            x, y = surface.floor_grid.origin.tolist()
            grids.append(FloorMap((x, y), _CELL, numbers))
        return grids

    def _prepare(self, domain: Domain) -> None:
        floor_grids = [surface.floor_grid for surface in domain.surfaces[: len(domain.building.storeys)]]
        _MESHES.update({floor_grid: _mesh_of(floor_grid) for floor_grid in set(floor_grids) - set(_MESHES)})
        self._domain, self._meshes = domain, [_MESHES[floor_grid] for floor_grid in floor_grids]
        self._starts = np.cumsum([0, *(len(mesh.floor) for mesh in self._meshes)])
        self._spread = sparse.block_diag([mesh.spread for mesh in self._meshes], "csr")
        self._floor = self._smoothed(np.concatenate([mesh.floor for mesh in self._meshes]))
        self._counts = np.zeros(len(self._floor))
        self._totals = Crowding(*np.zeros((len(Crowding._fields), len(self._floor))))

    def _smoothed(self, values: Values) -> Values:
        for _ in range(_SMOOTHING_STEPS):
            values = self._spread @ values
        return values

    def _close_window(self, seconds: int) -> None:
        density, totals = self._smoothed(self._counts) / (seconds * self._floor), self._totals
        density[density < _LEAST_DENSITY] = 0
        np.maximum(totals.peak, density, out=totals.peak)
        totals.congested[density > CONGESTED] += seconds
        totals.density[:] += seconds * density
        totals.squares[:] += seconds * density**2
        self._counts[:] = 0


@dataclass(frozen=True)
class CrowdMaps:
    """Maps of the means over all runs, one for each storey. Densities are in persons per m², times in seconds."""

    peak: list[FloorMap]
    met: list[FloorMap]
    """The density that the average person there experienced."""
    congested: list[FloorMap]
    cleared: list[FloorMap]


def crowd_maps(sums: Crowding, runs: int, grids: list[FloorMap]) -> CrowdMaps:
    """Return the mean maps from the sums over `runs` runs. `grids` come from `CrowdingRecorder.grids`."""

    def by_storey(totals: Values, counts: Values | float) -> list[FloorMap]:
        with np.errstate(invalid="ignore"):
            means = np.append(np.where(totals > 0, totals / counts, 0), np.nan)
        numbers = [np.nan_to_num(grid.values, nan=-1).astype(int) for grid in grids]
        return [FloorMap(grid.origin, grid.cell, means[own]) for grid, own in zip(grids, numbers, strict=True)]

    return CrowdMaps(
        by_storey(sums.peak, runs),
        by_storey(sums.squares, sums.density),
        by_storey(sums.congested, runs),
        by_storey(sums.cleared, sums.was_used),
    )


def _mesh_of(floor_grid: FloorGrid) -> _Mesh:
    raster = floor_grid.raster
    is_clear = raster.wall_distance > 0.55 * raster.cell
    rows, columns = (
        ((np.arange(int(size * raster.cell / _CELL)) + 0.5) * _CELL / raster.cell + 1e-6).astype(int)
        for size in is_clear.shape
    )
    numbers = np.arange(len(rows) * len(columns)).reshape(len(rows), len(columns))
    is_open = is_clear[np.ix_(rows, columns)]
    east = np.logical_and.reduceat(is_clear[rows], columns, axis=1)[:, :-1] & is_open[:, 1:]
    north = np.logical_and.reduceat(is_clear[:, columns], rows, axis=0)[:-1] & is_open[1:]
    ends = [np.append(numbers[:, :-1][east], numbers[:-1][north]), np.append(numbers[:, 1:][east], numbers[1:][north])]
    links = sparse.csr_array((np.full(len(ends[0]), _SHARED), ends), shape=(numbers.size, numbers.size))
    _, patches = sparse.csgraph.connected_components(links, directed=False)
    sizes = np.bincount(patches)[patches].reshape(is_open.shape)
    is_open = sizes >= min(_LEAST_PATCH, sizes.max())
    links = (links + links.T)[is_open.ravel()][:, is_open.ravel()]
    centres = np.full(is_clear.shape, -1, np.int32)
    centres[np.ix_(rows, columns)] = np.where(is_open, np.cumsum(is_open).reshape(is_open.shape) - 1, -1)
    owner = centres[tuple(ndimage.distance_transform_edt(centres < 0, return_distances=False, return_indices=True))]
    floor = np.bincount(owner[raster.wall_distance > 0], minlength=is_open.sum()) * raster.cell**2
    return _Mesh(is_open, owner, links + sparse.diags_array(1 - links.sum(axis=1)), np.maximum(floor, 1e-6))
