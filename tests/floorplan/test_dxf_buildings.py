"""Whole buildings: the sample school, redrawn in several ways, and other people's drawings."""

import io
from importlib.resources import files
from math import radians

import ezdxf
import pytest
import shapely
from ezdxf.math import Matrix44

from exeunt.errors import ExeuntError
from exeunt.floorplan.dxf import read_plan
from exeunt.results.plan_picture import plan_figure

SCHOOL = files("exeunt.samples") / "school.dxf"
SCHOOL_ROOMS = {*(f"Classroom {n}" for n in range(1, 11)), "Staff room", "Office", "Head teacher", "Corridor", "Hall"}
BODY_RADIUS = 0.2


def widths(doors):
    return sorted(door.width for door in doors)


def assert_is_the_school(storey):
    assert sorted(room.name for room in storey.rooms) == sorted(SCHOOL_ROOMS)
    assert widths(storey.doors) == pytest.approx([0.9] * 3 + [1.0] * 10 + [1.8], abs=0.01)
    assert widths(storey.exits) == pytest.approx([1.2, 1.6, 1.8, 2.0], abs=0.01)


def assert_is_sound(storey):
    """What the engine relies on, and that a body can get from anywhere to an exit."""
    assert storey.walkable.is_valid
    assert sum(room.floor.area for room in storey.rooms) == pytest.approx(storey.walkable.area, abs=0.01)
    for door in storey.doors + storey.exits:
        assert all(storey.walkable.boundary.distance(end) < 1e-6 for end in door.line.boundary.geoms)
    for space in shapely.get_parts(storey.walkable.buffer(-BODY_RADIUS)):
        assert space.area < 0.05 or any(space.dwithin(door.line, BODY_RADIUS + 0.02) for door in storey.exits)


def test_the_school_reads_back_as_drawn():
    building = read_plan(SCHOOL)
    [storey] = building.storeys
    assert (building.metres_per_unit, building.warnings) == (0.001, ())
    assert_is_the_school(storey)
    assert_is_sound(storey)
    classroom = next(room for room in storey.rooms if room.name == "Classroom 1")
    assert classroom.floor.area == pytest.approx(8 * 7 - 4 * 1.6 * 0.8 - 2.4 * 0.4, abs=0.2)


@pytest.mark.parametrize(
    "matrix",
    [Matrix44.z_rotate(radians(33)), Matrix44.scale(-1, 1, 1), Matrix44.translate(5e8, 4e9, 0)],
    ids=["rotated", "mirrored", "far from the origin"],
)
def test_the_school_is_the_same_however_it_is_placed(tmp_path, matrix):
    document = ezdxf.readfile(SCHOOL)
    plan, whole = document.modelspace(), document.blocks.new("PLAN")
    for entity in list(plan):
        plan.move_to_layout(entity, whole)
    plan.add_blockref("PLAN", (0, 0)).transform(matrix)
    document.saveas(tmp_path / "school.dxf")
    [storey] = read_plan(tmp_path / "school.dxf").storeys
    assert_is_the_school(storey)
    assert_is_sound(storey)


def test_the_school_is_the_same_with_doors_exploded_and_walls_doubled_on_layer_0(tmp_path):
    document = ezdxf.readfile(SCHOOL)
    plan = document.modelspace()
    for door in plan.query('INSERT[layer=="A-DOOR"]'):
        door.explode()
    for wall in plan.query('LWPOLYLINE[layer=="A-WALL"]'):
        plan.add_entity(wall.copy())
    for entity in plan:
        entity.dxf.layer = "0"
    document.saveas(tmp_path / "school.dxf")
    assert_is_the_school(read_plan(tmp_path / "school.dxf").storeys[0])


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
    building = read_plan(shared / "plans" / "college-fr.dxf")
    assert building.storeys[0].exits == ()
    assert {"no-exit", "no-doors"} <= {notice.code for notice in building.warnings}


def test_a_plan_at_no_usable_scale_asks_for_its_unit(shared):
    with pytest.raises(ExeuntError, match=r"plan\.units"):
        read_plan(shared / "plans" / "gallery.dxf")
