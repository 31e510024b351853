"""Generated sheets that the importer reads right. `make validate` tries 200 fresh ones."""

import pytest

import exeunt
from exeunt.floorplan.assembly import assemble
from tests.sheets import judge, make_sheet


def reading_of(seed, folder):
    sheet = make_sheet(seed)
    sheet.document.saveas(folder / f"{seed}.dxf")
    building = assemble(exeunt.load(folder / f"{seed}.dxf"))
    return building.reading, judge(building, sheet.truth)


def test_most_sheets_are_right_and_no_wrong_one_is_trusted(tmp_path):
    outcomes = {seed: reading_of(seed, tmp_path) for seed in range(30)}
    wrong = {seed: outcome for seed, outcome in outcomes.items() if outcome[1]}
    assert len(wrong) <= 3, wrong
    assert not [seed for seed, (reading, _) in wrong.items() if reading == "trusted"]
    assert sum(reading == "trusted" for reading, _ in outcomes.values()) >= 15


@pytest.mark.parametrize(
    "seed",
    [147, 212, 217, 329, 332, 381, 397, 484, 747, 871, 891, 997, 1123, 1157, 1373, 2015],
)
def test_a_sheet_that_misleads_easily_is_right_or_unsure(seed, tmp_path):
    reading, faults = reading_of(seed, tmp_path)
    assert reading == "unsure" or not faults
