import json

import numpy as np
import pytest
from click.testing import CliRunner
from scipy import stats

import exeunt
from exeunt import confidence_intervals
from exeunt.agents.domain.floor_grid import FloorGrid
from exeunt.cli import main
from exeunt.floorplan import storeys
from exeunt.studies.design import read_design
from exeunt.studies.folder import open_folder
from tests.drawings import two_rooms
from tests.plans import room

pytestmark = pytest.mark.usefixtures("in_process")


def test_a_grid_has_a_row_for_each_run_with_what_a_single_run_gives(desk):
    document = exeunt.study(desk.study(vary={"people.0.count": [5, 20], "exits.0.width": [0.8, 1.0]}), output=desk.out)
    rows = desk.rows()
    assert list(rows[0])[:4] == ["run", "seed", "people.0.count", "exits.0.width"]
    assert [(row["people"], row["exits.0.width"], row["seed"]) for row in rows] == [
        (count, width, seed) for count in ("5", "20") for width in ("0.8", "1.0") for seed in "123"
    ]
    single = exeunt.run(room(20), seed=2, overrides={"exits.0.width": 0.8})
    assert (rows[7]["status"], float(rows[7]["evacuation_time"])) == ("ok", single.evacuation_time)
    assert [each["input"] for each in document["inputs"]] == ["people.0.count", "exits.0.width"]
    assert not (desk.out / "results").exists()


def test_summaries_and_paired_differences_are_those_of_the_rows(desk):
    variants = {"late": {"people.0.premovement": 10}, "narrow": {"exits.0.width": 0.7}}
    exeunt.study(desk.study(seeds=6, variants=variants), output=desk.out)
    base, _, narrow = np.array([row["evacuation_time"] for row in desk.rows()], float).reshape(3, 6)
    first = desk.rows("summary.csv")[0]
    assert [float(first[key]) for key in ("mean", "p95", "mean_low", "mean_high")] == pytest.approx(
        [base.mean(), np.percentile(base, 95), *stats.ttest_1samp(base, 0).confidence_interval()]
    )
    late, narrowed = desk.rows("differences.csv")
    assert (late["baseline"], float(late["mean"])) == ("base", pytest.approx(10, abs=0.7))
    assert [float(narrowed[key]) for key in ("low", "high")] == pytest.approx(
        stats.ttest_rel(narrow, base).confidence_interval()
    )


def test_the_interval_of_the_95th_percentile_covers_it_19_times_in_20():
    samples, truth = np.random.default_rng(1).lognormal(5, 0.1, (400, 20)), np.exp(5 + 0.1 * 1.645)
    covers = [(found := confidence_intervals.percentile(sample, 0.95)).low < truth < found.high for sample in samples]
    assert 0.92 < np.mean(covers) < 0.99


