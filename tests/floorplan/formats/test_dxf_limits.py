import math
import re
import tracemalloc

import ezdxf
import pytest

from exeunt.errors import ExeuntError
from exeunt.floorplan.plan_file import read_plan
from exeunt.limits import MOST_DRAWING_BYTES, MOST_ENTITIES, MOST_NESTING
from tests.drawings import codes, two_rooms, widths
from tests.mutations import promptly_and_in_numbers


def nested(depth, copies=1, points=2):
    """The two rooms, with a note in so many blocks within blocks."""
    document = two_rooms()
    line = [(index / points, 0) for index in range(points)]
    document.blocks.new("B1").add_lwpolyline(line, dxfattribs={"layer": "A-ANNO-TEXT"})
    for level in range(2, depth + 1):
        block = document.blocks.new(f"B{level}")
        for _ in range(copies):
            block.add_blockref(f"B{level - 1}", (0, 0))
    document.modelspace().add_blockref(f"B{depth}", (1, 8))
    return document


def is_the_two_rooms(building, scale=1.0):
    [storey] = building.storeys
    found = building.metres_per_unit * scale, widths(storey.exits), widths(storey.doors), round(storey.walkable.area)
    return found == (1.0, [1.1], [0.9], 60)


def test_a_block_that_contains_itself_is_named(read):
    document = nested(3)
    document.blocks["B1"].add_blockref("b2", (1, 1))
    with pytest.raises(ExeuntError, match=r"contains itself \(B2 > B1 > b2\)"):
        read(document)


def test_a_block_that_nothing_inserts_does_no_harm(read):
    document = two_rooms()
    document.blocks.new("LOOP").add_blockref("LOOP", (1, 1))
    assert is_the_two_rooms(read(document))


def test_blocks_may_be_nested_up_to_the_limit(read):
    assert is_the_two_rooms(read(nested(MOST_NESTING)))
    document = nested(MOST_NESTING)
    document.blocks.new("MORE").add_blockref(f"B{MOST_NESTING}", (0, 0))
    document.modelspace().add_blockref("MORE", (0, 0))
    for deeper in (document, nested(MOST_NESTING + 1), nested(1200)):
        with pytest.raises(ExeuntError, match=f"limit of {MOST_NESTING} deep"):
            read(deeper)


@pytest.mark.parametrize(
    ("shape", "array", "cause"),
    [
        ({"depth": 10, "copies": 10}, (1, 1), "blocks expand"),
        ({"depth": 1}, (30_000, 30_000), "blocks expand"),
        ({"depth": 1, "points": 1000}, (300, 300), "points"),
    ],
)
def test_a_small_file_that_would_expand_beyond_memory_is_refused_before_it_does(read, shape, array, cause):
    document = nested(**shape)
    document.modelspace().query("INSERT").first.grid(array, (1, 1))
    tracemalloc.start()
    try:
        with pytest.raises(ExeuntError, match=cause):
            read(document)
        assert tracemalloc.get_traced_memory()[1] < 20e6
    finally:
        tracemalloc.stop()


def test_a_file_is_measured_before_it_is_parsed(tmp_path):
    path = tmp_path / "plan.dxf"
    path.write_bytes(b"0\nSECTION\n2\nENTITIES\n" + b"0\nLINE\n" * MOST_ENTITIES + b"0\nENDSEC\n0\nEOF\n")
    with pytest.raises(ExeuntError, match="limit of 2,000,000 entities"):
        read_plan(path)
    with path.open("wb") as file:
        file.truncate(MOST_DRAWING_BYTES + 1)
    with pytest.raises(ExeuntError, match="limit of 500 MB"):
        read_plan(path)


def test_more_line_than_any_building_has_is_refused(read):
    document = two_rooms()
    for row in range(1000):
        document.modelspace().add_line((0, 10 + row), (4000, 10 + row))
    with pytest.raises(ExeuntError, match="km long in all"):
        read(document, metres_per_unit=1)


