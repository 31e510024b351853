"""What the dimension texts say of the scale."""

import re
from dataclasses import dataclass
from math import log

import numpy as np
import shapely

from exeunt.floorplan.drawing import Dimension, Drawing, stroke_segments
from exeunt.floorplan.floor_edge import lengths
from exeunt.limits import LARGEST_NUMBER

UNITS = {"mm": 0.001, "cm": 0.01, "m": 1.0, "in": 0.0254, "ft": 0.3048}
"""The usual units, in metres."""
THOUSANDS_OR_DECIMALS = re.compile(r"[1-9]\d{0,2}(,\d{3}|[.,]\d{3} ?[mc]m)")
"""A dimension of "1,200" could be either, so it is no evidence."""
FEWEST_LOOSE = 5
"""Numbers beside plain lines count as dimensions only if so many different ones agree."""


@dataclass(frozen=True)
class WrittenScale:
    """The number that most dimension texts show per drawing unit, and their unit if they name one."""

    ratio: float
    unit: str | None

    @property
    def scales(self) -> list[float]:
        """The metres per drawing unit that agree with the texts."""
        return [
            self.ratio * size
            for name, size in UNITS.items()
            if name == self.unit or (self.unit is None and self._may_be(name))
        ]

    def _may_be(self, unit: str) -> bool:
        """Plain numbers are feet or inches only if they are the drawing's own units."""
        return unit not in ("in", "ft") or is_same(self.ratio, 1)


def is_same(size: float, other: float) -> bool:
    """Return whether two positive numbers are within 2% of each other."""
    return abs(log(size / other)) < 0.02


def written_scale(drawing: Drawing) -> WrittenScale | None:
    """Return what most of the dimensions agree on, or else most of the numbers beside lines. None if they do not."""
    return _agreed(drawing.dimensions, 1) or _agreed(_exploded_dimensions(drawing), FEWEST_LOOSE)


def _agreed(dimensions: list[Dimension], fewest: int) -> WrittenScale | None:
    readings = []
    for dimension in dimensions:
        value, unit = read_length(dimension.text.strip())
        if value > 0 and dimension.length > value / LARGEST_NUMBER:
            readings.append((value / dimension.length, unit, value))
    if not readings:
        return None
    ratio, unit, _ = sorted(readings, key=lambda reading: reading[0])[len(readings) // 2]
    agreeing = [value for other, _, value in readings if is_same(ratio, other)]
    # The numbers of rooms, at the same distance from walls of one length, agree too.
    is_varied = fewest == 1 or (len(set(agreeing)) >= fewest and max(agreeing) > 1.5 * min(agreeing))
    return WrittenScale(ratio, unit) if 2 * len(agreeing) > len(readings) and is_varied else None


def _exploded_dimensions(drawing: Drawing) -> list[Dimension]:
    """Return a dimension for each number that stands at the middle of a plain line."""
    numbers = [label for label in drawing.labels if label.height > 0 and read_length(label.text)[0] > 0]
    if len(numbers) < FEWEST_LOOSE:
        return []
    segments = stroke_segments(stroke for stroke in drawing.strokes if len(stroke.points) == 2)
    sizes, middles = lengths(segments), shapely.STRtree(shapely.points(np.mean(segments, axis=1)))
    dimensions = []
    for label in numbers:
        near = middles.query(shapely.Point(label.place), "dwithin", 2.5 * label.height)
        if len(near := near[sizes[near] > 3 * label.height]):
            nearest = near[shapely.distance(middles.geometries[near], shapely.Point(label.place)).argmin()]
            dimensions.append(Dimension(float(sizes[nearest]), label.text, label.layer))
    return dimensions


def read_length(text: str) -> tuple[float, str | None]:
    """Return the number and unit in a dimension's text, or (0, None) if it is unreadable or ambiguous."""
    if imperial := re.match(r"""(\d{1,9})'[- ]*(\d{0,9})""", text):
        return 12.0 * int(imperial[1]) + int(imperial[2] or 0), "in"
    if THOUSANDS_OR_DECIMALS.fullmatch(text):
        return 0.0, None
    if metric := re.fullmatch(r"(\d+(?:[.,]\d+)?) ?(mm|cm|m)?", text):
        return float(metric[1].replace(",", ".")), metric[2]
    return 0.0, None
