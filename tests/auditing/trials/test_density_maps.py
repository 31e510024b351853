import numpy as np
import pytest
from shapely import box

import exeunt
from exeunt.auditing.trials.density_maps import crowd_maps
from exeunt.auditing.trials.trial import run_trial
from exeunt.running.evacuation import Evacuation
from tests.plans import scenario


def test_a_standing_crowd_has_its_own_density_up_to_the_wall_and_none_beyond_it():
    floor = box(0, 0, 12, 6) - box(6, 0, 6.05, 5)
    positions = [[0.25 + 0.5 * column, 0.25 + 0.5 * row] for column in range(12) for row in range(12)]
    tables = scenario(floor, [[[12, 2], [12, 3]]], {"positions": positions, "premovement": 50}, run={"max_time": 20})
    _, totals, grids = run_trial(Evacuation(exeunt.load(tables)), 1)
    maps = crowd_maps(totals, 1, grids)

    def at(floor_map, x, y):
        column, row = ((np.array([x, y]) - floor_map.origin) / floor_map.cell).astype(int)
        return floor_map.values[row, column]

    for x, y in ((3, 2), (0.2, 0.2), (5.8, 2)):
        assert at(maps.peak[0], x, y) == pytest.approx(4, rel=0.05)
        assert at(maps.congested[0], x, y) == pytest.approx(20, abs=1)
    assert at(maps.peak[0], 6.3, 2) == 0
