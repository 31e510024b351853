"""The importer's input (`Drawing`, of strokes, labels and dimensions) and its guesses and warnings (`ReadingNotes`).

Lengths are in drawing units until `scaled` converts them to metres.
"""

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
    """One continuous line of the drawing, as a polyline with its curves flattened."""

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
    """The layer that hides it in CAD. None if it is visible, or the user asked for that layer."""

    @property
    def length(self) -> float:
        """The length along the stroke, in the unit of its points."""
        return float(np.hypot(*np.diff(self.points, axis=0).T).sum())

    def scaled(self, scale: float) -> "Stroke":
        """Return a copy with its coordinates and widths multiplied by `scale`."""
        widths = self.pen_width * scale, self.hatch_width * scale
        return Stroke(
            self.points * scale, self.layer, self.blocks, self.dashed, *widths, self.frozen_in, self.hidden_by
        )


@dataclass(frozen=True, eq=False)
class Label:
    """A text on the drawing, with its position and letter height."""

    text: str
    place: Points
    height: float
    layer: str
    frozen_in: tuple[str, ...] = ()

    def scaled(self, scale: float) -> "Label":
        """Return a copy with its position and height multiplied by `scale`."""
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
    """Maps each hidden layer's name to `FROZEN` or `OFF`."""
    header_unit: str | None = None
    """The unit that the file claims, such as "mm". It is often wrong."""


@dataclass
class ReadingNotes:
    """The guesses and warnings collected during one reading."""

    guesses: list[Guess] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)

    def guess(self, subject: str, choice: str, evidence: str) -> None:
        """Record what was decided about `subject`, and on what evidence."""
        self.guesses.append(Guess(subject, choice, evidence))

    def warn(self, code: str, message: str, where: Geometry | None = None) -> None:
        """Record a warning, located at a point of the shape `where` (in metres) if one is given."""
        spot = None if where is None else where.centroid if where.area == 0 else where.representative_point()
        self.warnings.append(Notice(code, message, None if spot is None else (round(spot.x, 2), round(spot.y, 2))))


def stroke_segments(strokes: Iterable[Stroke]) -> Points:
    """Return the strokes' straight segments, with shape (segments, 2 ends, 2 coordinates)."""
    runs = [stroke.points for stroke in strokes]
    if not runs:
        return np.empty((0, 2, 2))
    pieces = np.stack([np.concatenate([run[:-1] for run in runs]), np.concatenate([run[1:] for run in runs])], axis=1)
    return np.asarray(pieces[(pieces[:, 0] != pieces[:, 1]).any(axis=1)])


def without_segments(strokes: list[Stroke], unwanted: Points) -> list[Stroke]:
    """Return the strokes without these segments. A stroke that loses one falls apart into the others."""
    keys = {segment.tobytes() for segment in unwanted}
    if not keys:
        return strokes
    kept = []
    for stroke in strokes:
        pieces = [stroke.points[start : start + 2] for start in range(len(stroke.points) - 1)]
        rest = [piece for piece in pieces if piece.tobytes() not in keys]
        kept += [stroke] if len(rest) == len(pieces) else [replace(stroke, points=piece) for piece in rest]
    return kept
