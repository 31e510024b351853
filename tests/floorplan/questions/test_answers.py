"""Each offered answer, pasted into a scenario, loads, does what it says and closes its question."""

from dataclasses import replace

import pytest
from shapely import LineString, Point

import exeunt
from exeunt.errors import ExeuntError
from exeunt.floorplan import assembly
from exeunt.floorplan.building import Question
from exeunt.floorplan.room_graph import RoomGraphs
from tests.floorplan.questions import drawings
from tests.floorplan.questions.pasting import building_with


@pytest.fixture
def saved(tmp_path):
    def save(draw):
        draw().saveas(tmp_path / "plan.dxf")
        return tmp_path / "plan.dxf"

    return save


def asked(building, code):
    return [question for question in building.questions if question.code == code]


def lines_of(question, meaning):
    [lines] = [answer.lines for answer in question.answers if meaning in answer.meaning]
    return lines


def exits(building):
    return sum(len(storey.exits) for storey in building.storeys)


def area(building):
    return sum(storey.walkable.area for storey in building.storeys)


def reachable(building):
    return area(building) - sum(floor.area for floor in RoomGraphs(building).cut_off)


def exit_width(building):
    return sum(door.width for door in building.storeys[0].exits)


def stair_width(building):
    return sum(stair.width for stair in building.stairs)


def scale(building):
    return building.metres_per_unit


ANSWERS = [
    # drawing, question, answer, what it changes, to what
    (drawings.stated_areas, "scale", "scale is another", scale, 0.8),
    (drawings.without_exit, "no-exit", "way out", reachable, 60),
    (drawings.cut_off, "cut-off", "has a door", reachable, 298),
    (drawings.cut_off, "cut-off", "no floor", area, 258),
    (drawings.row_of_cells, "cut-off", "has a door", reachable, 292),
    (drawings.row_of_cells, "cut-off", "no floor", area, 140),
    (drawings.walled_off, "sealed-space", "with a door", reachable, 298),
    (drawings.one_stair_missing, "storey-cut-off", "A stair", reachable, 380),
    (drawings.one_stair_missing, "storey-cut-off", "way out", exits, 2),
    (drawings.one_stair_missing, "stair-leads-nowhere", "A stair", reachable, 380),
    (drawings.outer_stairs, "stair", "way out", exits, 4),
    (drawings.wide_stair, "wide-stair", "two flights", exit_width, 1.8),
    (drawings.wide_joined_stair, "wide-stair", "two flights", stair_width, 1.8),
    (drawings.gaps_with_words, "doubtful-exit", "no way out", exits, 1),
    (drawings.wing, "shut-opening", "way out", exit_width, 9),
    (drawings.balcony, "porch", "open air", exits, 2),
    (drawings.yard, "yard", "open air", exits, 2),
    (drawings.void, "void", "open to below", area, 128),
    (drawings.porch, "grounds", "indoors", area, 210),
    (drawings.shops, "open-fronts", "indoors", area, 228),
    (drawings.open_wing, "outside", "whole walls", area, 202),
    (drawings.open_wing, "walls-without-floor", "enclose floor", reachable, 384),
    (drawings.beams, "walked-through", "are walls", reachable, 16),
    (drawings.untitled_plans, "storeys", "first plan", area, 188),
    (drawings.small_plan_beside, "plan-left-out", "plan to read", area, 30),
]
ASKING = [
    *dict.fromkeys(draw for draw, *_ in ANSWERS),
    drawings.without_sizes,
    drawings.loose_swings,
    drawings.hidden_walls,
    drawings.outlines,
    drawings.missing_block,
]


@pytest.mark.parametrize(("draw", "code", "meaning", "measure", "expected"), ANSWERS)
def test_an_answer_does_what_it_says_and_closes_its_question(saved, draw, code, meaning, measure, expected):
    before = building_with(plan := saved(draw))
    assert asked(before, code)
    assert measure(before) != pytest.approx(expected, rel=0.02)
    after = building_with(plan, *(lines_of(question, meaning) for question in asked(before, code)))
    assert measure(after) == pytest.approx(expected, rel=0.02)
    assert not asked(after, code)
    assert after.reading != "trusted"


