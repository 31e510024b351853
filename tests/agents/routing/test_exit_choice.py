import numpy as np
import pytest
from shapely import box

import exeunt
from exeunt.running.evacuation import Evacuation
from tests.plans import assert_sound, scenario, trajectory

HALL = box(0, 0, 24, 10)
NEAR, FAR = {"name": "near", "line": [[0, 4.5], [0, 5.5]]}, {"name": "far", "line": [[24, 4.5], [24, 5.5]]}
CROWD = {"area": box(0, 0, 9, 10).wkt, "count": 200}


def uses(result):
    return {door.name: len(result.crossing_times(door.name)) for door in result.doors}


def test_quickest_shares_a_crowd_so_that_both_exits_finish_together():
    nearest, quickest = (exeunt.run(scenario(HALL, [NEAR, FAR], CROWD | {"route": r})) for r in ("nearest", "quickest"))
    assert uses(nearest) == {"near": 200, "far": 0}
    # Two equal doors halve the time, and the second starts some 12 s late.
    assert quickest.evacuation_time == pytest.approx(nearest.evacuation_time / 2 + 6, rel=0.15)
    assert uses(quickest)["near"] > uses(quickest)["far"] > 60


def test_without_a_queue_the_quickest_exit_is_the_nearest():
    assert uses(exeunt.run(scenario(HALL, [NEAR, FAR], CROWD | {"count": 5, "route": "quickest"})))["far"] == 0


def test_nobody_dithers_between_doors(evacuate):
    rows = trajectory(evacuate(scenario(HALL, [NEAR, FAR], {"count": 300, "route": "quickest"})))
    for person in range(300):
        x = rows["x"][rows["id"] == person]
        sides = np.sign(x - 12)[np.abs(x - 12) > 2]
        assert np.count_nonzero(np.diff(sides)) <= 1


def test_quickest_weighs_a_queue_in_the_next_room(evacuate):
    """West is nearer, but its wide door leads to a narrow exit that others are already queuing for."""
    floor = box(0, 0, 40, 10).difference(box(10, 0, 10.2, 10).difference(box(9, 3, 11, 7)))
    exits = [NEAR | {"line": [[0, 4.6], [0, 5.4]]}, FAR | {"line": [[40, 3], [40, 7]]}]
    people = [
        {"area": box(0, 0, 9, 10).wkt, "count": 100},
        {"area": box(12, 0, 16, 10).wkt, "count": 20, "route": "quickest"},
    ]
    result = evacuate(scenario(floor, exits, people, doors=[{"line": [[10.1, 3], [10.1, 7]]}]))
    assert (uses(result)["near"], uses(result)["far"]) == (100, 20)
    assert_sound(result)


def test_quickest_shares_two_inner_doors_that_lead_to_one_exit():
    wall = box(10, 0, 10.2, 16).difference(box(9, 1, 11, 2)).difference(box(9, 14, 11, 15))
    doors = [{"name": "south", "line": [[10.1, 1], [10.1, 2]]}, {"name": "north", "line": [[10.1, 14], [10.1, 15]]}]
    people = {"area": box(0, 0, 10, 6).wkt, "count": 150, "route": "quickest"}
    result = exeunt.run(scenario(box(0, 0, 16, 16).difference(wall), [[[16, 0], [16, 5]]], people, doors=doors))
    assert result.evacuated == 150
    assert uses(result)["south"] > uses(result)["north"] > 40


@pytest.mark.parametrize(("familiar", "share"), [(["far"], 1), (["far", "near"], 0), ({"far": 1, "near": 0.3}, 0.7)])
def test_people_take_the_nearest_exit_that_they_know(familiar, share):
    result = exeunt.run(scenario(HALL, [NEAR, FAR], CROWD | {"familiar": familiar}))
    assert uses(result)["far"] / 200 == pytest.approx(share, abs=0.09)


def test_the_field_to_an_assigned_exit_covers_only_its_own_part_of_a_large_plan():
    exits = [{"name": str(x), "line": [[x, 0], [x + 1, 0]]} for x in range(10, 800, 40)]
    people = [{"area": box(x - 8, 0, x + 8, 10).wkt, "count": 3, "exit": str(x)} for x in range(10, 800, 40)]
    evacuation = Evacuation(exeunt.load(scenario(box(0, 0, 800, 10), exits, people)))
    assert evacuation.run().evacuated == 60
    [floor_grid] = (domain.surfaces[0].floor_grid for domain in evacuation._domain_cache._domains.values())
    assert sum(field.values.size for field in floor_grid._fields.values()) < 3 * floor_grid.raster.wall_distance.size
