"""The social force model (Helbing, Farkas and Vicsek 2000): people head in their desired direction, under forces."""

import math

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.models.deadlock import STUCK, hears_a_claim, heed_claims
from exeunt.agents.models.forces.dynamics import DRIVE, FALLOFFS, ForceRules, longest_step, push, top_speed
from exeunt.agents.models.model import Model
from exeunt.agents.perception.neighbours import MOST_SEEN, Seen, look_around
from exeunt.agents.perception.vision import Floats, seen_in
from exeunt.agents.state.crowd import GONE, INSIDE, MOST_NEIGHBOURS, Crowd
from exeunt.agents.state.step_context import Clock, Scene, StepContext
from exeunt.agents.state.threads import CHUNKS_PER_THREAD, rows_of_chunk
from exeunt.compiling import kernel, parallel_kernel, prange
from exeunt.fields.lines import Lines, Record, Records
from exeunt.measures import Measure, mean_of, ratio, table_of

_PERSON = np.dtype([("pushes_until", "f8"), ("seconds", "f8"), ("compression", "f8"), ("peak", "f8")])
"""By id: until when they ignore repulsion, their seconds inside, and their compression, summed (N s) and peak (N)."""
_PUSHING_TIME = 2.0
"""Seconds for which someone who had to claim room ignores the social repulsion."""


class SocialForceModel(Model):
    """Bodies with mass, driven towards their desired velocity and repelled by people and walls."""

    def __init__(self, rules: ForceRules, people: int) -> None:
        self._rules, self._people = rules, np.zeros(people, _PERSON)
        self._drives = np.zeros(0, DRIVE)

    def decide(self, context: StepContext) -> None:
        """Head each body in its desired direction, unless it gives way to a claim, and list its neighbours."""
        crowd, scene, lines, clock, reach, threads = context
        self._drives = np.zeros(len(crowd.bodies), DRIVE)
        _set_headings(crowd, scene, lines, self._drives, self._people, self._rules, clock, reach, threads)

    def move(self, context: StepContext, ghosts: NDArray[np.int32], steps: int) -> None:
        """Take `steps` time steps, each split into parts short enough to be stable."""
        crowd, scene, lines, clock, _, threads = context
        parts = math.ceil(clock.dt / longest_step(self._rules))
        clock = clock._replace(dt=clock.dt / parts)
        push(crowd, self._drives, ghosts, lines, scene.leads_to, self._rules, clock, steps * parts, threads)
        _record_compression(crowd.bodies, self._drives, self._people, clock.dt, steps * parts)

    def measures(self) -> dict[str, Measure]:
        """Return the mean and peak compression by other bodies, in newtons, overall and by person."""
        people = self._people
        means = ratio(people["compression"], people["seconds"])
        figures = {"mean": mean_of(ratio([people["compression"].sum()], [people["seconds"].sum()]))}
        table = table_of(id=np.arange(len(people)), mean=means, peak=people["peak"])
        return {"compression": Measure(figures | {"peak": float(people["peak"].max())}, {"people": table})}


@parallel_kernel
def _set_headings(
    crowd: Crowd,
    scene: Scene,
    lines: Lines,
    drives: Records,
    people: Records,
    rules: ForceRules,
    clock: Clock,
    reach: float,
    threads: int,
) -> None:
    for thread in prange(threads):
        scratch = np.empty((4, MOST_SEEN), np.float32)
        for chunk in range(CHUNKS_PER_THREAD):
            first, last = rows_of_chunk(crowd, thread, threads, chunk)
            for me in range(first, last):
                _set_heading(me, crowd, scene, lines, drives[me], people, rules, clock, reach, scratch)


@kernel
def _set_heading(
    me: int,
    crowd: Crowd,
    scene: Scene,
    lines: Lines,
    drive: Record,
    people: Records,
    rules: ForceRules,
    clock: Clock,
    reach: float,
    scratch: Floats,
) -> None:
    body, seen = crowd.bodies[me], seen_in(scratch)
    if body.state >= GONE:
        return
    repulsion_range = FALLOFFS * rules.falloff if rules.repulsion > 0 else 0.0
    nearby = 1.3 * reach + body.radius + repulsion_range + top_speed(body) * clock.interval
    count = look_around(me, crowd.bodies, scene.bins, lines, scene.leads_to, nearby, nearby, seen)
    _list_neighbours(me, crowd, seen, count, repulsion_range, clock.interval)
    body.heading_x, body.heading_y, body.yield_x, body.yield_y = body.desired_dx, body.desired_dy, 0.0, 0.0
    if body.stalled_time > STUCK or hears_a_claim(body, crowd.bodies, seen, count):
        if heed_claims(body, crowd.bodies, seen, count, clock, repulsion_range / 3):
            body.heading_x = body.heading_y = 0.0
        elif body.next_claim == body.rank:
            people[body.id].pushes_until = clock.now + _PUSHING_TIME
    drive.free, drive.repulsion_share = math.inf, clock.now >= people[body.id].pushes_until
    if body.desired_speed > 0:
        body.slowdown = min(
            max(1 - (body.vx * body.desired_dx + body.vy * body.desired_dy) / body.desired_speed, 0.0), 1.0
        )


@kernel
def _list_neighbours(me: int, crowd: Crowd, seen: Seen, count: int, repulsion_range: float, interval: float) -> None:
    """List those who may exert a force on the body before the next decision; in a crush, the nearest of them."""
    body, share = crowd.bodies[me], 1.0
    body.neighbours = MOST_NEIGHBOURS - 1
    while body.neighbours == MOST_NEIGHBOURS - 1 and share > 1e-3:
        body.neighbours = 0
        for index in range(count):
            other = crowd.bodies[seen.who[index]]
            closing = abs(body.vx - other.vx) + abs(body.vy - other.vy) + 0.5 * (top_speed(body) + top_speed(other))
            is_near = seen.distance[index] - body.radius - other.radius < share * (repulsion_range + closing * interval)
            crowd.neighbours[me, body.neighbours] = seen.who[index]
            body.neighbours += is_near & (body.neighbours < MOST_NEIGHBOURS - 1)
        share *= 0.7


@kernel
def _record_compression(bodies: Records, drives: Records, people: Records, dt: float, steps: int) -> None:
    for row in range(len(bodies)):
        if bodies[row].state == INSIDE:
            person, drive = people[bodies[row].id], drives[row]
            person.seconds += steps * dt
            person.compression += drive.compression * dt
            person.peak, drive.compression = max(person.peak, drive.peak), 0.0
