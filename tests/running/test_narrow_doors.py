import pytest
from shapely import box

import exeunt
from tests.plans import scenario, two_rooms


def warnings_of(door=0.9, exit=0.9, calibration="design", **more):
    exits = [
        {"name": "way out", "line": [[10, 1], [10, 1 + exit]], **more},
        {"name": "unused hatch", "line": [[0, 0.2], [0, 0.65]], "closes": 0},
    ]
    doors = [{"name": "inner", "line": [[5, 2.5 - door / 2], [5, 2.5 + door / 2]]}]
    people = {"count": 25, "area": box(0, 0, 4.5, 5).wkt}
    result = exeunt.run(scenario(two_rooms(door), exits, people, doors=doors, run={"calibration": calibration}))
    return [warning for warning in result.warnings if warning.code == "outside-calibration"], result


@pytest.mark.parametrize("calibration", ["design", "measured"])
def test_one_warning_names_the_narrow_doors_that_were_used_with_their_flows(calibration):
    [warning], result = warnings_of(0.62, 0.55, calibration)
    flow = result.summary()["exits"][0]["flow"]
    assert f'"way out" (0.55 m) passed {flow:.2f}' in warning.message
    assert '"inner" (0.62 m)' in warning.message
    assert "SFPE allows 0.42" in warning.message  # 1.3 × (0.62 - 0.3)
    assert "max_flow" in warning.message
    assert "hatch" not in warning.message


@pytest.mark.parametrize(
    ("exit", "warns"),
    [({"exit": 0.7}, False), ({"exit": 0.55, "max_flow": 0.3}, False), ({"exit": 0.55, "max_flow": 4}, True)],
)
def test_there_is_no_warning_within_the_calibration_or_where_max_flow_sets_the_flow(exit, warns):
    assert bool(warnings_of(**exit)[0]) == warns
