import re
import subprocess
import sys
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from shapely import box

import exeunt
from exeunt.agents import simulation
from tests.plans import assert_nobody_passes_a_wall, measured, room, scenario, trajectory, two_storeys

FIVE = {"subgroups": {"size": [1, 3]}, "wayfinding": {}, "seeking": {"share": 0.4}, "contagion": {}, "panic": {}}
SETS = [names for size in range(6) for names in combinations(FIVE, size)]


def building(names, **run):
    cues = {
        "hazards": [{"storey": "1", "position": [3, 1], "reach": 4, "start": 1, "duration": 15}],
        "signs": [{"storey": "0", "position": [6, 3]}],
    }
    tables = two_storeys({"count": 40}, **cues, **{name: FIVE[name] for name in names}, run=run)
    tables["exits"][1]["blocked"] = True
    return tables


def assert_same_on_two_threads(evacuate, monkeypatch, tables):
    monkeypatch.setattr(simulation, "_BODIES_PER_THREAD", 1)
    one, two = (evacuate(tables, threads=threads) for threads in (1, 2))
    assert one.evacuated == 40, one.warnings
    assert_nobody_passes_a_wall(one)
    assert trajectory(one).tobytes() == trajectory(two).tobytes()
    assert one.summary()["measures"] == two.summary()["measures"]


@pytest.mark.parametrize("names", SETS, ids="+".join)
def test_every_set_of_behaviours_empties_a_building_alike_on_one_and_two_threads(evacuate, monkeypatch, names):
    assert_same_on_two_threads(evacuate, monkeypatch, building(names))


@pytest.mark.parametrize(
    ("model", "names"), [("heuristic", FIVE), ("social-force", FIVE), ("ecem", ["seeking", "contagion"])]
)
def test_so_do_the_other_models(evacuate, monkeypatch, model, names):
    assert_same_on_two_threads(evacuate, monkeypatch, building(names, model=model))


@pytest.mark.parametrize("name", ["subgroups", "wayfinding", "panic"])
def test_what_has_no_meaning_in_a_model_is_refused_with_the_reason(name):
    with pytest.raises(exeunt.ExeuntError, match=rf'\[{name}\].* has no meaning with run.model = "ecem": it makes'):
        exeunt.load(building([name], model="ecem"))


def test_each_behaviour_can_be_for_chosen_people():
    tables = building(FIVE) | {"people": [{"name": "calm", "count": 20}, {"name": "chosen", "count": 20}]}
    result = exeunt.run(tables, overrides={f"{name}.people": ["chosen"] for name in FIVE})
    columns = {"wayfinding": "stranger", "contagion": "infected", "panic": "peak"}
    having = [np.flatnonzero(measured(result, name)[column]) for name, column in columns.items()]
    having += [measured(result, "seeking")["id"], measured(result, "subgroups", "groups")["leader"]]
    assert [ids.min() >= 20 for ids in having] == [True] * 5


def test_people_from_a_source_have_behaviours_too():
    source = {"storey": "1", "area": box(1, 3, 4, 5).wkt, "rate": 2, "count": 20}
    result = exeunt.run(building(FIVE) | {"people": [], "sources": [source]})
    assert result.evacuated == 20
    assert all(any(result.measures[name].figures.values()) for name in FIVE)


def test_halving_the_time_step_moves_onset_and_panic_by_under_five_percent():
    exits = [[[0, 4], [0, 6]], {"line": [[30, 4], [30, 6]], "blocked": True}]
    tables = scenario(box(0, 0, 30, 10), exits, {"area": box(16, 0, 26, 10).wkt, "count": 80})
    cases = {
        ("contagion", "onset"): {"contagion": {}},
        ("panic", "mean"): {"panic": {}, "hazards": [{"position": [18, 5], "reach": 5, "duration": 10}]},
    }
    for (name, figure), more in cases.items():
        long, short = (
            np.mean(
                [
                    exeunt.run(tables | more, seed=n, overrides={"run.dt": dt}).measures[name].figures[figure]
                    for n in range(8)
                ]
            )
            for dt in (0.05, 0.025)
        )
        assert short == pytest.approx(long, rel=0.05)


def test_a_stored_scenario_with_all_five_runs_again(evacuate):
    first = evacuate(building(FIVE))
    assert exeunt.run(first.path).people.tobytes() == first.people.tobytes()


def test_behaviours_are_said_to_be_research_models():
    [notice] = exeunt.run(room(4, subgroups={})).warnings
    assert notice.code == "research-behaviour"


def test_the_example_of_a_sixth_behaviour_runs(tmp_path):
    page = (Path(__file__).parents[3] / "docs/development/new-behaviour.md").read_text(encoding="utf-8")
    (tmp_path / "smoke.py").write_text("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)))
    done = subprocess.run([sys.executable, "smoke.py"], cwd=tmp_path, capture_output=True, text=True, check=True)
    # 10 m at 1 m/s, and 10 m of smoke at half that.
    assert list(map(float, done.stdout.split())) == pytest.approx([30, 20], abs=0.3)
