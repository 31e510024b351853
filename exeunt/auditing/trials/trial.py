"""The jobs that a worker does for an audit. Each returns only what the report needs."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from exeunt.agents.domain.domain import Values
from exeunt.auditing.trials.density_maps import Crowding, CrowdingRecorder
from exeunt.auditing.trials.hand_calculation import HandCalculation, calculate_by_hand
from exeunt.auditing.trials.queues import QueueRecorder
from exeunt.errors import Notice
from exeunt.floorplan.building import Building
from exeunt.pages.maps import FloorMap
from exeunt.replay.page import replay_html
from exeunt.results.result import Result, Table
from exeunt.running.batches.plain_runs import run_into_temporary_file
from exeunt.running.evacuation import Evacuation

_CURVE_POINTS = 200
_REPLAY_FPS = 4.0


@dataclass(frozen=True)
class Outcome:
    """How a run ended: its time, and the numbers of people trapped and still on their way."""

    time: float
    """The evacuation time, in seconds; NaN if someone with a way out did not get out, or nobody did."""
    trapped: int
    inside: int


@dataclass(frozen=True)
class Trial:
    """What an audit keeps of one run of the unchanged building."""

    seed: int
    outcome: Outcome
    summary: dict[str, Any]
    warnings: tuple[Notice, ...]
    last_person: Values
    """The seconds that the last person out spent before setting off, walking and queuing."""
    mean_person: Values
    """The same three times, as means over all who got out."""
    exit_times: Values
    """Evenly spaced quantiles of the exit times, in seconds, for the evacuation curve."""
    doors: list[dict[str, Any]]
    queues: Table
    stair_densities: dict[str, float]
    by_hand: HandCalculation
    person_seconds: float
    """The simulated seconds summed over all people: the cost of the run."""


def run_trial(evacuation: Evacuation, seed: int) -> tuple[Trial, Crowding, list[FloorMap]]:
    """Run one seed, and return the trial, its density figures and the grids that place them."""
    queuing, crowding = QueueRecorder(), CrowdingRecorder()
    result = evacuation.run(seed=seed, threads=1, extra_observers=[queuing, crowding])
    is_out = ~np.isnan(result.people["exit_time"])
    shares = queuing.shares(result.people)
    spent = shares[is_out] if is_out.any() else np.full((1, 3), np.nan)
    kinds = result.door_kinds()
    trial = Trial(
        seed,
        _outcome_of(result),
        result.summary(),
        result.warnings,
        spent[spent.sum(axis=1).argmax()],
        spent.mean(axis=0),
        np.quantile(spent.sum(axis=1), np.linspace(0, 1, _CURVE_POINTS)),
        [
            result.use_of(door) | {"kind": kind}
            for door, kind in zip(result.doors, kinds, strict=True)
            if kind != "line"
        ],
        queuing.queues(result),
        _stair_densities(result),
        calculate_by_hand(result, shares[:, 0], queuing.route_length),
        result.timing["agent_steps"] * evacuation.scenario.run.dt,
    )
    return trial, crowding.totals(), crowding.grids()


def run_altered(building: Building, evacuation: Evacuation, seed: int) -> Outcome:
    """Run one seed with the same people in a changed building, and return how it ended."""
    return _outcome_of(evacuation.with_building(building).run(seed=seed, threads=1))


def run_replay(title: str, evacuation: Evacuation, seed: int) -> str:
    """Run one seed with trajectories, and return the HTML of its replay."""
    output = evacuation.scenario.output.model_copy(update={"fps": _REPLAY_FPS})
    filmed = evacuation.with_building(evacuation.building)
    filmed.scenario = evacuation.scenario.model_copy(update={"output": output})
    with run_into_temporary_file(filmed, seed) as (result, _):
        return replay_html(result, title)


def _outcome_of(result: Result) -> Outcome:
    return Outcome(result.evacuation_time or np.nan, result.trapped, result.inside)


def _stair_densities(result: Result) -> dict[str, float]:
    """Return each stair's peak density by name, in persons per m² of plan, on its fullest stretch between storeys."""
    densities: dict[str, float] = {}
    for number, stair in enumerate(result.stairs):
        most = result.stair_samples["people"][result.stair_samples["stair"] == number].max(initial=0)
        rise = result.storeys[stair.top.storey].elevation - result.storeys[stair.bottom.storey].elevation
        area = stair.width * np.sqrt(max(stair.length**2 - rise**2, 1.0))
        densities[stair.name] = max(densities.get(stair.name, 0.0), float(most / area))
    return densities
