import numpy as np
import pytest
import shapely
from shapely import LineString, box

from exeunt.agents.domain.domain import Domain
from exeunt.floorplan.building import Building, Door, Storey


def site_of(floor, line, cell=0.1):
    return Domain(Building((Storey("0", floor, exits=(Door("out", LineString(line)),)),)), cell)


def distances(domain, points):
    x, y = (np.array(points, float) - domain.origins[0]).T
    return domain.distances(domain.field_key(0, [0], 0.2, frozenset()), x, y)


def test_in_the_open_the_field_is_the_straight_distance_to_the_exit():
    domain = site_of(box(0, 0, 30, 30), [(15, 14), (15, 16)])
    points = np.random.default_rng(0).uniform(1, 29, (200, 2))
    straight = shapely.distance(shapely.points(points), LineString([(15, 14.2), (15, 15.8)]))
    assert distances(domain, points) == pytest.approx(straight, abs=0.12)


def test_the_field_goes_round_a_hairline_wall_far_from_the_origin():
    floor = shapely.transform(box(0, 0, 10, 10).difference(box(5, 0, 5.001, 8)), lambda xy: xy + 5e6)
    domain = site_of(floor, [(5e6 + 5.5, 5e6), (5e6 + 6.5, 5e6)])
    # 7 m up to the wall's end and 8 m down again, with a little for the turn.
    assert 15.3 < distances(domain, [(5e6 + 4.5, 5e6 + 1)])[0] < 17


def test_a_sealed_room_has_no_distance():
    domain = site_of(shapely.MultiPolygon([box(0, 0, 5, 5), box(5.01, 0, 10, 5)]), [(5.01, 2), (5.01, 3)])
    sealed, open_ = distances(domain, [(4.7, 2.5), (8.01, 2.5)])
    assert sealed == np.inf
    assert open_ == pytest.approx(3, abs=0.1)


def test_the_field_has_no_pits_among_columns():
    random = np.random.default_rng(1)
    columns = shapely.union_all(shapely.buffer(shapely.points(random.uniform(1, 19, (60, 2))), 0.4, quad_segs=2))
    domain = site_of(box(0, 0, 20, 20).difference(columns), [(0, 9), (0, 10)])
    values = domain.field(domain.field_key(0, [0], 0.2, frozenset())).values
    lowest = np.min([np.roll(values, step, axis) for step in (1, -1) for axis in (0, 1)], axis=0)
    walking = np.isfinite(values) & (values > 0.2)
    assert walking.sum() > 20_000
    assert (lowest[walking] < values[walking]).all()
