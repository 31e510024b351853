"""An id in a scenario never silently means another door."""

import tomllib
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner

import exeunt
from exeunt.cli.commands import main
from exeunt.errors import ExeuntError
from exeunt.floorplan import assembly
from exeunt.floorplan.storeys import read_storeys
from tests.drawings import two_rooms

SCHOOL = Path(__file__).parents[3] / "samples" / "school.dxf"


@pytest.fixture(scope="module")
def school():
    return read_storeys(exeunt.load(SCHOOL))


@pytest.fixture
def built(school):
    def build(*, firm=True, **tables):
        return assembly.assemble(exeunt.load(SCHOOL, overrides=tables), replace(school, has_firm_ids=firm))

    return build


@pytest.fixture
def unfirm(monkeypatch):
    join = assembly.join_storeys
    monkeypatch.setattr(assembly, "join_storeys", lambda building: replace(join(building), has_firm_ids=False))


def lines(building, kind="exits"):
    return {
        door.name: [[round(each, 2) for each in point] for point in sorted(door.line.coords)]
        for storey in building.storeys
        for door in getattr(storey, kind)
    }


def unpinned(building):
    return [notice for notice in building.warnings if notice.code == "unpinned-id"]


def pin(message):
    return tomllib.loads(message.partition("\n")[2])


@pytest.mark.parametrize("firm", [True, False])
@pytest.mark.parametrize(
    ("kind", "name", "other"), [("exits", "E2", "E1"), ("doors", "D7", "D3"), ("doors", "D7", "D40")]
)
def test_an_id_with_a_line_means_the_door_at_that_line(built, firm, kind, name, other):
    found = lines(built(), kind)
    building = built(firm=firm, **{kind: [{"name": name, "line": found[other]}]})
    now = lines(building, kind)
    [free] = now.keys() - found.keys()
    assert (now[name], now[free], other in now) == (found[other], found[name], False)
    assert sorted(now.values()) == sorted(found.values())
    assert unpinned(building) == []


def test_two_ids_can_change_places(built):
    found = lines(built())
    building = built(exits=[{"name": "E1", "line": found["E2"]}, {"name": "E2", "line": found["E1"], "remove": True}])
    assert lines(building) == {"E1": found["E2"], "E3": found["E3"], "E4": found["E4"]}


def test_people_follow_the_id_to_its_line(built):
    line = lines(built())["E1"]
    people = [{"rooms": "Hall", "count": 10, "exit": "E2"}]
    result = exeunt.run(SCHOOL, overrides={"exits": [{"name": "E2", "line": line}], "people": people})
    [used] = set(result.people["exit"].tolist())
    assert (result.doors[used].name, lines(result)["E2"]) == ("E2", line)


def test_the_free_id_is_none_that_the_scenario_uses(built):
    assert "E5" not in lines(built(exits=[{"name": "E2", "line": lines(built())["E1"]}], people=[{"exit": "E5"}]))


def test_a_name_of_ones_own_does_not_move_between_doors(built):
    found = lines(built())
    with pytest.raises(ExeuntError, match="lies over"):
        built(exits=[{"name": "main", "line": found["E1"]}, {"name": "main", "line": found["E1"]}])


def test_an_exit_that_is_now_read_as_a_door_leaves_the_other_exits_alone(built):
    exits, doors = lines(built()), lines(built(), "doors")
    now = lines(built(firm=False, exits=[{"name": "E2", "line": doors["D3"]}]))
    assert sorted(now.values()) == sorted([*exits.values(), doors["D3"]])
    assert now["E2"] == doors["D3"]


def test_a_door_that_is_now_read_as_an_exit_is_still_changed(built):
    exits, doors = lines(built()), lines(built(), "doors")
    building = built(firm=False, doors=[{"name": "D3", "line": exits["E1"], "closes": 5}])
    assert [(door.name, door.closes) for door in building.storeys[0].exits if door.closes] == [("D3", 5)]
    assert sorted(lines(building, "doors").values()) == sorted(doors.values())


