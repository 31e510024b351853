"""Reading a scenario's `[plan]` or `[[storeys]]` into storeys with names and elevations."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from statistics import median

import shapely
from shapely import Geometry, LineString, Point

from exeunt.errors import ExeuntError, Notice, SettingError
from exeunt.floorplan.building import Building, Door, Guess, Question, Room, Storey
from exeunt.floorplan.drawn_seats import with_drawn_seats
from exeunt.floorplan.lookup import is_on_storey
from exeunt.floorplan.plan_file import read_plan
from exeunt.floorplan.questions.ways_out import way_out_questions
from exeunt.floorplan.recognition.proposal import Corrections
from exeunt.floorplan.storey_joining import join_storeys, with_stairs_as_exits
from exeunt.scenario.settings import Opening, Plan, RoomTable, Scenario, Sheet, Wall

USUAL_HEIGHT = 3.0
"""The storey height where no stair suggests one, in metres."""
RISER = 0.17
"""The assumed height of one step, in metres."""
_HEIGHTS = (2.6, 5.0)
"""The least and greatest storey height that is inferred from stairs, in metres."""
_SAME_POINT = 1e-12
"""Points closer than this, in metres, are merged: an edge so short has no usable direction."""


def read_storeys(scenario: Scenario) -> Building:
    """Return the building as its drawings and polygons give it, lowest storey first, before any corrections."""
    if scenario.plan is not None:
        return _stacked(_read(scenario.plan, _corrections(scenario)), scenario.plan.storey_height)

    @cache
    def read(settings: str, corrections: Corrections) -> Building:
        return _read(Plan.model_validate_json(settings), corrections)

    storeys: list[Storey] = []
    readings: dict[str, Building] = {}
    warnings: list[Notice] = []
    questions: list[Question] = []
    elevation = 0.0
    for index, table in enumerate(scenario.storeys):
        settings = table.model_dump_json(include=set(Plan.model_fields), exclude_none=True)
        is_new = settings not in readings
        plan = read(settings, _corrections(scenario, table.name if table.repeat == 1 else None))
        readings.setdefault(settings, plan)
        if len(plan.storeys) > 1:
            regions = "; ".join(f"{each.name}: {_suggested_region(each.walkable)}" for each in plan.storeys)
            raise SettingError(f"storeys[{index}]: the sheet holds several plans. Pick one by its region ({regions}).")
        elevation = elevation if table.elevation is None else table.elevation
        for copy in range(table.repeat):
            storey = _renamed(plan.storeys[0], _repeat_name(table.name or str(len(storeys) - copy), copy), elevation)
            if storey.exits and (copy or not is_new):
                storey = replace(storey, exits=())
                message = "A plan that is used again has its exits only the first time. Add any others as [[exits]]."
                warnings.append(Notice("exits-withheld", message))
            questions += [_on(storey, question) for question in plan.questions if is_new and not copy]
            storeys.append(storey)
            elevation += table.height or _height_of([storey])
    if duplicate := next((name for name, uses in Counter(each.name for each in storeys).items() if uses > 1), None):
        raise SettingError(f'two storeys are named "{duplicate}". Give each its own name.')
    found = list(readings.values())
    warnings = [notice for plan in found for notice in plan.warnings] + warnings
    return Building(
        tuple(sorted(storeys, key=lambda storey: storey.elevation)),
        next((plan.metres_per_unit for plan in found if plan.guesses), 1.0),
        tuple(dict.fromkeys(guess for plan in found for guess in plan.guesses)),
        tuple(dict.fromkeys(warnings)),
        file_hashes=tuple(dict.fromkeys(each for plan in found for each in plan.file_hashes)),
        questions=tuple(questions),
        has_answers=any(plan.has_answers for plan in found),
        has_firm_ids=all(plan.has_firm_ids for plan in found),
    )


def reading_key(scenario: Scenario) -> str:
    """Return a cache key for `read_storeys`: equal keys give the same building, while the files are unchanged."""
    return scenario.model_dump_json(include={"plan", "storeys"}) + "".join(
        _corrections(scenario, name).key for name in dict.fromkeys([None, *(table.name for table in scenario.storeys)])
    )


def _corrections(scenario: Scenario, storey: str | None = None) -> Corrections:
    """Return the corrections that bear on what is indoors. With a `storey`, leave out those that name only others."""

    def applies(table: Opening | Wall | RoomTable) -> bool:
        return storey is None or is_on_storey(storey, table.storey)

    doors, walls = filter(applies, scenario.doors + scenario.exits), filter(applies, scenario.walls)
    return Corrections(
        tuple(LineString(door.line) for door in doors if door.line and not door.remove),
        tuple(LineString(w.line) if w.line else shapely.from_wkt(w.area) for w in walls if not w.remove),
        tuple(
            shapely.from_wkt(room.area) if room.area else Point(room.at)
            for room in scenario.rooms
            if room.kind == "indoors" and applies(room)
        ),
    )


def _read(plan: Plan, corrections: Corrections) -> Building:
    if plan.file is not None:
        building = read_plan(
            plan.file,
            metres_per_unit=plan.units,
            layers=plan.layers,
            region=plan.region,
            furniture=plan.furniture,
            corrections=corrections,
        )
        building = with_drawn_seats(building, are_wanted=plan.furniture if plan.seats is None else plan.seats)
        if building.questions or building.has_answers or not _settings_answer(plan, plan.file):
            return building
        return replace(building, has_answers=True)
    floor = shapely.remove_repeated_points(shapely.force_2d(shapely.from_wkt(plan.walkable)), _SAME_POINT)
    rooms = tuple(Room(f"Room {number}", part) for number, part in enumerate(shapely.get_parts(floor), 1))
    return Building((Storey("0", floor, rooms),))


def _settings_answer(plan: Plan, file: Path) -> bool:
    """Return whether the drawing raises questions without the plan's unit, layers and region."""
    # In [[storeys]], a region says which plan is meant, and corrects nothing.
    region = None if isinstance(plan, Sheet) else plan.region
    if not (plan.units or plan.layers or plan.region != region):
        return False
    try:
        bare = read_plan(file, region=region, furniture=plan.furniture)
    except ExeuntError:
        return True
    if bare.questions or not isinstance(plan, Sheet):
        return bool(bare.questions)
    return bool(way_out_questions(with_stairs_as_exits(join_storeys(_stacked(bare, None)))))


