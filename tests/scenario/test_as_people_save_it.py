import codecs
import os
from pathlib import Path

import pytest
import tomli_w

import exeunt
from exeunt.scenario.building_code import path_of_code, read_code
from exeunt.studies.design import read_design
from tests.drawings import two_rooms
from tests.plans import room

TEXT = """# Größe: 40 m²
[plan]
walkable = "POLYGON ((0 0, 8 0, 8 5, 0 5, 0 0))"
[[exits]]
name = "Süd"
line = [[8, 2], [8, 3]]
[[people]]
count = 20
"""


@pytest.fixture
def load(tmp_path):
    def save_and_load(content):
        (tmp_path / "a.toml").write_bytes(content.encode() if isinstance(content, str) else content)
        return exeunt.load(tmp_path / "a.toml")

    return save_and_load


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_a_scenario_reads_the_same_as_editors_save_it(load, encoding, line_end):
    scenario = load(TEXT.replace("\n", line_end).encode(encoding))
    assert (scenario.exits[0].name, scenario.people[0].count) == ("Süd", 20)


@pytest.mark.parametrize("pasted", [TEXT.replace(" ", "\xa0"), f"```toml\n{TEXT}```\n", f"\u200b{TEXT}\x1a"])
def test_a_scenario_reads_the_same_when_pasted_from_a_page(load, pasted):
    assert load(pasted) == load(TEXT)


@pytest.mark.parametrize(("name", "encoding"), [("Выход", "cp1251"), ("Učebna", "cp1250"), ("出口", "gbk")])
def test_a_code_page_is_not_guessed_but_does_no_harm_in_a_comment(load, name, encoding):
    plain = TEXT.partition("\n")[2]
    with pytest.raises(exeunt.ExeuntError, match=r"line 4 is not UTF-8.*code page"):
        load(plain.replace("Süd", name).encode(encoding))
    assert load(f"{plain.replace('ü', 'u')}# {name}".encode(encoding)).exits[0].name == "Sud"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (TEXT + "name = “guests”", "left double quotation mark"),
        (TEXT + 'name = "a\\d"', "backslash"),
        (TEXT + "Count = 30", '"count" and "Count" are the same key'),
        (TEXT + "[[People]]", '"people" and "People" are the same key'),
        (TEXT + "x = " + "[" * 5000, "not valid TOML"),
        (TEXT + "x" + ".x" * 2000 + " = 1", "nested too deeply"),
        (TEXT + "speed = " + "1" * 5000, "not valid TOML"),
        (codecs.BOM_UTF16_LE + b"abc", "begins as UTF-16"),
    ],
    ids=range(8),
)
def test_what_cannot_be_read_is_refused_with_its_cause(load, content, cause):
    with pytest.raises(exeunt.ExeuntError, match=rf"a\.toml: .*{cause}"):
        load(content)


def test_our_keys_may_be_in_any_case_and_the_users_names_keep_theirs(load):
    scenario = load("""
        [PLAN]
        File = "b.dxf"
        Layers = { A-WALL = "wall" }
        [[People]]
        Speed = { Normal = [1.3, 0.2] }
        Population = { Adults = 1 }
        Premovement = { Occupancy = "office", Management = "M1" }
        Familiar = { North = 0.5, north = 1 }
        [Alarms]
        Roof = 30
    """)
    [people] = scenario.people
    assert scenario.plan.file.is_absolute()
    assert (people.speed.normal, people.population) == ((1.3, 0.2), {"adults": 1})
    assert people.premovement.lognormal
    assert [*scenario.plan.layers, *people.familiar, *scenario.alarms] == ["A-WALL", "North", "north", "Roof"]


def test_an_override_in_another_case_replaces_the_same_key():
    scenario = exeunt.load(room(), overrides={"People.0.COUNT": 7, "Run": {"DT": 0.01}, "Alarms.Roof": 3})
    assert (scenario.people[0].count, scenario.run.dt, scenario.alarms) == (7, 0.01, {"Roof": 3})


def test_a_study_is_read_as_a_scenario_is(tmp_path):
    (tmp_path / "new").mkdir()
    (tmp_path / "new" / "room.toml").write_text(tomli_w.dumps(room()))
    text = 'Scenario = "new\\room.toml"\r\n[Vary]\r\nPeople.0.Count = [4,6]\r\n[Variants."Spät"]\r\n"Run.DT" = 0.1'
    (tmp_path / "s.toml").write_bytes(text.encode("cp1252"))
    design = read_design(tmp_path / "s.toml", {})
    last = design.scenario_of(design.variants[-1])
    assert (design.keys, design.variants[-1].name) == (["people.0.count"], "Spät")
    assert (last.people[0].count, last.run.dt) == (6, 0.1)


