import math

import numpy as np
import pytest
from shapely import box

import exeunt
from exeunt.agents.models.forces import dynamics
from exeunt.agents.models.forces.heuristic import squared_miss
from exeunt.agents.models.registry import force_rules
from exeunt.agents.state.crowd import empty_crowd
from exeunt.agents.state.step_context import Clock
from exeunt.scenario.movement_models import Heuristic, SocialForce
from tests.plans import assert_nobody_passes_a_wall, room, scenario, track, trajectory, two_rooms
from tests.scenes import staged

HELBING, MOUSSAID = force_rules(SocialForce()), force_rules(Heuristic())
MODELS = ["social-force", "heuristic"]


def accelerations(floor, points, rules, **columns):
    """Of bodies that want to stand, over one very short step."""
    scene, lines = staged(floor, points, desired_speed=0, **columns)
    crowd = empty_crowd(len(points))._replace(bodies=scene.bodies)
    crowd.bodies["neighbours"], crowd.neighbours[:, 0] = len(points) - 1, np.arange(len(points))[::-1]
    drives, before = np.zeros(len(points), dynamics.DRIVE), scene.bodies.copy()
    drives["repulsion_share"] = 1
    dynamics.push(
        crowd, drives, np.empty((0, 2), np.int32), lines, scene.leads_to, rules, Clock(0.0, 1e-7, 0.2, 0, 1), 1, 1
    )
    return np.column_stack([(drives[axis] - before[axis]) / 1e-7 for axis in ("vx", "vy")])[scene.row_of]


def test_each_force_has_its_published_size():
    assert dynamics.driving_force(1.5, 0.5, HELBING) == pytest.approx(160)
    assert dynamics.social_repulsion(-0.08, HELBING) == pytest.approx(735.76, abs=0.01)
    assert (dynamics.body_force(0.01, HELBING), dynamics.body_force(-0.01, HELBING)) == pytest.approx((1200, 0))
    assert dynamics.sliding_drag(0.01, HELBING) == pytest.approx(2400)
    assert (dynamics.body_force(0.01, MOUSSAID), dynamics.social_repulsion(0.01, MOUSSAID)) == pytest.approx((50, 0))


def test_two_who_touch_and_slide_feel_repulsion_body_force_and_friction():
    # 2000 e^(0.01/0.08) + 1200 = 3466.3 N apart; 2400 × 0.5 = 1200 N of friction; the second also brakes with 80 N.
    first, second = accelerations(box(0, 0, 10, 10), [(5, 5), (5.39, 5)], HELBING, vy=[0, 0.5]) * 80
    assert first == pytest.approx([-3466.3, 1200], abs=0.5)
    assert second == pytest.approx([3466.3, -1280], abs=0.5)


@pytest.mark.parametrize(("rules", "force"), [(HELBING, [-1280, 3466.3]), (MOUSSAID, [-60, 50])])
def test_a_wall_acts_once_however_many_pieces_it_has(rules, force):
    floor = box(0, 0, 10, 10).segmentize(0.05)
    assert accelerations(floor, [(5, 0.19)], rules, vx=0.5)[0] * rules.mass == pytest.approx(force, abs=0.5)


def test_the_two_heuristics_give_their_worked_values():
    assert squared_miss(4.0, math.cos(math.radians(60)), 10.0) == pytest.approx(76)
    assert (dynamics.safe_speed(1.3, 0.4, MOUSSAID), dynamics.safe_speed(1.3, 2.0, MOUSSAID)) == pytest.approx(
        (0.8, 1.3)
    )


@pytest.mark.parametrize("model", MODELS)
def test_a_lone_walker_loses_one_relaxation_time(model):
    corridor = scenario(box(0, 0, 21, 4), [[[21, 0], [21, 4]]], {"positions": [[1, 2]], "speed": 1.25})
    assert exeunt.run(corridor, overrides={"run.model": model}).evacuation_time == pytest.approx(16.5, abs=0.06)


def test_the_heuristic_model_walks_round_someone_who_stands(evacuate):
    people = [{"positions": [[1, 2]], "speed": 1.3}, {"positions": [[6, 2]], "premovement": 30}]
    result = evacuate(scenario(box(0, 0, 12, 4), [[[12, 0], [12, 4]]], people, run={"model": "heuristic"}))
    path = track(result, 0)
    assert np.hypot(path["x"] - 6, path["y"] - 2).min() > 0.38
    assert result.people["exit_time"][0] < 11 / 1.3 + 0.7


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("dt", [0.01, 0.1])
def test_a_running_crush_is_stable(evacuate, model, dt):
    crowd = {"area": box(0, 0, 5, 5).wkt, "count": 70, "speed": 5.0, "radius": {"uniform": [0.2, 0.25]}}
    floor = two_rooms(gap=0.9, wall=0.02)
    result = evacuate(scenario(floor, [[[10, 2], [10, 3]]], crowd, run={"model": model, "dt": dt}, output={"fps": 20}))
    assert result.evacuated == 70
    assert_nobody_passes_a_wall(result)
    assert trajectory(result)["speed"].max() <= 1.3 * 5 + 0.51
    assert result.measures["compression"].figures["peak"] > 500


def test_no_force_acts_through_a_wall(evacuate):
    people = {"positions": [[4.78, 0.9], [5.24, 0.9]], "premovement": 5}
    tables = scenario(two_rooms(gap=1, wall=0.02), [[[10, 2], [10, 3]]], people, run={"model": "social-force"})
    both, alone = evacuate(tables), evacuate(tables, overrides={"people.0.positions": [[4.78, 0.9]]})
    assert track(both, 0)["x"][:20].tolist() == track(alone, 0)["x"][:20].tolist()


@pytest.mark.parametrize("model", [*MODELS, "ecem"])
@pytest.mark.parametrize(
    "tables",
    [
        scenario(two_rooms(gap=0.6), [[[10, 2], [10, 3]]], {"positions": [[1, 2.5]], "speed": 0.3}),
        scenario(box(0, 0, 8, 5), [[[8, 2], [8, 3]]], {"positions": [[3, 2], [3, 2]]}),
        scenario(
            box(0, 0, 10, 1.4),
            [{"name": "west", "line": [[0, 0], [0, 1.4]]}, {"name": "east", "line": [[10, 0], [10, 1.4]]}],
            [{"positions": [[x, 0.7]], "speed": 1.2, "exit": exit} for x, exit in ((1, "east"), (9, "west"))],
        ),
    ],
    ids=["a slow person at a narrow door", "two at one point", "face to face"],
)
def test_nobody_is_stuck(model, tables):
    result = exeunt.run(tables, overrides={"run.model": model})
    assert result.evacuated == len(result.people)


@pytest.mark.parametrize("model", [*MODELS, "ecem"])
def test_a_research_model_says_that_it_is_one(model):
    assert [notice.code for notice in exeunt.run(room(3, run={"model": model})).warnings] == ["research-model"]


def test_the_table_of_another_model_is_reported():
    [notice] = exeunt.run(room(3, heuristic={"mass": 70})).warnings
    assert notice.message == '[heuristic] had no effect, as run.model is "speed". Set it to "heuristic".'
