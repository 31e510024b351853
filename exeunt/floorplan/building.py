"""The building model: storeys, rooms, doors, stairs, signs and hazards.

Lengths are in metres, with the drawing's own origin and axes. Times are in seconds from the start of the run.
"""

from dataclasses import dataclass, field
from fnmatch import fnmatchcase

import shapely
from shapely import Geometry, LineString, MultiLineString, MultiPolygon, Polygon

from exeunt.errors import Notice

_LARGEST_FURNITURE = 10.0
"""A hole in the floor counts as furniture below this area, in m²."""


@dataclass(frozen=True)
class Room:
    """A named part of the floor. Names may repeat."""

    name: str
    floor: Polygon | MultiPolygon
    use: str | None = None
    """The use that its label suggests, such as "office"."""
    part_of: "Room | None" = None
    """The room that it was split from, if that room's name still stands for it."""

    def matches(self, pattern: str) -> bool:
        """Return whether its name, or that of the room that it is part of, matches a glob pattern, ignoring case.

        A name also matches itself literally, even if it contains brackets.
        """
        name, pattern = self.name.casefold(), pattern.casefold()
        return name == pattern or fnmatchcase(name, pattern) or bool(self.part_of and self.part_of.matches(pattern))


@dataclass(frozen=True)
class Door:
    """A door or exit, as the straight line from post to post. Names are unique among a building's doors and exits."""

    name: str
    line: LineString
    obstructed: float = 0.0
    """Metres of the line that columns or walls take up."""
    opens: float | None = None
    closes: float | None = None
    one_way: tuple[float, float] | None = None
    """The direction in which it can be passed, if only in one."""
    blocked: float | None = None
    """The time from which it is impassable. Unlike a closure, this is not known to occupants in advance."""
    awareness: float = 2.0
    """The distance within which occupants notice the blockage, in metres."""
    max_flow: float | None = None
    """The most persons a second that it lets through, as at a turnstile."""

    @property
    def width(self) -> float:
        """Clear width in metres."""
        return float(self.line.length) - self.obstructed

    def is_open(self, time: float) -> bool:
        """Return whether the schedule has the door open at `time`, in seconds. A blockage is not considered.

        With both `opens` and `closes`, it starts closed if `opens` is the earlier, and open otherwise.
        """
        has_opened = self.opens is not None and time >= self.opens
        has_closed = self.closes is not None and time >= self.closes
        if self.opens is None:
            return not has_closed
        if self.closes is not None and self.closes < self.opens:
            return has_opened or not has_closed
        return has_opened and not has_closed


@dataclass(frozen=True)
class Stairwell:
    """A stair as one floor plan shows it. Its footprint is excluded from that storey's floor."""

    footprint: Polygon | MultiPolygon
    path: LineString
    """The centre line of the flights and landings, from the end that leads down to the end that leads up."""
    width: float
    risers: int
    down: LineString | None
    up: LineString | None
    """`down` and `up` are the two ends, as lines on the floor's edge; None for an end that does not meet the floor."""


@dataclass(frozen=True)
class ExitSign:
    """An exit sign that can be read from up to `range` metres away."""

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
    """The distance within which occupants notice it, in metres."""
    danger: float
    """The radius of the inner zone, which occupants flee and route around, in metres."""
    start: float = 0.0
    end: float | None = None

    def is_active(self, time: float) -> bool:
        """Return whether the hazard is present at `time`, in seconds."""
        return self.start <= time and (self.end is None or time < self.end)


@dataclass(frozen=True)
class SeatRow:
    """A row of fixed seats, each for one person."""

    places: tuple[tuple[float, float], ...]
    """Where people sit, in order along the row."""
    back: Geometry
    """The strip behind them, which blocks. `assemble` cuts it out of the floor."""
    floor: Geometry
    """That strip and the passage along the row."""


