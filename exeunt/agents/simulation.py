"""The step loop: `Simulation` takes a decision every 0.2 s or so, and moves the bodies at every time step."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from time import perf_counter
from typing import Protocol

import numpy as np

from exeunt import kernel_threads
from exeunt.agents.behaviours.registry import behaviours_for
from exeunt.agents.calibration import Calibration
from exeunt.agents.domain.domain import Domain
from exeunt.agents.models.registry import model_for
from exeunt.agents.population.occupants import Occupants
from exeunt.agents.population.sources import SourceQueue
from exeunt.agents.routing.desired_motion import propose_intent
from exeunt.agents.routing.exit_choice import Router
from exeunt.agents.routing.jam_detours import JamDetours
from exeunt.agents.routing.lanes import keep_lanes
from exeunt.agents.routing.stepping_aside import StandingPlaces
from exeunt.agents.state.barriers import LeadsTo
from exeunt.agents.state.bins import empty_bins, index_rows, sort_into_bins
from exeunt.agents.state.crowd import (
    BODY,
    CROSSING,
    INSIDE,
    NOWHERE,
    Crowd,
    bodies_of,
    empty_crowd,
)
from exeunt.agents.state.speed_limits import YIELD_SPEED
from exeunt.agents.state.step_context import Clock, Scene, StepContext
from exeunt.agents.stepping.crossings import LinesBySeams, crossing_slots
from exeunt.agents.stepping.head_count import HeadCount, count_heads
from exeunt.agents.stepping.stair_merging import give_way
from exeunt.agents.stepping.stair_seams import Ghosts, add_ghosts, cross_seams, link_ghosts
from exeunt.agents.stepping.turnstiles import Turnstiles
from exeunt.fields.lines import WALL, Records
from exeunt.measures import Measure
from exeunt.scenario.settings import Scenario

DECISION_INTERVAL = 0.2
"""Seconds between decisions, at which people review their route and neighbours. Speeds change every time step."""
STALL_TIME = 120.0
"""A run in which nobody has made progress for this many seconds is stuck, and ends."""
_BODIES_PER_THREAD = 200


class Observer(Protocol):
    """Watches a run without changing it."""

    def observe(self, simulation: "Simulation") -> float:
        """Record the simulation's state, and return the simulated time at which to be called next, in seconds."""


@dataclass
class Timing:
    """What a run cost to compute."""

    stepping: float = 0.0
    """Wall-clock seconds in the step loop, without compiling."""
    agent_steps: int = 0
    """Time steps taken, summed over the people inside."""
    simulated: float = 0.0
    """Seconds of simulated time."""


