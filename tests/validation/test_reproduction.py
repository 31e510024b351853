import json
from importlib import import_module

import numpy as np
import pytest
from click.testing import CliRunner

import exeunt
from exeunt import confidence_intervals
from exeunt.cli import main
from exeunt.validation import PAPERS
from exeunt.validation.reproduction import claims, subgroups
from exeunt.validation.reproduction.experiment_runner import ExperimentRunner


def test_intervals_give_their_worked_values():
    # t is 4.303 for two degrees of freedom, and 2.776 for four.
    assert list(vars(confidence_intervals.mean([1, 2, 3])).values()) == pytest.approx([2, -0.484, 4.484], abs=1e-3)
    assert confidence_intervals.difference([11, 12, 13], [1, 2, 3]).low == pytest.approx(
        10 - 2.776 * np.sqrt(2 / 3), abs=1e-3
    )
    assert claims.slope([0, 1, 2], [[0, 0, 0], [1, 2, 3], [2, 4, 6]]) == confidence_intervals.mean([1, 2, 3])


def test_a_claim_holds_only_if_the_whole_interval_bears_it_out():
    assert claims.positive("", confidence_intervals.mean([9, 10, 11])).holds
    assert not claims.positive("", confidence_intervals.mean([1, 2, 3])).holds
    assert not claims.negative("", confidence_intervals.mean([np.nan, -1])).holds
    assert claims.about("", confidence_intervals.mean([99, 100, 101]), 105).holds
    assert not claims.about("", confidence_intervals.mean([80, 100, 120]), 100).holds


@pytest.mark.parametrize("paper", [PAPERS[0], *(pytest.param(each, marks=pytest.mark.slow) for each in PAPERS[1:])])
def test_each_paper_gives_claims_figures_and_scenarios_that_run(paper, tmp_path):
    runner = ExperimentRunner(True, tmp_path, most_seeds=2)
    found = [claim.summary() for claim in import_module(f"exeunt.validation.reproduction.{paper}").experiments(runner)]
    assert len(json.loads(json.dumps(found, allow_nan=False))) >= 4
    assert all(claim["findings"] and claim["ours"] and claim["paper"] for claim in found)
    assert len(runner.files) >= 3
    assert all(path.stat().st_size > 10_000 for path in runner.files)
    assert exeunt.run(min((tmp_path / "scenarios").iterdir()), overrides={"run.max_time": 1}).people.size


@pytest.mark.parametrize(("hurry", "status"), [(5, 0), (1, 3)])
def test_the_verdict_comes_from_the_runs(monkeypatch, tmp_path, hurry, status):
    """Evacuation time rises with d* because members hurry to catch up, so it must fail where they do not."""
    monkeypatch.setattr(subgroups, "experiments", lambda runner: list(subgroups._leaving_a_room(runner))[:1])
    monkeypatch.setitem(subgroups._ROOM, "subgroups", {"wait": False, "hurry": hurry})
    done = CliRunner().invoke(main, ["reproduce", "subgroups", "--quick", "--json", "-o", tmp_path])
    [claim] = json.loads(done.stdout)["claims"]
    assert (done.exit_code, claim["holds"]) == (status, status == 0)


def test_an_unknown_paper_is_refused():
    with pytest.raises(exeunt.ExeuntError, match='Did you mean "seeking"'):
        exeunt.reproduce("seking")
