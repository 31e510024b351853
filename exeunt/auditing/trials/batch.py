"""How many runs an audit does, and handing them to the runner."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from exeunt.auditing.checks.distance_maps import StoreyDistances
from exeunt.auditing.trials.density_maps import Crowding, CrowdMaps, crowd_maps
from exeunt.auditing.trials.finished_runs import FinishedRun
from exeunt.auditing.trials.trial import Trial, run_altered, run_replay, run_trial
from exeunt.auditing.trials.what_if import Change
from exeunt.running.batches.jobs import Job
from exeunt.running.batches.runner import Runner

Progress = Callable[[str, int, int], None]
"""A callback that takes the name of the stage, the number of its runs that are done, and their total."""

BUDGET = 5_000_000
"""Simulated person-seconds for the runs of the building as it is, and as many again for all its changes."""
RUNS, RUNS_PER_CHANGE = (6, 50), (2, 10)
"""The fewest and the most runs that the budget may give: of the building as it is, and of each change."""


@dataclass(frozen=True)
class Batch:
    """Hands an audit's runs to the runner, reports progress, and adds each run to `finished` as it ends."""

    runner: Runner
    packed_scenario: bytes
    first_seed: int
    progress: Progress
    finished: list[FinishedRun]

    def as_built(
        self, runs: int | None, measuring: Callable[..., list[StoreyDistances | None]]
    ) -> tuple[list[Trial], CrowdMaps, list[StoreyDistances | None]]:
        """Run the unchanged building, and return the trials, the crowd maps and the distances from `measuring`.

        Without `runs`, the first few show what one costs, and so how many the budget allows.
        """
        trials: list[Trial] = []
        sums: Any = 0
        total = runs or RUNS[0]
        jobs: list[tuple[str, Job[Any]]] = [("distances", Job(measuring, self.packed_scenario, 0))]
        while len(trials) < total:
            seeds = range(self.first_seed + len(trials), self.first_seed + total)
            jobs += [("trial", Job(run_trial, self.packed_scenario, seed)) for seed in seeds]
            self.progress("The building as it is", len(trials), total)
            for tag, outcome in self.runner.each(jobs):
                if tag == "distances":
                    storey_distances = outcome
                    continue
                trial, crowding, grids = outcome
                self.finished.append(FinishedRun("", trial.seed, trial.outcome))
                # In whole thousandths, so that the order in which runs end cannot show in a sum.
                trials, sums = [*trials, trial], sums + np.round(1000 * np.array(crowding))
                self.progress("The building as it is", len(trials), total)
            trials.sort(key=lambda trial: trial.seed)
            jobs, total = [], runs or _runs_in_budget(trials[: RUNS[0]], 1, RUNS)
        return trials, crowd_maps(Crowding(*sums / 1000), len(trials), grids), storey_distances

    def changed(self, changes: Sequence[Change], trials: Sequence[Trial], replay_title: str | None) -> str | None:
        """Run each change on the first few seeds, and fill in its `outcomes`.

        Return the replay of the typical run, or None without a `replay_title`.
        """
        seeds = [trial.seed for trial in trials[: _runs_in_budget(trials, len(changes), RUNS_PER_CHANGE)]]
        jobs: list[tuple[tuple[Change | None, int], Job[Any]]] = [
            ((change, seed), Job(partial(run_altered, change.building), self.packed_scenario, seed))
            for change in changes
            for seed in seeds
        ]
        if replay_title is not None:
            jobs.insert(
                0, ((None, 0), Job(partial(run_replay, replay_title), self.packed_scenario, typical_of(trials).seed))
            )
        replay = None
        for done, ((change, seed), outcome) in enumerate(self.runner.each(jobs), 1):
            if change:
                change.outcomes[seed] = outcome
                self.finished.append(FinishedRun(change.title, seed, outcome))
            else:
                replay = outcome
            self.progress("Lost exits and wider doors", done, len(jobs))
        return replay


def _runs_in_budget(trials: Sequence[Trial], cases: int, bounds: tuple[int, int]) -> int:
    """Return the number of runs for each of `cases` that the budget allows, within `bounds`.

    Cost is in person-seconds and not by the clock, so that every machine gives the same report.
    """
    cost = np.mean([trial.person_seconds for trial in trials]) * max(cases, 1)
    return int(np.clip(BUDGET / max(cost, 1), *bounds))


def typical_of(trials: Sequence[Trial]) -> Trial:
    """Return the trial with the median evacuation time. One without a time counts as the slowest."""
    return sorted(trials, key=lambda trial: np.nan_to_num(trial.outcome.time, nan=np.inf))[len(trials) // 2]
