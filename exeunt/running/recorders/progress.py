"""Telling the caller how far a run has got."""

from collections.abc import Callable

from exeunt.agents.simulation import Simulation

Progress = Callable[[float, int, int], None]
"""Called with the simulated seconds, the number of people out, and the number in all."""


class ProgressReporter:
    """An observer that calls a `Progress` callback every simulated second."""

    def __init__(self, report: Progress) -> None:
        self._report = report

    def observe(self, simulation: Simulation) -> float:
        """Report how many are out, and return the time of the next report."""
        people = len(simulation.people)
        self._report(
            simulation.now, people - simulation.head_count.inside - len(simulation.source_queue.waiting), people
        )
        return simulation.now + 1.0
