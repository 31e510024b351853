import numpy as np
import pytest
from shapely import box

import exeunt
from tests.plans import scenario, two_storeys


@pytest.mark.parametrize(("lines", "apart"), [(3, 0.5), (30, 0.007), (150, 0.0)])
def test_every_counting_line_counts_everyone_however_close_the_next_is(lines, apart):
    tables = [{"name": f"L{n}", "line": [[6 + n * apart, 0], [6 + n * apart, 3]]} for n in range(lines)]
    people = {"count": 12, "area": box(0, 0, 4, 3).wkt}
    result = exeunt.run(scenario(box(0, 0, 9, 3), [[[9, 1], [9, 2]]], people, lines=tables))
    assert [line["people"] for line in result.summary()["lines"]] == [12] * lines
    assert result.summary()["exits"][0]["people"] == 12


def test_a_line_at_the_foot_of_a_stair_counts_all_who_come_down_and_one_beside_it_counts_none():
    spans = {"on": (12, 2.4, 3.6), "near": (11.95, 2, 4), "clear": (11.4, 0, 6), "beside": (11.95, 4.5, 6)}
    lines = [{"name": name, "storey": "0", "line": [[x, y0], [x, y1]]} for name, (x, y0, y1) in spans.items()]
    result = exeunt.run(two_storeys({"storey": "1", "count": 15}, lines=lines))
    assert [len(result.crossing_times(name)) for name in spans] == [15, 15, 15, 0]
    assert result.crossing_times("on") == pytest.approx(np.sort(result.stair_walks["end"]), abs=0.15)
    sides = result.crossings["side"][result.crossings["door"] >= 2]
    assert set(sides) == {1}
