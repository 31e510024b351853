import re
from pathlib import Path

import pytest
from shapely import box

import exeunt
from exeunt import limits
from exeunt.fields.raster import USUAL_CELL, cell_for, check_grid_size
from exeunt.floorplan.building import Building, Storey
from tests.plans import room

PAGE = Path(__file__).parents[1] / "docs" / "reference" / "limits.md"
KILOMETRE = box(0, 0, 1000, 1000)


def test_the_page_states_every_limit_as_the_code_has_it():
    rows = re.findall(r"^\|[^|]+\| ([\d,]+) ?(MB|km)?[^|]*\|[^|]*\| `(\w+)` \|$", PAGE.read_text("utf-8"), re.MULTILINE)
    stated = {
        name: int(number.replace(",", "")) * {"MB": 10**6, "km": 1000, "": 1}[unit] for number, unit, name in rows
    }
    assert stated == {name: value for name, value in vars(limits).items() if name.isupper()}


def test_a_million_people_in_a_square_kilometre_are_within_the_limits():
    hall = exeunt.load(room(10**6), overrides={"plan.walkable": KILOMETRE.wkt})
    check_grid_size(Building((Storey("0", KILOMETRE),)), USUAL_CELL)
    assert hall.people[0].count <= limits.MOST_PEOPLE


@pytest.mark.parametrize(
    ("side", "radius", "asked", "cell"),
    [(600, 0.2, None, 0.1), (1000, 0.2, None, 0.16), (1000, 0.15, None, 0.12), (1000, 0.2, 0.1, 0.1)],
)
def test_only_a_vast_storey_gets_larger_cells_unasked_and_never_too_large_for_its_people(side, radius, asked, cell):
    assert cell_for([box(0, 0, 10, 10), box(0, 0, side, side)], radius, asked) == cell


def tower(*repeats):
    storeys = [{"walkable": KILOMETRE.wkt, "repeat": repeat} for repeat in repeats]
    return {"plan": None, "storeys": storeys, "exits.0.storey": "0"}


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"people.0.count": 10**8}, "1 to 2,000,000"),
        ({"people.0": {"density": 1e8}}, "1 to 2,000,000"),
        ({"sources.0": {"positions": [[1, 1]], "rate": 1e6, "end": 1e6}}, "1 to 2,000,000"),
        ({"sources.0": {"positions": [[1, 1]], "rate": 1e-300, "count": 2}}, "rate: must be at least"),
        ({"people.0.premovement": 1e300}, "less than or equal to 1000000000"),
        ({"run.max_time": 1e8}, "max_time: must be less than or equal to 1000000,"),
        ({"subgroups.size": 101}, "from 1 to 100"),
        ({"exits.0.line": [[8, 2], [8, 1e6]]}, "over the limit of 20 km"),
        ({"people.0.area": "POLYGON ((0 0, 1e6 0, 1 1, 0 0))"}, "over the limit of 20 km"),
        ({"people.0.area": "POLYGON ((0 0, 1e300 0, 1 1, 0 0))"}, "has a coordinate"),
        ({"people.0.area": "POLYGON ((0 0, nan 0, 1 1, 0 0))"}, "has a coordinate"),
        ({"plan.walkable": KILOMETRE.wkt, "run.cell_size": 0.02}, "150,000,000 cells"),
        (tower(11), "1,000,000,000 cells"),
        (tower(300, 300), "600, over the limit of 500"),
    ],
)
def test_a_scenario_past_a_limit_is_told_which(overrides, message):
    with pytest.raises(exeunt.ExeuntError, match=message):
        exeunt.run(room(), overrides=overrides)


@pytest.mark.parametrize(("option", "limit"), [("runs", limits.MOST_AUDIT_RUNS), ("workers", limits.MOST_WORKERS)])
def test_an_audit_past_a_limit_never_starts(option, limit):
    with pytest.raises(exeunt.ExeuntError, match=f"{option} must be .* at most {limit:,}"):
        exeunt.audit(room(), **{option: limit + 1})


def test_a_huge_scenario_file_is_not_read(tmp_path):
    with (tmp_path / "a.toml").open("wb") as file:
        file.truncate(limits.MOST_TOML_BYTES + 1)
    with pytest.raises(exeunt.ExeuntError, match="limit of 50 MB"):
        exeunt.load(tmp_path / "a.toml")
