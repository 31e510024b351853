"""Keeping or dropping the rows of seats that a drawing shows."""

from dataclasses import replace

from exeunt.floorplan.building import Building, Guess, Storey
from exeunt.floorplan.corrections.floor_editing import add_floor
from exeunt.floorplan.seating import are_in, row_floor, seat_places
from exeunt.floorplan.shapes import polygons


def with_drawn_seats(building: Building, *, are_wanted: bool) -> Building:
    """Return the building with a guess that reports its seats, or else without any."""
    rows = [row for storey in building.storeys for row in storey.seats]
    if not rows:
        return building
    if not are_wanted:
        return replace(building, storeys=tuple(replace(storey, seats=()) for storey in building.storeys))
    guess = Guess(
        "seats",
        f"{sum(len(row.places) for row in rows):,} fixed, in {len(rows):,} rows",
        "alike chairs in parallel rows, without tables",
    )
    return replace(building, storeys=tuple(map(_with_floor, building.storeys)), guesses=(*building.guesses, guess))


def _with_floor(storey: Storey) -> Storey:
    """Return the storey with floor under its seats. Chairs that touch have been read as one piece of furniture."""
    places = seat_places(storey)
    blocked = places[~are_in(storey.walkable, places)]
    for block in polygons(row_floor(storey)):
        if are_in(block, blocked).sum() > 0.1 * are_in(block, places).sum():
            storey = add_floor(storey, block)
    return storey
