"""A drawing reduced to what the importer needs, and the record of what it makes of it."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray
from shapely import Geometry

from exeunt.errors import Notice
from exeunt.floorplan.building import Guess

Points = NDArray[np.float64]


@dataclass(frozen=True, eq=False, slots=True)
class Stroke:
    """One run of the pen, with curves flattened."""

    points: Points
    layer: str
    blocks: tuple[str, ...] = ()
    """The blocks that it is nested in, outermost first."""
    dashed: bool = False
    pen_width: float = 0.0
    hatch_width: float = 0.0
    """For the outline of a hatch, the mean width of the hatched area."""

    @property
    def length(self) -> float:
        return float(np.hypot(*np.diff(self.points, axis=0).T).sum())

    def moved(self, points: Points, scale: float, layer: str, blocks: tuple[str, ...]) -> "Stroke":
        return Stroke(points, layer, blocks, self.dashed, self.pen_width * scale, self.hatch_width * scale)

    def scaled(self, scale: float) -> "Stroke":
        return self.moved(self.points * scale, scale, self.layer, self.blocks)


@dataclass(frozen=True, eq=False)
class Label:
    text: str
    place: Points
    height: float
    layer: str

    def scaled(self, scale: float) -> "Label":
        return replace(self, place=self.place * scale, height=self.height * scale)


@dataclass(frozen=True)
class Dimension:
    """A length in drawing units, and the text that the drawing shows for it."""

    length: float
    text: str


@dataclass
class Drawing:
    """Model space with every block expanded, in drawing units."""

    strokes: list[Stroke] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    dimensions: list[Dimension] = field(default_factory=list)
    layers: set[str] = field(default_factory=set)
    hidden_layers: set[str] = field(default_factory=set)
    header_unit: int = 0


@dataclass
class Findings:
    """The guesses and doubts that the steps of one reading collect."""

    guesses: list[Guess] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)

    def guess(self, subject: str, choice: str, evidence: str) -> None:
        self.guesses.append(Guess(subject, choice, evidence))

    def warn(self, code: str, message: str, where: Geometry | None = None) -> None:
        spot = None if where is None else where.centroid if where.area == 0 else where.representative_point()
        self.warnings.append(Notice(code, message, None if spot is None else (round(spot.x, 2), round(spot.y, 2))))


def segments_of(strokes: Iterable[Stroke]) -> Points:
    """Every straight piece of the strokes, with shape (pieces, 2 ends, 2 coordinates)."""
    runs = [stroke.points for stroke in strokes]
    if not runs:
        return np.empty((0, 2, 2))
    pieces = np.stack([np.concatenate([run[:-1] for run in runs]), np.concatenate([run[1:] for run in runs])], axis=1)
    return np.asarray(pieces[(pieces[:, 0] != pieces[:, 1]).any(axis=1)])