@pytest.mark.parametrize("draw", ASKING)
def test_a_reading_is_confirmed_once_each_question_is_answered(saved, draw):
    before = building_with(plan := saved(draw))
    assert before.reading == "unsure"
    # The last answer leaves the reading as it is, if any does. Hidden walls were read as standing.
    answers = [each.answers[0 if each.code == "hidden-walls" else -1].lines for each in before.questions]
    assert building_with(plan, *answers).reading == "confirmed"


@pytest.mark.parametrize("draw", [drawings.block, *ASKING])
def test_the_scenario_that_init_writes_answers_nothing(saved, draw):
    plan = saved(draw)
    bare, written = exeunt.inspect(plan), exeunt.inspect(exeunt.init(plan, output=plan.with_suffix(".toml")))
    assert (written["reading"], written["questions"]) == (bare["reading"], bare["questions"])


def test_a_setting_confirms_a_reading_only_if_it_answers_a_question(saved):
    assert building_with(saved(drawings.without_sizes), "# in [plan]\nunits = 1").reading == "confirmed"
    assert building_with(saved(drawings.block), "# in [plan]\nunits = 1").reading == "trusted"


def test_the_user_names_the_layer_with_the_missing_walls(saved):
    [question] = asked(building_with(plan := saved(drawings.outlines)), "outlines")
    with pytest.raises(ExeuntError, match='no layer matches "LAYER"'):
        building_with(plan, lines := lines_of(question, "Another layer"))
    plan = saved(drawings.outlines_and_walls)
    assert not asked(building_with(plan, lines.replace("LAYER", "X9")), "outlines")


@pytest.mark.parametrize("meaning", ["no way out", "reading is right"])
def test_an_answer_leaves_the_question_next_to_it_open(saved, monkeypatch, meaning):
    [first, _] = asked(building_with(plan := saved(drawings.gaps_with_words)), "doubtful-exit")
    (x, y), join = first.mark.bounds[2:], assembly.join_storeys
    beside = replace(first, mark=LineString([(x + 0.1, y), (x + 1, y)]), place=(x + 0.55, y))
    monkeypatch.setattr(assembly, "join_storeys", lambda b: replace(join(b), questions=(first, beside)))
    assert [question.place for question in building_with(plan, lines_of(first, meaning)).questions] == [beside.place]


def test_pinning_a_stairs_exit_says_nothing_of_its_width(saved):
    [door] = building_with(plan := saved(drawings.wide_stair)).storeys[0].exits
    pin = f'[[exits]]\nname = "E1"\nline = {[list(end) for end in door.line.coords]}'
    [question] = asked(building_with(plan, pin), "wide-stair")
    assert exit_width(building_with(plan, pin, lines_of(question, "two flights"))) == pytest.approx(1.8, abs=0.02)


def test_both_questions_about_one_missing_stair_can_get_its_lines(saved):
    before = building_with(plan := saved(drawings.one_stair_missing))
    after = building_with(plan, *(lines_of(question, "A stair") for question in before.questions))
    assert (len(before.questions), len(after.stairs), after.reading) == (2, 1, "confirmed")


@pytest.mark.parametrize("odd", [{"storey": "roof", "mark": Point(1, 1)}, {"storey": "0"}, {}])
def test_a_question_without_a_known_storey_or_a_mark_stays_open(saved, monkeypatch, odd):
    question, join = Question("yard", "Is there a yard?", (1, 1), **odd), assembly.join_storeys
    monkeypatch.setattr(assembly, "join_storeys", lambda building: replace(join(building), questions=(question,)))
    assert asked(building_with(saved(drawings.block), '[[rooms]]\nat = [1, 1]\nkind = "indoors"'), "yard")


def test_a_typed_wall_closes_a_hole_in_the_outer_wall(saved):
    plan = saved(drawings.open_wing)
    closed = building_with(plan, "[[walls]]\nline = [[2, 20.1], [15, 20.1]]")
    assert (reachable(closed), closed.reading) == (pytest.approx(384, rel=0.02), "confirmed")
    beside = building_with(saved(drawings.block), "[[walls]]\nline = [[2, 8.15], [5, 8.15]]")
    assert area(beside) == pytest.approx(193, abs=0.5)
    with pytest.raises(ExeuntError, match="must cover some of the floor"):
        building_with(plan, "[[walls]]\nline = [[2, 30], [5, 30]]")
