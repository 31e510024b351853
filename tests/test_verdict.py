"""Wherever a time is given, it says if the reading is unsure, or if floor was left empty."""

import json
import re
import shutil
import tomllib
from dataclasses import replace
from pathlib import Path

import pytest
import shapely
from click.testing import CliRunner

import exeunt
from exeunt.cli.commands import main
from exeunt.errors import ExeuntError
from exeunt.floorplan import assembly
from exeunt.floorplan.building import Answer, Question
from exeunt.floorplan.questions import open_questions
from exeunt.pictures.plan import plan_figure
from tests.drawings import two_rooms
from tests.plans import room, scenario, two_storeys

pytestmark = pytest.mark.usefixtures("in_process")

STORED = Path(__file__).parent / "stored" / "format-1"
ADD_EXIT = "[[exits]]\nline = [[10.3, 2], [10.3, 3]]"
QUESTIONS = (
    Question(
        "gap",
        "Is this gap <a way out>?",
        (10.3, 2.5),
        "0",
        (Answer("It is an exit", ADD_EXIT), Answer("It is shut", '[[confirmed]]\nquestion = "gap"\nat = [10.3, 2.5]')),
        shapely.LineString([(10.3, 2), (10.3, 3)]),
    ),
    Question("unit", "Is the unit right?"),
    Question("wing", "Is this a wing?", mark=shapely.box(20, 0, 30, 6)),
)
UNSURE, EMPTY = "The reading is unsure: 3 questions are open.", "30 m² of the floor (50%) has no way out"


@pytest.fixture
def unsure(monkeypatch):
    join = assembly.join_storeys
    monkeypatch.setattr(assembly, "join_storeys", lambda building: replace(join(building), questions=QUESTIONS))
    monkeypatch.setattr(open_questions, "way_out_questions", lambda building: [])


@pytest.fixture
def plan(desk):
    two_rooms().saveas(desk.folder / "plan.dxf")
    return desk.folder / "plan.dxf"


@pytest.fixture
def halved(desk, plan):
    """The door between the two rooms is walled up."""
    tables = {"plan": {"file": plan.name}, "doors": [{"name": "D1", "remove": True}], "people": [{"count": 8}]}
    return desk.write("room.toml", tables)


def command(*arguments):
    done = CliRunner().invoke(main, list(map(str, arguments)))
    assert done.exit_code == 0, done.output
    return done


def is_on_first_screen(page, text):
    box = page.get_by_text(text).first.bounding_box()
    return box is not None and box["y"] + box["height"] <= page.viewport_size["height"]


def test_a_reading_without_questions_is_trusted_and_nothing_is_said_beside_its_time(desk):
    path = desk.folder / "room.toml"
    for document in (exeunt.inspect(path), exeunt.run(path).summary(), exeunt.audit(path, runs=1)):
        assert (document["reading"], document["questions"]) == ("trusted", [])
    assert document["floor_left_empty"] == {"area": 0, "share": 0}
    assert "The reading is trusted" in command("inspect", path).stdout
    assert not re.search("The reading|no way out", command("run", path, "-o", desk.folder / "run.h5").stdout)
    assert 'class="caveat"' not in exeunt.view(desk.folder / "run.h5").read_text(encoding="utf-8")


@pytest.mark.usefixtures("unsure")
def test_each_document_has_the_questions(plan, tmp_path):
    for arguments in (["inspect"], ["run", "-o", tmp_path / "a.h5"], ["audit", "--runs", 1, "-o", tmp_path / "a.html"]):
        document = json.loads(command(*arguments, plan, "--json").stdout)
        assert document["reading"] == "unsure"
        assert [each["place"] for each in document["questions"]] == [[10.3, 2.5], None, None]
        assert list(document["questions"][0]) == ["code", "message", "place", "storey", "answers"]
        assert document["questions"][0]["answers"][0] == {"meaning": "It is an exit", "lines": ADD_EXIT}


@pytest.mark.usefixtures("unsure")
def test_inspect_ends_with_the_questions_and_lines_to_paste(plan):
    _, verdict, rest = command("inspect", plan).output.partition(UNSURE)
    assert verdict
    assert '1. Is this gap <a way out>? At (10.30, 2.50) on storey "0".' in rest
    assert "Warning" not in rest
    assert tomllib.loads(rest.partition("It is an exit")[2].partition("- It is shut")[0]) == tomllib.loads(ADD_EXIT)


@pytest.mark.usefixtures("unsure")
def test_init_starts_with_the_questions_and_their_answers_work(plan):
    path = exeunt.init(plan, output=plan.with_suffix(".toml"))
    text = path.read_text(encoding="utf-8")
    top = text.partition("\n[plan]")[0]
    assert UNSURE in top
    assert "[[rooms]]" in text
    assert len(exeunt.inspect(path)["storeys"][0]["exits"]) == 1
    answer = top.partition("It is an exit")[2].partition("#   - It is shut")[0]
    path.write_text(text + answer.replace("#", ""), encoding="utf-8")
    assert len(exeunt.inspect(path)["storeys"][0]["exits"]) == 2


