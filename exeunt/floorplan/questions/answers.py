"""The likely answers to each kind of question, as lines of a scenario."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
import tomli_w
from shapely import Geometry, LineString

from exeunt.floorplan.building import Answer, Building, Question, Storey
from exeunt.floorplan.floor_edge import lengths, segments_of
from exeunt.floorplan.shapes import axes_of
from exeunt.scenario.settings import Scenario

USUAL_DOOR = 0.9
"""The width of a door that an answer offers, in metres."""


@dataclass(frozen=True)
class _Writer:
    """Writes the lines for one question."""

    question: Question
    building: Building
    scenario: Scenario

    @property
    def storey(self) -> Storey:
        named = (each for each in self.building.storeys if each.name == self.question.storey)
        return next(named, self.building.storeys[0])

    def entry(self, table: str, **keys: Any) -> str:
        if len(self.building.storeys) > 1 and self.question.storey and table != "stairs":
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

    def area(self, kind: str, shape: Geometry) -> str:
        return self.entry("rooms", area=shapely.to_wkt(shape.simplify(0.05), rounding_precision=2), kind=kind)

    def exit(self, line: Geometry) -> str:
        return self.entry("exits", line=_ends(line))

    def exit_beside_stairs(self, line: Geometry) -> str:
        """Return an exit's lines, and those that keep the other stairs as exits, which a typed one would turn off."""
        are_guessed = any(notice.code == "stairs-as-exits" for notice in self.building.warnings)
        kept = [self.entry("exits", name=door.name, line=_ends(door.line)) for door in self.storey.exits[:are_guessed]]
        return "\n\n".join([self.exit(line), *kept])

    def found_exit(self, **keys: Any) -> str:
        door = min(self.storey.exits, key=lambda door: door.line.distance(self.question.mark), default=None)
        return self.entry("exits", name=door.name, line=_ends(door.line), **keys) if door else ""

    def door(self) -> str:
        """Return a door in the longest wall between the marked space and other floor."""
        others = self.storey.walkable.difference(self.question.mark.buffer(0.02))
        return self.entry("doors", line=_ends(_door_in(self.question.mark, others)))

    def stair(self) -> str:
        line, names = _ends(LineString(axes_of(self.question.mark)[1])), [each.name for each in self.building.storeys]
        below = names[max(names.index(self.storey.name) - 1, 0)]
        ends = [("top", self.storey.name), ("bottom", below)]
        return "[[stairs]]\n" + "\n".join(
            f"{end} = {{ {_lines({'storey': name})}, line = {line} }}" for end, name in ends
        )


def _region(shape: Geometry) -> list[float]:
    return [round(edge, 1) for edge in shape.envelope.buffer(1.5, join_style="mitre").bounds]


