"""Gathering a quantity over time, as a map or for each person, in bounded memory."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from exeunt.agents.domain.domain import Domain
from exeunt.fields.lines import BIN_SIZE, Records
from exeunt.measures import MapSeries, Table, table_of

_FRAMES, _CELLS = 40, 2_000_000
"""Frames are thinned when there are more than both of these."""
_MOST_ROWS = 2_000_000


@dataclass
class PersonHistory:
    """Collects a row for each person and time. A run that is too long for all keeps every second time, and so on."""

    _parts: list[Table] = field(default_factory=list)
    _count: int = 0
    _every: int = 1

    def add(self, time: float, ids: NDArray[np.integer], **columns: NDArray[np.float64]) -> None:
        """Record a value of each column for the people `ids` at `time` seconds."""
        if self._count % self._every == 0:
            values = {name: column.astype(np.float32) for name, column in columns.items()}
            self._parts.append(table_of(time=np.full(len(ids), time, np.float32), id=ids.astype(np.int32), **values))
            if sum(map(len, self._parts)) > _MOST_ROWS:
                self._parts, self._every = self._parts[::2], 2 * self._every
        self._count += 1

    def table(self, *columns: str) -> Table:
        """Return the rows kept, with `time`, `id` and these columns."""
        return np.concatenate(
            [np.empty(0, [("time", "f4"), ("id", "i4"), *((n, "f4") for n in columns)]), *self._parts]
        )


@dataclass
class MapHistory:
    """Collects grids over the bins of a domain's plane. A long run keeps only some, and the peak of all."""

    domain: Domain
    _frames: dict[float, NDArray[np.float32]] = field(default_factory=dict)
    _peak: NDArray[np.float32] | None = None
    _count: int = 0
    _every: int = 1

    def add(self, time: float, grid: ArrayLike) -> None:
        """Record a grid of one value per bin at `time` seconds."""
        frame = np.asarray(grid, np.float32).reshape(self.domain.lines.rows, self.domain.lines.columns)
        self._peak = frame if self._peak is None else np.fmax(self._peak, frame)
        if self._count % self._every == 0:
            self._frames[time] = frame
            if len(self._frames) > max(_FRAMES, _CELLS / frame.size):
                self._frames, self._every = dict(list(self._frames.items())[::2]), 2 * self._every
        self._count += 1

    def add_means(self, time: float, bodies: Records, values: ArrayLike) -> None:
        """Record the mean of these bodies' values in each bin, or NaN where a bin is empty."""
        cells, size = self.cells_of(bodies), self.domain.lines.rows * self.domain.lines.columns
        with np.errstate(invalid="ignore"):
            self.add(time, np.bincount(cells, values, size) / np.bincount(cells, minlength=size))

    def cells_of(self, bodies: Records) -> NDArray[np.intp]:
        """Return the index of the bin that each body is in."""
        rows, columns = ((bodies[axis] / BIN_SIZE).astype(np.intp) for axis in "yx")
        return np.asarray(rows * self.domain.lines.columns + columns)

    def maps(self) -> tuple[MapSeries, ...]:
        """Return a series of maps for each storey, or none if nothing was recorded."""
        if self._peak is None:
            return ()
        maps, frames = [], np.array(list(self._frames.values()))
        for surface in self.domain.surfaces[: len(self.domain.building.storeys)]:
            row, lines = round(surface.corner[1] / BIN_SIZE), surface.floor_grid.lines
            own = ..., slice(row, row + lines.rows), slice(lines.columns)
            x, y = surface.floor_grid.origin.tolist()
            maps.append(MapSeries((x, y), BIN_SIZE, np.array(list(self._frames)), frames[own], self._peak[own]))
        return tuple(maps)
