"""Whether every stair on a plan was found, where people depend on them."""

import shapely

from exeunt.floorplan.recognition.layers.roles import roles_by_name
from exeunt.floorplan.recognition.reading import StoreyReading
from exeunt.floorplan.recognition.scoring.score import Score
from exeunt.floorplan.recognition.stairs.stairwells import FEWEST_RISERS, NARROWEST_FLIGHT
from exeunt.floorplan.shapes import merged, polygons

WIDEST_USUAL = 3.3
"""A wider stair, in metres, may be two flights side by side."""


def check(reading: StoreyReading, score: Score) -> None:
    """Ask about treads that are part of no stair, and about stairs of an unusual width."""
    storey = reading.storey
    wells = shapely.GeometryCollection([well.footprint for well in storey.stairwells])
    unused = [
        flight.outline.buffer(0.3, join_style="mitre")
        for flight in reading.obstacles.flights
        if len(flight.treads) >= FEWEST_RISERS
        and storey.outline.dwithin(flight.outline, 1.5)
        and not wells.dwithin(flight.outline, 0.6)
    ]
    score.charge("stair", 0.2 * len(unused) / (len(unused) + 4))
    for treads in polygons(merged(unused)):
        message = "Is this a stair to another storey? It has treads, but no way onto it from this floor was found."
        score.ask("stair", message, treads, 0.15)
    found = shapely.GeometryCollection([wells, *unused])
    for label in reading.contents.labels:
        place = shapely.Point(label.place)
        if (
            roles_by_name(label.text)[:1] == ["stairs"]
            and storey.walkable.contains(place)
            and not found.dwithin(place, 5)
        ):
            message = f'Is this a stair to another storey? It is labelled "{label.text}", but no treads were found.'
            score.ask("stair", message, place.buffer(0.6, cap_style="square"), 0.15)
    for well in storey.stairwells:
        divided = [each for each in reading.obstacles.flights if each.is_divided and each.outline.intersects(well.path)]
        if well.width > WIDEST_USUAL or any(2 * NARROWEST_FLIGHT < each.width < well.width + 0.1 for each in divided):
            message = f"Is this stair {well.width:.1f} m wide? It may be two flights side by side."
            score.ask("wide-stair", message, well.footprint, 0.1, f"{well.width:.2f}")
