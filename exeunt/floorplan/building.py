"""The building as the rest of Exeunt knows it. Metres, in the drawing's own coordinates."""

from dataclasses import dataclass, field

from shapely import LineString, MultiLineString, MultiPolygon, Polygon

from exeunt.errors import Notice


@dataclass(frozen=True)
class Room:
    """A named part of the floor. Names may repeat."""

    name: str
    floor: Polygon | MultiPolygon


@dataclass(frozen=True)
class Door:
    """An opening, as the straight line from post to post. Names are unique among a building's doors and exits."""

    name: str
    line: LineString

    @property
    def width(self) -> float:
        """Clear width in metres."""
        return float(self.line.length)


@dataclass(frozen=True)
class Storey:
    """One level. Every edge of `walkable` is a wall, except where an exit lies on it."""

    name: str
    walkable: Polygon | MultiPolygon
    rooms: tuple[Room, ...] = ()
    doors: tuple[Door, ...] = ()
    exits: tuple[Door, ...] = ()
    strokes: MultiLineString = field(default_factory=MultiLineString)
    """The drawing's own lines, to show the reading against. They block nobody."""


@dataclass(frozen=True)
class Guess:
    """Something the importer decided, and why."""

    subject: str
    choice: str
    evidence: str


@dataclass(frozen=True)
class Building:
    """What was understood of a plan, what was guessed, and what is in doubt."""

    storeys: tuple[Storey, ...]
    metres_per_unit: float = 1.0
    guesses: tuple[Guess, ...] = ()
    warnings: tuple[Notice, ...] = ()
