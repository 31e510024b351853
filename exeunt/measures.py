"""What a behaviour, a model or a recorder has measured, in the one shape that results store, export and draw."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Table = NDArray[Any]
"""A NumPy array with named columns."""


@dataclass(frozen=True)
class MapSeries:
    """A quantity over one storey through time, NaN where it has none.

    The first cell's corner is at `origin`. `origin` and `cell` are in metres, and `times` in seconds.
    """

    origin: tuple[float, float]
    cell: float
    times: NDArray[np.float64]
    frames: NDArray[np.float32]
    """The values, indexed by time, row and column."""
    peak: NDArray[np.float32]
    """Each cell's highest value in the whole run, which may fall between the frames kept."""


@dataclass(frozen=True)
class Measure:
    """The single figures, tables and maps that one behaviour, model or recorder gives for a run."""

    figures: dict[str, float | None] = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=dict)
    """Tables by title. The one called "curve" has a row for each `time`, and is drawn."""
    maps: tuple[MapSeries, ...] = ()
    """A series of maps for each storey, or none at all."""
    map_label: str = ""


def table_of(**columns: ArrayLike) -> Table:
    """Return a table with these columns, which must be equally long."""
    arrays = {name: np.asarray(values) for name, values in columns.items()}
    table = np.empty(len(next(iter(arrays.values()))), [(name, values.dtype) for name, values in arrays.items()])
    for name, values in arrays.items():
        table[name] = values
    return table


def curve_of(rows: Sequence[Sequence[float]], *columns: str) -> Table:
    """Return a table of `time` and these columns, from rows that each hold a time and then a value per column."""
    return np.array(list(map(tuple, rows)), [(name, "f8") for name in ("time", *columns)])


def mean_of(values: ArrayLike) -> float | None:
    """Return the mean of the values that are not NaN, or None if there are none."""
    known = np.asarray(values, float)[~np.isnan(values)]
    return float(known.mean()) if len(known) else None


def ratio(totals: ArrayLike, counts: ArrayLike) -> NDArray[np.float64]:
    """Return `totals` over `counts`, with NaN where the count is 0."""
    return np.asarray(np.asarray(totals) / np.where(np.asarray(counts) > 0, counts, np.nan))