_Offer = tuple[str, Callable[[_Writer], str]]
_SOMEWHERE = "(move the line to where it is)"
_OFFERS: dict[str, list[_Offer]] = {
    "scale": [
        (
            "The scale is another (give a known length in metres over the same length in the drawing)",
            lambda w: w.setting(units=float(w.question.subject or w.building.metres_per_unit)),
        )
    ],
    "no-exit": [(f"There is a way out {_SOMEWHERE}", lambda w: w.exit(_door_in(w.storey.walkable, None)))],
    "cut-off": [(f"It has a door {_SOMEWHERE}", _Writer.door), ("It is no floor", lambda w: w.room("void"))],
    "sealed-space": [(f"It is a room with a door {_SOMEWHERE}", _Writer.door)],
    "storey-cut-off": [("A stair leads down (move the lines to its ends)", _Writer.stair)],
    "stair-leads-nowhere": [("It leads to the storey below (move the lines to its ends)", _Writer.stair)],
    "stair": [
        (
            f"It is a way out {_SOMEWHERE}",
            lambda w: w.exit_beside_stairs(LineString(axes_of(w.question.mark)[1])),
        )
    ],
    "wide-stair": [("It is two flights", lambda w: w.found_exit(width=round(float(w.question.subject or 2) / 2, 2)))],
    "doubtful-exit": [("It is no way out", lambda w: w.found_exit(remove=True))],
    "shut-opening": [("It is a way out", lambda w: w.exit(w.question.mark))],
    "porch": [("It is in the open air, on the ground", lambda w: w.room("outdoors"))],
    "yard": [("It is in the open air, and people are safe there", lambda w: w.room("outdoors"))],
    "void": [("It is open to below", lambda w: w.room("void"))],
    "grounds": [("It is indoors", lambda w: w.room("indoors"))],
    "open-fronts": [("It is indoors (then add its exits)", lambda w: w.room("indoors"))],
    "outside": [("It is indoors", lambda w: w.room("indoors"))],
    "walls-without-floor": [
        ("They enclose floor (correct the outline)", lambda w: w.area("indoors", w.question.mark.convex_hull))
    ],
    "loose-doors": [("Another layer holds walls (name it)", lambda w: w.role("wall"))],
    "walked-through": [("They are walls", lambda w: w.role("wall")), ("They do not block", lambda w: w.role("ignore"))],
    "hidden-walls": [("They stand", lambda w: w.role("wall")), ("They do not", lambda w: w.role("ignore"))],
    "storeys": [
        ("Only the first plan is the building", lambda w: w.setting(region=_region(w.building.storeys[0].walkable)))
    ],
    "plan-left-out": [("It is the plan to read", lambda w: w.setting(region=_region(w.question.mark)))],
}
"""By code: each answer's meaning, and its lines."""
_NEVER_RIGHT = ("no-exit", "walked-through", "hidden-walls")
"""The questions that need no answer "the reading is right": it cannot be, or another answer says so."""


def answers_to(group: list[Question], building: Building, scenario: Scenario) -> tuple[Answer, ...]:
    """Return the likely answers to a group of like questions. Each has lines for every one of them."""
    code, writers = group[0].code, [_Writer(question, building, scenario) for question in group]
    offers = _OFFERS.get(code, []) + [("The reading is right", _Writer.confirmed)] * (code not in _NEVER_RIGHT)
    answers = [
        Answer(meaning, "\n\n".join(dict.fromkeys(each for w in writers for each in write(w).split("\n\n") if each)))
        for meaning, write in offers
    ]
    return tuple(answer for answer in answers if answer.lines)


def _door_in(space: Geometry, beyond: Geometry | None) -> LineString:
    """Return a door's line in the middle of a space's longest side, preferring one that has `beyond` behind it."""
    outer = shapely.MultiLineString([part.exterior for part in shapely.get_parts(space.simplify(0.03))])
    sides = segments_of(outer)
    is_shared = shapely.dwithin(beyond, shapely.points(sides.mean(axis=1)), 0.6) & (lengths(sides) > USUAL_DOOR)
    start, end = sides[np.lexsort((lengths(sides), is_shared))[-1]]
    along = (end - start) / np.hypot(*(end - start))
    middle = (start + end) / 2
    if beyond is not None:  # In the wall, and not on its face.
        step = np.diff(shapely.get_coordinates(shapely.shortest_line(shapely.Point(middle), beyond)), axis=0)
        middle = middle + (step[0] / 2 if is_shared.any() else 0)
    return LineString([middle - along * USUAL_DOOR / 2, middle + along * USUAL_DOOR / 2])


def _ends(line: Geometry) -> list[list[float]]:
    return [[round(x, 2), round(y, 2)] for x, y in shapely.get_coordinates(line)[[0, -1]].tolist()]


def _lines(keys: dict[str, Any]) -> str:
    """Return keys as TOML, with each list on one line."""
    return "\n".join(
        f"{key} = {value}" if isinstance(value, list) else tomli_w.dumps({key: value}).strip()
        for key, value in keys.items()
    )
