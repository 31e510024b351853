"""Naming spaces, saying what they are, and splitting them with doors and walls."""

from pathlib import Path

import numpy as np
import pytest
import shapely
from shapely import box
from shapely.affinity import rotate

import exeunt
from exeunt.errors import ExeuntError
from tests import drawings
from tests.plans import room, scenario, two_rooms, two_storeys

SCHOOL = Path(__file__).parents[3] / "samples" / "school.dxf"
GAP = {"name": "gap", "line": [[5.05, 2], [5.05, 3]]}
WEST = {"name": "west", "line": [[0, 2], [0, 3]]}


def pair(**tables):
    """Two rooms of 5 × 5 and 4.9 × 5 m, with a gap of 1 m between them and an exit to the west."""
    return scenario(two_rooms(1.0), [WEST], {"count": 20}) | tables


def read(tables, number=0):
    storey = exeunt.inspect(tables)["storeys"][number]
    assert sum(each["area"] for each in storey["rooms"]) == pytest.approx(storey["area"], abs=0.05)
    return storey


def rooms(storey):
    return {each["name"]: (round(each["area"]), each["use"]) for each in storey["rooms"]}


def widths(doors):
    return {door["name"]: round(door["width"], 2) for door in doors}


@pytest.fixture
def drawn(tmp_path):
    """The Lobby, with exit E1, and Room 1 to its east behind door D1. Each is 5 × 6 m."""

    def tables(labels=(), **more):
        document = drawings.two_rooms()
        for text, height, place in labels:
            document.modelspace().add_text(text, height=height).set_placement(place)
        document.saveas(tmp_path / "plan.dxf")
        return {"plan": {"file": str(tmp_path / "plan.dxf")}, "people": [{"count": 20}], **more}

    return tables


def test_a_typed_door_splits_the_room_that_it_divides():
    assert rooms(read(pair())) == {"Room 1": (50, None)}
    assert rooms(read(pair(doors=[GAP]))) == {"Room 1 (part 1)": (25, None), "Room 1 (part 2)": (25, None)}


def test_a_typed_wall_splits_a_room_only_if_it_reaches_across():
    assert len(read(room(walls=[{"line": [[2, 0], [2, 5]]}]))["rooms"]) == 2
    assert list(rooms(read(room(walls=[{"line": [[2, 0], [2, 4]]}])))) == ["Room 1"]


@pytest.mark.parametrize("x", [5.0, 5.1, 5.2])
def test_a_door_through_a_wall_makes_no_room_of_its_threshold(drawn, x):
    assert list(rooms(read(drawn(doors=[{"line": [[x, 3], [x, 5.5]]}])))) == ["Lobby", "Room 1"]


def test_each_part_takes_its_most_prominent_label(drawn):
    labels = [("Office", 0.3, (7, 5)), ("Store", 0.2, (7, 1.5)), ("B12", 0.2, (9, 0.5))]
    tables = drawn(labels, walls=[{"line": [[5.2, 3], [10.2, 3]]}], doors=[{"line": [[8, 3], [9, 3]]}])
    assert rooms(read(drawn(labels)))["Office"] == (30, "office")
    assert rooms(read(tables)) == {"Lobby": (30, "circulation"), "Office": (15, "office"), "Store": (15, "storage")}
    assert exeunt.run(tables | {"people": [{"rooms": "Office", "count": 30}]}).people["start_y"].min() > 3


def test_the_name_of_the_whole_still_covers_a_part_without_a_label(drawn):
    tables = drawn(walls=[{"line": [[0, 2.5], [5, 2.5]]}], doors=[{"line": [[2, 2.5], [3, 2.5]]}])
    assert rooms(read(tables))["Lobby (part 1)"] == (12, "circulation")
    whole, part = (
        exeunt.run(tables | {"people": [{"rooms": name, "count": 20}]}).people["start_y"]
        for name in ("Lobby", "Lobby (part 1)")
    )
    assert whole.min() < 2.5 < whole.max()
    assert part.max() < 2.5


@pytest.mark.parametrize("place", [{}, {"rooms": "Room 1"}, {"rooms": "Room*"}])
def test_splitting_a_room_moves_nobody(place):
    tables = two_storeys({"count": 40, **place})
    tables["stairs"][0]["top"]["line"] = [[10.5, 2.4], [10.5, 3.6]]  # This cuts a notch into the floor.
    door = {"storey": "*", "line": [[6.05, 2.4], [6.05, 3.6]]}
    assert len(read(tables | {"doors": [door]}, 1)["rooms"]) == 2
    plain, split = (exeunt.run(each).people for each in (tables, tables | {"doors": [door]}))
    assert np.array_equal(plain[["start_x", "start_y"]], split[["start_x", "start_y"]])


