from dataclasses import asdict, replace
from itertools import pairwise

import pytest
import shapely
from shapely import LineString, MultiPolygon, affinity

from exeunt.floorplan.building import Building, Door, Stair, StairEnd, Storey
from tests.sheets import judge, make_sheet
from tests.sheets.style import CHOICES, choose_style


def building_from(truth):
    """Return the right reading, in which furniture blocks."""
    storeys = []
    for true in truth.storeys:
        lines = [stair.ends[1] for stair in true.stairs] if truth.leaves_by_stairs else true.exits
        exits = tuple(Door(f"E{number}", line) for number, line in enumerate(lines))
        floor = true.floor - true.furniture.buffer(0.01)
        storeys.append(Storey(str(true.level), floor, exits=exits, outline=MultiPolygon([true.outline])))
    stairs = [
        Stair("S", StairEnd(number + 1, upper.ends[1]), StairEnd(number, lower.ends[0]), 8.0, upper.ends[1])
        for number, (below, above) in enumerate(pairwise(truth.storeys))
        for lower, upper in zip(below.stairs, above.stairs, strict=True)
    ]
    return Building(tuple(storeys), truth.metres_per_unit, stairs=tuple(stairs))


def kinds(truth, **changes):
    """Return the kinds of fault of the right reading, once its lowest storey is changed."""
    building = building_from(truth)
    storeys = (replace(building.storeys[0], **changes), *building.storeys[1:])
    return {fault.split(":")[0] for fault in judge(replace(building, storeys=storeys), truth)}


def entities(sheet):
    return [
        (entity.dxfattribs(), entity.get_points() if entity.dxftype() == "LWPOLYLINE" else None)
        for block in sheet.document.blocks
        for entity in block
    ]


@pytest.fixture(scope="module")
def ring():
    return make_sheet(1, shape="ring", storeys="ground", furniture="none", beside="electrical").truth


@pytest.fixture(scope="module")
def upper():
    return make_sheet(2, shape="house", storeys="upper", stair="U").truth


@pytest.mark.parametrize("seed", range(3))
def test_a_seed_always_gives_the_same_sheet(seed):
    one, other = make_sheet(seed), make_sheet(seed)
    assert (one.style, one.truth) == (other.style, other.truth)
    assert entities(one) == entities(other) != entities(make_sheet(seed + 1))


def test_every_choice_of_style_occurs():
    seen = {pair for seed in range(300) for pair in asdict(choose_style(seed, {})).items()}
    assert seen == {(name, value) for name, values in CHOICES.items() for value in values}


def test_a_forced_style_is_kept_or_refused():
    style = choose_style(0, {"uncut_walls": True, "unit": "ft"})
    assert (style.uncut_walls, style.unit) == (True, "ft")
    for forced in ({"uncut_walls": True, "doors": "gap"}, {"doors": "revolving"}, {"colour": "red"}):
        with pytest.raises(ValueError, match="no "):
            choose_style(0, forced)


@pytest.mark.parametrize("seed", range(12))
def test_the_truth_is_judged_right(seed):
    truth = make_sheet(seed).truth
    assert judge(building_from(truth), truth) == []


def test_a_scale_may_be_off_by_less_than_a_twentieth(ring):
    def read_at(ratio):
        def scaled(geometry):
            return affinity.scale(geometry, ratio, ratio, origin=(0, 0))

        (storey,) = building_from(ring).storeys
        exits = tuple(replace(door, line=scaled(door.line)) for door in storey.exits)
        return Building((Storey("0", scaled(storey.walkable), exits=exits),), ratio * ring.metres_per_unit)

    assert judge(read_at(1.04), ring) == []
    assert [fault.split(":")[0] for fault in judge(read_at(1.06), ring)] == ["scale"]


def test_a_door_into_a_closed_yard_is_a_false_exit(ring):
    yard = max(shapely.get_parts(ring.storeys[0].optional), key=lambda part: part.area)
    door = Door("yard", LineString(yard.exterior.coords[:2]))
    assert kinds(ring, exits=(*building_from(ring).storeys[0].exits, door)) == {"false-exit"}


def test_a_closed_yard_may_be_floor(ring):
    assert kinds(ring, walkable=ring.storeys[0].floor | ring.storeys[0].optional) == set()


def test_without_exits_they_are_missed_and_the_floor_is_cut_off(ring):
    assert kinds(ring, exits=()) == {"missed-exit", "cut-off"}


def test_floor_around_the_building_is_a_leak(ring):
    true = ring.storeys[0]
    assert kinds(ring, walkable=true.floor | (true.outline.buffer(5) - true.outline.buffer(1))) == {"leak"}


def test_a_room_left_outdoors_is_a_leak(ring):
    true = ring.storeys[0]
    rooms = [room for room in true.rooms if room.dwithin(true.outline.exterior, 0.6)]
    room = min((room for room in rooms if not shapely.dwithin(true.exits, room, 1).any()), key=lambda room: room.area)
    bite = room.buffer(0.7)
    assert kinds(ring, walkable=true.floor - bite, outline=true.outline - bite) == {"leak"}


def test_rooms_taken_for_solid_are_lost_floor(ring):
    true = ring.storeys[0]
    rooms = [room for room in true.rooms[1:] if not shapely.dwithin(true.exits, room, 1).any()]
    assert kinds(ring, walkable=true.floor - shapely.union_all(rooms).buffer(0.01)) == {"lost-floor"}


def test_either_copy_of_a_plan_may_be_read_but_not_both(ring):
    copy = building_from(replace(ring, storeys=(ring.copy,)))
    assert judge(copy, ring) == []
    assert judge(replace(copy, storeys=copy.storeys + building_from(ring).storeys), ring) == ["storeys: 2 for 1"]


def test_a_stair_has_one_exit_as_wide_as_a_flight(upper):
    ends = upper.storeys[0].stairs[0].ends
    points = shapely.get_coordinates(ends)
    across = max((LineString([a, b]) for a in points for b in points), key=lambda line: line.length)
    assert kinds(upper, exits=(Door("E", ends[0]),)) == set()
    assert kinds(upper, exits=(Door("E", across),)) == {"stair-width"}
    assert kinds(upper, exits=(Door("E", ends[0]), Door("F", ends[1]))) == {"false-exit"}
    assert "missed-exit" in kinds(upper, exits=())


def test_a_storey_without_its_stairs_is_cut_off():
    truth = make_sheet(3, shape="house", storeys="two").truth
    (fault,) = judge(replace(building_from(truth), stairs=()), truth)
    assert fault.startswith("cut-off: ")
