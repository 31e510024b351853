"""A drawing reduced to what the importer needs, and the record of what it makes of it."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray
from shapely import Geometry

from exeunt.errors import Notice
from exeunt.floorplan.building import Guess

Points = NDArray[np.float64]

FROZEN, OFF = "frozen", "switched off"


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
    frozen_in: tuple[str, ...] = ()
    """The frozen layers on which those blocks are inserted. Each hides all of its block."""
    hidden_by: str | None = None
    """The layer that keeps CAD from showing it, unless the user has asked for that layer."""

    @property
    def length(self) -> float:
        return float(np.hypot(*np.diff(self.points, axis=0).T).sum())

    def scaled(self, scale: float) -> "Stroke":
        widths = self.pen_width * scale, self.hatch_width * scale
        return Stroke(
            self.points * scale, self.layer, self.blocks, self.dashed, *widths, self.frozen_in, self.hidden_by
        )


@dataclass(frozen=True, eq=False)
class Label:
    text: str
    place: Points
    height: float
    layer: str
    frozen_in: tuple[str, ...] = ()

    def scaled(self, scale: float) -> "Label":
        return replace(self, place=self.place * scale, height=self.height * scale)


@dataclass(frozen=True)
class Dimension:
    """A length in drawing units, and the text that the drawing shows for it."""

    length: float
    text: str
    layer: str
    frozen_in: tuple[str, ...] = ()


@dataclass
class Drawing:
    """Model space with every block expanded, in drawing units."""

    strokes: list[Stroke] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    dimensions: list[Dimension] = field(default_factory=list)
    layers: set[str] = field(default_factory=set)
    hidden_layers: dict[str, str] = field(default_factory=dict)
    """For each, `FROZEN` or `OFF`."""
    header_unit: str | None = None
    """The unit that the file claims, such as "mm". It is often wrong."""


@dataclass
class ReadingNotes:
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