def test_a_code_is_read_as_a_scenario_is(tmp_path):
    text = path_of_code("ibc").read_text(encoding="utf-8")
    text = text.replace("[load", "[LOAD").replace("\noffice =", "\nOffice =").replace("plain =", "Plain =")
    (tmp_path / "own.toml").write_text(text, encoding="utf-16", newline="\r\n")
    assert read_code(str(tmp_path / "own.toml")) == read_code("ibc")


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        (r'"plans\tower.dxf"', "plans/tower.dxf"),
        (r'"plans\Users\new.DXF"', "plans/Users/new.DXF"),
        (r'"plans\\tower.dxf"', "plans/tower.dxf"),
        (r"'.\plans\tower.dxf'", "plans/tower.dxf"),
        (r'"caf\u00e9.dxf"', "café.dxf"),
    ],
)
def test_a_windows_path_leads_to_the_same_file(load, tmp_path, written, meant):
    assert load(f"[plan]\nfile = {written}").plan.file == tmp_path / meant


@pytest.mark.skipif(os.name == "nt", reason="there are drives")
@pytest.mark.parametrize("written", [r'"C:\Users\Ann\a.dxf"', '"C:/a.dxf"', r'"\\server\plans\a.dxf"'])
def test_a_drive_that_is_not_here_is_named_as_the_cause(load, written):
    with pytest.raises(exeunt.ExeuntError, match="Windows path"):
        exeunt.inspect(load(f"[plan]\nfile = {written}"))


@pytest.mark.parametrize(
    "line",
    [
        "speed = 1,2",
        'speed = "1,2"',
        "speed = { normal = [1,34, 0,26] }",
        "speed = { normal = [1,34,0,26] }",
        "speed = { normal = [1,34] }",
        "premovement = { uniform = [0,5, 10] }",
        "population = { adults = 0,8, elderly = 0,2 }",
        "positions = [[1,5,2]]",
        'area = "POLYGON ((0 0, 3,5 0, 3 3, 0 0))"',
        'area = "POLYGON ((0 0 0, 3 1,5 0, 3 3 0, 0 0 0))"',
        "[[doors]]\nline = [[0, 0], [1,2, 0]]",
        '[[storeys]]\nfile = "a.dxf"\nunits = "0,001"',
        '[[storeys]]\nfile = "a.dxf"\nregion = [0, 0, 60,5]',
        '[run]\ndt = "0,01"',
        "[subgroups]\nsize = [2,5, 3]",
    ],
)
def test_a_decimal_comma_is_named_and_never_read_as_something_else(load, line):
    with pytest.raises(exeunt.ExeuntError, match=r"decimal comma|not a comma"):
        load(TEXT + line)


def test_commas_that_can_only_part_numbers_need_no_space(load):
    [people] = load(TEXT + 'premovement = {uniform=[0,5]}\nname = "[1,2, 3]" # [1,2, 3]').people
    assert (people.premovement.uniform, people.name) == ((0, 5), "[1,2, 3]")


@pytest.mark.parametrize("values", ["[1,2]", "[1,2,1,8]", "[0.9, 1,2]"])
def test_a_study_does_not_take_one_width_for_two(tmp_path, values):
    (tmp_path / "s.toml").write_text(f'scenario = "sample:school"\n[vary]\n"exits.0.width" = {values}')
    with pytest.raises(exeunt.ExeuntError, match="decimal commas"):
        read_design(tmp_path / "s.toml", {})


def test_every_step_works_in_folders_with_spaces_and_accents(tmp_path):
    given, made = tmp_path / "Plans d'été [1]", tmp_path / "Résultats 100% #2"
    given.mkdir()
    two_rooms().saveas(given / "rez de chaussée.dxf")
    scenario = exeunt.init(given / "rez de chaussée.dxf", output=made / "scénario 1.toml")
    assert exeunt.inspect(scenario)["storeys"][0]["exits"][0]["width"] == pytest.approx(1.1, abs=0.01)
    result = exeunt.run(scenario, output=made / "essai é.h5")
    assert result.evacuated == 6
    (given / "étude 1.toml").write_text(f'scenario = "../{made.name}/{scenario.name}"\nseeds = 1', encoding="utf-8")
    study = exeunt.study(given / "étude 1.toml", output=made / "étude à part")
    assert study["ok"] == 1
    files = [exeunt.view(result.path), *exeunt.export(result.path, output=made / "à lire" / "people.csv")]
    assert all(made in Path(file).parents and Path(file).stat().st_size for file in files + study["files"])
