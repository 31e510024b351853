"""Hazards with two danger zones, and the spread of running from those who see them (Wu et al. 2022, 2.2 and B)."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from exeunt.agents.behaviours.behaviour import end_premovement, hurry, turn_to
from exeunt.agents.perception.neighbours import Seen
from exeunt.agents.perception.vision import (
    SCRATCH_ROWS,
    Floats,
    ViewCone,
    drop_occluded,
    gaze,
    people_in_view,
    seen_in,
    sees_point,
)
from exeunt.agents.state.crowd import INSIDE
from exeunt.agents.state.random_numbers import random_uniform
from exeunt.agents.state.step_context import Clock, Scene
from exeunt.agents.state.threads import CHUNKS_PER_THREAD, rows_of_chunk
from exeunt.compiling import kernel, parallel_kernel, prange
from exeunt.fields.lines import Lines, Record, Records

NONE, RANDOM, NUMERICAL, FRACTIONAL = range(4)
"""How running spreads: not at all, from one random neighbour, or from a number or a share of the neighbours."""
MODES = {"none": NONE, "random": RANDOM, "numerical": NUMERICAL, "fractional": FRACTIONAL}
TICK = 0.04
"""The paper's time step, in seconds. Random draws are made once for each, whatever the run's step."""

RUNNER = np.dtype([("since", "f8"), ("can_run", "?"), ("saw_hazard", "?")], align=True)
"""By id. `since` is when they began to run, in seconds, or infinity; `saw_hazard` is whether a hazard started them."""


class RunningRules(NamedTuple):
    """The parameters of `[wayfinding]` for running. The last three are the coefficients of Eq. A5."""

    near_hurry: float
    """The speed in a hazard's inner zone, as a multiple of the free speed."""
    far_hurry: float
    """The speed of any other runner, as a multiple of the free speed."""
    mode: int
    least_number: int
    """The number of responses to exceed in numerical propagation."""
    least_share: float
    """The share of the neighbours to exceed in fractional propagation."""
    intercept: float
    distance_slope: float
    rank_slope: float


class Running(NamedTuple):
    """The arrays that the kernels work on: all by id, except `hazards`. Heights are in metres."""

    runners: Records
    heights: Floats
    hazards: Records
    heard: NDArray[np.int64]
    has_begun: bool
    """Whether anyone runs yet."""


@kernel
def response_chance(distance: float, rank: int, rules: RunningRules) -> float:
    """Return the probability of responding to a running neighbour `distance` metres away (Eq. A5).

    `rank` orders the neighbours by how large they look, from 1 for the largest.
    """
    return 1 / (1 + math.exp(-rules.intercept - rules.distance_slope * math.log(distance) - rules.rank_slope * rank))


@kernel
def starts_running(responses: int, neighbours: int, rules: RunningRules) -> bool:
    """Return whether responding to `responses` of `neighbours` people in view makes someone run (Eq. A6).

    One response is enough in random propagation, which asks only one neighbour.
    """
    if rules.mode == RANDOM:
        return responses >= 1
    return responses > (rules.least_number if rules.mode == NUMERICAL else rules.least_share * neighbours)


@parallel_kernel
def spread_running(
    scene: Scene,
    lines: Lines,
    state: Running,
    view_cone: ViewCone,
    rules: RunningRules,
    clock: Clock,
    rows: int,
    threads: int,
) -> None:
    """Set running those who see a hazard or respond to enough runners, and hurry all who run."""
    for thread in prange(threads):
        scratch = np.empty((SCRATCH_ROWS, rows + 1), np.float32)
        for chunk in range(CHUNKS_PER_THREAD):
            first, last = rows_of_chunk(scene, thread, threads, chunk)
            for me in range(first, last):
                _react_to_danger(me, scene, lines, state, view_cone, rules, clock, scratch)


@kernel
def _react_to_danger(
    me: int,
    scene: Scene,
    lines: Lines,
    state: Running,
    view_cone: ViewCone,
    rules: RunningRules,
    clock: Clock,
    scratch: Floats,
) -> None:
    body = scene.bodies[me]
    runner = state.runners[body.id]
    if body.state != INSIDE or not runner.can_run:
        return
    for hazard in state.hazards:
        if hazard.start <= clock.now < hazard.end:
            is_near = sees_point(body, hazard, lines, ViewCone(hazard.danger, -2.0))
            is_new = not state.heard[body.id] & hazard.bit
            if is_near or sees_point(body, hazard, lines, ViewCone(hazard.reach, view_cone.least_cosine)):
                state.heard[body.id] |= hazard.bit
                runner.saw_hazard |= runner.since == math.inf
                runner.since = min(runner.since, clock.now)
            if is_near:
                hurry(body, rules.near_hurry)
                dx, dy = body.x - hazard.x, body.y - hazard.y
                # Once they know of it, their route shuns it. If that still leads this way, there is no other.
                if is_new or dx * body.desired_dx + dy * body.desired_dy > 0:
                    turn_to(body, lines, scene.leads_to, dx, dy)
    if runner.since == math.inf and state.has_begun and rules.mode != NONE:
        seen, (east, north) = seen_in(scratch), gaze(body)
        count = people_in_view(me, scene, lines, view_cone, east, north, seen)
        if _anyone_runs(scene, state, seen, count, clock.now):
            count = drop_occluded(me, scene, state.heights, seen, count, scratch)
            if _catches_running(body, scene, state, seen, count, rules, clock, scratch[4]):
                runner.since = clock.now
    if runner.since < math.inf:
        end_premovement(body, clock.now)
        hurry(body, rules.far_hurry)


@kernel
def _runs(row: int, scene: Scene, state: Running, now: float) -> bool:
    """Return whether this body ran before `now`. New runners do not count, so the order of bodies is immaterial."""
    return bool(state.runners[scene.bodies[row].id].since < now)


@kernel
def _anyone_runs(scene: Scene, state: Running, seen: Seen, count: int, now: float) -> bool:
    anyone = False
    for index in range(count):
        anyone |= _runs(seen.who[index], scene, state, now)
    return anyone


@kernel
def _catches_running(
    body: Record,
    scene: Scene,
    state: Running,
    seen: Seen,
    count: int,
    rules: RunningRules,
    clock: Clock,
    chances: Floats,
) -> bool:
    """Return whether the runners in view set the body running in any tick of this decision."""
    for index in range(count):
        chances[index] = 0
        if _runs(seen.who[index], scene, state, clock.now):
            rank, size = 1, scene.bodies[seen.who[index]].radius / seen.distance[index]
            for other in range(count):
                rank += scene.bodies[seen.who[other]].radius > size * seen.distance[other] * 1.0001
            chances[index] = response_chance(seen.distance[index], rank, rules)
    ticks = round(clock.interval / TICK)
    for tick in range(clock.decision * ticks, (clock.decision + 1) * ticks):
        asked, responses = int(random_uniform(clock.seed, body.id, tick, 7) * count), 0
        for index in range(count):
            if chances[index] > 0 and (rules.mode != RANDOM or index == asked):
                responses += chances[index] > random_uniform(
                    clock.seed + 1 + scene.bodies[seen.who[index]].id, body.id, tick, 8
                )
        if starts_running(responses, count, rules):
            return True
    return False
