from pathlib import Path

import pytest
from shapely import box

import exeunt
from tests.plans import scenario

HALL = box(0, 0, 10, 9)
BLOCK = {"line": [[2, 3], [8, 3]], "rows": 5, "facing": [0, -1]}


def inspected(*seats, floor=HALL):
    return exeunt.inspect(scenario(floor, [[[0, 0.5], [0, 2]]], {"count": 1}, seats=list(seats)))


@pytest.mark.parametrize("line", [[[2, 3], [8, 3]], [[8, 3], [2, 3]]])
def test_rows_lie_behind_the_front_row_and_take_only_their_backs_from_the_floor(line):
    [storey] = inspected(BLOCK | {"line": line})["storeys"]
    assert storey["seats"] == 5 * 12
    assert [row["line"][0][1] for row in storey["seat_rows"]] == [3, 3.9, 4.8, 5.7, 6.6]
    assert storey["reachable_area"] == storey["area"] == 90 - 5 * 6 * 0.25


def test_an_area_is_filled_with_rows_that_keep_to_it():
    area = box(1, 3, 9, 7).difference(box(4.4, 0, 5.6, 9))
    [storey] = inspected({"area": area.wkt, "facing": [0, -1], "pitch": 0.8, "width": 0.55})["storeys"]
    assert [row["seats"] for row in storey["seat_rows"]] == [6] * 10  # 4 m of rows, each 3.4 m on either side


def test_seats_that_a_column_takes_up_are_left_out_with_a_warning():
    document = inspected(BLOCK, floor=HALL.difference(box(4.6, 2.9, 5.4, 3.1)))
    assert document["storeys"][0]["seats"] == 58
    assert [warning["code"] for warning in document["warnings"]] == ["seats-left-out"]
    assert inspected(BLOCK)["warnings"] == []


def test_the_arena_seats_its_40_000():
    document = exeunt.inspect(Path(__file__).parents[3] / "samples" / "arena.toml")
    terraces = document["storeys"][1]
    assert terraces["seats"] >= 40_000
    assert terraces["reachable_area"] == terraces["area"]
    assert document["warnings"] == []


@pytest.mark.parametrize(
    ("seats", "message"),
    [
        ([{"facing": [0, 1]}], "needs either an area"),
        ([{"line": BLOCK["line"]}], "needs the direction"),
        ([BLOCK | {"facing": [1, 0]}], "facing runs along the line"),
        ([BLOCK | {"pitch": 900}], r"seats\[0\].pitch"),
        ([{"area": HALL.wkt, "facing": [0, 1], "rows": 3}], "rows goes with a line"),
        ([BLOCK | {"line": [[20, 3], [28, 3]]}], "no seat fits on the floor"),
        ([{"area": box(20, 0, 30, 5).wkt, "facing": [0, 1]}], "no seat fits on the floor"),
        ([BLOCK | {"line": [[0, 3], [10, 3]]}], "shuts people in"),
        ([BLOCK | {"line": [[0.3, 0], [0.3, 3]], "facing": [1, 0], "rows": 1}], "stands in a doorway"),
        ([BLOCK, BLOCK | {"line": [[7, 4], [9, 4]]}], r"overlap those of seats\[0\]"),
        ([{"area": HALL.wkt, "remove": True}], "no seats to remove"),
    ],
)
def test_wrong_seats_are_explained(seats, message):
    with pytest.raises(exeunt.ExeuntError, match=message):
        inspected(*seats)