@pytest.mark.usefixtures("in_process")
def test_an_audit_gives_the_parts_the_use_of_the_whole_or_their_own():
    def load(**tables):
        return exeunt.audit(pair(doors=[GAP], people=[{}], **tables), runs=1)["people"]

    # The IBC allows 1.39 m² for each diner and 13.94 m² in an office. The parts have 25.05 and 24.55 m².
    assert load(audit={"uses": {"Room 1": "dining"}}) == 19 + 18
    assert load(audit={"uses": {"Room 1 (part 2)": "office", "Room 1": "dining"}}) == 19 + 2
    assert load(rooms=[{"at": [1, 1], "use": "Dining"}, {"at": [9, 1], "use": "circulation"}]) == 19


def test_a_point_renames_the_room_around_it(drawn):
    storey = read(drawn(rooms=[{"at": [8, 3], "name": "Office 7"}, {"at": [1, 1], "use": "waiting"}]))
    assert rooms(storey) == {"Lobby": (30, "waiting"), "Office 7": (30, "office")}


def test_a_point_on_a_column_names_its_room_but_does_not_remove_it():
    tables = scenario(box(0, 0, 8, 5).difference(box(3, 2, 4, 3)), [WEST], {"count": 1})
    assert rooms(read(tables | {"rooms": [{"at": [3.5, 2.5], "name": "A"}]})) == {"A": (39, None)}
    assert read(tables | {"rooms": [{"at": [3.5, 2.5], "kind": "solid"}]})["area"] == 39


def test_an_area_splits_rooms_and_joins_what_it_takes(drawn):
    tables = drawn(rooms=[{"area": box(3, -1, 7.2, 7).wkt, "name": "Middle", "use": "shop"}])
    assert rooms(read(tables)) == {"Lobby": (18, "circulation"), "Room 1": (18, None), "Middle": (24, "shop")}
    starts = exeunt.run(tables | {"people": [{"rooms": "Middle", "count": 30}]}).people["start_x"]
    assert 3 < starts.min() < starts.max() < 7.2


def test_nobody_is_put_in_an_area_whose_use_is_a_shaft():
    assert exeunt.run(room()).people["start_x"].min() < 4
    assert exeunt.run(room(rooms=[{"area": box(0, 0, 4, 5).wkt, "use": "shaft"}])).people["start_x"].min() > 4


@pytest.mark.parametrize("kind", ["solid", "void"])
@pytest.mark.parametrize(
    "place", [{"at": [8, 3]}, {"area": box(5.2, 0, 10.2, 6).wkt}, {"area": box(5.3, 0, 11, 7).wkt}]
)
def test_what_is_solid_or_void_is_no_floor_and_has_no_door(drawn, kind, place):
    storey = read(drawn(rooms=[{"kind": kind, **place}]))
    assert (list(rooms(storey)), storey["doors"], list(widths(storey["exits"]))) == (["Lobby"], [], ["E1"])


def test_a_stair_goes_with_the_floor_at_its_end():
    def reading(**table):
        return exeunt.inspect(SCHOOL, overrides={"rooms": [{"kind": "void", **table}]})

    top = exeunt.inspect(SCHOOL)["storeys"][2]
    landing = shapely.LineString(top["stairs"][0]["line"]).buffer(0.5)
    without, control = reading(area=landing.wkt), reading(area=landing.centroid.buffer(0.01).wkt)
    assert [stair["name"] for stair in without["storeys"][2]["stairs"] if stair["to"]] == [top["stairs"][1]["name"]]
    assert [warning["code"] for warning in without["warnings"]] == ["stair-removed"]
    assert len(control["storeys"][2]["stairs"]) == 2


@pytest.mark.parametrize(
    "place", [{"at": [2, 2]}, *({"area": box(-1, -1, x, 7).wkt} for x in (4.9, 5.0, 5.1, 5.2, 5.25))]
)
def test_a_door_onto_the_outdoors_is_an_exit_and_the_wall_beside_it_is_not(drawn, place):
    tables = drawn(rooms=[{"kind": "outdoors", **place}])
    storey = read(tables)
    assert (list(rooms(storey)), storey["doors"]) == (["Room 1"], [])
    assert widths(storey["exits"]) == {"D1": pytest.approx(0.9, abs=0.02)}
    assert exeunt.run(tables | {"people": [{"count": 20, "exit": "D1"}]}).evacuated == 20


