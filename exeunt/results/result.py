"""What a run found."""

import math
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from shapely import Geometry

from exeunt.errors import Notice
from exeunt.floorplan.building import Door, Storey

Table = NDArray[Any]

OUT, TRAPPED, INSIDE = "out", "trapped", "inside"
PEOPLE = np.dtype(
    [
        ("id", "i4"),
        ("group", "i4"),
        ("population", "S24"),
        ("status", "S8"),
        ("exit", "i4"),
        ("exit_time", "f8"),
        ("entry_time", "f8"),
        ("premovement", "f8"),
        ("speed", "f8"),
        ("radius", "f8"),
        ("start_x", "f8"),
        ("start_y", "f8"),
    ]
)
CROSSINGS = np.dtype([("id", "i4"), ("door", "i4"), ("time", "f8"), ("side", "i1")])
AREA_SAMPLES = np.dtype([("time", "f8"), ("people", "i4"), ("density", "f8"), ("speed", "f8")])


@dataclass(frozen=True)
class AreaSeries:
    """What was measured in an area, twice a second."""

    area: Geometry
    samples: Table

    def means(self, start: float = 0.0, end: float = math.inf) -> tuple[float | None, float | None]:
        """The mean density over this time, and the mean speed of everyone who was there; None if there is none."""
        samples = self.samples[(start <= self.samples["time"]) & (self.samples["time"] <= end)]
        moving = samples[~np.isnan(samples["speed"])]
        return (
            float(samples["density"].mean()) if len(samples) else None,
            float(np.average(moving["speed"], weights=moving["people"])) if len(moving) else None,
        )


@dataclass(frozen=True)
class DensityMap:
    """Persons per m² by cell. Cell [row, column] starts at `origin` plus (column, row) times `cell`."""

    origin: tuple[float, float]
    cell: float
    mean: NDArray[np.float32]
    peak: NDArray[np.float32]


@dataclass(frozen=True, repr=False)
class Result:
    """One evacuation. Metres and seconds; docs/results.md describes the tables."""

    people: Table
    """A row for each person: `id`, `status`, `exit`, `exit_time` and more."""
    crossings: Table
    """A row for each person and door that they passed: `id`, `door`, `time` and `side`."""
    doors: tuple[Door, ...]
    """The exits, doors and counting lines, which `exit` and `door` in the tables number from 0."""
    storeys: tuple[Storey, ...]
    density: tuple[DensityMap, ...]
    """A map for each storey."""
    areas: dict[str, AreaSeries]
    """By the name of each measuring area."""
    warnings: tuple[Notice, ...]
    timing: dict[str, float]
    scenario: str
    """TOML that runs this evacuation again."""
    path: Path | None = None
    """The HDF5 file, which also holds the trajectories."""

    @property
    def evacuated(self) -> int:
        return self._with_status(OUT)

    @property
    def trapped(self) -> int:
        """How many had no way out."""
        return self._with_status(TRAPPED)

    @property
    def inside(self) -> int:
        """How many had a way out, but had not taken it when the run ended."""
        return self._with_status(INSIDE)

    @property
    def evacuation_time(self) -> float | None:
        """Seconds until the last person got out; None if nobody did, or someone with a way out did not."""
        return None if self.inside or not self.evacuated else float(np.nanmax(self.people["exit_time"]))

    def crossing_times(self, name: str) -> NDArray[np.float64]:
        """When each person passed the door, exit or line of this name, in order."""
        number = [door.name for door in self.doors].index(name)
        return np.sort(self.crossings["time"][self.crossings["door"] == number])

    def summary(self) -> dict[str, Any]:
        """The document that `exeunt run --json` prints."""
        exits = [door for storey in self.storeys for door in storey.exits]
        lines = self.doors[len(exits) + sum(len(storey.doors) for storey in self.storeys) :]
        return {
            "people": len(self.people),
            "evacuated": self.evacuated,
            "trapped": self.trapped,
            "inside": self.inside,
            "evacuation_time": self.evacuation_time,
            "exits": [self.use_of(door) for door in exits],
            "lines": [self.use_of(line) for line in lines],
            "areas": [
                {"name": name, **dict(zip(("density", "speed"), series.means(), strict=True))}
                for name, series in self.areas.items()
            ],
            "warnings": [asdict(warning) for warning in self.warnings],
            "timing": self.timing,
        }

    def use_of(self, door: Door) -> dict[str, Any]:
        """How many passed a door or exit, when the first and last did, and its flow in persons a second."""
        times = self.crossing_times(door.name)
        first, last = (float(times[0]), float(times[-1])) if len(times) else (None, None)
        use = {"people": len(times), "first": first, "last": last, "flow": steady_flow(times)}
        return {"name": door.name, "width": round(door.width, 3), **use}

    def _with_status(self, status: str) -> int:
        return int(np.count_nonzero(self.people["status"] == status.encode()))

    def __repr__(self) -> str:
        return f"<Result: {self.evacuated} of {len(self.people)} out, evacuation_time={self.evacuation_time}>"


def steady_window(times: NDArray[np.float64]) -> tuple[float, float]:
    """The 10th and the 90th percentile of these sorted times."""
    return float(times[int(0.1 * len(times))]), float(times[int(0.9 * len(times))])


def steady_flow(times: NDArray[np.float64]) -> float | None:
    """Persons a second between the 10th and the 90th percentile of these sorted times; None for fewer than ten."""
    first, last = int(0.1 * len(times)), int(0.9 * len(times))
    if len(times) < 10 or times[last] == times[first]:
        return None
    return float((last - first) / (times[last] - times[first]))
