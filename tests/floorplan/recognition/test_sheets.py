"""Sheets of several drawings, their titles, and stairs of every shape."""

import ezdxf
import numpy as np
import pytest
import shapely
from shapely import box

import exeunt
from exeunt.floorplan.plan_file import read_plan
from exeunt.floorplan.recognition.sheet.titles import read_title
from tests.drawings import draw


def straight(x=6.0, treads=18):
    return [((x + 0.28 * n, 0), (x + 0.28 * n, 1.2)) for n in range(treads)]


STAIRS = {
    "straight": (straight(), 1),
    "L": (
        [((1.2 + 0.28 * n, 0), (1.2 + 0.28 * n, 1.2)) for n in range(9)]
        + [((0, 1.2 + 0.28 * n), (1.2, 1.2 + 0.28 * n)) for n in range(9)],
        1,
    ),
    "U": ([((x, 1.3 + 0.28 * n), (x + 1.2, 1.3 + 0.28 * n)) for x in (0, 1.4) for n in range(9)], 1),
    "scissor": (straight() + [((x, 1.4), (x, 2.6)) for (x, _), _ in straight()], 2),
    "spiral": (
        [
            tuple((8 + r * np.cos(angle), 4 + r * np.sin(angle)) for r in (0.3, 1.5))
            for angle in np.radians(np.arange(16) * 18)
        ],
        1,
    ),
}


def add_plan(sheet, origin, title, treads, *, has_exit, stair_layer="A-STRS"):
    block = sheet.doc.blocks.new(f"P{len(sheet)}")
    spaces = [box(0, 0, 16, 9), box(16.2, 0, 22, 9), box(16, 6, 16.2, 6.9), box(16, 7.6, 16.2, 8.5)]
    draw(block, box(-0.2, -0.2, 22.2, 9.2) - shapely.union_all(spaces + [box(-0.2, 7, 0, 7.9)] * has_exit), "A-WALL")
    for x, y in [(16.2, 6), (16.2, 7.6)] + [(0, 7)] * has_exit:
        block.add_arc((x, y), 0.9, 0, 90, dxfattribs={"layer": "A-DOOR"})
        block.add_line((x, y), (x + 0.9, y), {"layer": "A-DOOR"})
    for start, end in treads:
        block.add_line(start, end, {"layer": stair_layer})
    block.add_text(title, height=0.5).set_placement((0, -2))
    sheet.add_blockref(block.name, origin)


def save(document, tmp_path):
    document.saveas(tmp_path / "sheet.dxf")
    return tmp_path / "sheet.dxf"


@pytest.mark.parametrize("layer", ["A-STRS", "0"])
@pytest.mark.parametrize("shape", STAIRS)
def test_stairs_of_every_shape_join_three_storeys(tmp_path, shape, layer):
    document, (treads, stairs) = ezdxf.new(units=6), STAIRS[shape]
    for number, title in enumerate(["Level 0", "Level 1", "Level 2"]):
        add_plan(
            document.modelspace(), (31.7 * number, 1.3 * number), title, treads, has_exit=not number, stair_layer=layer
        )
    result = exeunt.run(save(document, tmp_path))
    assert [stair.width for stair in result.stairs] == pytest.approx([1.2] * 2 * stairs, abs=0.05)
    assert result.evacuated == len(result.people) > 50


@pytest.mark.parametrize(
    "titles",
    [
        ["Basement", "Ground floor", "First floor", "Second floor"],
        ["Grundriss UG", "Grundriss EG 1:100", "1.OG", "Dachgeschoss"],
        ["地下一层平面图", "一层平面图", "二层平面图", "三层"],
        ["Level -1", "Level 1", "Level 2", "Level 10"],
        ["Sous-sol", "Rez-de-chaussée", "1er étage", "2ème étage"],
    ],
)
def test_plans_are_stacked_by_their_titles_and_a_section_is_left_out(tmp_path, titles):
    document = ezdxf.new(units=6)
    sheet = document.modelspace()
    for title, origin in zip(titles, [(35, 0), (0, 25), (0, 0), (35, 25)], strict=True):
        add_plan(sheet, origin, title, STAIRS["U"][0], has_exit=title == titles[1])
    draw(
        sheet,
        shapely.union_all([box(70, y, 92, y + 3.2) - box(70.2, y + 0.2, 91.8, y + 3) for y in (0, 3, 6)]),
        "A-WALL",
    )
    sheet.add_text("Section A-A", height=0.5).set_placement((70, -2))
    reading = exeunt.inspect(save(document, tmp_path))
    assert [storey["name"] for storey in reading["storeys"]] == titles
    assert all(storey["reachable_area"] == storey["area"] for storey in reading["storeys"])
    assert reading["warnings"] == []


def test_a_stair_that_meets_no_other_is_reported(tmp_path):
    document = ezdxf.new(units=6)
    add_plan(document.modelspace(), (0, 0), "Level 0", STAIRS["U"][0], has_exit=True)
    add_plan(document.modelspace(), (30, 0), "Level 1", STAIRS["U"][0] + straight(), has_exit=False)
    [warning] = exeunt.inspect(save(document, tmp_path))["warnings"]
    assert (warning["code"], warning["storey"]) == ("stair-leads-nowhere", "Level 1")


def test_each_storey_may_come_from_a_file_of_its_own(tmp_path):
    for name, origin in (("ground", (0, 0)), ("typical", (500, -80))):
        document = ezdxf.new(units=6)
        add_plan(document.modelspace(), origin, "", STAIRS["U"][0], has_exit=name == "ground")
        document.saveas(tmp_path / f"{name}.dxf")
    storeys = [
        {"name": "G", "file": str(tmp_path / "ground.dxf")},
        {"name": "L1", "file": str(tmp_path / "typical.dxf"), "repeat": 2},
    ]
    result = exeunt.run({"storeys": storeys})
    assert [(storey.name, *storey.offset) for storey in result.storeys] == [
        ("G", 0, 0),
        *((name, pytest.approx(-500, abs=0.02), pytest.approx(80, abs=0.02)) for name in ("L1", "L2")),
    ]
    assert result.evacuated == len(result.people)


@pytest.mark.parametrize("text", ["A-A", "1.23 NG ; 0.74 KG", "Kitchen", "300"])
def test_marks_and_notes_are_no_titles(text):
    assert read_title(text) is None


def test_a_flight_that_the_plan_cuts_short_is_as_long_as_its_neighbour(tmp_path):
    document = ezdxf.new(units=6)
    treads = [
        ((x, 4.8 - 0.28 * n), (x + 1.2, 4.8 - 0.28 * n)) for x, count in ((0, 12), (1.4, 6)) for n in range(count)
    ]
    add_plan(document.modelspace(), (0, 0), "Level 0", treads, has_exit=True)
    [well] = read_plan(save(document, tmp_path)).storeys[0].stairwells
    assert (well.risers, well.down.centroid.y, well.up.centroid.y) == pytest.approx((24, 4.8, 4.8), abs=0.02)
