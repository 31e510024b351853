"""Whole buildings: the sample school, redrawn in many ways, and other people's drawings."""

import io
from importlib.resources import files
from itertools import pairwise
from math import radians

import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf.addons import r12export
from ezdxf.math import Matrix44

import exeunt
from exeunt.errors import ExeuntError
from exeunt.floorplan.assembly import assemble
from exeunt.floorplan.plan_file import read_plan
from exeunt.pictures.plan import plan_figure

SCHOOL = files("exeunt.samples") / "school.dxf"
ON_EVERY_STOREY = ["Corridor", "East stair", "West stair"]
SCHOOL_ROOMS = {
    "Ground floor": [*(f"Classroom {n}" for n in range(1, 10)), "Staff room", "Office", "Head teacher", "Hall"],
    "First floor": [*(f"Classroom {n}" for n in range(11, 20)), "Library"],
    "Second floor": [*(f"Classroom {n}" for n in range(21, 30)), "Workshop"],
}
BODY_RADIUS = 0.2


def widths(doors):
    return sorted(door.width for door in doors)


def assert_is_the_school(building, within=0.01):
    assert [storey.name for storey in building.storeys] == list(SCHOOL_ROOMS)
    for storey in building.storeys:
        is_ground = storey.name == "Ground floor"
        assert sorted(room.name for room in storey.rooms) == sorted(SCHOOL_ROOMS[storey.name] + ON_EVERY_STOREY)
        doors = [0.9] * (2 + is_ground) + [1.0] * 9 + [1.6] * 2 + [1.8] * is_ground
        assert widths(storey.doors) == pytest.approx(doors, abs=within)
        assert widths(storey.exits) == pytest.approx([1.2, 1.6, 1.8, 2.0] * is_ground, abs=within)
    assert sorted((stair.name, stair.top.storey) for stair in building.stairs) == [
        (s, n) for s in ("S1", "S2") for n in (1, 2)
    ]
    assert widths(building.stairs) == pytest.approx([1.5] * 4, abs=0.05)


def building_of(plan):
    return assemble(exeunt.load(plan))


def assert_is_sound(storey):
    """What the engine relies on, and that a body can get from anywhere to an exit."""
    assert storey.walkable.is_valid
    assert sum(room.floor.area for room in storey.rooms) == pytest.approx(storey.walkable.area, abs=0.01)
    for door in storey.doors + storey.exits:
        assert all(storey.walkable.boundary.distance(end) < 1e-6 for end in door.line.boundary.geoms)
    for space in shapely.get_parts(storey.walkable.buffer(-BODY_RADIUS)):
        assert space.area < 0.05 or any(space.dwithin(door.line, BODY_RADIUS + 0.02) for door in storey.exits)


def test_the_school_reads_back_as_drawn():
    building = building_of(SCHOOL)
    assert (building.metres_per_unit, building.warnings) == (0.001, ())
    assert_is_the_school(building)
    assert_is_sound(building.storeys[0])
    rooms = {room.name: room for room in building.storeys[0].rooms}
    assert rooms["Classroom 1"].floor.area == pytest.approx(8 * 7 - 4 * 1.6 * 0.8 - 2.4 * 0.4, abs=0.2)
    assert [rooms[name].use for name in ("Classroom 1", "Office", "Corridor")] == ["classroom", "office", "circulation"]
    assert [storey.elevation for storey in building.storeys] == pytest.approx([0, 22 * 0.17, 44 * 0.17])


def placed(matrix, header=4):
    def redraw(document):
        plan, whole = document.modelspace(), document.blocks.new("SHEET")
        for entity in list(plan):
            plan.move_to_layout(entity, whole)
        plan.add_blockref("SHEET", (0, 0)).transform(matrix)
        document.header["$INSUNITS"] = header

    return redraw


def exploded(document):
    plan = document.modelspace()
    while wholes := plan.query("INSERT DIMENSION LWPOLYLINE"):
        for whole in wholes:
            layer = whole.dxf.layer
            for part in whole.explode():
                part.dxf.layer = layer if part.dxf.layer == "0" else part.dxf.layer


def on_layer_0(document):
    for entity in document.modelspace():
        entity.dxf.layer = "0"


