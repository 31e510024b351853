"""The likely answers to each kind of question, as lines of a scenario."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import shapely
import tomli_w
from shapely import Geometry, LineString

from exeunt.floorplan.building import Answer, Building, Question, Stair, Storey
from exeunt.floorplan.corrections.floor_editing import resized
from exeunt.floorplan.questions.offered_lines import door_of, exit_at, outer_door, stair_between
from exeunt.floorplan.shapes import axes_of, filled, grown, place_of, polygons
from exeunt.scenario.settings import Scenario

_NARROWEST_ROOM = 1.5
"""An answer leaves out narrower areas, in metres."""
_AT_MARK = 0.3
"""An exit or a stair's end this close to a question's mark is the one that it asks about, in metres."""


@dataclass(frozen=True)
class _Writer:
    """Writes the lines for one question. They are empty where an answer cannot be true."""

    question: Question
    building: Building
    scenario: Scenario

    @property
    def number(self) -> int:
        return next((n for n, each in enumerate(self.building.storeys) if each.name == self.question.storey), 0)

    @property
    def storey(self) -> Storey:
        return self.building.storeys[self.number]

    @property
    def mark(self) -> Geometry:
        return self.question.mark or self.storey.walkable

    def entry(self, table: str, **keys: Any) -> str:
        if len(self.building.storeys) > 1 and self.question.storey:
            keys = {"storey": self.question.storey} | keys
        return f"[[{table}]]\n{_lines(keys)}"

    def setting(self, **keys: Any) -> str:
        return f"# in {'[plan]' if self.scenario.plan else '[[storeys]]'}\n{_lines(keys)}"

    def role(self, role: str) -> str:
        table = "plan" if self.scenario.plan else "storeys"
        return f"# in [{table}.layers]\n{_lines({self.question.subject or 'LAYER': role})}"

    def confirmed(self) -> str:
        place = {"at": list(self.question.place)} if self.question.place else {}
        return self.entry("confirmed", question=self.question.code, **place)

    def room(self, kind: str) -> str:
        return self.entry("rooms", at=list(self.question.place or ()), kind=kind)

    def rooms(self, kind: str) -> str:
        """Return an entry for each room in the mark."""
        own = [room.floor for room in self.storey.rooms if self.mark.contains(room.floor.representative_point())]
        return "\n\n".join(self.entry("rooms", at=list(place_of(floor)), kind=kind) for floor in own)

    def area(self, kind: str, shape: Geometry) -> str:
        # Rounding alone could make the outline cross itself.
        parts = polygons(shapely.set_precision(shape.simplify(0.05), 0.01))
        outline = max(parts, key=lambda part: part.area, default=None)
        return self.entry("rooms", area=shapely.to_wkt(outline, rounding_precision=2), kind=kind) if outline else ""

    def areas(self, kind: str) -> str:
        """Return an entry for each part of the mark that is large enough for a room."""
        parts = polygons(filled(self.mark))
        return "\n\n".join(self.area(kind, part) for part in parts if part.buffer(-_NARROWEST_ROOM / 2))

    def floor_around(self) -> str:
        """Return an area that holds the marked points and reaches the floor."""
        mark = self.mark
        link = shapely.shortest_line(mark, self.storey.walkable)
        return self.area("indoors", grown(shapely.oriented_envelope(mark.union(link).buffer(0.01)), 1.0))

    def opening(self, table: str, line: LineString | None) -> str:
        return self.entry(table, line=_ends(line)) if line else ""

    def exit(self, line: LineString) -> str:
        return self.opening("exits", exit_at(line, self.building, self.storey))

    def outer_exit(self) -> str:
        return self.opening("exits", outer_door(self.building, self.storey))

    def exit_at_stair(self) -> str:
        """Return an exit at the marked stair, and the stairs that were guessed to be exits, which it would turn off."""
        if self.number and not self.storey.exits:
            return ""
        are_guessed = any(notice.code == "stairs-as-exits" for notice in self.building.warnings)
        guessed = {guess.subject for guess in self.building.guesses if are_guessed}
        kept = [self.entry("exits", name=e.name, line=_ends(e.line)) for e in self.storey.exits if e.name in guessed]
        own = self.exit(LineString(axes_of(self.mark)[1]))
        return own and "\n\n".join([own, *kept])

    def found_exit(self, **keys: Any) -> str:
        """Return a change to the exit at the mark."""
        door = min(self.storey.exits, key=lambda door: door.line.centroid.distance(self.mark), default=None)
        is_there = door and door.line.centroid.dwithin(self.mark, _AT_MARK)
        return self.entry("exits", name=door.name, line=_ends(door.line), **keys) if door and is_there else ""

    def half_stair(self) -> str:
        """Return the marked stair at half its width, be it an exit or joined to other storeys."""
        width = round(float(self.question.subject or 2) / 2, 2)
        halved = []
        for stair in self.building.stairs:
            ends = {end.storey: end.line for end in (stair.top, stair.bottom)}
            if self.number in ends and ends[self.number].dwithin(self.mark, _AT_MARK):
                narrow = {number: resized(line, min(width, line.length)) for number, line in ends.items()}
                halved.append(self._stair(narrow, stair))
        return "\n\n".join([self.found_exit(width=width), *halved])

    def door(self) -> str:
        return self.opening("doors", door_of(self.mark, self.building, self.storey))

    def stair(self) -> str:
        """Return a stair to the next storey in the direction of the exits, or away from them if they are here."""
        storeys, here = self.building.storeys, self.number
        ground = next((number for number, storey in enumerate(storeys) if storey.exits), 0)
        there = here - 1 if here > ground or here == len(storeys) - 1 else here + 1
        ends = stair_between(self.building, here, there, self.mark) if there >= 0 else {}
        return self._stair(ends) if ends else ""

    def _stair(self, ends: dict[int, LineString], found: Stair | None = None) -> str:
        keys = {"name": found.name, "length": round(found.length, 2)} if found else {}
        tables = [
            f"{key} = {{ {_lines({'storey': self.building.storeys[number].name})}, line = {_ends(ends[number])} }}"
            for key, number in (("top", max(ends)), ("bottom", min(ends)))
        ]
        return "\n".join(["[[stairs]]", *tables, _lines(keys)]).strip()


def _region(shape: Geometry) -> list[float]:
    return [round(edge, 1) for edge in shape.envelope.buffer(1.5, join_style="mitre").bounds]


_Offer = tuple[str, Callable[[_Writer], str]]
_SOMEWHERE = "(move the line to where it is)"
_STAIR: _Offer = ("A stair leads to the next storey (move the lines to its ends)", _Writer.stair)
_OTHER_LAYER: _Offer = ("Another layer holds walls (put its name for LAYER)", lambda w: w.role("wall"))
_OFFERS: dict[str, list[_Offer]] = {
    "scale": [
        (
            "The scale is another (give a known length in metres over the same length in the drawing)",
            lambda w: w.setting(units=float(w.question.subject or w.building.metres_per_unit)),
        )
    ],
    "no-exit": [(f"There is a way out {_SOMEWHERE}", _Writer.outer_exit)],
    "cut-off": [(f"It has a door {_SOMEWHERE}", _Writer.door), ("It is no floor", lambda w: w.rooms("void"))],
    "sealed-space": [(f"It is a room with a door {_SOMEWHERE}", _Writer.door)],
    "storey-cut-off": [_STAIR, (f"It has a way out of its own {_SOMEWHERE}", _Writer.outer_exit)],
    "stair-leads-nowhere": [_STAIR],
    "stair": [_STAIR, (f"It is a way out {_SOMEWHERE}", _Writer.exit_at_stair)],
    "wide-stair": [("It is two flights", _Writer.half_stair)],
    "doubtful-exit": [("It is no way out", lambda w: w.found_exit(remove=True))],
    "shut-opening": [("It is a way out", lambda w: w.exit(w.mark))],
    "porch": [("It is in the open air, on the ground", lambda w: w.room("outdoors"))],
    "yard": [("It is in the open air, and people are safe there", lambda w: w.room("outdoors"))],
    "void": [("It is open to below", lambda w: w.room("void"))],
    "grounds": [("It is indoors", lambda w: w.room("indoors"))],
    "open-fronts": [("It is indoors (then add its exits)", lambda w: w.areas("indoors"))],
    "outside": [
        ("It is indoors, and its walls have holes", lambda w: w.room("indoors")),
        ("It is indoors, and whole walls are missing (correct the outline)", _Writer.floor_around),
    ],
    "walls-without-floor": [
        ("They enclose floor (correct the outline)", lambda w: w.area("indoors", w.mark.convex_hull))
    ],
    "loose-doors": [_OTHER_LAYER],
    "outlines": [_OTHER_LAYER],
    "walked-through": [("They are walls", lambda w: w.role("wall")), ("They do not block", lambda w: w.role("ignore"))],
    "guessed-stairs": [("They are", lambda w: w.role("stairs")), ("They are not", lambda w: w.role("ignore"))],
    "hidden-walls": [("They stand", lambda w: w.role("wall")), ("They do not", lambda w: w.role("ignore"))],
    "storeys": [
        ("Only the first plan is the building", lambda w: w.setting(region=_region(w.building.storeys[0].walkable)))
    ],
    "plan-left-out": [("It is the plan to read", lambda w: w.setting(region=_region(w.mark)))],
}
"""By code: each answer's meaning, and its lines."""
_NEVER_RIGHT = ("no-exit", "walked-through", "hidden-walls", "guessed-stairs")
"""The questions that need no answer "the reading is right": it cannot be, or another answer says so."""
_ONLY_ONE = ("plan-left-out",)
"""The questions whose answer sets a key that can have only one value."""


