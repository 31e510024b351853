"""The `Result` of one run: its tables, and the figures that follow from them."""

import math
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from shapely import Geometry

from exeunt.errors import Notice
from exeunt.floorplan.building import Door, Question, Stair, Storey
from exeunt.measures import Measure
from exeunt.results.caveats import EmptyFloor, question_documents

Table = NDArray[Any]

OUT, TRAPPED, REFUGE, INSIDE = "out", "trapped", "refuge", "inside"
"""The values of a person's `status`."""
INTERRUPTED = "interrupted"
"""The code of the notice that marks a result as incomplete."""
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
        ("storey", "i4"),
        ("alarm", "f8"),
        ("speed_down", "f8"),
        ("speed_up", "f8"),
    ]
)
CROSSINGS = np.dtype([("id", "i4"), ("door", "i4"), ("time", "f8"), ("side", "i1")])
STAIR_WALKS = np.dtype([("id", "i4"), ("stair", "i4"), ("up", "?"), ("start", "f8"), ("end", "f8")])
STAIR_SAMPLES = np.dtype([("time", "f8"), ("stair", "i4"), ("people", "i4"), ("queue", "i4")])
AREA_SAMPLES = np.dtype([("time", "f8"), ("people", "i4"), ("density", "f8"), ("speed", "f8")])


