"""The step loop."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from time import perf_counter
from typing import Protocol

import numba
import numpy as np

from exeunt.agents.bins import empty_bins, sort_into_bins
from exeunt.agents.calibration import SpeedRules
from exeunt.agents.counting import Tally, take_stock
from exeunt.agents.crowd import BODY, CROSSING, INSIDE, MOST_CROSSINGS, Crowd, bodies_of, crowd_with_room_for
from exeunt.agents.intent import propose_intent
from exeunt.agents.routes import Router
from exeunt.agents.site import Site
from exeunt.agents.spacing import YIELD_SPEED
from exeunt.agents.steering import steer
from exeunt.agents.walking import walk
from exeunt.agents.world import Clock
from exeunt.fields.lines import WALL, Records
from exeunt.scenario.settings import Run

DECISION_INTERVAL = 0.2
"""Seconds between looks at the route and the people around; speeds follow every time step."""
STALL_TIME = 120.0
"""A run in which nobody has got on for this long is stuck, and ends."""
_BODIES_PER_THREAD = 400


class Observer(Protocol):
    """Watches a run without changing it."""

    def observe(self, simulation: "Simulation") -> float:
        """Take what is wanted, and return the time at which to be called next."""


@dataclass
class Timing:
    stepping: float = 0.0
    agent_steps: int = 0
    simulated: float = 0.0


class Simulation:
    """One evacuation. Positions are in the site's local frame."""

    def __init__(
        self, site: Site, roster: Records, router: Router, rules: SpeedRules, settings: Run, threads: int
    ) -> None:
        self.site, self.roster, self.router = site, roster, router
        self.timing = Timing()
        self.crossings: list[Records] = [np.empty(0, CROSSING)]
        self.tally = Tally(len(roster), len(roster), 0.0, 0, 0)
        self._rules, self._settings, self._most_threads = rules, settings, threads
        self._lines = site.lines._replace(segments=site.lines.segments.copy())
        self._storage = crowd_with_room_for(len(roster))
        self._storage.bodies[:] = bodies_of(roster)
        self._storage.bodies["x"] -= site.origin[0]
        self._storage.bodies["y"] -= site.origin[1]
        self._crowd = self._storage
        self._spare = np.zeros(len(roster), BODY)
        self._new_crossings = np.zeros(len(roster) * MOST_CROSSINGS, CROSSING)
        self._bins = empty_bins(self._lines)
        self._step = 0
        self._steps_per_decision = max(1, round(DECISION_INTERVAL / settings.dt))
        self._interval = self._steps_per_decision * settings.dt
        self._reach = float(roster["radius"].max() + (roster["speed"].max() + YIELD_SPEED) * self._interval)
        times = {time for gate in site.gates for time in (gate.opens, gate.closes) if time}
        self._events = sorted({0.0, *times})
        self._apply_events()

    @property
    def now(self) -> float:
        return self._step * self._settings.dt

    @property
    def bodies(self) -> Records:
        return self._crowd.bodies

    @property
    def is_stuck(self) -> bool:
        return STALL_TIME < self.tally.least_stalled < math.inf

    @property
    def may_yet_open(self) -> bool:
        return any(gate.opens in self._events for gate in self.site.gates)

    def run(self, observers: Sequence[Observer] = ()) -> None:
        """Step until nobody is left who could get out, or time is up."""
        threads_before = numba.get_num_threads()
        try:
            self._load_kernels()
            started = perf_counter()
            due = [observer.observe(self) for observer in observers]
            last_step = self._step_at(self._settings.max_time)
            while self._step < last_step and not self._is_over():
                if self._step % self._steps_per_decision == 0:
                    self._apply_events()
                    self._bin_neighbours()
                    self._decide()
                next_decision = (self._step // self._steps_per_decision + 1) * self._steps_per_decision
                self._move(min(next_decision, last_step, self._step_at(min(due, default=math.inf))) - self._step)
                due = [
                    observer.observe(self) if self._step_at(time) <= self._step else time
                    for observer, time in zip(observers, due, strict=True)
                ]
            self.timing.stepping, self.timing.simulated = perf_counter() - started, self.now
        finally:
            numba.set_num_threads(threads_before)

    def _is_over(self) -> bool:
        if self.tally.inside == 0:
            return True
        return (self.tally.with_a_way == 0 and not self.may_yet_open) or (self.is_stuck and not self._events)

    def _apply_events(self) -> None:
        if self._events and self._events[0] <= self.now + 1e-9:
            self._events = [time for time in self._events if time > self.now + 1e-9]
            shut = self.site.shut_at(self.now + 1e-9)
            segments = self._lines.segments
            segments["solid"] = np.isin(segments["gate"], [WALL, *shut])
            self.router.plan(self.bodies, shut)

    def _bin_neighbours(self) -> None:
        count = sort_into_bins(self.bodies, self._lines, self._bins, self._spare)
        self._storage, self._spare = self._storage._replace(bodies=self._spare), self._storage.bodies
        self._crowd = Crowd(*(array[:count] for array in self._storage))

    def _decide(self) -> None:
        router, clock, threads = self.router, self._clock(), self._use_threads()
        propose_intent(self.bodies, self._lines, router.fields, router.takes, clock)
        steer(self._crowd, self._bins, self._lines, router.takes, self._rules, clock, self._reach, threads)

    def _move(self, steps: int) -> None:
        walk(self._crowd, self._lines, self.router.takes, self._rules, self._clock(), steps, self._use_threads())
        self._step += steps
        inside_before = self.tally.inside
        self.tally = take_stock(self._crowd, self.roster, self._new_crossings, self.now, self._settings.dt)
        self.timing.agent_steps += inside_before * steps - self.tally.steps_missed
        if self.tally.crossings:
            self.crossings.append(self._new_crossings[: self.tally.crossings].copy())

    def _load_kernels(self) -> None:
        """Call each kernel on nobody, so that compiling is over before the clock starts."""
        crowd, tally = self._crowd, self.tally
        self._crowd = Crowd(*(array[:0] for array in crowd))
        sort_into_bins(self.bodies, self._lines, self._bins, self._spare)
        self._decide()
        self._move(0)
        self._crowd, self.tally = crowd, tally

    def _use_threads(self) -> int:
        """A small crowd is faster on fewer threads."""
        threads = min(max(len(self.bodies) // _BODIES_PER_THREAD, 1), self._most_threads)
        numba.set_num_threads(threads)
        return threads

    def _clock(self) -> Clock:
        decision = self._step // self._steps_per_decision
        return Clock(self.now, self._settings.dt, self._interval, decision, self._settings.seed)

    def _step_at(self, time: float) -> int:
        """The first step that is not before this time."""
        return math.ceil(min(time, self._settings.max_time + 1) / self._settings.dt - 1e-6)

    def still_inside(self) -> Records:
        return self.bodies.compress(self.bodies["state"] == INSIDE)