def _stacked(sheet: Building, height: float | None) -> Building:
    """Return the building with its storeys `height` metres apart and the ground floor at 0. None guesses the height."""
    if len(sheet.storeys) == 1:
        return sheet
    guesses = sheet.guesses
    if height is None:
        height = _height_of(sheet.storeys)
        evidence = f"its stairs' risers, at {RISER} m each" if any(s.stairwells for s in sheet.storeys) else "usual"
        guesses += (Guess("storey height", f"{height:.2f} m", evidence),)
    ground = next((number for number, storey in enumerate(sheet.storeys) if storey.is_ground), 0)
    storeys = tuple(replace(each, elevation=round((n - ground) * height, 3)) for n, each in enumerate(sheet.storeys))
    return replace(sheet, storeys=storeys, guesses=guesses)


def _height_of(storeys: Sequence[Storey]) -> float:
    """Return the storey height in metres that the stairs' risers suggest, or `USUAL_HEIGHT` without stairs."""
    risers = [well.risers for storey in storeys for well in storey.stairwells]
    return round(min(max(RISER * median(risers), _HEIGHTS[0]), _HEIGHTS[1]), 2) if risers else USUAL_HEIGHT


def _repeat_name(name: str, steps: int) -> str:
    """Return the name `steps` storeys up: "L03" goes on as "L04", "B2" as "B1", and "Offices" as "Offices 2"."""
    if parts := re.fullmatch(r"(.*?)((?<!\w)-?\d+|\d+)(\D*)", name):
        number = int(parts[2]) + (-steps if parts[1].strip().upper() == "B" else steps)
        return f"{parts[1]}{number:0{len(parts[2]) if parts[2][0] == '0' else 1}}{parts[3]}"
    return f"{name} {steps + 1}" if steps else name


def _renamed(storey: Storey, name: str, elevation: float) -> Storey:
    """Return the storey with this name and elevation. Its doors get the name as a prefix, as every drawing has a D1."""

    def own(doors: tuple[Door, ...]) -> tuple[Door, ...]:
        return tuple(replace(door, name=f"{name}/{door.name}") for door in doors)

    return replace(storey, name=name, elevation=round(elevation, 3), doors=own(storey.doors), exits=own(storey.exits))


def _on(storey: Storey, question: Question) -> Question:
    """Return a plan's question as one about this storey, whose name is a prefix of its doors' names."""
    return replace(
        question, storey=storey.name, message=re.sub(r"^(?=E\d)", lambda _: f"{storey.name}/", question.message)
    )


def _suggested_region(floor: Geometry) -> list[int]:
    return [round(edge) for edge in floor.envelope.buffer(2, join_style="mitre").bounds]