def answers_to(group: list[Question], building: Building, scenario: Scenario) -> tuple[Answer, ...]:
    """Return the likely answers to a group of like questions. Each has lines for every one of them."""
    code, writers = group[0].code, [_Writer(question, building, scenario) for question in group]
    lines = {
        meaning: map(write, writers[:1] if code in _ONLY_ONE else writers) for meaning, write in _OFFERS.get(code, [])
    }
    if code not in _NEVER_RIGHT:
        lines["The reading is right"] = map(_Writer.confirmed, writers)
    answers = [Answer(meaning, _without_repeats(texts)) for meaning, texts in lines.items()]
    return tuple(answer for answer in answers if answer.lines)


def _without_repeats(texts: Iterable[str]) -> str:
    return "\n\n".join(dict.fromkeys(entry for text in texts for entry in text.split("\n\n") if entry))


def _ends(line: Geometry) -> list[list[float]]:
    return [[round(x, 3) + 0.0, round(y, 3) + 0.0] for x, y in shapely.get_coordinates(line)[[0, -1]].tolist()]


def _lines(keys: dict[str, Any]) -> str:
    """Return keys as TOML, with each list on one line."""
    return "\n".join(
        f"{key} = {value}" if isinstance(value, list) else tomli_w.dumps({key: value}).strip()
        for key, value in keys.items()
    )
