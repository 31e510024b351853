import math

import numpy as np
import pytest
import shapely
from shapely import box

from exeunt.agents.perception.vision import (
    distance_to_collision,
    distance_to_wall,
    drop_occluded,
    people_in_view,
    record_motion,
    view_cone_of,
)
from tests.scenes import ids_of, staged, workspace

HALL = box(0, 0, 30, 30)


def in_view(floor, points, view_cone):
    scene, lines = staged(floor, points)
    _, seen = workspace()
    return ids_of(scene, seen, people_in_view(scene.row_of[0], scene, lines, view_cone, 1.0, 0.0, seen))


def test_the_field_of_view_has_a_range_and_an_angle():
    points = [(15, 15), (19.9, 15), (20.1, 15), (14.9, 17), (14, 17), (12, 15)]
    assert in_view(HALL, points, view_cone_of(5, 180)) == [1]
    assert in_view(HALL, points, view_cone_of(5, 200)) == [1, 3]
    assert in_view(HALL, points, view_cone_of(6, 360)) == [1, 2, 3, 4, 5]


@pytest.mark.parametrize("seed", range(5))
def test_nobody_sees_through_a_wall_and_everybody_sees_past_one(seed):
    random = np.random.default_rng(seed)
    ends = random.uniform(0, 30, (6, 1, 2)) + random.uniform(-5, 5, (6, 2, 2))
    floor = HALL.difference(shapely.union_all(shapely.buffer(shapely.linestrings(ends), 0.01, cap_style="flat")))
    points = random.uniform(0, 30, (300, 2))
    points = points[shapely.contains_xy(floor.buffer(-0.2), points)]
    scene, lines = staged(floor, points)
    _, seen = workspace()
    for me in range(20):
        sights = shapely.linestrings(np.stack([np.broadcast_to(points[me], points.shape), points], axis=1))
        expected = np.flatnonzero(shapely.covers(floor, sights) & (shapely.length(sights) <= 20))
        count = people_in_view(scene.row_of[me], scene, lines, view_cone_of(20), 1.0, 0.0, seen)
        assert ids_of(scene, seen, count) == [other for other in expected if other != me]


@pytest.mark.parametrize(("far_height", "shown"), [(1.7, [1, 3]), (1.79, [1, 3]), (1.81, [1, 2, 3])])
def test_a_nearer_person_hides_whoever_is_below_the_line_over_their_head(far_height, shown):
    # From eyes at 1.6 m, over a head of 1.7 m that is 2 m off, the line of sight is at 1.8 m after 4 m.
    scene, lines = staged(HALL, [(10, 10), (12, 10), (14, 10.2), (14, 10.6)])
    space, seen = workspace()
    count = people_in_view(scene.row_of[0], scene, lines, view_cone_of(5, 180), 1.0, 0.0, seen)
    heights = np.array([1.7, 1.7, far_height, 1.4], np.float32)
    assert ids_of(scene, seen, drop_occluded(scene.row_of[0], scene, heights, seen, count, space)) == shown


def test_the_free_distance_to_a_wall_is_that_of_the_whole_body():
    scene, lines = staged(HALL.difference(box(20, 10.1, 21, 12)), [(13, 10)])

    def free(degrees, radius=0.2):
        east, north = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
        return distance_to_wall(scene.bodies[0], lines, scene.leads_to, east, north, radius, 15.0)

    assert free(0) == pytest.approx(7 - math.sqrt(0.2**2 - 0.1**2))
    assert free(0, radius=0.05) == 15
    assert free(10) == pytest.approx(6.8 / math.cos(math.radians(10)))
    assert free(-90) == pytest.approx(9.8)


@pytest.mark.parametrize(("speed", "free"), [(0, 3.6), (-1, 1.8), (0.5, 7.2), (1, 10)])
def test_the_free_distance_to_a_person_allows_for_their_velocity(speed, free):
    scene, lines = staged(HALL, [(10, 10), (14, 10)], vx=[0, speed])
    space, seen = workspace()
    count = people_in_view(0, scene, lines, view_cone_of(10, 180), 1.0, 0.0, seen)
    record_motion(scene.bodies[0], scene, seen, count, space)
    assert distance_to_collision(seen, count, space, 1.0, 0.0, 10.0) == pytest.approx(free, rel=1e-5)
    assert distance_to_collision(seen, count, space, 0.6, 0.8, 10.0) == 10