@pytest.mark.parametrize("angle", [0, 27])
@pytest.mark.parametrize(("gap", "expected"), [(1.0, [1.0]), (0.45, [])])
def test_an_open_stretch_onto_the_outdoors_is_an_exit_if_it_is_wide_enough(gap, expected, angle):
    floor, yard = (rotate(shape, angle, origin=(0, 0)) for shape in (two_rooms(gap), box(5.1, 0, 10, 5)))
    tables = scenario(floor, [], {"count": 10}, rooms=[{"area": yard.wkt, "kind": "outdoors"}])
    assert list(widths(read(tables)["exits"]).values()) == expected
    assert not expected or exeunt.run(tables).evacuated == 10


def test_each_side_of_an_outdoor_corner_is_an_exit():
    tables = room(rooms=[{"area": box(5, 1, 9, 6).wkt, "kind": "outdoors"}])
    assert sorted(widths(read(tables)["exits"]).values()) == [3, 4]
    assert exeunt.run(tables).evacuated == 30


def test_an_exit_onto_the_outdoors_can_be_changed_by_its_name(drawn):
    yard = [{"at": [2, 2], "kind": "outdoors"}]
    assert widths(read(drawn(rooms=yard, exits=[{"name": "D1", "width": 0.7}]))["exits"]) == {"D1": 0.7}
    assert widths(read(drawn(rooms=yard, exits=[{"name": "out", "line": [[5.1, 1], [5.1, 1.9]]}]))["exits"]) == {
        "out": 0.9
    }
    assert exeunt.run(drawn(rooms=yard, doors=[{"name": "D1", "closes": 0}])).trapped == 20


def test_real_exits_end_the_guess_that_the_stairs_are_the_exits():
    def reading(kind):
        end = [{"area": box(45, 26, 60, 55).wkt, "kind": kind}]
        found = exeunt.inspect(SCHOOL, overrides={"plan.region": [-10, 26, 60, 55], "rooms": end})
        return set(widths(found["storeys"][0]["exits"])), [warning["code"] for warning in found["warnings"]]

    (guessed, warned), (real, unwarned) = reading("solid"), reading("outdoors")
    assert guessed
    assert real
    assert not guessed & real
    assert "stairs-as-exits" in warned
    assert "stairs-as-exits" not in unwarned


def test_exits_onto_an_upper_storeys_outdoors_are_doubted():
    def codes(storey):
        table = {"storey": storey, "area": box(0, 0, 3, 6).wkt, "kind": "outdoors"}
        return [warning["code"] for warning in exeunt.inspect(two_storeys({}, rooms=[table]))["warnings"]]

    assert (codes("1"), codes("0")) == (["exit-above-ground"], [])


@pytest.mark.parametrize("kind", ["solid", "void", "outdoors"])
def test_what_is_no_floor_already_may_be_said_to_be_none(drawn, kind):
    tables = [{"at": [5.1, 4], "kind": kind}, {"area": box(11, 0, 14, 6).wkt, "kind": kind}]
    assert read(drawn(rooms=tables)) == read(drawn())


def test_an_indoor_area_adds_to_a_typed_floor_and_can_have_an_exit():
    annex = {"area": box(-4, 0, 0, 5).wkt, "kind": "indoors", "name": "Annex"}
    tables = room(rooms=[annex]) | {"exits": [{"line": [[-4, 2], [-4, 3]]}]}
    assert rooms(read(tables)) == {"Room 1": (40, None), "Annex": (20, None)}
    assert exeunt.run(tables).evacuated == 30


def test_saying_that_a_room_is_indoors_changes_nothing(drawn):
    tables = [{"at": [8, 3], "kind": "indoors"}, {"area": box(1, 1, 3, 3).wkt, "kind": "indoors"}]
    assert read(drawn(rooms=tables)) == read(drawn())


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"at": [9, 2], "kind": "indoors"}, r"rooms\[0\].at: there is no floor at \(9, 2\).*\[\[walls\]\].*area"),
        ({"at": [9, 2], "name": "A"}, "is in no room"),
        ({"area": box(9, 0, 12, 5).wkt, "name": "A"}, "holds no floor"),
        ({"at": [4000, 2000], "kind": "void"}, "far from the building"),
        ({"at": [4, 2], "kind": "solid"}, "would leave no floor"),
        ({"at": [4, 2], "use": "ofice"}, 'Did you mean "office"'),
        ({"at": [4, 2]}, "needs a name, a use or a kind"),
    ],
)
def test_a_mistake_is_refused_with_its_cause(table, message):
    with pytest.raises(ExeuntError, match=message):
        exeunt.inspect(room(rooms=[table]))