@pytest.mark.parametrize("layer", ["A-WALL", "0"])
@pytest.mark.parametrize("scale", [1, 1000])
@pytest.mark.parametrize("named", [True, False])
def test_a_line_1000_km_away_changes_nothing_and_is_reported(read, layer, scale, named):
    document = two_rooms(scale=scale, header=0, named=named)
    document.modelspace().add_line((1e6 * scale, 0), (1e6 * scale, 50 * scale), dxfattribs={"layer": layer})
    building = read(document)
    assert is_the_two_rooms(building, scale)
    assert "stray-lines" in codes(building)


@pytest.mark.parametrize("metres", [100, 400, 3000, 1e11])
def test_a_far_circle_does_not_sway_the_unit(read, metres):
    document = two_rooms(header=0)
    document.modelspace().add_circle((metres, metres), 1, dxfattribs={"layer": "A-WALL"})
    assert is_the_two_rooms(read(document))


def test_the_walls_of_a_hall_with_one_detailed_corner_are_no_strays(read):
    document = ezdxf.new(units=6)
    document.modelspace().add_lwpolyline([(0, 2), (0, 90), (90, 90), (90, 0), (0, 0), (0, 1)])
    for tile in range(200):
        document.modelspace().add_line((1 + tile / 200, 1), (1 + tile / 200, 1.1), dxfattribs={"layer": "I-FURN"})
    building = read(document)
    assert building.storeys[0].walkable.area == pytest.approx(90 * 90, rel=0.01)


@pytest.mark.parametrize(("height", "is_read"), [(math.nan, False), (1e12, True)])
def test_a_curve_ends_whatever_its_height(read, height, is_read):
    document = two_rooms()
    document.modelspace().add_open_spline([(9, 0, 0), (9.3, 0.3, height), (9.3, 0.6, 0), (9, 1, 0)])
    with promptly_and_in_numbers():
        assert ("bad-coordinates" not in codes(read(document))) == is_read


def test_a_line_from_the_plan_to_far_away_is_a_question_that_a_region_answers(read):
    document = two_rooms()
    document.modelspace().add_line((10.4, 6.2), (1e6, 6.2), dxfattribs={"layer": "A-WALL"})
    with pytest.raises(ExeuntError, match=r'"A-WALL" runs from \(10.4, 6.2\) to \(1000000.0, 6.2\).*plan.region'):
        read(document)
    assert is_the_two_rooms(read(document, region=(-1, -1, 11, 7)))


@pytest.mark.parametrize("number", [math.nan, math.inf, 1e300])
@pytest.mark.parametrize(
    "add",
    [
        lambda plan, x: plan.add_line((1, 1), (x, 1)),
        lambda plan, x: plan.add_arc((1, 1), x, 0, 90),
        lambda plan, x: plan.add_lwpolyline([(1, 1, x), (2, 1, 0)], format="xyb"),
        lambda plan, x: plan.add_text("Office").set_placement((x, 1)),
        lambda plan, x: plan.add_blockref("B1", (x, 1)),
        lambda plan, x: plan.add_blockref("B1", (1, 1), dxfattribs={"xscale": x}),
    ],
)
def test_an_entity_that_has_no_place_is_left_out_and_named(read, add, number):
    document = nested(1)
    entity = add(document.modelspace(), number)
    building = read(document)
    assert is_the_two_rooms(building)
    [notice] = [each for each in building.warnings if each.code == "bad-coordinates"]
    assert f"{entity.dxftype()} #{entity.dxf.handle} " in notice.message


def test_coordinates_with_decimal_commas_keep_their_fractions(tmp_path):
    two_rooms().saveas(path := tmp_path / "plan.dxf")
    path.write_text(re.sub(r"(?m)^(-?\d+)\.(\d+)$", r"\1,\2", path.read_text()))
    assert is_the_two_rooms(read_plan(path))


@pytest.mark.parametrize(("text", "evidence"), [("5,00 m", "1 m per unit"), ("5,000 mm", None), ("5,000", None)])
def test_a_comma_in_a_dimension_counts_only_if_it_must_be_a_decimal_one(read, text, evidence):
    document = two_rooms()
    document.modelspace().add_linear_dim((0, -1), (0, 0), (5, 0), text=text).render()
    [unit] = [guess for guess in read(document).guesses if guess.subject == "unit"]
    assert unit.choice == "m"
    assert evidence in unit.evidence if evidence else "dimension" not in unit.evidence