class Simulation:
    """One evacuation. Positions are in the domain's plane."""

    def __init__(
        self,
        domain: Domain,
        occupants: Occupants,
        calibration: Calibration,
        scenario: Scenario,
        threads: int,
    ) -> None:
        settings = scenario.run
        self.domain, self.people, self.exit_preferences = domain, occupants.people, occupants.exit_preferences
        self.timing = Timing()
        self.has_begun = self.was_cut_short = False
        self.must_stop = False
        """Set from outside, to end the run before its next step."""
        self.crossings: list[Records] = [np.empty(0, CROSSING)]
        """The gate crossings so far, as batches of `CROSSING` rows."""
        self._settings, self._most_threads = settings, threads
        self._router = Router(domain, occupants, calibration.door_flow)
        self._jam_detours = JamDetours(self._router, len(self.people)) if settings.model == "speed" else None
        self._model = model_for(scenario, calibration, len(self.people))
        self._behaviours = behaviours_for(scenario, domain, self.people, self._router)
        self._row_of = np.full(len(self.people), NOWHERE, np.int32)
        self._expects_oncoming_until = np.zeros(len(self.people))
        self.standing = StandingPlaces(len(self.people))
        self._openness = domain.openness if self._behaviours or settings.model != "speed" else np.empty(0, np.float32)
        self._lines = domain.lines._replace(segments=domain.lines.segments.copy())
        self._turnstiles = Turnstiles(domain, self._lines, len(self.people))
        self._crossing_slots, self._lines_by_seams = crossing_slots(domain), LinesBySeams(domain)
        bodies = bodies_of(self.people, domain.origins)
        present = np.count_nonzero(~self.people["from_source"])
        storey_of = dict(self.people[present:][["group", "storey"]].tolist())
        spots = {group: points - domain.origins[storey_of[group]] for group, points in occupants.spots.items()}
        self.source_queue = SourceQueue(bodies[present:].copy(), self.people, spots)
        self.head_count = HeadCount(int(present), int(present), 0, 0.0, 0, 0)
        self._allocate(bodies[:present], len(bodies))
        self._crossings_reviewed = self._known_trapped = 0
        self._new_crossings = np.zeros(len(bodies) * self._crossing_slots, CROSSING)
        self._bins = empty_bins(self._lines)
        self._step = 0
        self._steps_per_decision = max(1, round(DECISION_INTERVAL / settings.dt))
        self._interval = self._steps_per_decision * settings.dt
        fastest = max(bodies[speed].max() for speed in ("speed", "speed_down", "speed_up"))
        self._largest_radius = float(bodies["radius"].max())
        self._reach = self._least_reach = self._reach_at(fastest)
        times = {time for gate in domain.gates for time in (gate.opens, gate.closes, gate.blocked) if time}
        self._events = sorted({0.0, *times})
        del bodies  # Solving the first fields is the peak of memory.
        self._apply_events()

    @property
    def now(self) -> float:
        """The simulated time, in seconds."""
        return self._step * self._settings.dt

    @property
    def bodies(self) -> Records:
        """The current `BODY` rows, including those who have just left, and ghosts, whose `exit_time` is -inf."""
        return self._crowd.bodies

    @property
    def leads_to(self) -> LeadsTo:
        """The table of which escape field leads to which gate."""
        return self._router.field_table.leads_to

    @property
    def is_stuck(self) -> bool:
        """Whether everyone who has a route has gone more than `STALL_TIME` without progress."""
        return STALL_TIME < self.head_count.least_stalled < math.inf

    @property
    def may_yet_open(self) -> bool:
        """Whether any gate is due to open later in the run."""
        return any(gate.opens in self._events for gate in self.domain.gates)

    def run(self, observers: Sequence[Observer] = ()) -> None:
        """Step until nobody is left who could get out, or time is up."""
        with kernel_threads.restoring_count():
            self._load_kernels()
            self.has_begun, started = True, perf_counter()
            due = [observer.observe(self) for observer in observers]
            last_step = self._step_at(self._settings.max_time)
            while self._step < last_step and not self._is_over():
                if self.must_stop:
                    self.was_cut_short = True
                    break
                if self._step % self._steps_per_decision == 0:
                    self._cross_seams()
                    self._apply_events()
                    self._admit()
                    self._reconsider_routes()
                    self._propose_intent()
                    self._bin_neighbours()
                    self._apply_behaviours()
                    self._queue_at_gates()
                    self._steer()
                next_decision = (self._step // self._steps_per_decision + 1) * self._steps_per_decision
                self._move(min(next_decision, last_step, self._step_at(min(due, default=math.inf))) - self._step)
                due = [
                    observer.observe(self) if self._step_at(time) <= self._step else time
                    for observer, time in zip(observers, due, strict=True)
                ]
            self.timing.stepping, self.timing.simulated = perf_counter() - started, self.now

    @property
    def _needs_replanning(self) -> bool:
        """Whether more people lack a route than at the last planning. They may only have left their cropped field."""
        return self._without_route > self._known_trapped

    @property
    def _without_route(self) -> int:
        """The number of people inside who have no route and are not at a refuge."""
        return self.head_count.inside - self.head_count.with_route - self.head_count.at_refuge

    def _is_over(self) -> bool:
        if self.is_stuck:
            return not self._events
        if len(self.source_queue.waiting) or self._needs_replanning:
            return False
        return self.head_count.inside == 0 or (self.head_count.with_route == 0 and not self.may_yet_open)

    def _apply_events(self) -> None:
        """Open and shut the gates that are due and plan all routes again, also if someone has lost their route."""
        if self._needs_replanning or (self._events and self._events[0] <= self.now + 1e-9):
            self._known_trapped = self._without_route
            self._events = [time for time in self._events if time > self.now + 1e-9]
            shut = self.domain.shut_at(self.now + 1e-9)
            segments = self._lines.segments
            segments["solid"] = np.isin(segments["gate"], [WALL, *shut, *self.domain.blocked_at(self.now + 1e-9)])
            if not len(self.source_queue.waiting):
                self._router.plan(self.bodies, shut, self.now + 1e-9)
                return
            everyone = np.concatenate([self.bodies, self.source_queue.waiting], dtype=BODY)
            self._router.plan(everyone, shut, self.now + 1e-9)
            self.bodies[:], self.source_queue.waiting[:] = np.split(everyone, [len(self.bodies)])

    def _admit(self) -> None:
        """Add the people from sources who are due and have room."""
        if len(self.source_queue.waiting) and len(entering := self.source_queue.admit(self.bodies, self.now)):
            self._set_body_count(len(self.bodies) + len(entering))
            self.bodies[-len(entering) :] = entering
            self.people["entry_time"][entering["id"]] = self.now
            for axis, name in enumerate("xy"):
                self.people[name][entering["id"]] = entering[name] + self.domain.origins[entering["surface"], axis]
            self.head_count = self.head_count._replace(inside=self.head_count.inside + len(entering))

    def _reconsider_routes(self) -> None:
        self._router.reconsider(self.bodies, self._lines, self.crossings[self._crossings_reviewed :], self._clock())
        self._crossings_reviewed = len(self.crossings)

    def _set_body_count(self, bodies: int) -> None:
        """Make the crowd a view of the first `bodies` rows of the storage."""
        self._crowd = Crowd(*(array[:bodies] for array in self._storage))

    def _allocate(self, bodies: Records, rows: int) -> None:
        """Allocate storage for `rows` bodies and ghosts, and copy `bodies` into it."""
        self._storage, self._spare = empty_crowd(rows, self._crossing_slots), np.zeros(rows, BODY)
        self._storage.bodies[: len(bodies)] = bodies
        self._set_body_count(len(bodies))
        self._ghosts, self._ghost_count = Ghosts(np.zeros((rows, 2), np.int32), np.zeros(len(self.people), np.int32)), 0

    def _cross_seams(self) -> None:
        if self.domain.seams:
            self.crossings += self._lines_by_seams.crossings(self.bodies, self._lines, self.now)
            self._set_body_count(
                cross_seams(self.bodies, self._lines, self._router.next_legs, self._router.field_table.merge_balance)
            )

    def _propose_intent(self) -> None:
        self._use_threads()
        fields = self._router.field_table.fields
        propose_intent(self.bodies, self._lines, fields, self.leads_to, self._clock(), self._settings.run_out)
        if self._jam_detours:
            self._jam_detours.update(self.bodies, self._clock().decision)
            self._jam_detours.steer(self.bodies)
        if self.domain.seams:
            give_way(self.bodies, self._router.field_table.merge_balance)

    def _bin_neighbours(self) -> None:
        """Add the ghosts and sort all bodies by bin."""
        if self.domain.seams:
            while (rows := add_ghosts(self._storage.bodies, len(self.bodies), self._lines, self._reach)) > len(
                self._spare
            ):
                self._allocate(self.bodies, rows + len(self._spare) // 2)
            self._set_body_count(rows)
        count = sort_into_bins(self.bodies, self._lines, self._bins, self._spare)
        self._storage, self._spare = self._storage._replace(bodies=self._spare), self._storage.bodies
        self._set_body_count(count)
        if self.domain.seams:
            self._ghost_count = link_ghosts(self.bodies, self._ghosts)

    def _apply_behaviours(self) -> None:
        if self._behaviours:
            index_rows(self.bodies, self._row_of)
            context = self._context()
            for behaviour in self._behaviours.values():
                behaviour.adjust(context)
            self._reach = max(self._reach_at(self.bodies["desired_speed"].max(initial=0)), self._least_reach)

    def _queue_at_gates(self) -> None:
        self._router.later_openings.excuse_waiting(self.bodies, self._lines, self.now)
        if self._turnstiles.exist:
            self._turnstiles.hand_out_turns(self._context(), self.crossings)

    def _steer(self) -> None:
        context, fields = self._context(), self._router.field_table.fields
        if self._router.has_streams and self._settings.model == "speed":
            keep_lanes(context.scene, self._lines, fields, context.clock, self._expects_oncoming_until)
        self.standing.choose(context, fields)
        self._model.decide(context)
        self.standing.hold(context)

    def _move(self, steps: int) -> None:
        self._model.move(self._context(), self._ghosts.rows[: self._ghost_count], steps)
        self._step += steps
        inside_before = self.head_count.inside
        self.head_count = count_heads(self._crowd, self.people, self._new_crossings, self.now, self._settings.dt)
        self.timing.agent_steps += inside_before * steps - self.head_count.steps_missed
        if self.head_count.crossings:
            self.crossings.append(self._new_crossings[: self.head_count.crossings].copy())

    def _load_kernels(self) -> None:
        """Call each kernel on an empty crowd, so that compiling is over before the timing starts."""
        crowd, storage, spare, head_count = self._crowd, self._storage, self._spare, self.head_count
        self._set_body_count(0)
        if self._router.news.items:
            self._router.news.update(self.bodies, self._lines, 0.0)
        if self._jam_detours:
            self._jam_detours.load_kernels(self.bodies)
        for phase in (
            self._cross_seams,
            self._propose_intent,
            self._bin_neighbours,
            self._apply_behaviours,
            self._queue_at_gates,
            self._steer,
        ):
            phase()
        self._move(0)
        self._crowd, self._storage, self._spare, self.head_count = crowd, storage, spare, head_count

    def _use_threads(self) -> int:
        """Set and return the number of threads. A small crowd is faster on fewer."""
        return kernel_threads.use(min(max(len(self.bodies) // _BODIES_PER_THREAD, 1), self._most_threads))

    def _context(self) -> StepContext:
        scene = Scene(self.bodies, self._bins, self.leads_to, self._row_of, self._openness)
        return StepContext(self._crowd, scene, self._lines, self._clock(), self._reach, self._use_threads())

    def _reach_at(self, speed: float) -> float:
        """Return how far from its centre a body's edge can get in one decision at `speed` m/s, in metres."""
        return float(self._largest_radius + (speed + YIELD_SPEED) * self._interval)

    def _clock(self) -> Clock:
        decision = self._step // self._steps_per_decision
        return Clock(self.now, self._settings.dt, self._interval, decision, self._settings.seed)

    def _step_at(self, time: float) -> int:
        """Return the number of the first step that is not before `time` seconds."""
        return math.ceil(min(time, self._settings.max_time + 1) / self._settings.dt - 1e-6)

    def measures(self) -> dict[str, Measure]:
        """Return the measures of the movement model, of the news of blocked doors and of each behaviour, by name."""
        measures = {name: behaviour.measure() for name, behaviour in self._behaviours.items()}
        news = {"news": self._router.news.measure()} if len(self._router.news.blockages) else {}
        return self._model.measures() | news | measures

    def still_inside(self) -> Records:
        """Return a copy of the bodies that have not left the building."""
        return self.bodies.compress(self.bodies["state"] == INSIDE)