@pytest.mark.parametrize("method", ["lhs", "sobol"])
def test_a_sample_fills_its_ranges_evenly_and_finds_the_input_that_matters(desk, method):
    ranges = {"people.0.premovement": [0.0, 160.0], "people.0.count": [3, 6]}
    path = desk.study(seeds=1, sample={"method": method, "points": 16, "ranges": ranges})
    delay, count = exeunt.study(path, output=desk.out)["inputs"]
    assert sorted(float(row["people.0.premovement"]) // 10 for row in desk.rows()) == list(range(16))
    assert sorted(row["people"] for row in desk.rows()) == sorted("3456" * 4)
    assert (delay["input"], delay["share"] > 0.85, count["share"] < 0.3) == ("people.0.premovement", True, True)


def test_seeds_are_added_until_the_interval_is_narrow_enough(desk):
    spread = {"spread": {"people.0.premovement": {"uniform": [0, 12]}}, "exact": {"people.0.speed": 1.0}}
    desk.write("room.toml", room() | {"people": [{"positions": [[2, 2]], "speed": 1.2}]})
    path = desk.study(seeds=5, variants=spread, until={"half_width": 1.5})
    base, wide, _ = exeunt.study(path, output=desk.out)["variants"]
    assert base["runs"] == 5 < wide["runs"] < 60
    assert wide["mean_high"] - wide["mean"] <= 1.5
    assert exeunt.study(path, output=desk.out)["done_now"] == 0
    capped = exeunt.study(
        desk.study(seeds=5, variants=spread, until={"half_width": 0.1, "most_seeds": 8}), output=desk.out
    )
    assert (capped["variants"][1]["runs"], capped["warnings"][-1]["code"]) == (8, "interval-too-wide")


def test_only_what_is_missing_is_run_however_it_is_written(desk):
    def done(**tables):
        return exeunt.study(desk.study(**tables), output=desk.out)["done_now"]

    assert done(vary={"people.0.count": [5, 12]}) == 6
    assert done(seeds=4, vary={"people.0.count": [12, 5]}) == 2
    assert done(seeds=4, set={"run.dt": 0.05, "output.fps": 1}) == 0
    assert len(desk.rows()) == 4
    assert done(seeds=2, set={"run.seed": 4}) == 1
    assert done(set={"run.dt": 0.04}) == 3


def test_an_edited_drawing_is_run_anew_and_an_old_row_can_still_be_replayed(desk, monkeypatch):
    readings, read_plan = [], storeys.read_plan
    monkeypatch.setattr(storeys, "read_plan", lambda *given, **more: readings.append(1) or read_plan(*given, **more))
    two_rooms().saveas(desk.folder / "plan.dxf")
    path = desk.study(scenario="plan.dxf", seeds=2, set={"doors.0.name": "D1"}, vary={"doors.0.width": [0.8, 1.2]})
    exeunt.study(path, output=desk.out)
    assert len(readings) == 1
    old = desk.rows()[1]
    edited = two_rooms()
    edited.modelspace().add_circle((2, 3.5), 0.4, dxfattribs={"layer": "S-COLS"})
    edited.saveas(desk.folder / "plan.dxf")
    assert exeunt.study(path, output=desk.out)["done_now"] == 4
    assert desk.rows()[1]["evacuation_time"] != old["evacuation_time"]
    assert exeunt.run(desk.out / old["scenario"], seed=int(old["seed"])).evacuation_time == float(
        old["evacuation_time"]
    )


def test_a_buildings_fields_are_solved_once_for_all_its_variants_and_seeds(desk, monkeypatch):
    solved, solve = [], FloorGrid.solve
    monkeypatch.setattr(FloorGrid, "solve", lambda *given: solved.append(1) or solve(*given))
    exeunt.study(desk.study(vary={"people.0.count": [3, 4, 5], "exits.0.width": [0.8, 0.9]}), output=desk.out)
    assert len(solved) == 2


def test_trajectories_are_kept_on_request(desk):
    exeunt.study(desk.study(seeds=1), output=desk.out)
    assert exeunt.study(desk.study(seeds=1, trajectories=True), output=desk.out)["done_now"] == 1
    [row] = desk.rows()
    assert exeunt.open_result(desk.out / "results" / f"{row['run']}.h5").evacuation_time == float(
        row["evacuation_time"]
    )


def test_a_run_that_fails_is_recorded_with_its_reason_and_stops_no_other(desk):
    path = desk.study(
        seeds=1, vary={"people.0.count": [5000, -1, 5]}, variants={"lost": {"exits.0.line": [[20, 0], [21, 0]]}}
    )
    outcome = CliRunner().invoke(main, ["study", str(path), "-o", str(desk.out), "--json"])
    assert (outcome.exit_code, json.loads(outcome.stdout)["failed"]) == (3, 5)
    crowded, negative, fine, lost, *_ = desk.rows()
    assert [row["status"] for row in (crowded, negative, fine, lost)] == ["failed", "failed", "ok", "failed"]
    assert "do not fit" in crowded["reason"] and "people[0].count" in negative["reason"]
    assert "does not cross the floor" in lost["reason"]


def test_a_variant_that_leaves_people_inside_has_no_mean_and_never_looks_faster(desk):
    variants = {"short": {"run.max_time": 3}, "shut": {"exits.0.closes": 4}}
    document = exeunt.study(desk.study(variants=variants), output=desk.out)
    assert [row["status"] for row in desk.rows()[::3]] == ["ok", "unfinished", "trapped"]
    assert [each["mean"] for each in document["variants"][1:] + document["differences"]] == [None] * 4


def test_a_dry_run_checks_every_variant_and_writes_nothing(desk):
    path = desk.study(vary={"people.0.count": [5, 5000]}, variants={"typo": {"run.modle": "ecem"}})
    outcome = CliRunner().invoke(main, ["study", str(path), "-o", str(desk.out), "--dry-run", "--json"])
    document = json.loads(outcome.stdout)
    assert (outcome.exit_code, document["variants"], document["runs"], len(document["faults"])) == (1, 4, 12, 3)
    assert not desk.out.exists()
    assert exeunt.study("sample:school-study", dry_run=True)["faults"] == []


def test_keys_mean_the_same_without_their_quotes(desk):
    text = 'scenario = "room.toml"\n[vary]\npeople.0.count = [1]\n[variants.a]\npeople.0.speed = { uniform = [1, 2] }'
    (desk.folder / "bare.toml").write_text(text)
    study = read_design(desk.folder / "bare.toml", {}).study
    assert (study.vary, study.variants) == ({"people.0.count": [1]}, {"a": {"people.0.speed": {"uniform": [1, 2]}}})


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"seed": 3}, 'seed: unknown key. Did you mean "seeds"'),
        ({"scenario": "rom.toml"}, 'no such file. Did you mean "room.toml"'),
        ({"scenario": "study.toml"}, "this is a study"),
        ({"vary": {"people.0.cuont": [1]}}, 'Did you mean "count"'),
        ({"vary": {"people.0.count": 5}}, "must be a valid list"),
        ({"vary": {"run.seed": [1, 2]}}, "share their seeds"),
        ({"vary": {"run.dt": [0.1]}, "variants": {"a": {"run.dt": 0.02}}}, "varied in two ways"),
        ({"sample": {"method": "sobol", "points": 20, "ranges": {"run.dt": [0.01, 0.1]}}}, "Give 32"),
        ({"until": {"half_width": 1}}, "must be from 5"),
        ({"seeds": 10**9}, "at most"),
    ],
)
def test_a_wrong_study_is_explained_before_anything_is_written(desk, tables, message):
    with pytest.raises(exeunt.ExeuntError, match=message):
        exeunt.study(desk.study(**tables), output=desk.out)
    assert not desk.out.exists()


