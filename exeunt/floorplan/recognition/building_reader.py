"""The steps of recognising a building in a drawing, in order."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace

from shapely import LineString

from exeunt.errors import ExeuntError
from exeunt.floorplan.building import Building, Storey
from exeunt.floorplan.drawing import Drawing, ReadingNotes
from exeunt.floorplan.recognition.clean_drawing import is_clean, read_clean
from exeunt.floorplan.recognition.doors.swings import find_swings
from exeunt.floorplan.recognition.layers.roles import UNNAMED, blocking_layers, sort_by_name, stated_roles
from exeunt.floorplan.recognition.layers.visibility import as_shown
from exeunt.floorplan.recognition.sheet.plans import DrawnPlan, find_plans, plan_in_region
from exeunt.floorplan.recognition.sheet.stray_lines import without_outliers, without_strays
from exeunt.floorplan.recognition.sheet.units import check_unit, guess_unit
from exeunt.floorplan.recognition.storey_reader import StoreyReader

LEAF_LENGTHS = (0.28, 1.6)
"""The least and greatest radius of a door swing, in metres."""


def recognise(
    drawing: Drawing,
    notes: ReadingNotes,
    metres_per_unit: float | None,
    layers: Mapping[str, str],
    region: tuple[float, float, float, float] | None,
    furniture: bool,
    typed_doors: Collection[LineString],
) -> Building:
    """Return the building that a drawing shows, in metres. The options are those of `plan_file.read_plan`."""
    if is_clean(drawing):
        return read_clean(drawing, region)
    stated = stated_roles(layers, drawing, notes)
    sheet, scale = _in_metres(as_shown(drawing, stated), stated, metres_per_unit, notes)
    if region is None:
        plans = find_plans(replace(sheet, by_role=without_strays(sheet.by_role, notes)), notes)
    else:
        plans = [plan_in_region(sheet, region)]
    if not any(plan.by_role["wall"] or plan.by_role[UNNAMED] for plan in plans):
        raise ExeuntError(f"the region {list(region or ())} holds no walls. It is [x0, y0, x1, y1], in metres.")
    wall_layers = blocking_layers([plan.by_role for plan in plans], notes)
    storeys = _read_storeys(
        plans, StoreyReader(stated, wall_layers, drawing.hidden_layers, notes, furniture, typed_doors)
    )
    if not storeys:
        raise _no_floor_error("the walls enclose no room", notes)
    return Building(tuple(storeys), scale, tuple(notes.guesses), tuple(notes.warnings))


def _in_metres(
    drawing: Drawing, stated: Mapping[str, str], metres_per_unit: float | None, notes: ReadingNotes
) -> tuple[DrawnPlan, float]:
    """Return the whole sheet sorted by role and scaled to metres, and the metres per drawing unit."""
    by_role = sort_by_name(drawing, stated, notes)
    if not any(not stroke.dashed for stroke in by_role["wall"] + by_role[UNNAMED]):
        raise _no_floor_error("model space holds no lines that could be walls", notes)
    swings, bulk = find_swings(by_role), without_outliers(by_role)
    scale = metres_per_unit or guess_unit(drawing, bulk, swings, notes)
    check_unit(scale, bulk, swings, notes)
    return DrawnPlan(
        defaultdict(list, {role: [stroke.scaled(scale) for stroke in strokes] for role, strokes in by_role.items()}),
        [swing.scaled(scale) for swing in swings if LEAF_LENGTHS[0] < swing.radius * scale < LEAF_LENGTHS[1]],
        [each.scaled(scale) for each in drawing.labels],
    ), scale


def _read_storeys(plans: list[DrawnPlan], reader: StoreyReader) -> list[Storey]:
    """Return a storey for each plan that encloses floor, named by its title or else by its index."""
    titles = Counter(plan.title.text for plan in plans if plan.title)
    storeys: list[Storey] = []
    has_ground = False
    for plan in plans:
        title = plan.title
        level = title.level if title else None
        is_named = title and titles[title.text] == 1 and (len(plans) > 1 or level is not None)
        name = title.text if title and is_named else str(len(storeys))
        # "Level 1" is the ground floor unless the sheet shows one below it.
        is_ground = bool(title and title.is_ground) or (level == 1 and not has_ground and len(plans) > 1)
        is_upper = bool(title and title.is_upper) or (has_ground and (level or 0) > 0)
        has_ground |= is_ground
        if storey := reader.read(plan, name, is_ground=is_ground and not is_upper, is_upper=is_upper):
            storeys.append(storey)
            if len(plans) > 1:
                evidence = "its title" if level is not None else "its place on the sheet"
                reader.notes.guess(f"storey {name}", f"number {len(storeys)} from the bottom", evidence)
    return storeys


def _no_floor_error(cause: str, notes: ReadingNotes) -> ExeuntError:
    unit = "".join(f" (the unit was read as {guess.choice})" for guess in notes.guesses if guess.subject == "unit")
    causes = ("unread-objects", "hidden-walls")
    unread = "".join(f" {notice.message}" for notice in notes.warnings if notice.code in causes)
    return ExeuntError(
        f'{cause}{unit}. Check plan.units, and give the layers of walls and windows the role "wall" in '
        f"[plan.layers].{unread}"
    )
