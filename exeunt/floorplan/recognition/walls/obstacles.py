"""Sorting one plan's strokes into walls, furniture and flights of stairs."""

from collections.abc import Collection
from dataclasses import dataclass

from shapely import MultiPolygon, Polygon

from exeunt.floorplan.drawing import ReadingNotes, Stroke
from exeunt.floorplan.recognition.doors.leaves import split_leaves
from exeunt.floorplan.recognition.doors.revolving_and_jambs import find_drums
from exeunt.floorplan.recognition.layers.roles import UNNAMED, could_block
from exeunt.floorplan.recognition.proposal import Proposal
from exeunt.floorplan.recognition.sheet.plans import DrawnPlan
from exeunt.floorplan.recognition.stairs.flights import Flight, find_flights, outside_of, without_curved_steps
from exeunt.floorplan.recognition.walls import clutter
from exeunt.floorplan.recognition.walls.solid_walls import solid_walls, without_frames, without_leaves
from exeunt.floorplan.shapes import merged


@dataclass(frozen=True)
class Obstacles:
    """One plan's walls, furniture, flights, revolving doors (`drums`) and lone door leaves, in metres."""

    walls: MultiPolygon
    is_double_lined: bool
    built: list[Stroke]
    """The strokes from which the walls were made."""
    door_strokes: dict[str, list[Stroke]]
    """The strokes with the roles "door" and "opening", by role, without their leaves."""
    furniture: list[Stroke]
    flights: list[Flight]
    drums: list[Polygon]
    leaves: list[Stroke]


def find_obstacles(plan: DrawnPlan, wall_layers: Collection[str], proposal: Proposal, notes: ReadingNotes) -> Obstacles:
    """Return a plan's obstacles. `wall_layers` are the layers without a recognised name that count as walls."""
    by_role, swings = plan.by_role, plan.swings
    unnamed = without_leaves(list(filter(could_block, by_role[UNNAMED])), swings)
    named = without_leaves(by_role["wall"] + by_role["window"], swings)
    loose = [stroke for stroke in unnamed if stroke.layer in wall_layers]
    loose = clutter.without_dimensions(clutter.without_zones(loose, by_role["wall"]), plan.labels)
    ignored = [stroke for stroke in unnamed if stroke.layer not in wall_layers]
    # What is left on door layers blocks until it is shown to be a door: frames and windows are drawn there too.
    door_strokes = {role: without_leaves(by_role[role], swings, door_layers=True) for role in ("door", "opening")}
    door_strokes["door"], leaves = split_leaves(door_strokes["door"], named + loose)

    glazing = set(by_role["window"])
    faces = [stroke for stroke in named + loose if stroke not in glazing]
    is_double = not proposal.has_single_lines and clutter.is_double_lined(faces)
    flights, tiles = find_flights(
        by_role["stairs"], unnamed + by_role["wall"] + [s for s in by_role[UNNAMED] if s.dashed]
    )
    drums = find_drums(by_role["door"] + by_role["opening"] + by_role["window"] + by_role[UNNAMED], named + loose)
    # Where walls are single lines, the first tread is often traced as one.
    cleared = merged([*(flight.swept(0.08 if is_double else 0.7) for flight in flights), *drums])
    named = outside_of(named, cleared)
    door_strokes = {role: outside_of(strokes, merged(drums)) for role, strokes in door_strokes.items()}
    loose = without_curved_steps(outside_of(loose, merged([cleared, *(run.swept(-0.05) for run in tiles)])))

    symbols = [stroke for strokes in door_strokes.values() for stroke in strokes if not stroke.dashed]
    fixed = named if proposal.opens_symbols else named + symbols
    loose = clutter.without_grid_lines(loose, fixed) if is_double else loose
    loose, objects = clutter.split_objects(loose, fixed, swings)
    objects += clutter.split_objects(ignored, fixed, swings, fewest_strokes=6)[1]  # not the outlines of zones
    fixed += clutter.partitions_at_doors(ignored, named + loose, swings)
    walls = solid_walls(fixed, loose, swings) if is_double else solid_walls(fixed + loose, [], swings)
    return Obstacles(
        without_frames(walls, swings, notes),
        is_double,
        fixed + loose,
        door_strokes,
        by_role["furniture"] + objects,
        flights,
        drums,
        leaves,
    )