def test_a_folder_takes_one_study_at_a_time_and_a_strangers_table_is_spared(desk):
    with open_folder(desk.out), pytest.raises(exeunt.ExeuntError, match="another study is writing"):
        exeunt.study(desk.study(), output=desk.out)
    (desk.folder / "inputs.csv").write_text("mine")
    with pytest.raises(exeunt.ExeuntError, match="would be lost"):
        exeunt.study(desk.study(), output=desk.folder)


def test_inputs_are_not_ranked_if_the_slowest_corner_of_the_grid_has_no_time(desk):
    vary = {"people.0.count": [5, 40], "exits.0.width": [0.6, 1.0]}
    document = exeunt.study(desk.study(seeds=1, vary=vary, set={"run.max_time": 50}), output=desk.out)
    assert [each["mean"] is None for each in document["variants"]] == [False, False, True, False]
    assert (document["inputs"], document["warnings"][-1]["code"]) == ([], "not-ranked")


def test_a_drawing_that_is_saved_during_a_study_does_not_change_it(desk):
    for name in "ab":
        two_rooms().saveas(desk.folder / f"{name}.dxf")
    path = desk.study(scenario="a.dxf", seeds=1, variants={"b": {"plan.file": "b.dxf"}})
    exeunt.study(path, output=desk.out, progress=lambda *_: (desk.folder / "b.dxf").write_text("half saved"))
    assert [row["status"] for row in desk.rows()] == ["ok", "ok"]


def test_decimal_commas_in_a_list_are_not_taken_for_more_values(desk):
    (desk.folder / "commas.toml").write_text('scenario = "room.toml"\n[vary]\n"people.0.premovement" = [0,5, 1,5]')
    with pytest.raises(exeunt.ExeuntError, match="decimal commas"):
        exeunt.study(desk.folder / "commas.toml", dry_run=True)