def renamed(names):
    def redraw(document):
        for entity in document.modelspace():
            entity.dxf.layer = names(entity.dxf.layer)

    return redraw


def doubled(document):
    plan = document.modelspace()
    for entity in plan.query("LINE LWPOLYLINE INSERT"):
        plan.add_entity(entity.copy().translate(2, 1, 0))


def with_2_cm_gaps(document):
    for line in document.modelspace().query('LINE[layer=="A-WALL"]'):
        step = (line.dxf.end - line.dxf.start).normalize(10)
        line.dxf.start, line.dxf.end = line.dxf.start + step, line.dxf.end - step


def with_arcs_as_lines(document):
    plan = document.modelspace()
    for arc in plan.query("ARC"):
        points = list(arc.flattening(5))
        for start, end in pairwise(points):
            plan.add_line(start, end, {"layer": arc.dxf.layer})
        plan.delete_entity(arc)


def with_a_grid_and_a_frame(document):
    plan = document.modelspace()
    for y in (0, 32000, 64000):
        for x in range(-100, 49000, 8200):
            plan.add_line((x, y - 1500), (x, y + 19000))
        plan.add_line((-5500, y + 8700), (50500, y + 8700))
    plan.add_lwpolyline([(-15000, -12000), (80000, -12000), (80000, 95000), (-15000, 95000)], close=True)


GERMAN = {"A-WALL": "Außenwände", "S-COLS": "Stützen", "A-GLAZ": "Fenster", "A-DOOR": "Türen", "I-FURN": "Möbel"}
REDRAWINGS = {
    "in metres, said to be inches": [placed(Matrix44.scale(0.001), header=1)],
    "in inches, said to be metres": [placed(Matrix44.scale(1 / 25.4), header=6)],
    "on paper at 1:100": [placed(Matrix44.scale(0.01))],
    "rotated": [placed(Matrix44.z_rotate(radians(33)))],
    "mirrored": [placed(Matrix44.scale(-1, 1, 1))],
    "far from the origin": [placed(Matrix44.translate(5e8, 4e9, 0))],
    "exploded": [exploded],
    "on layer 0": [on_layer_0],
    "exploded on layer 0": [exploded, with_arcs_as_lines, on_layer_0],
    "with a grid and a frame on layer 0": [on_layer_0, with_a_grid_and_a_frame],
    "with German layers": [renamed(lambda layer: GERMAN.get(layer, layer))],
    "with numbered layers": [renamed(lambda layer: f"L{sum(map(ord, layer))}")],
    "with doubled lines": [doubled],
    "with 2 cm gaps": [exploded, with_2_cm_gaps],
    "as R12": [],
    "as binary": [],
}


@pytest.mark.parametrize("way", REDRAWINGS)
def test_the_school_is_the_same_however_it_is_drawn(tmp_path, way):
    document, path = ezdxf.readfile(SCHOOL), tmp_path / "school.dxf"
    for redraw in REDRAWINGS[way]:
        redraw(document)
    if way == "as R12":
        r12export.saveas(document, path)
    else:
        document.saveas(path, fmt="bin" if way == "as binary" else "asc")
    assert_is_the_school(building_of(path), within=0.05)


def test_the_exported_drawing_reads_back_the_same(tmp_path):
    [clean] = exeunt.export("sample:school", output=tmp_path / "clean.dxf")
    first, second = building_of(SCHOOL), building_of(clean)
    assert_is_the_school(second)
    for one, other in zip(first.storeys, second.storeys, strict=True):
        assert one.walkable.symmetric_difference(other.walkable).area < 1e-6
        assert [(door.name, door.line) for door in one.doors] == [(door.name, door.line) for door in other.doors]
        assert np.allclose(*([room.floor.area for room in storey.rooms] for storey in (one, other)))
    assert [stair.length for stair in second.stairs] == pytest.approx([stair.length for stair in first.stairs])


def test_an_upper_storey_alone_is_left_by_one_end_of_each_stair():
    reading = exeunt.inspect(SCHOOL, overrides={"plan.region": [-10, 26, 60, 55]})
    [storey] = reading["storeys"]
    assert [door["width"] for door in storey["exits"]] == pytest.approx([1.5, 1.5], abs=0.01)
    assert (storey["name"], storey["reachable_area"]) == ("First floor", storey["area"])
    assert [warning["code"] for warning in reading["warnings"]] == ["stairs-as-exits"]


