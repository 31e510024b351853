"""The steps of an audit, in `audit_of`, and the `Audit` that holds its results."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from exeunt.agents.calibration import CALIBRATIONS
from exeunt.agents.population.occupants import draw_occupants
from exeunt.auditing.checks import assumptions, number_and_spacing_of_exits, width_and_capacity
from exeunt.auditing.checks.distance_maps import StoreyDistances, measure_distances
from exeunt.auditing.checks.occupant_load import assign_loads, check_load, placed_groups, simulated_in
from exeunt.auditing.checks.travel_distance_and_dead_ends import check_distances, distance_request
from exeunt.auditing.code_basis import Basis, basis_for, with_code_load
from exeunt.auditing.egress_graph import EgressGraph
from exeunt.auditing.findings import Check, Finding, worst_first
from exeunt.auditing.trials import run_findings, what_if
from exeunt.auditing.trials.batch import Batch, Progress, typical_of
from exeunt.auditing.trials.density_maps import CrowdMaps
from exeunt.auditing.trials.finished_runs import FinishedRun
from exeunt.auditing.trials.trial import Trial
from exeunt.auditing.trials.what_if import Change
from exeunt.confidence_intervals import Estimate, mean, percentile
from exeunt.floorplan.building import Building
from exeunt.results.caveats import worst_of
from exeunt.running.batches.jobs import BuildingCache, pack_scenario
from exeunt.running.batches.runner import Runner
from exeunt.running.evacuation import Evacuation
from exeunt.scenario.building_code import CODES
from exeunt.scenario.input_files import hash_of
from exeunt.scenario.settings import Scenario


@dataclass(frozen=True)
class Audit:
    """Everything that an audit found, from which the report and the JSON document are made."""

    given: Scenario
    """The scenario as the user gave it."""
    scenario: Scenario
    """The scenario as it was run, which may have the code's occupant load filled in."""
    hashes: dict[str, str]
    """The hash of each drawing and of the user's own code file, by name, taken when it was read."""
    building: Building
    basis: Basis
    assumed: int
    """The number of people who are assumed, as neither the scenario nor the code gives a number for them."""
    is_budgeted: bool
    """Whether the budget, and not the user, chose the number of runs."""
    has_premovement: bool
    simulated_by_room: list[int]
    """The number of simulated people in each of `basis.rooms`."""
    trials: list[Trial]
    time: Estimate
    """The mean evacuation time, in seconds. `p95` is its 95th percentile."""
    p95: Estimate
    maps: CrowdMaps
    storey_distances: list[StoreyDistances | None]
    checks: list[Check]
    losses: list[Change]
    widenings: list[Change]
    cannot_widen: list[str]
    """The doors and exits that were worth widening, but have no wall to take the width from."""
    findings: list[Finding]
    replay: str | None
    """The HTML page that replays the typical run, if one was asked for."""

    @property
    def is_by_code(self) -> bool:
        """Whether the runs were given the code's occupant load, as the scenario had none."""
        return self.scenario is not self.given

    @property
    def typical(self) -> Trial:
        """The trial with the median evacuation time."""
        return typical_of(self.trials)

    def summary(self) -> dict[str, Any]:
        """Return the document that `exeunt audit --json` prints."""
        time, p95, trials = self.time.summary(), self.p95.summary(), self.trials
        has_time = time["mean"] is not None
        spent = np.mean([trial.last_person for trial in trials], axis=0) if has_time else [np.nan] * 3

        def tried(change: Change) -> dict[str, Any]:
            figures = {"evacuation_time": _number(change.time()), "delay": change.delay(trials).summary()}
            return {"change": change.title, "runs": len(change.outcomes), "trapped": change.trapped(trials), **figures}

        return {
            "people": trials[0].summary["people"],
            "evacuation_time": {
                "mean": time["mean"],
                "p95": p95["mean"],
                "runs": len(trials),
                "mean_interval": [time["low"], time["high"]],
                "p95_interval": [p95["low"], p95["high"]],
                **dict(zip(("premovement", "walking", "queuing"), map(_number, spent), strict=True)),
                "hand_calculation": self.typical.by_hand.time if has_time else None,
                "by_seed": {str(trial.seed): _number(trial.outcome.time) for trial in trials},
            },
            **worst_of([trial.summary for trial in trials]),
            "code": self.basis.code.title,
            "findings": [asdict(each) | {"place": each.place and list(each.place)} for each in self.findings],
            "checks": [
                {
                    "check": each.title,
                    "clause": each.clause,
                    "status": each.status,
                    "detail": each.detail,
                    "doubt": each.doubt,
                }
                for each in self.checks
            ],
            "not_checked": self.not_checked(),
            "losses": list(map(tried, self.losses)),
            "widenings": list(map(tried, self.widenings)),
            "warnings": [asdict(notice) for notice in self.typical.warnings],
        }

    def not_checked(self) -> list[str]:
        """Return the matters that the audit does not check, a phrase for each."""
        stairs = ["That stairs are protected: distances end at the first step"] * bool(self.building.stairs)
        return [*stairs, *self.basis.code.not_checked, "Fire resistance, smoke, and the way on from each exit"]