def test_the_picture_numbers_each_question_on_its_storey_and_shows_all_its_mark():
    building = assembly.assemble(exeunt.load(two_storeys({})))
    mixed = shapely.GeometryCollection(
        [shapely.MultiPoint([(1, 1)]), shapely.box(2, 2, 3, 3).boundary, QUESTIONS[2].mark]
    )
    questions = (*QUESTIONS[:2], replace(QUESTIONS[2], storey="1", mark=mixed))
    figure = plan_figure(replace(building, questions=questions), {})
    assert [text.get_text() for text in figure.texts][:3] == [
        UNSURE,
        "1. " + QUESTIONS[0].message,
        "2. Is the unit right?",
    ]
    assert [[text.get_text() for text in axes.texts if text.get_text().isdigit()] for axes in figure.axes] == [
        ["1"],
        ["3"],
    ]
    assert figure.axes[0].get_xlim()[1] < 20 < 30 < figure.axes[1].get_xlim()[1]
    assert "trusted" in plan_figure(building, {}).texts[0].get_text()


@pytest.mark.usefixtures("unsure")
def test_a_run_says_both_beside_its_time_and_stores_them(halved, tmp_path, visit):
    lines = command("run", halved, "-o", tmp_path / "run.h5").stdout.splitlines()
    assert lines[0].startswith("8 of 8 people got out in")
    assert lines[1].startswith(UNSURE)
    assert lines[2].startswith(EMPTY)
    result = exeunt.open_result(tmp_path / "run.h5")
    assert (result.reading, result.questions) == ("unsure", assembly.assemble(exeunt.load(halved)).questions)
    assert [each.message for each in result.questions] == [each.message for each in QUESTIONS]
    assert result.floor_left_empty == pytest.approx((30, 0.5), rel=0.01)
    page = visit(exeunt.view(result))
    assert is_on_first_screen(page, UNSURE)
    assert is_on_first_screen(page, EMPTY)
    page.get_by_text("The questions").click()
    assert is_on_first_screen(page, QUESTIONS[0].message)


def test_floor_with_trapped_people_on_it_was_not_left_empty():
    def left(*positions):
        floor = shapely.MultiPolygon([shapely.box(0, 0, 5, 5), shapely.box(6, 0, 21, 5)])
        return exeunt.run(scenario(floor, [[[0, 2], [0, 3]]], {"positions": list(positions)})).floor_left_empty

    assert left([1, 1]) == pytest.approx((75, 0.75), rel=0.01)
    assert left([1, 1], [9, 1]) == (0, 0)


@pytest.mark.usefixtures("unsure")
def test_an_audit_says_both_on_its_first_screen(halved, tmp_path, visit):
    lines = command("audit", halved, "--runs", 2, "-o", tmp_path / "report.html").stdout.splitlines()
    assert lines[1].startswith(UNSURE)
    assert lines[2].startswith(EMPTY)
    page = visit(tmp_path / "report.html")
    assert all(is_on_first_screen(page, text) for text in (UNSURE, EMPTY, *(each.message for each in QUESTIONS)))
    assert page.locator("[id^=question-]").all_text_contents() == ["Q1"]
    assert is_on_first_screen(visit(tmp_path / "report-replay.html"), UNSURE)


@pytest.mark.usefixtures("unsure", "halved")
def test_a_study_says_both_and_remembers_them(desk, visit):
    study = desk.study(seeds=2, variants={"whole": {"doors": []}})
    assert UNSURE in command("study", study, "--dry-run").stdout
    for _ in range(2):
        lines = command("study", study, "-o", desk.out).stdout.splitlines()
        assert lines[1].startswith(UNSURE)
        assert lines[2].startswith(f"Up to {EMPTY}")
    assert [(row["reading"], round(float(row["area_left_empty"]))) for row in desk.rows("summary.csv")] == [
        ("unsure", 30),
        ("unsure", 0),
    ]
    page = visit(desk.out / "study.html")
    assert all(is_on_first_screen(page, text) for text in (UNSURE, EMPTY, QUESTIONS[2].message))


def test_what_was_stored_without_a_verdict_is_not_called_trusted(tmp_path):
    summary = exeunt.open_result(STORED / "annex.h5").summary()
    assert (summary["reading"], summary["questions"], summary["floor_left_empty"]) == (None, [], None)
    folder = Path(shutil.copytree(STORED, tmp_path / "stored"))
    study = folder / "study.toml"
    study.write_text(re.sub(r"seeds = \d+", "seeds = 3", study.read_text(encoding="utf-8")), encoding="utf-8")
    resumed = exeunt.study(study, output=folder / "study")
    assert (resumed["done_now"], resumed["reading"]) == (2, None)
    assert exeunt.study(study, output=folder / "new")["reading"] == "trusted"


@pytest.mark.usefixtures("unsure")
def test_the_refusal_of_a_building_without_an_exit_quotes_the_questions():
    with pytest.raises(ExeuntError, match=r"(?s)has no exit.*\n1\. Is this gap.*\n2\. Is the unit"):
        exeunt.run(room() | {"exits": []})