@pytest.mark.parametrize(
    ("tables", "kind"),
    [
        ({"exits": [{"name": "E2", "closes": 9}], "people": [{"exit": "E2"}]}, "exits"),
        ({"exits": [{"name": "E2", "remove": True}]}, "exits"),
        ({"doors": [{"name": "D30", "width": 0.7}]}, "doors"),
        ({"people": [{"exit": "E2"}, {"familiar": ["E2"]}]}, "exits"),
        ({"sources": [{"rooms": "Hall", "rate": 1, "count": 1, "familiar": {"E2": 0.5}}]}, "exits"),
        ({"people": [{"stair": "S2"}]}, "stairs"),
        ({"stairs": [{"name": "S2", "closes": 9}]}, "stairs"),
        ({"stairs": [{"name": "S2", "remove": True}]}, "stairs"),
    ],
)
def test_an_unpinned_id_is_warned_of_once_with_the_lines_that_pin_it(built, tables, kind):
    assert unpinned(built(**tables)) == []
    before = built(firm=False, **tables)
    [notice] = unpinned(before)
    [entry], own = pin(notice.message)[kind], tables.get(kind, [{}])
    after = built(
        firm=False, **tables | {kind: [entry, *tables.get(kind, [])] if kind == "stairs" else [own[0] | entry]}
    )
    assert unpinned(after) == []
    assert [lines(after, each) for each in ("doors", "exits")] == [lines(before, each) for each in ("doors", "exits")]
    assert len(after.stairs) == len(before.stairs)
    assert {(each.name, each.closes) for each in after.stairs} == {(each.name, each.closes) for each in before.stairs}


def test_the_warning_says_where_the_door_is_and_how_wide(built):
    [door] = [door for door in built().storeys[0].exits if door.name == "E1"]
    [notice] = unpinned(built(firm=False, people=[{"exit": "E1"}]))
    assert f"1.20 m at ({door.line.centroid.x:.2f}, {door.line.centroid.y:.2f})" in notice.message
    assert notice.place == pytest.approx(door.line.centroid.coords[0], abs=0.01)


def test_a_pinned_stair_keeps_its_id_however_the_stairs_are_numbered(built):
    [entry] = pin(unpinned(built(firm=False, people=[{"stair": "S2"}]))[0].message)["stairs"]
    old = {stair.top.line.centroid.coords[0]: stair.name for stair in built().stairs}
    building = built(firm=False, stairs=[entry | {"name": "S1"}])
    names = [min(old.items(), key=lambda each: abs(each[0][0] - s.top.line.centroid.x))[1] for s in building.stairs]
    assert {(name, stair.name) for name, stair in zip(names, building.stairs, strict=True)} == {
        ("S2", "S1"),
        ("S1", "S3"),
    }


@pytest.mark.usefixtures("unfirm")
def test_moving_a_door_by_its_id_is_warned_of_and_a_name_of_ones_own_is_not(tmp_path):
    two_rooms().saveas(tmp_path / "plan.dxf")

    def warnings(*doors):
        found = exeunt.inspect(tmp_path / "plan.dxf", overrides={"doors": list(doors)})["warnings"]
        return [each["message"] for each in found if each["code"] == "unpinned-id"]

    new = {"line": [[5.1, 4], [5.1, 5]]}
    [message] = warnings(new | {"name": "D1"})
    assert "0.90 m at (5.10, 1.45)" in message
    assert warnings(new, *pin(message)["doors"]) == warnings(new | {"name": "D9"}) == []
    assert warnings(new | {"name": "mine"}) == []


@pytest.mark.usefixtures("unfirm")
def test_ids_with_a_storeys_prefix_are_pinned_alike(tmp_path):
    two_rooms().saveas(tmp_path / "plan.dxf")

    def reading(*doors):
        return exeunt.inspect({"storeys": [{"file": str(tmp_path / "plan.dxf"), "repeat": 2}], "doors": list(doors)})

    def messages(*doors):
        return [each["message"] for each in reading(*doors)["warnings"] if each["code"] == "unpinned-id"]

    for name in ("D1", "1/D1"):
        [message] = messages({"name": name, "closes": 5})
        assert messages(*pin(message)["doors"]) == []
    line = [[5.1, 1], [5.1, 1.9]]
    for entry in ({"name": "1/D4", "line": line}, {"name": "D4", "storey": "1", "line": line}):
        assert [storey["doors"][0]["name"] for storey in reading(entry)["storeys"]] == ["0/D1", "1/D4"]


@pytest.mark.usefixtures("unfirm", "in_process")
def test_an_audit_and_a_study_tell_of_every_unpinned_id(desk):
    two_rooms().saveas(desk.folder / "plan.dxf")
    tables = {"plan": {"file": "plan.dxf"}, "doors": [{"name": "D1"}], "people": [{"count": 3, "exit": "E1"}]}
    path = str(desk.write("room.toml", tables))
    for command in (
        ["audit", path, "--runs", "1", "-o", str(desk.folder / "report.html")],
        ["study", str(desk.study(seeds=1)), "-o", str(desk.out)],
    ):
        output = CliRunner().invoke(main, command).output
        assert '\nname = "D1"\nline = ' in output
        assert '\nname = "E1"\nline = ' in output
        assert "]] At" not in output
