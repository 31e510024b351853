"""The building as the rest of Exeunt knows it. Metres, in the drawing's own coordinates."""

from dataclasses import dataclass, field
from fnmatch import fnmatchcase

import shapely
from shapely import Geometry, LineString, MultiLineString, MultiPolygon, Polygon

from exeunt.errors import Notice

_LARGEST_FURNITURE = 10.0


@dataclass(frozen=True)
class Room:
    """A named part of the floor. Names may repeat."""

    name: str
    floor: Polygon | MultiPolygon
    use: str | None = None
    """What its label suggests."""

    def matches(self, pattern: str) -> bool:
        """In any letter case, with * for any text. A name with brackets in it also matches as it stands."""
        name, pattern = self.name.casefold(), pattern.casefold()
        return name == pattern or fnmatchcase(name, pattern)


@dataclass(frozen=True)
class Door:
    """An opening, as the straight line from post to post. Names are unique among a building's doors and exits."""

    name: str
    line: LineString
    obstructed: float = 0.0
    """Metres of the line that columns or walls take up."""
    opens: float | None = None
    closes: float | None = None
    one_way: tuple[float, float] | None = None
    """The direction in which it can be passed, if only in one."""
    blocked: float | None = None
    """The time from which it cannot be passed, though nobody is told."""
    awareness: float = 2.0
    """Metres within which people find that out."""

    @property
    def width(self) -> float:
        """Clear width in metres."""
        return float(self.line.length) - self.obstructed

    def is_open(self, time: float) -> bool:
        """Open until it closes and from when it opens; with both times, the earlier says how it starts."""
        has_opened = self.opens is not None and time >= self.opens
        has_closed = self.closes is not None and time >= self.closes
        if self.opens is None:
            return not has_closed
        if self.closes is not None and self.closes < self.opens:
            return has_opened or not has_closed
        return has_opened and not has_closed


@dataclass(frozen=True)
class Stairwell:
    """What one plan shows of a stair. Its footprint is no part of that storey's floor."""

    footprint: Polygon | MultiPolygon
    path: LineString
    """The middle of the flights and landings, from the end that leads down to the one that leads up."""
    width: float
    risers: int
    down: LineString | None
    up: LineString | None
    """Each end, on the floor's edge, if it meets the floor."""


@dataclass(frozen=True)
class ExitSign:
    position: tuple[float, float]
    facing: tuple[float, float] | None = None
    """The side from which it can be read, if only one."""
    range: float = 10.0


@dataclass(frozen=True)
class Hazard:
    """Something that people fear, such as a fire. It does them no harm."""

    storey: int
    position: tuple[float, float]
    reach: float
    """Metres within which it is noticed."""
    danger: float
    """Metres within which people flee it, and which they go round."""
    start: float = 0.0
    end: float | None = None

    def is_active(self, time: float) -> bool:
        return self.start <= time and (self.end is None or time < self.end)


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
    stairwells: tuple[Stairwell, ...] = ()
    shut_gaps: tuple[LineString, ...] = ()
    """Openings in the outer wall that were not trusted as exits."""
    outline: MultiPolygon = field(default_factory=MultiPolygon)
    """All that the outer walls enclose, if a drawing shows it."""
    elevation: float = 0.0
    offset: tuple[float, float] = (0.0, 0.0)
    """What to add to its coordinates to stand it over the lowest storey."""
    refuges: tuple[tuple[float, float], ...] = ()
    signs: tuple[ExitSign, ...] = ()
    is_ground: bool = False
    """Whether its title says so."""
    may_be_upper: bool = False
    """Whether a lack of exits means that its stairs are the way out, and not that doors were missed."""


@dataclass(frozen=True)
class StairEnd:
    storey: int
    """Its number in the building."""
    line: LineString
    """On the edge of that storey's floor."""


@dataclass(frozen=True)
class Stair:
    """The walk from one storey down to another. Those that stand one over another share their name."""

    name: str
    top: StairEnd
    bottom: StairEnd
    length: float
    """Along the slope, with its landings."""
    path: LineString
    """Its middle in plan, from the top down, in the coordinates of the top's storey."""
    kind: str = "stair"
    opens: float | None = None
    closes: float | None = None

    @property
    def width(self) -> float:
        return float(self.top.line.length)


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
    stairs: tuple[Stair, ...] = ()
    hazards: tuple[Hazard, ...] = ()
    file_hashes: tuple[tuple[str, str], ...] = ()
    """The name of each file that it was read from, with the SHA-256 of the very bytes that were read."""


def storey_title(name: str) -> str:
    """A name such as "3" needs a word before it, and one such as "Ground floor" does not."""
    return name if len(name) > 4 else f"Storey {name}"


def area_with_furniture(floor: Geometry) -> float:
    """The codes count the floor under tables, which the walkable floor leaves out."""
    holes = [Polygon(ring).area for part in shapely.get_parts(floor) if part.area for ring in part.interiors]
    return float(floor.area + sum(hole for hole in holes if hole < _LARGEST_FURNITURE))
