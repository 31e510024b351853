"""What a behaviour, a model or a recorder has measured, in the one shape that results store, export and draw."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Table = NDArray[Any]


@dataclass(frozen=True)
class MapSeries:
    """A quantity over one storey, NaN where it has none. The first cell's corner is at `origin`."""

    origin: tuple[float, float]
    cell: float
    times: NDArray[np.float64]
    frames: NDArray[np.float32]
    """By time, row and column."""
    peak: NDArray[np.float32]
    """The highest of the whole run, which may fall between the frames kept."""


@dataclass(frozen=True)
class Measure:
    figures: dict[str, float | None] = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=dict)
    """The one called "curve" has a row for each `time`, and is drawn."""
    maps: tuple[MapSeries, ...] = ()
    """One for each storey, or none."""
    map_label: str = ""


def table_of(**columns: ArrayLike) -> Table:
    arrays = {name: np.asarray(values) for name, values in columns.items()}
    table = np.empty(len(next(iter(arrays.values()))), [(name, values.dtype) for name, values in arrays.items()])
    for name, values in arrays.items():
        table[name] = values
    return table


def curve_of(rows: Sequence[Sequence[float]], *columns: str) -> Table:
    """Each row is a time, and then a value for each column."""
    return np.array(list(map(tuple, rows)), [(name, "f8") for name in ("time", *columns)])


def mean_of(values: ArrayLike) -> float | None:
    """Of those that are not NaN; None if there are none."""
    known = np.asarray(values, float)[~np.isnan(values)]
    return float(known.mean()) if len(known) else None


def ratio(totals: ArrayLike, counts: ArrayLike) -> NDArray[np.float64]:
    """NaN where the count is 0."""
    return np.asarray(np.asarray(totals) / np.where(np.asarray(counts) > 0, counts, np.nan))