@dataclass(frozen=True)
class AreaSeries:
    """The head count, density in persons per m² and speed in m/s in a measuring area, twice a second."""

    area: Geometry
    samples: Table
    storey: int = 0

    def means(self, start: float = 0.0, end: float = math.inf) -> tuple[float | None, float | None]:
        """Return the mean density from `start` to `end` seconds, and the mean speed of everyone who was there.

        Each is None if there is no sample of it.
        """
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
    """The result of one evacuation, in metres and seconds. docs/reference/result-file.md describes the tables."""

    people: Table
    """A row for each person: `id`, `status`, `exit`, `exit_time` and more."""
    crossings: Table
    """A row for each person and door that they passed: `id`, `door`, `time` and `side`."""
    doors: tuple[Door, ...]
    """The exits, doors and counting lines, which `exit` and `door` in the tables number from 0."""
    storeys: tuple[Storey, ...]
    density: tuple[DensityMap, ...]
    """The mean and peak density of each storey."""
    stairs: tuple[Stair, ...]
    """The stairs, each from one storey to another. `stair` in the tables numbers them from 0."""
    stair_walks: Table
    """A row for each person and stair that they took: `id`, `stair`, `up`, `start` and `end`."""
    stair_samples: Table
    """A row for each second and stair: `time`, `stair`, the `people` on it and the `queue` for it."""
    areas: dict[str, AreaSeries]
    """The samples of each measuring area, by its name."""
    warnings: tuple[Notice, ...]
    timing: dict[str, float]
    """The seconds `simulated`, the seconds of `stepping` by the clock, and the number of `agent_steps`."""
    scenario: str
    """TOML that runs this evacuation again."""
    path: Path | None = None
    """The HDF5 file, which also holds the trajectories."""
    measures: dict[str, Measure] = field(default_factory=dict)
    """The measures of each behaviour, of the model and of `output.measures`, by name."""
    reading: str | None = None
    """The verdict on the reading: "trusted", "unsure" or "confirmed". None if the file was stored without one."""
    questions: tuple[Question, ...] = ()
    """What the reading leaves unexplained, worst first."""
    floor_left_empty: EmptyFloor | None = None
    """The `area` and `share` of the floor that has no way out and held nobody. None if the file does not say."""

    @property
    def complete(self) -> bool:
        """False if the run was interrupted, and this is only what it had found by then."""
        return all(warning.code != INTERRUPTED for warning in self.warnings)

    @property
    def evacuated(self) -> int:
        """How many people got out."""
        return self._with_status(OUT)

    @property
    def trapped(self) -> int:
        """How many had no way out, with those who wait at a refuge."""
        return self._with_status(TRAPPED) + self.at_refuge

    @property
    def at_refuge(self) -> int:
        """How many cannot use stairs, and wait at a refuge."""
        return self._with_status(REFUGE)

    @property
    def inside(self) -> int:
        """How many had a way out, but had not taken it when the run ended."""
        return self._with_status(INSIDE)

    @property
    def evacuation_time(self) -> float | None:
        """Seconds until the last person got out; None if nobody did, or someone with a way out did not."""
        is_known = self.complete and self.evacuated and not self.inside
        return float(np.nanmax(self.people["exit_time"])) if is_known else None

    def crossing_times(self, name: str) -> NDArray[np.float64]:
        """Return the sorted times, in seconds, at which people passed the door, exit or line of this name."""
        number = [door.name for door in self.doors].index(name)
        return np.sort(self.crossings["time"][self.crossings["door"] == number])

    def door_kinds(self) -> list[str]:
        """Return "exit", "door" or "line" for each of `doors`."""
        kinds = ["exit"] * sum(len(s.exits) for s in self.storeys) + ["door"] * sum(len(s.doors) for s in self.storeys)
        return kinds + ["line"] * (len(self.doors) - len(kinds))

    def summary(self) -> dict[str, Any]:
        """Return the document that `exeunt run --json` prints."""
        kinds = list(zip(self.doors, self.door_kinds(), strict=True))
        exits, lines = ([door for door, its in kinds if its == kind] for kind in ("exit", "line"))
        return {
            "complete": self.complete,
            "people": len(self.people),
            "evacuated": self.evacuated,
            "trapped": self.trapped,
            "inside": self.inside,
            "at_refuge": self.at_refuge,
            "evacuation_time": self.evacuation_time,
            "reading": self.reading,
            "questions": question_documents(self.questions),
            "floor_left_empty": self.floor_left_empty and self.floor_left_empty._asdict(),
            "exits": [self.use_of(door) for door in exits],
            "storeys": [self._storey_summary(number) for number in range(len(self.storeys))],
            "stairs": [
                {"name": name, **self.use_of_stairs([n for n, stair in enumerate(self.stairs) if stair.name == name])}
                for name in dict.fromkeys(stair.name for stair in self.stairs)
            ],
            "lines": [self.use_of(line) for line in lines],
            "areas": [
                {"name": name, **dict(zip(("density", "speed"), series.means(), strict=True))}
                for name, series in self.areas.items()
            ],
            "measures": {name: measure.figures for name, measure in self.measures.items()},
            "warnings": [asdict(warning) for warning in self.warnings],
            "timing": self.timing,
        }

    def use_of(self, door: Door) -> dict[str, Any]:
        """Return how many passed a door or exit, when the first and last did, and its flow in persons a second."""
        times = self.crossing_times(door.name)
        first, last = (float(times[0]), float(times[-1])) if len(times) else (None, None)
        use = {"people": len(times), "first": first, "last": last, "flow": steady_flow(times)}
        return {"name": door.name, "width": round(door.width, 3), **use}

    def use_of_stairs(self, numbers: list[int]) -> dict[str, Any]:
        """Return the use of the stairs with these indices, taken together.

        That is how many took them and when, the flow off the busiest in persons a second, and the most people on them
        and queuing at once.
        """
        walks = self.stair_walks[np.isin(self.stair_walks["stair"], numbers)]
        ends = walks[~np.isnan(walks["end"])]
        busiest = np.bincount(ends["stair"], minlength=1).argmax()
        samples = self.stair_samples[np.isin(self.stair_samples["stair"], numbers)].reshape(-1, len(numbers))
        return {
            "width": round(min(self.stairs[number].width for number in numbers), 3),
            "people": len(np.unique(walks["id"])),
            "first": float(walks["start"].min()) if len(walks) else None,
            "last": float(ends["end"].max()) if len(ends) else None,
            "flow": steady_flow(np.sort(ends["end"][ends["stair"] == busiest])),
            "most_on": int(samples["people"].sum(axis=1).max()),
            "most_queuing": int(samples["queue"].sum(axis=1).max()),
        }

    def leaving_times(self) -> NDArray[np.float64]:
        """Return when each person first left their starting storey, by stair or exit, in seconds; NaN if never."""
        times = self.people["exit_time"].copy()
        np.fmin.at(times, self.stair_walks["id"], self.stair_walks["start"])
        return np.asarray(times)

    def _storey_summary(self, number: int) -> dict[str, Any]:
        people = self.people["storey"] == number
        mobile = people & ~np.isin(self.people["status"], [TRAPPED.encode(), REFUGE.encode()])

        def last(times: NDArray[np.float64]) -> float | None:
            return float(times.max()) if len(times) and not np.isnan(times).any() else None

        return {
            "name": self.storeys[number].name,
            "people": int(people.sum()),
            "cleared": last(self.leaving_times()[mobile]),
            "out": last(self.people["exit_time"][mobile]),
        }

    def _with_status(self, status: str) -> int:
        return int(np.count_nonzero(self.people["status"] == status.encode()))

    def __repr__(self) -> str:
        kind = "Result" if self.complete else "Incomplete result"
        return f"<{kind}: {self.evacuated} of {len(self.people)} out, evacuation_time={self.evacuation_time}>"


def steady_window(times: NDArray[np.float64]) -> tuple[float, float]:
    """Return the 10th and the 90th percentile of these sorted times, between which flow counts as steady."""
    return float(times[int(0.1 * len(times))]), float(times[int(0.9 * len(times))])


def steady_flow(times: NDArray[np.float64]) -> float | None:
    """Return the flow, in persons a second, between the 10th and the 90th percentile of these sorted times.

    It is None for fewer than ten times, or if the two percentiles are equal.
    """
    first, last = int(0.1 * len(times)), int(0.9 * len(times))
    if len(times) < 10 or times[last] == times[first]:
        return None
    return float((last - first) / (times[last] - times[first]))