def audit_of(
    given: Scenario,
    runner: Runner,
    runs: int | None,
    progress: Progress,
    replay_title: str | None,
    finished: list[FinishedRun],
) -> Audit:
    """Run the trials and the what-if changes, check the building against the code, and return the audit.

    Without `runs`, the budget decides their number. Without a `replay_title`, no replay is made. Each run is added to
    `finished` as it ends.
    """
    building = BuildingCache().of(given)
    floor_areas, hashes = Evacuation(given, building).floor_areas, dict(building.file_hashes)
    basis = basis_for(given, floor_areas.room_graphs)
    if basis.settings.code not in CODES:
        hashes[Path(basis.settings.code).name] = hash_of(Path(basis.settings.code))
    scenario, assumed = with_code_load(given, building, basis)
    people = draw_occupants(scenario, floor_areas, CALIBRATIONS[scenario.run.calibration]).people
    crowds, egress = list(placed_groups(scenario, floor_areas, people, assumed)), EgressGraph(floor_areas.room_graphs)
    assign_loads(egress, basis, [crowd for crowd in crowds if crowd.is_assumed or scenario is given])
    by_room = [simulated_in(room, crowds) for room in basis.rooms]
    batch = Batch(runner, pack_scenario(scenario, building), scenario.run.seed, progress, finished)
    trials, maps, storey_distances = batch.as_built(
        runs, partial(measure_distances, distance_request(egress, basis, by_room))
    )
    losses, (widenings, cannot_widen) = list(what_if.losses(building, trials)), what_if.widenings(building, trials)
    replay = batch.changed([*losses, *widenings], trials, replay_title)
    losses.sort(key=lambda change: (-change.trapped(trials), -np.nan_to_num(change.time(), nan=np.inf)))
    widenings.sort(key=lambda change: np.nan_to_num(change.time(), nan=np.inf))

    guessed = sum(crowd.people for crowd in crowds if crowd.is_assumed)
    gaps = list(assumptions.precondition_findings(egress, basis))
    doubt, on_load = assumptions.doubt_from(gaps), assumptions.doubt_on_load(scenario, egress, basis, guessed)
    checks = [
        check_load(basis, by_room, len(people), building, is_by_code=scenario is not given),
        *check_distances(storey_distances, egress, basis, doubt),
        *_checks_on_load(egress, basis, f"{doubt} {on_load}".strip()),
    ]
    times = [trial.outcome.time for trial in trials]
    times = [] if np.isnan(times).any() else times
    p95, has_premovement = percentile(times, 0.95), bool((people["premovement"] + people["entry_time"]).any())
    findings = [
        *run_findings.notice_findings(trials),
        *(assumptions.empty_floor_findings(given, floor_areas) if scenario is not given else ()),
        *run_findings.aset_findings(p95, basis.settings.aset),
        *gaps,
        *assumptions.assumption_findings(len(people), guessed, has_premovement),
        *(finding for check in checks for finding in check.findings),
        *run_findings.jam_findings(maps, egress, float(np.mean([t.summary["timing"]["simulated"] for t in trials]))),
        *number_and_spacing_of_exits.sole_way_findings(egress, basis),
        *run_findings.loss_findings(losses, trials, building, basis.settings.aset),
        *run_findings.remedy_findings(widenings, trials, building),
    ]
    return Audit(
        given=given,
        scenario=scenario,
        hashes=hashes,
        building=building,
        basis=basis,
        assumed=guessed,
        is_budgeted=runs is None,
        has_premovement=has_premovement,
        simulated_by_room=by_room,
        trials=trials,
        time=mean(times),
        p95=p95,
        maps=maps,
        storey_distances=storey_distances,
        checks=checks,
        losses=losses,
        widenings=widenings,
        cannot_widen=cannot_widen,
        findings=worst_first(findings),
        replay=replay,
    )


def _checks_on_load(egress: EgressGraph, basis: Basis, doubt: str) -> Iterator[Check]:
    """Yield the checks that depend on the occupant load."""
    yield number_and_spacing_of_exits.check_exit_count(egress, basis, doubt)
    yield from number_and_spacing_of_exits.check_separation(egress, basis, doubt)
    yield from width_and_capacity.check_widths(egress, basis, doubt)


def _number(value: float) -> float | None:
    return None if np.isnan(value) else float(value)
