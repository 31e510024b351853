"""Carrying a study out: finding which runs are missing, doing them, and storing each as it ends."""

import logging
import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack
from dataclasses import dataclass
from typing import Any

import numpy as np

from exeunt.agents.calibration import CALIBRATIONS
from exeunt.agents.population.occupants import draw_occupants
from exeunt.confidence_intervals import mean
from exeunt.error_log import crash_message
from exeunt.errors import ExeuntError
from exeunt.results.caveats import question_documents, worst_of
from exeunt.running.batches.jobs import BuildingCache, Job, pack_scenario
from exeunt.running.batches.runner import Runner
from exeunt.running.domain_cache import DomainCache
from exeunt.running.evacuation import Evacuation
from exeunt.studies.design import Design, Variant
from exeunt.studies.folder import Record, StudyFolder
from exeunt.studies.run_identity import Identities, building_key
from exeunt.studies.runs import FAILED, record_of_failure, run_recorded, run_with_result_file


@dataclass(slots=True)
class Case:
    """A variant, with the seeds that it needs as far as is known."""

    variant: Variant
    seeds: range
    identity: str = ""
    """The hash under which its runs are stored; empty if its scenario is not valid."""
    building: int = 0
    """A key that cases in the same building share."""
    fault: str = ""
    """Why its scenario is not valid, if it is not."""


class StudyExecution:
    """A study under way: a case for each variant, and the number of runs that this call has done."""

    def __init__(self, design: Design) -> None:
        self.design, self.done_now = design, 0
        self._identities, self._buildings = Identities(), BuildingCache()
        self._logged: set[type[Exception]] = set()
        self.cases = list(map(self._case_of, design.variants))
        if all(case.fault for case in self.cases):
            raise ExeuntError(f"{design.path}: {design.label_of(design.variants[0])}: {self.cases[0].fault}")

    def records(self, case: Case, folder: StudyFolder) -> Iterator[tuple[int, Record]]:
        """Yield the seed and record of each stored run of a case. An invalid case gives a failure for every seed."""
        for seed in case.seeds:
            record = {"status": FAILED, "reason": case.fault} if case.fault else folder.record(case.identity, seed)
            if record:
                yield seed, record

    def dry_run(self, folder: StudyFolder) -> dict[str, Any]:
        """Return the document of `--dry-run`. Each variant's building is made and its people are placed, once."""
        domain_cache, faults, verdicts = DomainCache(), [], []
        for case in sorted(self.cases, key=lambda case: case.building):
            try:
                scenario = self.design.scenario_of(case.variant)
                building = self._buildings.of(scenario)
                floor_areas = Evacuation(scenario, building, domain_cache).floor_areas
                draw_occupants(scenario, floor_areas, CALIBRATIONS[scenario.run.calibration])
                verdicts.append({"reading": building.reading, "questions": question_documents(building.questions)})
            except ExeuntError as error:
                faults.append({"variant": self.design.label_of(case.variant), "reason": str(error)})
        until, worst = self.design.study.until, worst_of(verdicts)
        return {
            "reading": worst["reading"],
            "questions": worst["questions"],
            "variants": len(self.cases),
            "runs": sum(len(case.seeds) for case in self.cases),
            "most_runs": len(self.cases) * (until.most_seeds if until else self.design.study.seeds),
            "missing": sum(len(seeds) for _, seeds in self._missing(folder)),
            "faults": faults,
        }

    def run_missing(
        self,
        folder: StudyFolder,
        open_runner: Callable[[], AbstractContextManager[Runner]],
        on_each: Callable[[int, int], None],
    ) -> None:
        """Do and store the runs that the folder lacks.

        Workers are started only if there are any. `on_each` is called with the number of runs done and the number due.
        """
        folder.keep_drawings(self._identities.hashes)
        with ExitStack() as stack:
            runner, cases = None, self.cases
            while cases:
                if due := sum(len(seeds) for _, seeds in self._missing(folder, cases)):
                    runner, total = runner or stack.enter_context(open_runner()), self.done_now + due
                    on_each(self.done_now, total)
                    for (identity, seed), outcome in runner.completed(self._jobs(folder, cases)):
                        record, result = (self._failure(outcome), None) if isinstance(outcome, Exception) else outcome
                        folder.store(identity, seed, record, result)
                        self.done_now += 1
                        on_each(self.done_now, total)
                cases = [case for case in cases if self._add_seeds(case, folder)]

    def _failure(self, error: Exception) -> Record:
        """Return the record of a run that raised `error`. The first unforeseen error of each type is also logged."""
        if not isinstance(error, ExeuntError) and type(error) not in self._logged:
            self._logged.add(type(error))
            logging.getLogger("exeunt").warning("A run failed, and the study goes on. %s", crash_message(error))
        return record_of_failure(error)

    def _case_of(self, variant: Variant) -> Case:
        seeds = self.design.study.seeds
        try:
            scenario = self.design.scenario_of(variant)
            if self.design.study.trajectories and not scenario.output.fps:
                raise ExeuntError("trajectories = true needs output.fps above 0.")
            first = scenario.run.seed
            return Case(variant, range(first, first + seeds), self._identities.of(scenario), building_key(scenario))
        except ExeuntError as error:
            return Case(variant, range(1, 1 + seeds), fault=str(error))

    def _missing(self, folder: StudyFolder, cases: list[Case] | None = None) -> Iterator[tuple[Case, list[int]]]:
        """Yield each case with the seeds that it lacks, failed runs included.

        Cases come a building at a time, so that workers are done with one before the next.
        """

        def is_done(case: Case, seed: int) -> bool:
            record = folder.record(case.identity, seed)
            has_tracks = not self.design.study.trajectories or folder.result_path(case.identity, seed).exists()
            return record is not None and record["status"] != FAILED and has_tracks

        distinct = {case.identity: case for case in cases or self.cases if not case.fault}
        buildings = {key: place for place, key in enumerate(dict.fromkeys(case.building for case in distinct.values()))}
        for case in sorted(distinct.values(), key=lambda case: buildings[case.building]):
            if seeds := [seed for seed in case.seeds if not is_done(case, seed)]:
                yield case, seeds

    def _jobs(
        self, folder: StudyFolder, cases: list[Case]
    ) -> Iterator[tuple[tuple[str, int], Job[tuple[Record, Any]]]]:
        work = run_with_result_file if self.design.study.trajectories else run_recorded
        for case, seeds in self._missing(folder, cases):
            scenario = folder.keep_scenario(
                case.identity, self.design.scenario_of(case.variant), self._identities.hashes
            )
            try:
                packed_scenario = pack_scenario(scenario, self._buildings.of(scenario))
            except Exception as error:
                for seed in seeds:
                    folder.store(case.identity, seed, self._failure(error))
                self.done_now += len(seeds)
                continue
            for seed in seeds:
                yield (case.identity, seed), Job(work, packed_scenario, seed)

    def _add_seeds(self, case: Case, folder: StudyFolder) -> bool:
        """Give a case more seeds if its interval is still too wide, and return whether it got any.

        Only its results decide, so that the number of seeds never depends on the order in which runs ended.
        """
        until, count = self.design.study.until, len(case.seeds)
        if until is None or count >= until.most_seeds:
            return False
        times = np.array([record.get("evacuation_time") for _, record in self.records(case, folder)], float)
        if np.isnan(times).any() or (excess := mean(times).half_width / until.half_width) <= 1:
            return False
        count = min(max(math.ceil(count * excess**2), count + 2), 2 * count, until.most_seeds)
        case.seeds = range(case.seeds.start, case.seeds.start + count)
        return True