def test_the_stairs_stay_exits_if_one_is_changed_and_not_if_another_is_typed():
    def exits(change):
        reading = exeunt.inspect(SCHOOL, overrides={"plan.region": [-10, 26, 60, 55], "exits": [change]})
        return [door["name"] for door in reading["storeys"][0]["exits"]]

    assert exits({"name": "E1", "line": [[-3.4, 36.4], [-1.9, 36.4]], "closes": 9}) == ["E1", "E2"]
    assert exits({"name": "bridge", "line": [[49, 40], [49, 41.5]]}) == ["bridge"]


def test_a_stated_unit_that_makes_doors_implausible_is_doubted():
    assert "unit-doubtful" in {notice.code for notice in read_plan(SCHOOL, metres_per_unit=0.002).warnings}


def test_the_picture_shows_a_label_with_dollar_signs_as_it_is(tmp_path):
    document = ezdxf.readfile(SCHOOL)
    document.modelspace().query('TEXT[text=="Hall"]').first.dxf.text = "Shop $5_{$"
    document.saveas(tmp_path / "school.dxf")
    figure = plan_figure(read_plan(tmp_path / "school.dxf"), {})
    figure.savefig(io.BytesIO(), dpi=30)
    assert {"Shop $5_{$", "E1 1.20"} <= {text.get_text() for text in figure.axes[0].texts}


def test_the_factory_has_seven_rooms_six_doors_and_one_exit(shared):
    building = read_plan(shared / "plans" / "factory-offices.dxf")
    [storey] = building.storeys
    assert building.metres_per_unit == 1
    assert sorted(room.name for room in storey.rooms) == ["Factory hall", "Hallway", *(f"Office {n}" for n in "12345")]
    assert widths(storey.doors) == pytest.approx([1] * 5 + [2], abs=0.01)
    assert widths(storey.exits) == pytest.approx([2], abs=0.01)
    assert_is_sound(storey)


def test_everyone_can_leave_the_library_by_its_five_marked_entrances(shared):
    building = read_plan(shared / "plans" / "library-auditorium.dxf")
    assert building.metres_per_unit == 0.01
    assert widths(building.storeys[0].exits) == pytest.approx([1.2, 1.75, 1.75, 2.02, 4.7], abs=0.03)
    assert_is_sound(building.storeys[0])


def test_a_plan_without_doors_gets_none_invented(shared):
    building = building_of(shared / "plans" / "college-fr.dxf")
    assert building.storeys[0].exits == ()
    assert {"no-exit", "no-doors"} <= {notice.code for notice in building.warnings}


def test_a_plan_at_no_usable_scale_asks_for_its_unit(shared):
    with pytest.raises(ExeuntError, match=r"plan\.units"):
        read_plan(shared / "plans" / "gallery.dxf")


@pytest.mark.parametrize(
    ("name", "metres_per_unit", "exits"),
    [
        ("house-us-inch", 0.0254, 3),
        ("flat-layer-0", 0.001, 1),
        ("flats-de-r12", 0.001, 1),
        ("flats-cn-gbk", 0.001, 2),
        ("office-upper-storey", 0.001, 2),
        ("market", 0.01, 4),
        ("culinary-centre", 10, 2),
        ("school-5-storeys", 1, 3),
    ],
)
def test_a_real_drawing_has_its_scale_and_its_exits_and_a_way_to_them(shared, name, metres_per_unit, exits):
    reading = exeunt.inspect(shared / "plans" / f"{name}.dxf")
    assert reading["metres_per_unit"] == metres_per_unit
    assert sum(len(storey["exits"]) for storey in reading["storeys"]) == exits
    assert all(storey["reachable_area"] > 0.95 * storey["area"] for storey in reading["storeys"])


def test_a_leaf_that_stands_open_along_a_wall_is_no_door_through_that_wall(shared):
    """Every door of this school is drawn with its swing, or is a plain gap."""
    guesses = exeunt.inspect(shared / "plans/school-5-storeys.dxf")["guesses"]
    assert not [guess for guess in guesses if "without a swing" in guess["evidence"]]
