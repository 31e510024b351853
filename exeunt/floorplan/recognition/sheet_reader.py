"""Reading a whole sheet as one proposal says: its unit, its plans, and each plan's storey."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

from exeunt.errors import ExeuntError
from exeunt.floorplan.drawing import Drawing, ReadingNotes
from exeunt.floorplan.recognition.doors.swings import Swing, find_swings
from exeunt.floorplan.recognition.layers.roles import UNNAMED, ByRole, blocking_layers, sort_by_name
from exeunt.floorplan.recognition.layers.visibility import as_shown
from exeunt.floorplan.recognition.proposal import Corrections, Options, Proposal
from exeunt.floorplan.recognition.reading import Reading, StoreyReading
from exeunt.floorplan.recognition.sheet.copies import is_copy
from exeunt.floorplan.recognition.sheet.graphics import without_graphics
from exeunt.floorplan.recognition.sheet.plans import DrawnPlan, find_plans, plan_in_region
from exeunt.floorplan.recognition.sheet.stray_lines import without_outliers, without_strays
from exeunt.floorplan.recognition.sheet.units import UnitGuess, check_unit, guess_unit
from exeunt.floorplan.recognition.storey_reader import StoreyReader, WalledPlan, find_walls

LEAF_LENGTHS = (0.28, 1.6)
"""The least and greatest radius of a door swing, in metres."""


@dataclass(frozen=True)
class _WalledSheet:
    """The part of a reading that does not depend on what is taken for indoors."""

    sheet: DrawnPlan
    scale: float
    unit: UnitGuess | None
    plans: list[WalledPlan]
    left_out: list[DrawnPlan]
    wall_layers: frozenset[str]
    hidden_layers: Mapping[str, str]
    notes: ReadingNotes


class SheetReader:
    """Reads one drawing under any number of proposals, and keeps the work that they share."""

    def __init__(self, drawing: Drawing, options: Options, stated: Mapping[str, str]) -> None:
        """`stated` maps the names of layers to the roles that the user gave them."""
        self.drawing, self.options, self.stated = drawing, options, stated
        self.first_unit: UnitGuess | None = None
        self._walled: dict[Proposal, _WalledSheet] = {}
        self._swings: dict[tuple[int, ...], list[Swing]] = {}

    def read(self, proposal: Proposal, corrections: Corrections) -> Reading:
        """Return the reading that a proposal gives. Raise if it gives no floor."""
        key = replace(proposal, closes_wide_holes=False)
        walled = self._walled[key] = self._walled.get(key) or self._find_walls(key)
        notes = ReadingNotes(list(walled.notes.guesses), list(walled.notes.warnings))
        reader = StoreyReader(
            self.stated, walled.hidden_layers, notes, self.options.furniture, corrections, proposal.closes_wide_holes
        )
        if not (storeys := _read_storeys(walled.plans, reader)):
            raise _no_floor_error("the walls enclose no room", notes)
        return Reading(
            proposal, walled.scale, walled.unit, walled.sheet, storeys, walled.left_out, walled.wall_layers, notes
        )

    def _find_walls(self, proposal: Proposal) -> _WalledSheet:
        notes, roles, region = ReadingNotes(), dict(proposal.roles), self.options.region
        hidden = {layer: how for layer, how in self.drawing.hidden_layers.items() if layer not in proposal.shown}
        drawing = as_shown(replace(self.drawing, hidden_layers=hidden), self.stated)
        by_role = sort_by_name(drawing, self.stated, roles, notes)
        if not any(not stroke.dashed for stroke in by_role["wall"] + by_role[UNNAMED]):
            raise _no_floor_error("model space holds no lines that could be walls", notes)
        swings, bulk = self._find_swings(by_role), without_outliers(by_role)
        unit = None if self.options.metres_per_unit else guess_unit(drawing, bulk, swings, proposal.scale, notes)
        self.first_unit = self.first_unit or unit
        scale = unit.scale if unit else self.options.metres_per_unit or 1.0
        check_unit(scale, bulk, swings, notes)
        sheet = DrawnPlan(
            defaultdict(list, {role: [each.scaled(scale) for each in strokes] for role, strokes in by_role.items()}),
            [swing.scaled(scale) for swing in swings if LEAF_LENGTHS[0] < swing.radius * scale < LEAF_LENGTHS[1]],
            [each.scaled(scale) for each in drawing.labels],
        )
        sheet = without_graphics(sheet, self.stated)
        if region is None:
            plans, left_out = find_plans(replace(sheet, by_role=without_strays(sheet.by_role, notes)), notes)
        else:
            sheet = plan_in_region(sheet, region)
            plans, left_out = [sheet], []
        if not any(plan.by_role["wall"] or plan.by_role[UNNAMED] for plan in plans):
            if region is None:
                raise _no_floor_error("the plan has no lines that could be walls", notes)
            raise ExeuntError(f"the region {list(region)} holds no walls. It is [x0, y0, x1, y1], in metres.")
        wall_layers = frozenset(blocking_layers([plan.by_role for plan in plans], roles, notes))
        walled: list[WalledPlan] = []
        for plan in plans:
            own = find_walls(plan, wall_layers, self.stated, proposal, notes)
            if is_copy(plan, [each.plan for each in walled], has_stairs=bool(own.obstacles.flights)):
                left_out.append(plan)
            else:
                walled.append(own)
        return _WalledSheet(sheet, scale, unit, walled, left_out, wall_layers, hidden, notes)

    def _find_swings(self, by_role: ByRole) -> list[Swing]:
        """Return the swings, which most proposals leave as they were."""
        hidden = sum(bool(stroke.hidden_by) for strokes in by_role.values() for stroke in strokes)
        key = hidden, *(len(by_role[role]) for role in ("door", "opening", "exit", "window", "ignore", "furniture"))
        if key not in self._swings:
            self._swings[key] = find_swings(by_role)
        return self._swings[key]


def _read_storeys(plans: list[WalledPlan], reader: StoreyReader) -> list[StoreyReading]:
    """Return a storey for each plan that encloses floor, named by its title or else by its index."""
    most = max(len(each.doorways) for each in plans)
    # A legend or a table has no doorway.
    plans = [
        each for each in plans if each.doorways or not most or (each.plan.title and each.plan.title.level is not None)
    ]
    titles = Counter(each.plan.title.text for each in plans if each.plan.title)
    storeys: list[StoreyReading] = []
    has_ground = False
    for walled in plans:
        title = walled.plan.title
        level = title.level if title else None
        is_named = title and titles[title.text] == 1 and (len(plans) > 1 or level is not None)
        name = title.text if title and is_named else str(len(storeys))
        # "Level 1" is the ground floor unless the sheet shows one below it.
        is_ground = bool(title and title.is_ground) or (level == 1 and not has_ground and len(plans) > 1)
        is_upper = bool(title and title.is_upper) or (has_ground and (level or 0) > 0)
        has_ground |= is_ground
        if storey := reader.read(walled, name, is_ground=is_ground and not is_upper, is_upper=is_upper):
            storeys.append(storey)
            if len(plans) > 1:
                evidence = "its title" if level is not None else "its place on the sheet"
                reader.notes.guess(f"storey {name}", f"number {len(storeys)} from the bottom", evidence)
    return storeys


def _no_floor_error(cause: str, notes: ReadingNotes) -> ExeuntError:
    unit = "".join(f" (the unit was read as {guess.choice})" for guess in notes.guesses if guess.subject == "unit")
    hidden = "".join(f" {notice.message}" for notice in notes.warnings if notice.code == "hidden-walls")
    return ExeuntError(
        f'{cause}{unit}. Check plan.units, and give the layers of walls and windows the role "wall" in '
        f"[plan.layers].{hidden}"
    )
