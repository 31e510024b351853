import numpy as np
import pytest
import shapely
from scipy.spatial.distance import pdist
from shapely import box

import exeunt
from tests.plans import room, scenario

AT_ONCE = {"run.max_time": 0.05}


def starts(plan):
    people = exeunt.run(plan, overrides=AT_ONCE).people
    return np.column_stack([people["start_x"], people["start_y"]])


def test_six_people_a_square_metre_are_placed_without_overlap():
    points = starts(scenario(box(0, 0, 10, 10), [[[0, 0], [0, 1]]], {"density": 6.0}))
    assert len(points) == 600
    assert pdist(points).min() >= 0.4
    assert points.min() >= 0.2
    assert points.max() <= 9.8


def test_groups_that_share_an_area_keep_clear_of_each_other_and_of_fixed_positions():
    points = starts(room() | {"people": [{"count": 90}, {"positions": [[4, 2.5]]}, {"count": 90}]})
    assert pdist(points).min() >= 0.4
    assert points[90].tolist() == [4, 2.5]


def test_people_spread_evenly_over_their_area_and_no_further():
    area = box(0, 0, 60, 2).union(box(0, 0, 2, 22))
    points = starts(scenario(box(-1, -1, 70, 30), [[[70, 0], [70, 2]]], {"area": area.wkt, "count": 320}))
    assert shapely.intersects_xy(area.buffer(1e-9), points).all()
    assert np.mean(points[:, 1] > 2) == pytest.approx(40 / 160, abs=0.07)


@pytest.mark.parametrize("count", [280, 5000])
def test_more_people_than_fit_is_refused(count):
    with pytest.raises(exeunt.ExeuntError, match=r"people\[0\]: [\d,]+ people do not fit in 40.0 m²"):
        exeunt.run(room(count))


def test_changing_one_trait_leaves_the_others_draws_alone():
    usual = exeunt.run(room(), overrides=AT_ONCE).people
    late = exeunt.run(room(), overrides=AT_ONCE | {"people.0.premovement": {"uniform": [0, 60]}}).people
    assert np.array_equal(usual[["speed", "start_x"]], late[["speed", "start_x"]])


def test_a_wheelchair_is_never_dealt_to_a_storey_that_is_too_narrow_for_it():
    floor_areas = [box(0, 0, 10, 6), box(0, 0, 0.6, 30)]
    tables = {
        "storeys": [{"name": str(number), "walkable": floor.wkt} for number, floor in enumerate(floor_areas)],
        "exits": [{"storey": "0", "line": [[4, 0], [6, 0]]}],
        "people": [{"count": 20, "population": {"adults": 0.4, "wheelchair": 0.6}}],
        "run": {"max_time": 1},
    }
    people = exeunt.run(tables).people
    assert set(people["population"][people["storey"] == 1]) == {b"adults"}
    assert np.count_nonzero(people["population"] == b"wheelchair") == 12
