"""A drawing is parsed once, until anything changes that its reading depends on."""

import pytest
from shapely import LineString, Point

from exeunt.errors import ExeuntError
from exeunt.floorplan import plan_file, reading_cache
from exeunt.floorplan.plan_file import read_plan
from exeunt.floorplan.recognition.proposal import Corrections
from tests.drawings import hall, two_rooms

LINE = LineString([(2, 0), (2, 1)])


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("EXEUNT_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def parses(monkeypatch):
    """A list that grows by one each time that a drawing is parsed."""
    calls, read = [], plan_file._read
    monkeypatch.setattr(plan_file, "_read", lambda *arguments: calls.append(1) or read(*arguments))
    return calls


@pytest.fixture
def plan(tmp_path):
    two_rooms().saveas(tmp_path / "plan.dxf")
    return tmp_path / "plan.dxf"


def test_a_second_read_parses_nothing_and_gives_the_same_building(plan, parses):
    assert read_plan(plan) == read_plan(plan)
    assert len(parses) == 1


def test_a_copy_is_not_parsed_but_has_its_own_name(plan, parses):
    read_plan(plan)
    assert read_plan(plan.rename(plan.with_name("copy.dxf"))).file_hashes[0][0] == "copy.dxf"
    assert len(parses) == 1


def test_a_changed_drawing_is_read_again(plan):
    read_plan(plan)
    hall().saveas(plan)
    assert read_plan(plan).storeys[0].walkable.area == pytest.approx(300, abs=1)


def test_each_option_and_correction_has_a_reading_of_its_own(plan, parses):
    settings = [
        {},
        {"metres_per_unit": 1.1},
        {"layers": {"A-DOOR": "door"}},
        {"layers": {"A-DOOR": "ignore"}},
        {"region": (-1, -1, 12, 8)},
        {"furniture": False},
        {"corrections": Corrections(doors=(LINE,))},
        {"corrections": Corrections(doors=(LineString([(2, 0), (2, 1.001)]),))},
        {"corrections": Corrections(walls=(LINE,))},
        {"corrections": Corrections(indoors=(Point(1, 1),))},
    ]
    for each in settings * 2:
        read_plan(plan, **each)
    assert len(parses) == len(settings)


def test_another_importer_reads_again(plan, parses, monkeypatch):
    read_plan(plan)
    monkeypatch.setattr(reading_cache, "_importer", lambda: b"another")
    read_plan(plan)
    assert len(parses) == 2


@pytest.mark.parametrize(
    "damage", [lambda _: b"", lambda data: data[:-20], lambda data: data[:200] + bytes(20) + data[220:]]
)
def test_a_damaged_file_is_replaced(plan, parses, cache, damage):
    first = read_plan(plan)
    [stored] = cache.rglob("*.reading")
    stored.write_bytes(damage(stored.read_bytes()))
    assert read_plan(plan) == read_plan(plan) == first
    assert len(parses) == 2


def test_a_cache_that_cannot_be_written_is_done_without(plan, parses, cache):
    cache.write_text("A file is in the folder's place, which stops even an administrator.")
    assert read_plan(plan) == read_plan(plan)
    assert len(parses) == 2


def test_a_refusal_is_not_kept(plan, cache):
    with pytest.raises(ExeuntError, match="no layer matches"):
        read_plan(plan, layers={"none": "wall"})
    assert not list(cache.rglob("*.reading"))


def test_the_cache_keeps_within_its_size(plan, cache, monkeypatch):
    read_plan(plan)
    [first] = cache.rglob("*.reading")
    monkeypatch.setattr(reading_cache, "MOST_BYTES", 1.5 * first.stat().st_size)
    read_plan(plan, furniture=False)
    assert len(list(cache.rglob("*.reading"))) == 1
