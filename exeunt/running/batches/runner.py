"""The one way to do many runs, for audits, studies, verification and the papers."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

from exeunt.running.batches.jobs import BuildingCache, Job, JobExecutor, Outcome, pack_scenario
from exeunt.running.evacuation import Evacuation
from exeunt.scenario.settings import Scenario

Tag = TypeVar("Tag")
"""Whatever the caller pairs with a job, to know its outcome by."""


class Runner:
    """Does its jobs in this process. `cluster.ClusterRunner` shares them among workers, with the same outcomes."""

    def __init__(self) -> None:
        self._executor = JobExecutor()

    def completed(self, jobs: Iterable[tuple[Tag, Job[Outcome]]]) -> Iterator[tuple[Tag, Outcome | Exception]]:
        """Yield each job's tag and outcome, as it ends. A job that fails gives its error, and stops no other."""
        for tag, job in jobs:
            try:
                outcome: Outcome | Exception = self._executor.perform(job)
            except Exception as error:
                outcome = error
            yield tag, outcome

    def each(self, jobs: Iterable[tuple[Tag, Job[Outcome]]]) -> Iterator[tuple[Tag, Outcome]]:
        """Yield each job's tag and outcome as `completed` does, but raise the first error."""
        for tag, outcome in self.completed(jobs):
            if isinstance(outcome, Exception):
                raise outcome
            yield tag, outcome

    def over_seeds(
        self, work: Callable[[Evacuation, int], Outcome], scenario: Scenario, seeds: Sequence[int]
    ) -> list[Outcome]:
        """Do `work` on a scenario for each seed, and return the outcomes in the order of `seeds`."""
        packed_scenario = pack_scenario(scenario, BuildingCache().of(scenario))
        outcomes = dict(self.each((seed, Job(work, packed_scenario, seed)) for seed in seeds))
        return [outcomes[seed] for seed in seeds]