@dataclass(frozen=True)
class Storey:
    """One level. Every edge of `walkable` is a wall, except where an exit lies on it."""

    name: str
    walkable: Polygon | MultiPolygon
    rooms: tuple[Room, ...] = ()
    doors: tuple[Door, ...] = ()
    exits: tuple[Door, ...] = ()
    strokes: MultiLineString = field(default_factory=MultiLineString)
    """The drawing's own lines, as a background for pictures of the reading. They block nobody."""
    stairwells: tuple[Stairwell, ...] = ()
    shut_gaps: tuple[LineString, ...] = ()
    """Openings in the outer wall that were not trusted as exits."""
    outline: MultiPolygon = field(default_factory=MultiPolygon)
    """All that the outer walls enclose, if a drawing shows it."""
    elevation: float = 0.0
    offset: tuple[float, float] = (0.0, 0.0)
    """The shift (x, y) that aligns its coordinates with those of the lowest storey, in metres."""
    refuges: tuple[tuple[float, float], ...] = ()
    signs: tuple[ExitSign, ...] = ()
    is_ground: bool = False
    """Whether the plan's title marks it as the ground floor."""
    may_be_upper: bool = False
    """Whether a lack of exits means that its stairs are the way out, and not that doors were missed."""
    labels: tuple[tuple[str, tuple[float, float]], ...] = ()
    """The drawing's texts that could name a room, each with its place, the most prominent first."""
    seats: tuple[SeatRow, ...] = ()


@dataclass(frozen=True)
class StairEnd:
    """The line at which a stair meets a storey."""

    storey: int
    """An index into `Building.storeys`."""
    line: LineString
    """On the edge of that storey's floor."""


@dataclass(frozen=True)
class Stair:
    """A stair, ramp or escalator from one storey down to another. Stairs stacked one above another share a name."""

    name: str
    top: StairEnd
    bottom: StairEnd
    length: float
    """The walking distance along the slope, including landings, in metres."""
    path: LineString
    """The centre line in plan, from the top down, in the upper storey's coordinates."""
    kind: str = "stair"
    opens: float | None = None
    closes: float | None = None

    @property
    def width(self) -> float:
        """Clear width in metres."""
        return float(self.top.line.length)


@dataclass(frozen=True)
class Guess:
    """Something the importer decided, and why."""

    subject: str
    choice: str
    evidence: str


@dataclass(frozen=True)
class Answer:
    """One likely answer to a question, and the scenario's lines that give it."""

    meaning: str
    lines: str


@dataclass(frozen=True)
class Question:
    """Something that a reading leaves unexplained, and that could change the result."""

    code: str
    message: str
    place: tuple[float, float] | None = None
    storey: str | None = None
    answers: tuple[Answer, ...] = ()
    mark: Geometry | None = None
    """What it is about, to be drawn on the picture."""
    weight: float = 0.0
    """How much of the drawing it leaves unexplained, where 1 is about the whole."""
    subject: str | None = None
    """The exit or layer that it is about, or the unit that it offers."""


@dataclass(frozen=True)
class Building:
    """The storeys (lowest first), stairs and hazards, with the importer's guesses, warnings and questions."""

    storeys: tuple[Storey, ...]
    metres_per_unit: float = 1.0
    guesses: tuple[Guess, ...] = ()
    warnings: tuple[Notice, ...] = ()
    stairs: tuple[Stair, ...] = ()
    hazards: tuple[Hazard, ...] = ()
    file_hashes: tuple[tuple[str, str], ...] = ()
    """The name of each file that it was read from, with the SHA-256 of the very bytes that were read."""
    questions: tuple[Question, ...] = ()
    """Those that are still open, worst first."""
    has_answers: bool = False
    """Whether the scenario answers any question."""
    has_firm_ids: bool = True
    """False if another version of the importer may have given ids such as D7 to other doors."""

    @property
    def reading(self) -> str:
        """The verdict: "unsure" with open questions, "confirmed" once all are answered, "trusted" if none arose."""
        return "unsure" if self.questions else "confirmed" if self.has_answers else "trusted"


def storey_title(name: str) -> str:
    """Return a storey's name for use in a message: "Storey 3" for "3", but "Ground floor" unchanged."""
    return name if len(name) > 4 else f"Storey {name}"


def area_with_furniture(floor: Geometry) -> float:
    """Return a floor's area in m², including the holes left by furniture, which building codes count."""
    holes = [Polygon(ring).area for part in shapely.get_parts(floor) if part.area for ring in part.interiors]
    return float(floor.area + sum(hole for hole in holes if hole < _LARGEST_FURNITURE))
